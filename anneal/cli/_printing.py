"""Results go to stdout; notes and progress go to stderr."""

import json
import os
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stdout
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any, NoReturn, TextIO

import click

if TYPE_CHECKING:
    from tqdm import tqdm

INTERRUPTED = 130
PROGRESS_DELAY_SECONDS = 1.0

_json_stream: ContextVar[TextIO | None] = ContextVar("json_stream", default=None)


def exit_status(stopped: str | None) -> int:
    return INTERRUPTED if stopped == "interrupt" else 0


def note(text: str) -> None:
    from tqdm import tqdm  # which takes longer to import than a short command to run

    tqdm.write(f"note: {text}", file=sys.stderr)


@contextmanager
def stdout_for_json() -> Iterator[None]:
    """Send all but `print_json` to stderr, since a user's decoder or objective may print."""
    if sys.stdout is sys.__stdout__:
        # C code and other processes write to the descriptor, and may do so until the very end.
        sys.stdout = os.fdopen(os.dup(1), "w")
        os.dup2(2, 1)
    token = _json_stream.set(sys.stdout)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        _json_stream.reset(token)


def print_json(result: Mapping[str, object]) -> None:
    """JSON has neither NaN nor infinity, so they become null."""
    text = json.dumps(result)
    if "NaN" in text or "Infinity" in text:
        text = json.dumps(json.loads(text, parse_constant=lambda _: None))
    click.echo(text, _json_stream.get())


def print_facts(facts: Mapping[str, object]) -> None:
    """One name and value on each line."""
    width = max(map(len, facts))
    for name, value in facts.items():
        click.echo(f"{name:{width}}  {value}")


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    lines = [list(header), *([str(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        cells = (cell.rjust(width) for cell, width in zip(line, widths, strict=True))
        click.echo("  ".join(cells))


def progress_bar(**settings: Any) -> "tqdm[NoReturn]":
    """A tqdm bar that shows only on a terminal, and only once the work has taken a while."""
    from tqdm import tqdm

    return tqdm(disable=None, delay=PROGRESS_DELAY_SECONDS, leave=False, miniters=0, **settings)
