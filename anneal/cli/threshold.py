"""`anneal threshold`."""

from typing import Any

import click

from anneal._link_words import channel_words, link_facts
from anneal._settings.settings import SETTINGS
from anneal.cli._code import FLAGS, code_options
from anneal.cli._decoder import link_options, unused_flags
from anneal.cli._help import HelpfulCommand
from anneal.cli._options import json_option, stacked
from anneal.cli._printing import print_facts, print_json
from objectives import Code, InputError, Link, Threshold, threshold

_SCHEDULING = ("iterations", "schedule", "order")  # which peeling takes too
_ENSEMBLES = {
    "base graph": "all long lifts of the base graph",
    "degree distribution": "all long codes with these degrees, whatever other structure they have",
}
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
    type=click.Choice(list(Link.choices["channel"]), case_sensitive=False),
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
    reading = {name: value for name in FLAGS if (value := asked.pop(name)) is not None}
    if code is None:
        asked["punctured"] = reading.pop("punctured", ())
        if reading:
            raise InputError(
                f"--{min(reading).replace('_', '-')} says how to read a CODE; give one"
            )
    for flag in unused_flags(link):
        if flag[2:] not in ("decoder", *_SCHEDULING):
            raise InputError(f"{link.decoder_name} takes no {flag}")
    asked["iterations"] = click.get_current_context().params["iterations"]
    found = threshold(None if code is None else Code.load(code, **reading), link, **asked)
    scheduling = {flag: getattr(link.decoder, flag) for flag in _SCHEDULING}
    facts = link_facts(found.link) | scheduling | vars(found)
    if as_json:
        print_json({key: value for key, value in facts.items() if key != "link"})
    else:
        _print(found, facts["schedule"])


def _print(found: Threshold, schedule: str) -> None:
    channel = found.link.channel

    def point(at: float | None, otherwise: str) -> str:
        if at is None:
            return otherwise
        return (
            f"{at:.3f} dB"
            if channel.axis.in_decibels
            else channel.axis.point.format(float(f"{at:.4g}"))
        )

    decoder = f"{schedule} {found.link.decoder_name}"
    settings = "".join(f", {words}" for words in channel_words(found.link))
    limit = f"{found.iterations} iterations" if found.iterations else "no limit on iterations"
    counted = "all" if found.link.count == "all" else "the information"
    goal = "vanishes" if found.vanishing else "falls below 0.001 and a tenth of the channel's"
    print_facts(
        {
            "threshold": point(found.threshold, "none, since decoding stalls on every channel"),
            "capacity": point(found.capacity, "none, since the channel cannot carry this rate"),
            "rate": f"{found.rate:.4g}",
            "ensemble": _ENSEMBLES[found.ensemble],
            "link": f"{decoder} on {channel.title}{settings}, with {limit}",
            "success": f"the error rate of {counted} bits {goal}",
            "method": found.method,
        }
    )
