"""Worker processes on this machine, from loky. Each has one pipe, and nothing listens anywhere.

They do not import the caller's script, so it needs no main guard.
"""

import os
import queue
import signal
import threading
import time
import warnings
from collections.abc import Iterator
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe
from typing import Any

from loky.backend import get_context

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
_STOP = b""


class ProcessWorkers(Workers):
    grace_seconds = GRACE_SECONDS

    def __init__(self, count: int) -> None:
        super().__init__()
        self._count = count
        self._processes: list[Any] = []
        self._idle: queue.SimpleQueue[Connection] = queue.SimpleQueue()
        for _ in range(count):
            self._add_process()

    @property
    def slots(self) -> int:
        return self._count

    def close(self) -> None:
        super().close()
        for process in self._processes:
            if process.is_alive():
                os.kill(process.pid, signal.SIGKILL)
            process.join()

    def _add_process(self) -> None:
        environment = {"OPENBLAS_NUM_THREADS": os.environ.get("OPENBLAS_NUM_THREADS", "1")}
        ours, theirs = Pipe()
        with theirs:
            process = get_context("loky").Process(
                target=_work, args=(theirs, os.getpid()), env=environment
            )
            process.start()
        self._processes.append(process)
        self._idle.put(ours)

    def _run(self, task: Task, send: Send) -> Finished:
        data, pipe = packed(task), self._idle.get()
        try:
            return relay(self._received(pipe, data), send)
        except WorkerLost:
            pipe.close()
            if not self._stopping.is_set():
                self._add_process()
            raise
        finally:
            if not pipe.closed:
                self._idle.put(pipe)

    def _received(self, pipe: Connection, task: bytes) -> Iterator[bytes]:
        """It ends if the worker dies."""
        has_asked = False
        with suppress(EOFError, OSError):
            pipe.send_bytes(task)
            while True:
                if self._stopping.is_set() and not has_asked:
                    pipe.send_bytes(_STOP)
                    has_asked = True
                if pipe.poll(POLL_SECONDS):
                    yield pipe.recv_bytes()


def _work(pipe: Connection, owner: int) -> None:
    """A worker ends with its owner, and not by Ctrl-C or a batch system's SIGTERM to them all."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    warnings.simplefilter("ignore", InputWarning)  # the owner has seen the same input

    def watch_owner() -> None:
        while os.getppid() == owner:
            time.sleep(POLL_SECONDS)
        os._exit(0)

    threading.Thread(target=watch_owner, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            task = pipe.recv_bytes()
            if task != _STOP:
                serve(task, pipe.send_bytes, pipe.poll)
