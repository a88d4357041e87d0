"""What `sets`, `distance` and `classes` share: flags, the progress bar, and how they end."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import click

from anneal.cli._code import BITS
from anneal.cli._options import stacked, symmetry_option, threads_option, time_option
from anneal.cli._printing import exit_status, note, progress
from anneal.cli._scheduler import scheduler_option
from objectives import SearchProgress, Stopped

k_option = click.option(
    "-k",
    type=int,
    default=0,
    metavar="K",
    help="The number of checks with one neighbour in the set. Default: 0, for stopping sets.",
)
bit_option = click.option(
    "--bit",
    "bits",
    type=BITS,
    multiple=True,
    metavar="I",
    callback=lambda _context, _parameter, given: [bit for bits in given for bit in bits],
    help="Keep only sets that hold this bit. It may be given several times.",
)
min_size_option = click.option(
    "--min-size", type=int, default=0, metavar="S", help="Leave out smaller sets."
)

search_options = stacked(
    time_option,
    threads_option,
    symmetry_option,
    click.option("--checkpoint", metavar="FILE", help="Save progress here, and go on from it."),
    scheduler_option,
)
_REASONS = {
    "time": "the time limit ended the search",
    "interrupt": "interrupted",
    "cap": "the search met a cap (--max-sets, or 2,048 punctured bits in one set)",
}


@contextmanager
def watched() -> Iterator[Callable[[SearchProgress], None]]:
    """Yield a `progress` callback that draws a bar, which is gone before the result is printed."""
    with _without_matplotlib(), progress() as show:
        yield lambda now: show(
            f"searching size {now.size}", now.fraction, f"about {_duration(now.seconds_left)} left"
        )


@contextmanager
def _without_matplotlib() -> Iterator[None]:
    """igraph imports pyplot if it can, which takes longer than most searches."""
    modules: dict[str, Any] = sys.modules
    modules.setdefault("matplotlib", None)
    try:
        yield
    finally:
        if modules["matplotlib"] is None:
            del modules["matplotlib"]


def _duration(seconds: float) -> str:
    for unit, length in (("years", 365 * 86400), ("days", 86400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:.3g} {unit}"
    return f"{seconds:.0f} s"


def conclude(stopped: Stopped | None, exhausted_to: int) -> int:
    """Say why a search was cut short, if it was, and return the exit status."""
    if stopped:
        proved = (
            f"exhaustive to size {exhausted_to} only"
            if exhausted_to >= 0
            else "no size was searched in full"
        )
        note(f"{_REASONS[stopped]}: {proved}")
    return exit_status(stopped)
