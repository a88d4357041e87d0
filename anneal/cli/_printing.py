"""Results go to stdout; notes and progress go to stderr."""

import json
import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stdout
from contextvars import ContextVar
from typing import Any, TextIO

import click

INTERRUPTED = 130
QUIET_SECONDS = 2.0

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


@contextmanager
def progress() -> Iterator[Callable[..., None]]:
    """Yield a function that takes the phase, the share of the work that is done, and any details.

    Once the work has taken a while, a terminal shows a bar, and a pipe gets a line for each phase.
    """
    from tqdm import tqdm

    began, named = time.monotonic(), set()
    layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}{postfix}"
    style: dict[str, Any] = {"bar_format": layout, "leave": False, "miniters": 0}
    with tqdm(total=1.0, disable=None, delay=QUIET_SECONDS, **style) as bar:

        def show(phase: str, done: float, details: str = "") -> None:
            if not bar.disable:
                bar.set_description_str(phase, refresh=False)
                bar.set_postfix_str(details, refresh=False)
                bar.update(min(done, 1) - bar.n)
            elif phase not in named and (seconds := time.monotonic() - began) > QUIET_SECONDS:
                named.add(phase)
                print(f"{seconds:.0f} s: {phase}", file=sys.stderr)

        yield show
