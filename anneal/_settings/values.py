"""The kinds of value that a setting takes, from Python, a run file or the command line.

Each reader takes a value and the setting's name, and returns the one form that is kept.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from objectives import Code, Decoder, InputError, Link, Objective
from objectives.internal import AnyDecoder, limits, readers, scoring_of

whole, number = readers.whole, readers.number

PARITY = "parity"
OBJECTIVES = ("ss", "ts+ss", "floor", "classes")


def word(value: Any, name: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{name} must be a string, not {value!r}")
    return value.lower()


def code(value: Any, name: str) -> Code:
    if not isinstance(value, Code):
        cause = f"not {type(value).__name__}; use Code(H) or Code.load"
        raise InputError(f"the code must be a Code, {cause}")
    return value


def objective(value: Any, name: str) -> str | Objective:
    if isinstance(value, Objective):
        scoring_of(value)  # which checks it
        return value
    if isinstance(value, str) and value.lower() in OBJECTIVES:
        return value.lower()
    raise InputError(
        f"{name} must be ss, ts+ss, floor, classes or an instance of Objective (FILE.py:NAME), not"
        f" {value!r}"
    )


def switch(value: Any, name: str) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{name} must be true or false, not {value!r}")
    return value


def frozen(value: Any, name: str) -> tuple[int, ...] | str:
    if isinstance(value, str) and value.strip().lower() == PARITY:
        return PARITY
    return readers.bits(value, name)


def frozen_columns(frozen: Iterable[int] | str | None, n: int, m: int) -> NDArray[np.int64]:
    return np.arange(max(n - m, 0), n) if frozen == PARITY else np.array(frozen or (), np.int64)


def decoder(value: Any, name: str) -> AnyDecoder:
    return Decoder(**value) if isinstance(value, Mapping) else Link(decoder=value).decoder


def reads(value: Any, name: str) -> tuple[float, ...]:
    return tuple(
        sorted(number(-100, 100)(part, "a read voltage") for part in readers.parts_of(value))
    )


def sizes(value: Any, name: str) -> tuple[int, ...]:
    return tuple(
        whole(0, limits.MAX_SET_SIZE)(part, f"each of {name}") for part in readers.parts_of(value)
    )


def target(value: Any, name: str) -> tuple[int, ...]:
    parts = readers.parts_of(value)
    if len(parts) not in (1, 2):
        raise InputError(f"{name} is a distance, or a distance and a multiplicity, not {value!r}")
    distance = whole(1, limits.MAX_SET_SIZE)(parts[0], f"the distance in {name}")
    return distance, *(whole(1, 2**53)(part, f"the multiplicity in {name}") for part in parts[1:])
