"""What a reader returns, and the two ways in which readers build a matrix."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from objectives._limits import check_dimensions


@dataclass(frozen=True)
class Parsed:
    """A matrix, not yet checked to be binary, and whatever else its file states."""

    matrix: Any
    lift: int = 1
    punctured: tuple[int, ...] = ()
    shortened: tuple[int, ...] = ()


def from_ones(rows: NDArray[Any], columns: NDArray[Any], m: int, n: int) -> Any:
    check_dimensions(n, m, len(rows))
    return sparse.coo_array((np.ones(len(rows), np.uint8), (rows, columns)), shape=(m, n))


def from_shifts(
    rows: NDArray[Any], columns: NDArray[Any], shifts: NDArray[Any], m: int, n: int, lift: int
) -> Any:
    """Lift an m × n base matrix: row i of a block has its one in column (i + shift) mod lift."""
    check_dimensions(n * lift, m * lift, len(shifts) * lift)
    inside = np.arange(lift)
    return from_ones(
        (rows[:, None] * lift + inside).ravel(),
        (columns[:, None] * lift + (shifts[:, None] + inside) % lift).ravel(),
        m * lift,
        n * lift,
    )


def bit_ranges(bits: tuple[int, ...]) -> str:
    """Rising bits as the command line takes them.

    >>> bit_ranges((0, 3, 10, 11, 12))
    '0,3,10-12'
    """
    runs = np.split(np.array(bits), np.flatnonzero(np.diff(bits) > 1) + 1) if bits else []
    return (
        ",".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs) or "none"
    )
