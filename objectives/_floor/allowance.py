"""The work that an estimate may take, and the threads or the cluster that do it."""

import math
import threading
import time
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, TypeVar

from objectives._floor.constants import CLUSTER_SECONDS
from objectives._native.calls import Stop, supervised
from objectives._seeds import derived_seed
from objectives._simulation.remote import in_order

T = TypeVar("T")

_SPENDING = threading.Lock()


@dataclass
class Allowance:
    """With a number of `frames`, the clock plans nothing, so a seed always gives one answer."""

    deadline: float
    frames: float
    stop: Stop
    whole: "Allowance | None" = None

    @property
    def counted(self) -> bool:
        return self.frames < math.inf

    @property
    def seconds(self) -> float:
        return max(self.deadline - time.monotonic(), 0.0)

    @property
    def left(self) -> bool:
        return self.frames > 0 and self.seconds > 0 and not self.stop.requested()

    def part(self, share: float) -> "Allowance":
        """A share of what is left."""
        if self.counted:
            return Allowance(self.deadline, int(share * self.frames), self.stop, self)
        return Allowance(time.monotonic() + share * self.seconds, math.inf, self.stop, self)

    def spend(self, frames: int) -> None:
        with _SPENDING:
            self.frames -= frames
        if self.whole:
            self.whole.spend(frames)

    def run(self, call: Callable[[Stop], T]) -> T:
        """The call is asked to stop when the time is up."""
        return supervised(call, self.deadline, stop_if=self.stop.requested)[0]


class Task(NamedTuple):
    """`call(seed, stop)` may run anywhere. `take` gets its result, and returns the frames in it."""

    call: Callable[..., Any]
    take: Callable[[Any], int]


class Executors:
    def __init__(self, pool: Executor, threads: int, cluster: Executor | None, seed: int) -> None:
        self.pool, self.threads, self.seed = pool, threads, seed
        self._cluster, self._rounds = cluster, 0
        self.frames = 0
        """That were decoded so far."""
        self._speed = 0.0  # in frames a second
        self._workers = 1.0

    def pieces(self, allowance: Allowance) -> int:
        """So many tasks keep all workers busy. A counted allowance must not depend on them."""
        return 4 if allowance.counted else 2 * max(self.threads, round(self._workers))

    def frames_in(self, allowance: Allowance) -> float:
        return allowance.frames if allowance.counted else allowance.seconds * self._speed

    def run(self, tasks: Sequence[Task], allowance: Allowance) -> None:
        """Each gets a fresh seed. Results are taken in order, however many threads there are."""
        self._rounds += 1
        calls = (
            partial(_timed, task.call, derived_seed(self.seed, self._rounds, index, wide=True))
            for index, task in enumerate(tasks)
        )

        def results(stop: Stop) -> Generator[tuple[Any, float]]:
            if self._cluster and allowance.seconds > CLUSTER_SECONDS:
                return in_order(self._cluster, calls, stop, first=len(tasks))
            # A thread sees the request to stop, and what it has done by then is still taken.
            own = (partial(call, stop) for call in calls)
            return in_order(self.pool, own, Stop(), first=len(tasks))

        def gather(stop: Stop) -> None:
            began, frames, busy = time.monotonic(), 0, 0.0
            with closing(results(stop)) as stream:
                for task, (result, seconds) in zip(tasks, stream, strict=False):
                    frames, busy = frames + task.take(result), busy + seconds
            allowance.spend(frames)
            self.frames += frames
            elapsed = time.monotonic() - began
            self._workers = busy / elapsed
            self._speed = frames / busy * max(self._workers, self.threads) if busy else self._speed

        if tasks and allowance.left:
            allowance.run(gather)


def _timed(call: Callable[..., T], seed: int, stop: Stop | None = None) -> tuple[T, float]:
    began = time.perf_counter()
    return call(seed, stop), time.perf_counter() - began
