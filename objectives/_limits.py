"""The product's stated limits, and the checks of arguments that many functions share."""

import math
import operator
import os
import time
from collections.abc import Iterable
from numbers import Real

from objectives._errors import InputError

Bits = Iterable[int]

MAX_NODES = 2**20
MAX_EDGES = 2**24
MAX_FILE_BYTES = 512 * 2**20
MAX_SET_SIZE = 64
MAX_THREADS = 1024


def check_dimensions(n: int, m: int, edges: int = 0) -> None:
    """Refuse a matrix past the limits. Call it before allocating one."""
    for count, limit, what in (
        (n, MAX_NODES, "columns"),
        (m, MAX_NODES, "rows"),
        (edges, MAX_EDGES, "ones"),
    ):
        if count > limit:
            raise InputError(f"{count:,} {what} are past the limit of {limit:,}")


def whole_number(value: int, name: str, least: int, most: int | None = None) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise InputError(f"{name} must be a whole number, not {value!r}") from None
    if number < least or (most is not None and number > most):
        span = f"at least {least}" if most is None else f"from {least} to {most}"
        raise InputError(f"{name} must be {span}, not {number}")
    return number


def bit_tuple(bits: Iterable[int], n: int, name: str = "bit") -> tuple[int, ...]:
    """Return the distinct bits in rising order, having checked that a code of length n has them."""
    if not isinstance(bits, Iterable):
        raise InputError(f"{name}s must be given as a list, not {bits!r}")
    return tuple(sorted({whole_number(bit, name, 0, n - 1) for bit in bits}))


def thread_count(threads: int | None) -> int:
    """None stands for every core that this process may use."""
    if threads is not None:
        return whole_number(threads, "threads", 1, MAX_THREADS)
    if hasattr(os, "sched_getaffinity"):
        return min(len(os.sched_getaffinity(0)), MAX_THREADS)
    return os.cpu_count() or 1


def deadline_after(time_limit: float | None) -> float | None:
    """Return the `time.monotonic` reading at which a limit in seconds, starting now, runs out."""
    if time_limit is None:
        return None
    if not isinstance(time_limit, Real) or not 0 < time_limit < math.inf:
        raise InputError(f"the time limit must be a positive number of seconds, not {time_limit!r}")
    return time.monotonic() + time_limit
