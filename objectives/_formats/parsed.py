"""What a reader is told, what it returns, and the two ways in which it builds a matrix."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from objectives._limits import check_dimensions


@dataclass(frozen=True)
class Request:
    """What the user said about a file, and the notes that they get if it is read."""

    format: str | None = None
    matrix: str | None = None
    lift: int | None = None
    extension: str = ""
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Parsed:
    """A matrix, not yet checked to be binary, and whatever else its file states."""

    matrix: Any
    lift: int = 1
    punctured: tuple[int, ...] = ()
    shortened: tuple[int, ...] = ()


def from_ones(rows: NDArray[Any], columns: NDArray[Any], m: int, n: int) -> Any:
    check_dimensions(n, m, len(rows))
    return sparse.coo_array((np.ones(len(rows), np.int32), (rows, columns)), shape=(m, n))


def from_shifts(
    rows: NDArray[Any], columns: NDArray[Any], shifts: NDArray[Any], m: int, n: int, lift: int
) -> Any:
    """Lift an m × n base matrix: row i of a block has its one in column (i + shift) mod lift."""
    check_dimensions(n * lift, m * lift, len(shifts) * lift)
    rows, columns, shifts = (array.astype(np.int64) for array in (rows, columns, shifts))
    inside = np.arange(lift if len(shifts) else 0)
    return from_ones(
        (rows[:, None] * lift + inside).ravel(),
        (columns[:, None] * lift + (shifts[:, None] + inside) % lift).ravel(),
        m * lift,
        n * lift,
    )


def is_lifted(matrix: "sparse.csc_array[Any]", lift: int) -> bool:
    """Whether rotating every block of `lift` rows and columns by one leaves the matrix as it is."""
    if lift == 1:
        return True
    if matrix.shape[0] % lift or matrix.shape[1] % lift:
        return False
    rows, columns = (np.roll(np.arange(size).reshape(-1, lift), 1, 1) for size in matrix.shape)
    return not (matrix[:, columns.ravel()][rows.ravel(), :] - matrix).count_nonzero()


def first_repeat(rows: NDArray[Any], columns: NDArray[Any]) -> int | None:
    """The place of the first pair that has come before. Both are below 2^31."""
    keys = rows.astype(np.int64) << 31 | columns
    order = np.argsort(keys, kind="stable")
    repeats = order[1:][np.diff(keys[order]) == 0]
    return int(repeats.min()) if len(repeats) else None
