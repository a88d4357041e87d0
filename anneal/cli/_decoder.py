"""The flags that say which decoder is meant, and which bits count."""

import functools
from typing import Any

import click
from click.core import ParameterSource

from anneal._link_words import DECODER_FLAGS, link_facts
from anneal.cli._channel import CHANNEL_FLAGS, channel_options
from anneal.cli._options import Command, stacked
from anneal.cli._printing import note
from objectives import Decoder, Link

_flags = stacked(
    click.option(
        "--decoder",
        default="sum-product",
        metavar="NAME",
        help=f"{', '.join(Link.choices['decoder'])}, or your own function as FILE.py:NAME.",
    ),
    click.option("--iterations", default=50, metavar="I", help="The most iterations for a frame."),
    click.option(
        "--schedule",
        type=click.Choice(list(Link.choices["schedule"])),
        default="flooding",
        help="The order of the updates.",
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
        given = {field: arguments.pop(flag) for flag, field in DECODER_FLAGS.items()}
        decoder = given["name"] if ".py:" in given["name"] else Decoder(**given)
        settings = {name: arguments.pop(name) for name in ("channel", "count", *CHANNEL_FLAGS)}
        outer = arguments.pop("outer") or 0
        return function(link=Link(decoder=decoder, outer=outer, **settings), **arguments)

    return channel_options(_flags(outer_option(linking)))


def given_decoder_options(function: Command) -> Command:
    """Add the flags of the decoder and the count, and pass None for each that was not given."""

    @functools.wraps(function)
    def sorting(**arguments: Any) -> Any:
        source = click.get_current_context().get_parameter_source
        unset = [
            flag for flag in (*DECODER_FLAGS, "count") if source(flag) is ParameterSource.DEFAULT
        ]
        return function(**arguments | dict.fromkeys(unset))

    return _flags(sorting)


def note_unused(link: Link) -> None:
    source, facts = click.get_current_context().get_parameter_source, link_facts(link)
    for flag in DECODER_FLAGS:
        unused = facts[flag] is None or link.peels
        if flag == "order" and facts["schedule"]:
            unused = False
        if unused and source(flag) is not ParameterSource.DEFAULT:
            note(f"--{flag.replace('_', '-')} has no effect on {link.decoder_name}")
