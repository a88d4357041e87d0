"""The flags that say which decoder is meant, and which bits count."""

import functools
from dataclasses import asdict
from typing import Any

import click
from click.core import ParameterSource

from anneal._link_words import DECODER_FLAGS, decoder_facts
from anneal.cli._channel import CHANNEL_FLAGS
from anneal.cli._options import Command, stacked
from anneal.cli._printing import note
from objectives import Decoder
from objectives.internal import COUNTS, DECODERS, SCHEDULES, any_decoder, channel_of

_flags = stacked(
    click.option(
        "--decoder",
        default="sum-product",
        metavar="NAME",
        help=f"{', '.join(DECODERS)}, or your own function as FILE.py:NAME.",
    ),
    click.option("--iterations", default=50, metavar="I", help="The most iterations for a frame."),
    click.option(
        "--schedule",
        type=click.Choice(SCHEDULES),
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
        help="The width of a bit's total LLR. Default: B + 2.",
    ),
    click.option(
        "--count",
        type=click.Choice(COUNTS),
        default="all",
        help="The bits that make a frame wrong.",
    ),
)


def decoder_options(function: Command) -> Command:
    """Add the flags, and pass `decoder` and `count`."""

    @functools.wraps(function)
    def decoding(**arguments: Any) -> Any:
        given = {field: arguments.pop(flag) for flag, field in DECODER_FLAGS.items()}
        decoder = any_decoder(given["name"]) if ".py:" in given["name"] else Decoder(**given)
        return function(decoder=decoder, **arguments)

    return _flags(decoding)


def given_decoder_options(function: Command) -> Command:
    """Add the same flags, and pass None for each that was not given."""

    @functools.wraps(function)
    def sorting(**arguments: Any) -> Any:
        source = click.get_current_context().get_parameter_source
        unset = [
            flag for flag in (*DECODER_FLAGS, "count") if source(flag) is ParameterSource.DEFAULT
        ]
        return function(**arguments | dict.fromkeys(unset))

    return _flags(sorting)


def link_facts(result: Any, decoder: object) -> dict[str, Any]:
    """The JSON keys of the channel's parameters and of the decoder."""
    channel = asdict(channel_of(result.channel, **result.channel_settings))
    return {name: channel.get(name) for name in CHANNEL_FLAGS} | decoder_facts(decoder)


def note_unused(decoder: object) -> None:
    source, facts = click.get_current_context().get_parameter_source, decoder_facts(decoder)
    for flag, value in facts.items():
        unused = value is None or decoder == "peeling"
        if (
            unused
            and source(flag) is not ParameterSource.DEFAULT
            and not (flag == "order" and facts["schedule"])
        ):
            note(f"--{flag.replace('_', '-')} has no effect on {facts['decoder']}")
