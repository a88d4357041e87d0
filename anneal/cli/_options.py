"""Flags that several commands share."""

import inspect
from collections.abc import Callable
from functools import reduce
from typing import Any

import click

from objectives import InputError

Command = Callable[..., Any]


def stacked(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    return lambda command: reduce(lambda inner, flag: flag(inner), reversed(options), command)


def default_of(function: Command, name: str) -> Any:
    """A flag's default is that of the library's argument."""
    return inspect.signature(function).parameters[name].default


def numbers(text: str, place: str) -> list[float]:
    found = []
    for word in text.replace(",", " ").split():
        try:
            found.append(float(word.replace("−", "-")))
        except ValueError:
            raise InputError(
                f"{place}: {word[:40]!r} is not a number; put commas between numbers"
            ) from None
    return found


json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
force_option = click.option("--force", is_flag=True, help="Replace an existing file.")
time_option = click.option(
    "--time", "time_limit", type=float, metavar="SECONDS", help="Stop after this long."
)
threads_option = click.option(
    "--threads", type=int, metavar="N", help="Use so many threads. Default: all cores."
)
symmetry_option = click.option(
    "--no-symmetry",
    "symmetry",
    flag_value=False,
    default=True,
    help="Use neither the lift nor any other automorphism.",
)
