"""When the finder runs: in a thread beside the proof, and only once that has proved slow."""

import math
import time
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Self

from objectives._arguments import thread_count
from objectives._clock import Clock
from objectives._native.calls import Stop, supervised
from objectives._stops import Stopped
from objectives._witness.finder import Finder, Wanted

# The finder's shares of the proof's processor time. The small one starts after SLOW_SECONDS, and
# the large one after a part of a time limit, so that together they make a quarter of that.
SLOW_SECONDS, SLOW_PART = 0.5, 1 / 8
SMALL_SHARE, LARGE_SHARE = 1 / 32, 1 / 4
# A search that ends by itself without a set to show tops the finder's time up to this share.
FINAL_SHARE = 1 / 10
# A proved distance is worth this long for an example, if that is enough for a round.
EXAMPLE_SECONDS, ROUND_SECONDS_PER_EDGE = 0.01, 2e-6


class Hunt:
    """Enter it for as long as the proof runs, and call `keep_up` many times a second."""

    def __init__(self, wanted: Wanted, time_limit: float | None, threads: int | None) -> None:
        self._clock, self._threads = Clock(time_limit), thread_count(threads)
        self._slow = SLOW_PART * self._clock.left
        self._finder, self._edges = Finder(wanted), len(wanted.graph.checks)
        self._least, self._spent, self._able = wanted.min_size, 0.0, True
        self._pool, self._stop = ThreadPoolExecutor(1), Stop()
        self._running: Future[None] | None = None

    @property
    def best(self) -> tuple[int, ...] | None:
        return self._finder.best

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.request()
        self._pool.shutdown()
        if self._running:
            self._running.result()

    def keep_up(self, least: int) -> None:
        """The proof has shown that no set is smaller than `least`."""
        self._least = max(self._least, least)
        if self._running and self._running.done():
            self._running.result()
            self._running = None
        if not self._running and self._is_owed(self._earned()):
            self._running = self._pool.submit(self._work, self._stop, self._earned())

    def finish(self, least: int, proved: bool) -> Stopped | None:
        """After a proof that ran to its end. `proved` says that a set of size `least` exists."""
        self._least, elapsed = max(self._least, least), self._clock.elapsed
        seconds = FINAL_SHARE * elapsed if elapsed > SLOW_SECONDS else 0.0
        if proved:
            seconds = max(seconds, EXAMPLE_SECONDS)
        if seconds < ROUND_SECONDS_PER_EDGE * self._edges or not self._is_owed(seconds):
            return None
        _, cut = supervised(lambda stop: self._work(stop, seconds), self._clock.deadline)
        return cut if cut == "interrupt" else None

    def _earned(self) -> float:
        elapsed = self._clock.elapsed
        small, large = (max(elapsed - start, 0) for start in (SLOW_SECONDS, self._slow))
        return self._threads * (SMALL_SHARE * small + LARGE_SHARE * large)

    def _is_owed(self, seconds: float) -> bool:
        size = math.inf if self.best is None else len(self.best)
        return self._able and self._spent < seconds and size > self._least

    def _work(self, stop: Stop, seconds: float) -> None:
        """Until the finder has had so many seconds in all."""
        while self._is_owed(seconds) and not stop.requested():
            began, self._able = time.thread_time(), False
            with suppress(MemoryError):  # the proof is worth more than a witness
                self._able = self._finder.advance(stop)
            self._spent += time.thread_time() - began
