"""The work that an estimate may take, and the threads or the cluster that do it."""

import math
import threading
import time
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from itertools import takewhile
from typing import TypeVar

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


@dataclass
class Executors:
    pool: Executor
    threads: int
    cluster: Executor | None
    seed: int
    _streams: int = 0

    def repeat(
        self,
        task: Callable[..., T],
        sizes: Iterable[int],
        allowance: Allowance,
        take: Callable[[T], bool],
        *,
        is_short: bool = False,
    ) -> None:
        """Run `task(size, seed, stop)` with fresh seeds, until the allowance ends or `take` has
        enough. Results are taken in the order of their seeds, however many threads there are."""
        self._streams += 1
        calls = (
            partial(task, size, derived_seed(self.seed, self._streams, index, wide=True))
            for index, size in enumerate(sizes)
        )

        def results(stop: Stop) -> Generator[T]:
            if self.cluster and not is_short and allowance.seconds > CLUSTER_SECONDS:
                return in_order(self.cluster, calls, stop)
            # A thread sees the request to stop, and what it has done by then is still taken.
            own = (partial(call, stop) for call in takewhile(lambda _: not stop.requested(), calls))
            return in_order(self.pool, own, Stop(), self.threads + 1)

        def gather(stop: Stop) -> None:
            with closing(results(stop)) as stream:
                for result in stream:
                    if take(result) or allowance.frames <= 0:
                        return

        if allowance.left:
            allowance.run(gather)
