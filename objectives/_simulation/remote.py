"""Work on an executor, taken in the order in which it was given out."""

from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Executor, Future, wait
from itertools import islice
from typing import TypeVar

from objectives._native.calls import POLL_SECONDS, Stop

T = TypeVar("T")

MOST_WAITING = 1024


class Shared:
    """Large data that many calls use and none changes. A cluster sends it to each worker once."""


def in_order(
    executor: Executor,
    calls: Iterable[Callable[[], T]],
    stop: Stop,
    most: int = MOST_WAITING,
    first: int = 2,
) -> Generator[T]:
    """Yield the calls' values. At `first` so many are given out, and more as they come back."""
    waiting: deque[Future[T]] = deque()
    calls, ahead = iter(calls), first
    try:
        while not stop.requested():
            waiting.extend(map(executor.submit, islice(calls, min(ahead, most) - len(waiting))))
            if not waiting:
                return
            if wait([waiting[0]], POLL_SECONDS).done:
                ahead += 1
                yield waiting.popleft().result()
    finally:
        for future in waiting:
            future.cancel()
