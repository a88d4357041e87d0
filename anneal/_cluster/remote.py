"""A dask.distributed cluster. Tasks and results travel through it: no disk is shared."""

import logging
import secrets
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, InvalidStateError
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, ParamSpec, TypeVar
from weakref import WeakKeyDictionary

from anneal._archive.head import product_version
from anneal._cluster.packing import Held, packed, unpacked
from anneal._cluster.workers import (
    GRACE_SECONDS,
    Finished,
    Send,
    Task,
    WorkerLost,
    Workers,
    WorkersFailed,
    relay,
    serve,
)
from objectives import InputError, InputWarning
from objectives.internal import Shared

P = ParamSpec("P")
T = TypeVar("T")

CONNECT_SECONDS, CENSUS_SECONDS, PATIENCE_SECONDS, POLL_SECONDS = 5.0, 1.0, 5.0, 0.1
_BEGUN = b"begun"
_LOGGERS = ("distributed.client", "distributed.batched")


class Cluster(Executor):
    """Runs calls on a scheduler's workers, which may come and go. A lost one's calls run again."""

    def __init__(self, address: str) -> None:
        self.address, self.client = address, _connect(address)
        self.threads: int = sum(self.client.nthreads().values())
        self.failure: InputError | None = None
        # The client logs tracebacks for what this class reports in one line.
        for name in _LOGGERS:
            logging.getLogger(name).disabled = True
        self._held: WeakKeyDictionary[Shared, Any] = WeakKeyDictionary()
        self._pending: dict[Future[Any], Any] = {}  # with dask's own future
        self._closed = threading.Event()
        threading.Thread(target=self._count_workers, daemon=True).start()

    def submit(self, fn: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> Future[T]:
        shared: list[Shared] = []
        parcel = _Parcel(packed(partial(fn, *args, **kwargs), shared), product_version())
        with self.explaining():
            remote = self.client.submit(parcel, *map(self._on_cluster, shared), key=_new_key())
        future: Future[T] = Future()
        self._pending[future] = remote
        future.add_done_callback(self._forget)
        remote.add_done_callback(partial(self._deliver, future))
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._closed.set()
        with suppress(OSError):
            self.client.close(timeout=CONNECT_SECONDS)
        for name in _LOGGERS:
            logging.getLogger(name).disabled = False

    @contextmanager
    def explaining(self) -> Iterator[None]:
        """Dask raises all kinds of exception when its scheduler is gone."""
        try:
            yield
        except InputError:
            raise
        except Exception as error:
            raise self.explained(error) from error

    def explained(self, error: BaseException) -> InputError:
        if self.client.status != "running" or isinstance(error, OSError):
            return WorkersFailed(f"{self.address}: the connection to the scheduler is lost")
        return WorkersFailed(
            f"{self.address}: the cluster could not run a task; its scheduler and workers need"
            f" ldpc-anneal {product_version()} ({type(error).__name__}: {error})"
        )

    def _on_cluster(self, value: Shared) -> Any:
        """As the result of a task, which each worker fetches once, and which survives its loss."""
        if value not in self._held:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                self._held[value] = self.client.submit(partial(Held, packed(value)), key=_new_key())
        return self._held[value]

    def _deliver(self, future: Future[Any], remote: Any) -> None:
        try:
            value, failure = remote.result()
        except BaseException as error:
            value, failure = None, self.explained(error)
        with suppress(InvalidStateError):  # it was cancelled meanwhile
            if failure:
                future.set_exception(failure)
            else:
                future.set_result(value)

    def _forget(self, future: Future[Any]) -> None:
        remote = self._pending.pop(future)
        if future.cancelled():
            future.set_running_or_notify_cancel()
            with suppress(Exception):  # whoever cannot be reached has stopped anyway
                remote.cancel()

    def _count_workers(self) -> None:
        last_seen: float | None = time.monotonic()
        while not self._closed.wait(CENSUS_SECONDS):
            try:
                self.threads = sum(self.client.nthreads().values())
            except BaseException as error:
                self.failure = self.explained(error)
                for future in list(self._pending):
                    with suppress(InvalidStateError):
                        future.set_exception(self.failure)
                continue
            if self.threads:
                last_seen = time.monotonic()
            elif last_seen and time.monotonic() - last_seen > PATIENCE_SECONDS:
                last_seen = None
                warnings.warn(f"{self.address}: waiting for a worker", InputWarning, stacklevel=1)


class DaskWorkers(Workers):
    """A slot for each thread of each worker, up to `most_slots`."""

    grace_seconds = GRACE_SECONDS

    def __init__(self, address: str, most_slots: int | None) -> None:
        super().__init__()
        self._cluster, self._most_slots = Cluster(address), most_slots

    @property
    def slots(self) -> int:
        if self._cluster.failure:
            raise self._cluster.failure
        return min(self._cluster.threads, self._most_slots or self._cluster.threads)

    def close(self) -> None:
        super().close()
        self._cluster.shutdown()

    def _run(self, task: Task, send: Send) -> Finished:
        from distributed import Queue

        with self._cluster.explaining():
            channel: Any = Queue(_new_key(), self._cluster.client)  # type: ignore[no-untyped-call]
        future = self._cluster.submit(_work, packed(task), channel.name)
        try:
            return relay(self._received(channel, future), send)
        finally:
            future.cancel()
            with suppress(OSError):
                channel.close()

    def _received(self, channel: Any, future: Future[None]) -> Iterator[bytes]:
        """Dask runs a lost task again from its beginning, which a second `_BEGUN` gives away."""
        has_begun = False
        while not self._closed.is_set():
            if self._stopping.is_set():
                future.cancel()
            try:
                message = channel.get(POLL_SECONDS)
            except TimeoutError:
                if future.done() and not future.cancelled():
                    future.result()
                continue
            except Exception as error:
                raise self._cluster.explained(error) from error
            if message != _BEGUN:
                yield message
            elif has_begun:
                raise WorkerLost
            has_begun = True


def _work(task: bytes, channel_name: str) -> None:
    """Dask cannot end a running task, so this one ends itself once nobody wants it."""
    import distributed

    dask: Any = distributed
    worker = dask.get_worker()
    channel, key = dask.Queue(channel_name, dask.get_client()), worker.get_current_task()
    channel.put(_BEGUN)
    serve(task, channel.put, lambda: worker.state.tasks[key].state == "cancelled")


class _Parcel:
    """A call as a worker runs it. Being opaque, it is not searched by dask for dask's own keys."""

    def __init__(self, call: bytes, version: str) -> None:
        self._call, self._version = call, version

    def __call__(self, *held: Held) -> tuple[Any, BaseException | None]:
        if product_version() != self._version:
            versions = f"ldpc-anneal {product_version()}, not {self._version}"
            return None, WorkersFailed(f"a worker has {versions}")
        try:
            return unpacked(self._call, held)(), None
        except Exception as error:
            return None, error


def _connect(address: str) -> Any:
    if not isinstance(address, str) or not address.strip():
        raise InputError("the scheduler's address must be given, as in tcp://127.0.0.1:8786")
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs dask: pip install 'ldpc-anneal[cluster]'") from None
    connect: Any = Client
    try:
        return connect(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, TypeError, ValueError) as error:
        raise InputError(f"{address}: no dask scheduler answers there ({error})") from None


def _new_key() -> str:
    return f"ldpc-anneal-{secrets.token_hex(16)}"
