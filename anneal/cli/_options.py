"""Flags that several commands share."""

import inspect
import os
from collections.abc import Callable
from functools import reduce
from pathlib import Path
from typing import Any

import click

from objectives import InputError
from objectives.internal import check_output, guarded_outputs

Command = Callable[..., Any]

OUTPUT_FLAGS = ("--output", "--plot", "--failures", "--checkpoint")


class GuardedCommand(click.Command):
    """OUTPUT_FLAGS name the files that it writes. Any other value that names a file is an input."""

    def invoke(self, ctx: click.Context) -> Any:
        outputs, inputs, prints_result = {}, [], True
        for parameter in self.params:
            value = ctx.params.get(parameter.name or "")
            flag = max(parameter.opts, key=len)
            if flag in OUTPUT_FLAGS and value is not None:
                outputs[flag] = value
                if parameter.required:  # then the file is the result
                    prints_result = False
                continue
            for word in value if isinstance(value, tuple) else [value]:
                if isinstance(word, str | os.PathLike):
                    inputs += [word, str(word).rpartition(":")[0]]  # the latter for FILE.py:NAME
        with guarded_outputs(outputs, inputs, prints_result) as written:
            if prints_result:
                for flag, path in outputs.items():
                    check_output(path, flag == "--checkpoint" or ctx.params.get("force", False))
            status = super().invoke(ctx)
        for path in dict.fromkeys(written) if not ctx.params.get("as_json") else ():
            click.echo(f"wrote {path}", err=True)
        return status


def stacked(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    return lambda command: reduce(lambda inner, flag: flag(inner), reversed(options), command)


def check_ending(path: str | Path | None, *suffixes: str) -> str | Path | None:
    if path is not None and Path(path).suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in {' or '.join(suffixes)}")
    return path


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
