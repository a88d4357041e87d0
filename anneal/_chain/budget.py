"""Time, counted moves and cancellation: the only way in which a run's work is stopped."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import TypeVar

from objectives import Stopped
from objectives.internal import calls

T = TypeVar("T")


class Spent(Exception):
    """The budget has run out. Whatever was finished before has been recorded."""

    def __init__(self, reason: Stopped) -> None:
        super().__init__(reason)
        self.reason = reason


def _ignore(phase: str | None) -> None:
    """Nobody watches."""


@dataclass(frozen=True)
class Budget:
    threads: int
    whole_seconds: float = math.inf
    """Of the command. A short one makes its measurements with fewer frames."""
    deadline: float = math.inf
    """On the clock of `time.monotonic`, as is `pause`."""
    pause: float = math.inf
    """A chain pauses at the first chance after this, but no work is given up for it."""
    moves: int | None = None
    """Of a trial, from its beginning."""
    cancelled: Callable[[], bool] = bool
    watch: Callable[[str | None], None] = _ignore
    """Gets the name of each phase that begins, and None several times a second."""

    @property
    def left(self) -> float:
        return max(self.deadline - time.monotonic(), 0)

    @property
    def stopped(self) -> Stopped | None:
        if self.cancelled():
            return "interrupt"
        return None if self.left else "time"

    @property
    def wants_pause(self) -> bool:
        return time.monotonic() >= self.pause

    def begin(self, phase: str) -> None:
        self.watch(phase)
        self.check()

    def check(self, *_: object) -> None:
        """Raises Spent if the budget is. It serves as the `progress` of a library call."""
        self.watch(None)
        if reason := self.stopped:
            raise Spent(reason)

    def run(self, call: Callable[[calls.Stop], T]) -> T:
        """Make a long call to the kernel, which gives up once its flag is raised."""
        self.check()
        value, interrupted = calls.supervised(call, poll=self.check)
        if interrupted:
            raise Spent(interrupted)
        return value

    def until(self, deadline: float) -> Budget:
        return replace(self, deadline=deadline)

    @contextmanager
    def part(self, share: float) -> Iterator[Budget]:
        """A share of the time that is left. Running out of that only ends the block."""
        try:
            yield self.until(time.monotonic() + share * self.left)
        except Spent as spent:
            if spent.reason != "time":
                raise
