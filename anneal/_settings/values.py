"""The kinds of value that a setting takes, from Python, a run file or the command line.

Each reader takes a value and the setting's name, and returns the one form that is kept.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from objectives import Decoder, InputError
from objectives.internal import AnyDecoder, any_decoder, bits, limits, number, parts_of, whole

PARITY = "parity"


def switch(value: Any, name: str) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{name} must be true or false, not {value!r}")
    return value


def frozen(value: Any, name: str) -> tuple[int, ...] | str:
    return (
        PARITY if isinstance(value, str) and value.strip().lower() == PARITY else bits(value, name)
    )


def frozen_columns(frozen: Iterable[int] | str, n: int, m: int) -> NDArray[np.int64]:
    return np.arange(max(n - m, 0), n) if frozen == PARITY else np.array(frozen, np.int64)


def decoder(value: Any, name: str) -> AnyDecoder:
    return Decoder(**value) if isinstance(value, Mapping) else any_decoder(value)


def reads(value: Any, name: str) -> tuple[float, ...]:
    return tuple(sorted(number(-100, 100)(part, "a read voltage") for part in parts_of(value)))


def sizes(value: Any, name: str) -> tuple[int, ...]:
    return tuple(whole(0, limits.MAX_SET_SIZE)(part, f"each of {name}") for part in parts_of(value))


def target(value: Any, name: str) -> tuple[int, ...]:
    parts = parts_of(value)
    if len(parts) not in (1, 2):
        raise InputError(f"{name} is a distance, or a distance and a multiplicity, not {value!r}")
    distance = whole(1, limits.MAX_SET_SIZE)(parts[0], f"the distance in {name}")
    return distance, *(whole(1, 2**53)(part, f"the multiplicity in {name}") for part in parts[1:])
