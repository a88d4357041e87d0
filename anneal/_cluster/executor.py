"""A cluster as the `executor` of one long search."""

import itertools
import queue
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from functools import partial
from typing import Any, ParamSpec, TypeVar

from anneal._cluster.pool import Pool
from anneal._cluster.remote import DaskPool

P = ParamSpec("P")
T = TypeVar("T")

POLL_SECONDS = 0.02
# Enough that a worker finds its next call waiting, and few enough that the rest can be cancelled.
CALLS_PER_SLOT = 3


@contextmanager
def cluster_executor(address: str) -> Iterator[Executor]:
    """Runs calls on the dask scheduler's workers. A lost worker's calls run again."""
    with DaskPool(address) as pool, _PoolExecutor(pool) as executor:
        yield executor


class _PoolExecutor(Executor):
    def __init__(self, pool: Pool) -> None:
        self._pool = pool
        self._calls: queue.SimpleQueue[tuple[Future[Any], Callable[[], Any]]] = queue.SimpleQueue()
        self._running: dict[int, Future[Any]] = {}
        self._tags = itertools.count()
        self._closed = threading.Event()
        threading.Thread(target=self._dispatch, daemon=True).start()

    def submit(self, fn: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> Future[T]:
        future: Future[T] = Future()
        self._calls.put((future, partial(fn, *args, **kwargs)))
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._closed.set()

    def _dispatch(self) -> None:
        try:
            while not self._closed.is_set():
                while len(self._running) < CALLS_PER_SLOT * self._pool.slots and self._start_next():
                    pass
                if outcome := self._pool.result(POLL_SECONDS):
                    self._running.pop(outcome[0]).set_result(outcome[1])
        except Exception as error:
            self._fail_all(error)

    def _start_next(self) -> bool:
        if self._calls.empty():
            return False
        future, call = self._calls.get()
        if future.set_running_or_notify_cancel():
            self._running[tag := next(self._tags)] = future
            self._pool.submit(tag, partial(_to_its_end, call))
        return True

    def _fail_all(self, error: Exception) -> None:
        for future in self._running.values():
            future.set_exception(error)
        while not self._closed.wait(POLL_SECONDS):
            while not self._calls.empty():
                if (future := self._calls.get()[0]).set_running_or_notify_cancel():
                    future.set_exception(error)


def _to_its_end(call: Callable[[], T], stop: threading.Event) -> T:
    return call()
