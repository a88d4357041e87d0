"""Worker processes on this machine, from loky. Nothing listens on any port.

They do not import the caller's script, so it needs no main guard.
"""

import os
import queue
import signal
import threading
import time
import warnings
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe
from typing import Any

import loky

from anneal._cluster.packing import packed
from anneal._cluster.workers import (
    GRACE_SECONDS,
    Finished,
    Send,
    Task,
    WorkerLost,
    Workers,
    relay,
    serve,
)
from objectives import InputWarning

POLL_SECONDS = 0.05


class ProcessWorkers(Workers):
    """Each process has an executor of its own, since the death of one breaks its executor."""

    grace_seconds = GRACE_SECONDS

    def __init__(self, count: int) -> None:
        super().__init__()
        self._count = count
        self._executors: list[Any] = []
        self._idle: queue.SimpleQueue[Any] = queue.SimpleQueue()
        for _ in range(count):
            self._add_executor()

    @property
    def slots(self) -> int:
        return self._count

    def close(self) -> None:
        super().close()
        for executor in self._executors:
            executor.shutdown(kill_workers=True)

    def _add_executor(self) -> None:
        environment = {"OPENBLAS_NUM_THREADS": os.environ.get("OPENBLAS_NUM_THREADS", "1")}
        executor = loky.ProcessPoolExecutor(
            1, initializer=_begin_worker, initargs=(os.getpid(),), env=environment
        )
        self._executors.append(executor)
        self._idle.put(executor)

    def _run(self, task: Task, send: Send) -> Finished:
        data, executor = packed(task), self._idle.get()
        ours, theirs = Pipe()
        try:
            future = executor.submit(_work, data, theirs)
            future.add_done_callback(lambda _: theirs.close())
            return relay(self._received(ours, future), send)
        except (WorkerLost, loky.BrokenProcessPool):
            executor = None
            if not self._closed.is_set():
                self._add_executor()
            raise WorkerLost from None
        finally:
            ours.close()
            if executor:
                self._idle.put(executor)

    def _received(self, pipe: Connection, future: Future[None]) -> Iterator[bytes]:
        """It ends if the worker dies."""
        has_asked = False
        with suppress(EOFError, OSError):
            while True:
                if self._stopping.is_set() and not has_asked:
                    pipe.send_bytes(b"stop")
                    has_asked = True
                if pipe.poll(POLL_SECONDS):
                    yield pipe.recv_bytes()
        future.result()


def _begin_worker(owner: int) -> None:
    """A worker ends with its owner, and not by Ctrl-C or a batch system's SIGTERM to them all."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    warnings.simplefilter("ignore", InputWarning)  # the owner has seen the same input

    def watch_owner() -> None:
        while os.getppid() == owner:
            time.sleep(POLL_SECONDS)
        os._exit(0)

    threading.Thread(target=watch_owner, daemon=True).start()


def _work(task: bytes, pipe: Connection) -> None:
    with pipe:
        serve(task, pipe.send_bytes, pipe.poll)
