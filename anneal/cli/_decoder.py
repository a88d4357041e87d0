"""The flags that say which decoder is meant, and which bits count."""

import functools
from typing import Any

import click

from anneal._link_words import DECODER_FLAGS, link_facts
from anneal.cli._channel import CHANNEL_FLAGS, channel_options
from anneal.cli._options import Command, stacked
from anneal.cli._printing import note
from objectives import Decoder, Link

_USUAL = Decoder()
# Passes None for each flag that was not given.
decoder_options = stacked(
    click.option(
        "--decoder",
        metavar="NAME",
        help=f"{', '.join(Link.choices['decoder'])}, or your own function as FILE.py:NAME."
        f" Default: {_USUAL.name}.",
    ),
    click.option(
        "--iterations",
        type=int,
        metavar="I",
        help=f"The most iterations for a frame. Default: {_USUAL.iterations}.",
    ),
    click.option(
        "--schedule",
        type=click.Choice(list(Link.choices["schedule"])),
        help=f"The order of the updates. Default: {_USUAL.schedule}.",
    ),
    click.option(
        "--order",
        metavar="ORDER",
        help="The order of the layers: forward, reverse, or block rows by number, as in 2,0,1.",
    ),
    click.option(
        "--scale",
        type=float,
        help="The factor on min-sum's check messages. Default: 0.75, or 1 with an offset.",
    ),
    click.option(
        "--offset",
        type=float,
        metavar="LLR",
        help="The offset that min-sum subtracts from its check messages.",
    ),
    click.option("--clip", type=float, metavar="LLR", help="The LLR at which messages saturate."),
    click.option(
        "--bits",
        type=int,
        metavar="B",
        help="Decode in fixed point, with B bits for a message and its sign.",
    ),
    click.option("--step", type=float, metavar="LLR", help="The LLR of one unit in fixed point."),
    click.option(
        "--posterior-bits",
        type=int,
        metavar="P",
        help="The width of a bit's total LLR. By default it never saturates.",
    ),
    click.option(
        "--count",
        type=click.Choice(list(Link.choices["count"])),
        help="The bits that make a frame wrong. Default: information, if those come first.",
    ),
)
outer_option = click.option(
    "--outer",
    type=int,
    metavar="T",
    help="An outer code corrects up to T wrong bits, so only a frame with more is an error.",
)


def link_options(function: Command) -> Command:
    """Add the flags of a link, and pass them as `link`, with the command's own --channel."""

    @functools.wraps(function)
    def linking(**arguments: Any) -> Any:
        flags = {field: arguments.pop(flag) for flag, field in DECODER_FLAGS.items()}
        given = {field: value for field, value in flags.items() if value is not None}
        decoder = given["name"] if ".py:" in given.get("name", "") else Decoder(**given)
        settings = {name: arguments.pop(name) for name in ("channel", "count", *CHANNEL_FLAGS)}
        outer = arguments.pop("outer") or 0
        return function(link=Link(decoder=decoder, outer=outer, **settings), **arguments)

    return channel_options(decoder_options(outer_option(linking)))


def unused_flags(link: Link) -> list[str]:
    """Those of the decoder's flags that were given, and that this link has no use for."""
    given, facts = click.get_current_context().params, link_facts(link)
    facts["order"] = facts["schedule"]  # the order "forward" is recorded as None
    return [
        f"--{flag.replace('_', '-')}"
        for flag in DECODER_FLAGS
        if given[flag] is not None and (facts[flag] is None or link.peels)
    ]


def note_unused(link: Link) -> None:
    for flag in unused_flags(link):
        note(f"{flag} has no effect on {link.decoder_name}")
