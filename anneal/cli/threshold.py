"""`anneal threshold`."""

from typing import Any

import click
from click.core import ParameterSource

from anneal._link_words import DECODER_FLAGS, link_facts
from anneal._settings.fields import SETTINGS
from anneal.cli._code import FLAGS, code_options
from anneal.cli._decoder import link_options, note_unused
from anneal.cli._help import HelpfulCommand
from anneal.cli._options import json_option, stacked
from anneal.cli._printing import note, print_facts, print_json
from objectives import Code, InputError, Link, Threshold, threshold
from objectives.internal import CHANNELS, channel_of

_ensemble_options = stacked(
    *(
        click.option(f"--{about.key}", about.name, metavar=about.metavar, help=about.help)
        for about in map(SETTINGS.__getitem__, ("regular", "lambda_", "rho"))
    ),
    click.option(
        "--protograph", metavar="FILE", help="A table that counts the edges between nodes."
    ),
)


@click.command(
    "threshold",
    cls=HelpfulCommand,
    examples=[
        "anneal threshold --regular 3,6 --channel awgn --decoder min-sum",
        "anneal threshold wifi:648,1/2 --iterations 20",
    ],
)
@click.argument("code", required=False)
@_ensemble_options
@click.option(
    "--channel",
    type=click.Choice(list(CHANNELS), case_sensitive=False),
    default="awgn",
    help="The channel. Default: awgn.",
)
@link_options
@code_options
@json_option
def command(code: str | None, link: Link, as_json: bool, **asked: Any) -> None:
    """Find the decoding threshold of a base graph or an ensemble.

    That is the noisiest channel on which its long codes are decoded. Give a CODE, or an ensemble by
    the flags. With --protograph, --punctured names its columns.
    The iterations are unlimited unless --iterations is given.
    """
    asked |= {"channel": link.channel, "decoder": link.decoder}
    reading = {name: value for name in FLAGS if (value := asked.pop(name)) is not None}
    if code is None:
        asked["punctured"] = reading.pop("punctured", ())
        if reading:
            raise InputError(
                f"--{min(reading).replace('_', '-')} says how to read a CODE; give one"
            )
    if (
        click.get_current_context().get_parameter_source("iterations")
        is not ParameterSource.DEFAULT
    ):
        asked["iterations"] = getattr(asked["decoder"], "iterations", None)
    found = threshold(None if code is None else Code.load(code, **reading), **asked)
    if as_json:
        facts = {flag: link_facts(link)[flag] for flag in DECODER_FLAGS}
        print_json(vars(found) | facts | {"iterations": found.iterations})
    else:
        _print(found)
    if found.decoder:
        note_unused(link)
    if link.count == "information":
        note("--count has no effect, since a threshold is for all bits")


def _print(found: Threshold) -> None:
    channel = channel_of(found.channel)

    def point(at: float | None, otherwise: str) -> str:
        if at is None:
            return otherwise
        return (
            f"{at:.3f} dB"
            if channel.axis.in_decibels
            else channel.axis.point.format(float(f"{at:.4g}"))
        )

    decoder = found.decoder.name if found.decoder else "peeling"
    limit = f"{found.iterations} iterations" if found.iterations else "no limit on iterations"
    print_facts(
        {
            "threshold": point(found.threshold, "none, since decoding stalls on every channel"),
            "capacity": point(found.capacity, "none, since the channel cannot carry this rate"),
            "rate": f"{found.rate:.4g}",
            "method": f"{found.method} for {decoder} on {channel.title}, with {limit}",
        }
    )
