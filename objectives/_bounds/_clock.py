"""One time limit, shared out among the stages of a bound."""

import time
from collections.abc import Callable
from typing import TypeVar

from objectives._native.calls import Cut, Stop, supervised

T = TypeVar("T")


class Clock:
    def __init__(self, deadline: float, progress: Callable[[float], None] | None) -> None:
        self._start, self._deadline, self._progress = time.monotonic(), deadline, progress

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._start

    @property
    def left(self) -> float:
        return max(self._deadline - time.monotonic(), 0.0)

    def seconds(self, share: float) -> float:
        """A share of the time that is left, as a time limit that a search accepts."""
        return max(share * self.left, 1e-9)

    def tick(self) -> None:
        if self._progress:
            self._progress(self.elapsed)

    def run(self, call: Callable[[Stop], T], share: float) -> tuple[T, Cut | None]:
        """Give the call a share of the time that is left."""
        self.tick()
        return supervised(call, time.monotonic() + self.seconds(share), self.tick)


def pass_on_interrupt(stopped: str | None) -> None:
    """A stage that Ctrl-C cut short stores what it proved, then calls this to end the others."""
    if stopped == "interrupt":
        raise KeyboardInterrupt
