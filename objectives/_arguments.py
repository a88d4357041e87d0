"""The checks of arguments. Each returns the value in the one form that is kept."""

import math
import operator
import os
import re
import secrets
from collections.abc import Collection, Iterable
from numbers import Real
from typing import TypeVar

from objectives._errors import InputError
from objectives._limits import MAX_NODES, MAX_THREADS

Bits = Iterable[int]
Word = TypeVar("Word", bound=str)


def whole_number(value: int, name: str, least: int, most: int | None = None) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise InputError(f"{name} must be a whole number, not {value!r}") from None
    if number < least or (most is not None and number > most):
        span = f"at least {least}" if most is None else f"from {least} to {most}"
        raise InputError(f"{name} must be {span}, not {number}")
    return number


def real_number(
    value: object, name: str, least: float, most: float = math.inf, *, strict: bool = False
) -> float:
    """`strict` leaves the ends out."""
    if isinstance(value, Real) and not (isinstance(value, int) and abs(value) >> 1023):
        number = float(value) + 0.0  # −0 becomes 0
        if least < number < most or (not strict and number in (least, most)):
            return number
    span = f"between {least:g} and {most:g}" if strict else f"from {least:g} to {most:g}"
    wanted = "positive (a number above 0)" if (least, most) == (0, math.inf) else f"a number {span}"
    shown = value if isinstance(value, Real) else repr(value)
    raise InputError(f"{name} must be {wanted}, not {shown}")


def one_of(value: object, name: str, choices: Collection[Word]) -> Word:
    for choice in choices:
        if isinstance(value, str) and value.lower() == choice:
            return choice
    raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")


def bit_tuple(bits: Iterable[int], n: int, name: str = "bit") -> tuple[int, ...]:
    """Return the distinct bits in rising order, having checked that a code of length n has them."""
    if not isinstance(bits, Iterable):
        raise InputError(f"{name}s must be given as a list, not {bits!r}")
    return tuple(sorted({whole_number(bit, name, 0, n - 1) for bit in bits}))


def parse_bits(text: str) -> tuple[int, ...]:
    """The distinct bits of a list with ranges, rising.

    >>> parse_bits("3, 0, 10-12")
    (0, 3, 10, 11, 12)
    """
    bits: set[int] = set()
    for part in re.sub(r" *[-–] *", "-", text).replace(",", " ").split():
        if part.lower() == "none":
            continue
        if not (match := re.fullmatch(r"([0-9]{1,18})(?:-([0-9]{1,18}))?", part)):
            raise InputError(f"{part!r} is not a bit or a range; write 0,3,10-19")
        first, last = int(match[1]), int(match[2] or match[1])
        if last < first:
            raise InputError(f"the range {part} runs backwards")
        if last >= MAX_NODES:
            raise InputError(f"bit {last} is past the limit of {MAX_NODES:,} columns")
        bits.update(range(first, last + 1))
    return tuple(sorted(bits))


def bit_ranges(bits: Iterable[int]) -> str:
    """Rising bits as `parse_bits` takes them.

    >>> bit_ranges((0, 3, 10, 11, 12))
    '0,3,10-12'
    """
    runs: list[list[int]] = []
    for bit in bits:
        if runs and runs[-1][1] == bit - 1:
            runs[-1][1] = bit
        else:
            runs.append([bit, bit])
    return ",".join(f"{a}-{b}" if a < b else f"{a}" for a, b in runs) or "none"


def checked_seed(seed: int | None) -> int:
    """None stands for a fresh one."""
    return secrets.randbits(32) if seed is None else whole_number(seed, "the seed", 0)


def check_hooks(executor: object, progress: object) -> None:
    if executor is not None and not callable(getattr(executor, "submit", None)):
        raise InputError(f"the executor must be a concurrent.futures.Executor, not {executor!r}")
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function, not {progress!r}")


def thread_count(threads: int | None) -> int:
    """None stands for every core that this process may use."""
    if threads is not None:
        return whole_number(threads, "threads", 1, MAX_THREADS)
    if hasattr(os, "sched_getaffinity"):
        return min(len(os.sched_getaffinity(0)), MAX_THREADS)
    return os.cpu_count() or 1
