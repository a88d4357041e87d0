"""Numbers, degrees and protographs in every form that Python, a file or the command line gives.

Each reader takes a value and the name that messages call it by, and returns the one form kept.
"""

import os
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from objectives._arguments import bit_tuple, parse_bits, real_number, whole_number
from objectives._errors import InputError
from objectives._formats.reading import read_protograph
from objectives._input import blaming
from objectives._limits import MAX_NODES

Distribution = tuple[tuple[int, float], ...]
Protograph = tuple[tuple[int, ...], ...]

# Published distributions are rounded, and their fractions seldom add up to exactly 1.
SUM_TOLERANCE = 0.011


def whole(least: int, most: int) -> Callable[[Any, str], int]:
    def read(value: Any, name: str) -> int:
        value = _numeral(value)
        exact = isinstance(value, float) and value.is_integer()
        return whole_number(int(value) if exact else value, name, least, most)

    return read


def number(least: float, most: float, strict: bool = False) -> Callable[[Any, str], float]:
    return lambda value, name: real_number(_numeral(value), name, least, most, strict=strict)


def bits(value: Any, name: str) -> tuple[int, ...]:
    if isinstance(value, str):
        try:
            return parse_bits(value)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    return bit_tuple(value, MAX_NODES, f"{name} bit")


def protograph(value: Any, name: str) -> Protograph:
    """From a file, or from rows of numbers."""
    if isinstance(value, str | os.PathLike):
        with blaming(value):
            return protograph(read_protograph(value), "the protograph")
    try:
        rows = np.array(value.toarray() if hasattr(value, "toarray") else value, float)
    except (TypeError, ValueError):
        rows = np.empty(0)
    if rows.ndim != 2 or not rows.size or ((rows < 0) | (rows > MAX_NODES) | (rows % 1 != 0)).any():
        raise InputError(f"{name} must be a table that counts edges: whole numbers from 0 up")
    for side, axis in (("column", 0), ("row", 1)):
        if not (edges := rows.sum(axis)).all():
            raise InputError(f"{side} {edges.argmin()} of {name} has no edge")
    return tuple(map(tuple, rows.astype(int).tolist()))


def degree_pair(value: Any, name: str) -> tuple[int, int]:
    parts = parts_of(value)
    if len(parts) != 2:
        raise InputError(f"{name} takes two degrees, as in 3,6, not {value!r}")
    variable, check = (whole(1, MAX_NODES)(part, f"a degree in {name}") for part in parts)
    return variable, check


def distribution(value: Any, name: str) -> Distribution:
    """Degrees and their fractions of the edges, by rising degree."""
    if isinstance(value, str):
        pairs = [part.split(":") for part in parts_of(re.sub(r"\s*:\s*", ":", value))]
    else:
        pairs = list(value.items()) if isinstance(value, Mapping) else parts_of(value)
    if not pairs or any(not isinstance(pair, tuple | list) or len(pair) != 2 for pair in pairs):
        raise InputError(f"{name} takes degree:fraction pairs, as in 2:0.4,3:0.6, not {value!r}")
    fractions: dict[int, float] = {}
    for degree, fraction in pairs:
        degree = whole(1, MAX_NODES)(degree, f"a degree in {name}")
        if degree in fractions:
            raise InputError(f"{name} names the degree {degree} twice")
        fractions[degree] = number(0, 1)(fraction, f"a fraction in {name}")
    if abs((total := sum(fractions.values())) - 1) > SUM_TOLERANCE:
        raise InputError(f"the fractions in {name} add up to {total:g}, not 1")
    return tuple(sorted(pair for pair in fractions.items() if pair[1]))


def parts_of(value: Any) -> list[Any]:
    if isinstance(value, str):
        return value.strip("()[] ").replace(",", " ").split()
    return list(value) if isinstance(value, Iterable) else [value]


def _numeral(value: Any) -> Any:
    """The number that a string spells. A switch is no number."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        for kind in (int, float):
            try:
                return kind(value)
            except ValueError:
                continue
    return value
