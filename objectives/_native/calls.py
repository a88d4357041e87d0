"""What every wrapper needs: passing arrays, owning handles, and long calls that can be stopped."""

import math
import os
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar
from functools import cache
from typing import Any, TypeVar, get_args

import numpy as np
from numpy.typing import DTypeLike, NDArray

from objectives._family import Family, Kind
from objectives._graph import Graph
from objectives._native._kernel import ffi as ffi, lib as lib
from objectives._stops import Stopped, pass_on_interrupt

T = TypeVar("T")
Item = TypeVar("Item")

POLL_SECONDS = 0.05

_C_TYPES = {"float32": "float", "float64": "double", "bool": "bool"}
_KINDS = get_args(Kind)


@cache
def _array_type(dtype: np.dtype[Any]) -> Any:
    return ffi.typeof(_C_TYPES.get(dtype.name, f"{dtype.name}_t") + "[]")


def pointer(array: NDArray[Any]) -> Any:
    """View a contiguous array as a C array of its own type. The view keeps the array alive."""
    return ffi.from_buffer(_array_type(array.dtype), array)


def copied(address: Any, count: int, dtype: DTypeLike) -> NDArray[Any]:
    """Copy `count` items out of memory that C owns."""
    if count == 0:
        return np.empty(0, dtype)
    return np.frombuffer(ffi.buffer(address, count * np.dtype(dtype).itemsize), dtype).copy()


def checked(status: int) -> int:
    """Raise for the one `la_status` that no caller can use."""
    if status == lib.LA_NO_MEMORY:
        raise MemoryError("the kernel could not allocate its memory or start its threads")
    return status


def allocated(address: Any) -> Any:
    """NULL means that memory ran out."""
    checked(lib.LA_NO_MEMORY if address == ffi.NULL else lib.LA_DONE)
    return address


def owned(handle: Any, free: Any) -> Any:
    """Tie a fresh C handle's life to the returned object."""
    return ffi.gc(allocated(handle), free)


def _call_python(context: Any, *arguments: Any) -> Any:
    """The `context` beside a callback in C is `ffi.new_handle` of the function to call."""
    return ffi.from_handle(context)(*arguments)


for _name in ("la_python_judge", "la_python_receive_set", "la_python_decode_frames"):
    ffi.def_extern(_name)(_call_python)


def new_graph(graph: Graph) -> Any:
    """Return a fresh `la_graph`, which its holder may edit."""
    starts, checks = (pointer(np.asarray(a, np.int32)) for a in (graph.starts, graph.checks))
    return owned(lib.la_graph_new(graph.n, graph.m, starts, checks), lib.la_graph_free)


def family_fields(family: Family) -> tuple[int, int, int]:
    """Those of `la_family`."""
    return _KINDS.index(family.kind), family.least_open, family.most_open


def use_vector_path() -> bool:
    """AVX2 where the CPU has it, unless ANNEAL_SCALAR=1 asks for the portable code."""
    return bool(lib.la_has_avx2()) and os.environ.get("ANNEAL_SCALAR", "0") in ("", "0")


def use_avx512() -> bool:
    """For the decoders, where the CPU has it, unless ANNEAL_AVX512=0 keeps them to AVX2."""
    wanted = use_vector_path() and os.environ.get("ANNEAL_AVX512") != "0"
    return wanted and bool(lib.la_has_avx512())


class Stop:
    """A flag that C polls and any thread may raise."""

    def __init__(self) -> None:
        self.handle = owned(lib.la_stop_new(), lib.la_stop_free)

    def request(self) -> None:
        lib.la_stop_request(self.handle)

    def requested(self) -> bool:
        return bool(lib.la_stop_requested(self.handle))


# Only the main thread receives Ctrl-C. The threads of `map_on_threads` learn of it by this flag.
_interrupt: ContextVar[Stop | None] = ContextVar("interrupt", default=None)


def supervised(
    call: Callable[[Stop], T],
    deadline: float = math.inf,
    poll: Callable[[], object] | None = None,
    stop_if: Callable[[], bool] = bool,
) -> tuple[T, Stopped | None]:
    """Run a long C call in a thread, so that this one is free for Ctrl-C, the clock and `poll`.

    `deadline` is on the clock of `time.monotonic`. Returns the call's value, and the limit that it
    met, if any. The call may have finished all the same: its value tells. Even then the caller must
    report an interrupt or pass it on, or a loop of short calls could not be ended.
    """
    stop, interrupt = Stop(), _interrupt.get()
    cut: Stopped | None = None
    values: list[T] = []
    errors: list[BaseException] = []
    running = threading.Lock()

    def work() -> None:
        try:
            values.append(call(stop))
        except BaseException as error:
            errors.append(error)
        finally:
            running.release()

    # No executor is used, and the thread is not kept: freeing either runs Python code in this
    # thread, and Python discards a KeyboardInterrupt that arrives in such code.
    running.acquire()
    started = False
    try:
        thread = threading.Thread(target=work)
        try:
            thread.start()
        except KeyboardInterrupt:  # starting waits for the thread, which may be at work already
            if not (thread in threading.enumerate() or values or errors):
                raise
            cut = "interrupt"
            stop.request()
        started = True
        while not (values or errors):
            try:
                left = POLL_SECONDS if cut else deadline - time.monotonic()
                if left <= 0:
                    cut = "time"
                    stop.request()
                elif not running.acquire(timeout=min(left, POLL_SECONDS)) and poll:
                    poll()
                if stop_if():
                    stop.request()
                if interrupt and interrupt.requested():
                    raise KeyboardInterrupt
            except KeyboardInterrupt:
                cut = "interrupt"
                stop.request()
    finally:
        stop.request()
        if started and not (values or errors):
            running.acquire()
    if errors:
        raise errors.pop()
    return values[0], cut


def abandoning(function: Callable[[], T]) -> Callable[[Stop], T | None]:
    """For `supervised`: a request to stop interrupts the function's own C calls, and gives None."""

    def call(stop: Stop) -> T | None:
        _interrupt.set(stop)
        try:
            return function()
        except KeyboardInterrupt:
            pass_on_interrupt(None if stop.requested() else "interrupt")
            return None

    return call


def map_on_threads(function: Callable[[Item], T], items: Sequence[Item], threads: int) -> list[T]:
    """The results in order. Ctrl-C or an error interrupts the `supervised` calls of every thread,
    and is raised here."""

    def run(stop: Stop) -> list[T]:
        def one(item: Item) -> T:
            if stop.requested():
                raise KeyboardInterrupt
            _interrupt.set(stop)
            return function(item)

        with ThreadPoolExecutor(threads) as pool:
            try:
                return list(pool.map(one, items))
            except BaseException:
                pass_on_interrupt("interrupt" if stop.requested() else None)
                stop.request()
                raise

    results, cut = supervised(run)
    pass_on_interrupt(cut)
    return results
