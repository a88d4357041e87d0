"""Rows of whole numbers out of text."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from objectives._native._kernel import lib
from objectives._native.calls import pointer

NOT_PLAIN: int = lib.LA_NOT_PLAIN


class Rows(NamedTuple):
    """As csrc/include/scan.h describes them."""

    values: NDArray[np.int32]
    ends: NDArray[np.int32]
    lines: NDArray[np.int32]
    gaps: NDArray[np.uint8]


def scan(text: str) -> Rows:
    data = text.encode("ascii", "replace") + b"\n"
    room = len(data) // 2 + 1
    values, ends, lines = (np.empty(room, np.int32) for _ in range(3))
    gaps = np.empty(room, np.uint8)
    rows = lib.la_scan(
        data, len(data), pointer(values), pointer(ends), pointer(lines), pointer(gaps)
    )
    return Rows(values[: ends[rows - 1] if rows else 0], ends[:rows], lines[:rows], gaps[:rows])
