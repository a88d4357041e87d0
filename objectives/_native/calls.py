"""What every wrapper needs: passing arrays, owning handles, and long calls that can be stopped."""

import os
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, Literal, TypeVar

import numpy as np
from numpy.typing import NDArray

from objectives._native._kernel import ffi, lib

T = TypeVar("T")
Cut = Literal["time", "interrupt"]

POLL_SECONDS = 0.05

_C_TYPES = {"float32": "float", "float64": "double", "bool": "bool"}


def pointer(array: NDArray[Any]) -> Any:
    """View a contiguous array as a C array of its own type. The view keeps the array alive."""
    return ffi.from_buffer(_C_TYPES.get(array.dtype.name, f"{array.dtype.name}_t") + "[]", array)


def copied(address: Any, count: int, dtype: type[np.generic]) -> NDArray[Any]:
    """Copy `count` items out of memory that C owns."""
    if count == 0:
        return np.empty(0, dtype)
    return np.frombuffer(ffi.buffer(address, count * np.dtype(dtype).itemsize), dtype).copy()


def owned(handle: Any, free: Any) -> Any:
    """Tie a fresh C handle's life to the returned object. NULL means that memory ran out."""
    if handle == ffi.NULL:
        raise MemoryError("the kernel could not allocate its memory")
    return ffi.gc(handle, free)


def use_vector_path() -> bool:
    """AVX2 where the CPU has it, unless ANNEAL_SCALAR=1 asks for the portable code."""
    return bool(lib.la_has_avx2()) and os.environ.get("ANNEAL_SCALAR", "0") in ("", "0")


class Stop:
    """A flag that C polls and any thread may raise."""

    def __init__(self) -> None:
        self.handle = owned(lib.la_stop_new(), lib.la_stop_free)

    def request(self) -> None:
        lib.la_stop_request(self.handle)

    def requested(self) -> bool:
        return bool(lib.la_stop_requested(self.handle))


def supervised(
    call: Callable[[Stop], T],
    deadline: float | None = None,
    poll: Callable[[], None] | None = None,
) -> tuple[T, Cut | None]:
    """Run a long C call in a thread, so that this one is free for Ctrl-C, the clock and `poll`.

    `deadline` is on the clock of `time.monotonic`. Returns the call's value, and why it was asked
    to stop, if it was. The call may have finished all the same: its value tells.
    """
    stop = Stop()
    cut: Cut | None = None
    with ThreadPoolExecutor(1) as pool:
        try:
            future = pool.submit(call, stop)
            while not future.done():
                try:
                    left = POLL_SECONDS if cut or deadline is None else deadline - time.monotonic()
                    if left <= 0:
                        cut = "time"
                        stop.request()
                    elif wait([future], min(left, POLL_SECONDS)).not_done and poll:
                        poll()
                except KeyboardInterrupt:
                    cut = "interrupt"
                    stop.request()
        finally:
            stop.request()
    return future.result(), cut
