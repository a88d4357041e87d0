"""What the loop needs of its workers, and the worker that is a thread of this process."""

import math
import pickle
import queue
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Self

from anneal._cluster.packing import packed
from objectives import InputError

Send = Callable[[Any], None]
Task = Callable[[Send, Callable[[], bool]], Any]
"""It sends messages as it goes, and returns early once its second argument says so."""

QUEUED_MESSAGES = 24
MOST_LOSSES = 10
GRACE_SECONDS = 1.0  # for other processes to hand in what they have


@dataclass(frozen=True)
class Finished:
    value: Any


class WorkerLost(Exception):
    """What the task had sent is good, but it must be submitted again."""


class WorkersFailed(InputError):
    """No trial is at fault, so none fails: the study ends, and can be resumed."""


class Workers:
    """A task's last message is `Finished`, or else the exception that ended it."""

    grace_seconds = math.inf

    def __init__(self) -> None:
        self._messages: queue.Queue[tuple[int, Any]] = queue.Queue(QUEUED_MESSAGES)
        self._stopping, self._closed = threading.Event(), threading.Event()
        self._given_up = math.inf
        self._losses: Counter[int] = Counter()

    @property
    def slots(self) -> int:
        """How many tasks can run at once just now."""
        return 1

    @property
    def have_given_up(self) -> bool:
        """Whether the tasks that still run have had their time to stop."""
        return time.monotonic() > self._given_up and self._messages.empty()

    def submit(self, tag: int, task: Task) -> None:
        threading.Thread(target=self._follow, args=(tag, task), daemon=True).start()

    def receive(self, seconds: float) -> tuple[int, Any]:
        """A task's tag and its next message, which is None if none comes in time."""
        try:
            tag, message = self._messages.get(timeout=seconds)
        except queue.Empty:
            return -1, None
        if isinstance(message, WorkersFailed):
            raise message
        if isinstance(message, WorkerLost):
            self._losses[tag] += 1
            if self._losses[tag] >= MOST_LOSSES:
                raise InputError(
                    f"one trial lost {MOST_LOSSES} workers; do they run out of memory?"
                )
        return tag, message

    def stop(self) -> None:
        """Ask all tasks to return early."""
        self._stopping.set()
        self._given_up = time.monotonic() + self.grace_seconds

    def close(self) -> None:
        self._stopping.set()
        self._closed.set()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _follow(self, tag: int, task: Task) -> None:
        def send(message: Any) -> None:
            while not self._closed.is_set():
                with suppress(queue.Full):
                    return self._messages.put((tag, message), timeout=0.1)

        try:
            send(self._run(task, send))
        except BaseException as error:
            send(error)

    def _run(self, task: Task, send: Send) -> Finished:
        return Finished(task(send, self._stopping.is_set))


def serve(task: bytes, put: Callable[[bytes], None], cancelled: Callable[[], bool]) -> None:
    """In another process: run a task, and `put` each of its messages."""
    last: Finished | Exception
    try:
        last = Finished(pickle.loads(task)(lambda message: put(packed(message)), cancelled))
    except ImportError as error:
        advice = "install it there, or import it at the top of your own file"
        last = WorkersFailed(f"on a worker: {error}; {advice}")
    except Exception as error:
        last = error
    put(packed(last))


def relay(messages: Iterator[bytes], send: Send) -> Finished:
    """Pass on what `serve` has put, up to its last message."""
    for message in map(pickle.loads, messages):
        if isinstance(message, BaseException):
            raise message
        if isinstance(message, Finished):
            return message
        send(message)
    raise WorkerLost
