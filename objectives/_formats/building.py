"""What a reader is told, and the ways in which it builds its graph."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from objectives._errors import InputError
from objectives._graph import Graph, rotated
from objectives._limits import check_dimensions

Array = NDArray[Any]
# Makes the refusal of an array's row, by its line if it has one.
Blame = Callable[[int, str], InputError]


@dataclass(frozen=True)
class Request:
    """What the user said about a file, and the notes that they get if it is read."""

    format: str | None = None
    matrix: str | None = None
    lift: int | None = None
    extension: str = ""
    empty: int | None = None
    first_shift: int | None = None
    scaled_from: int | None = None
    columns: int | None = None
    group: int | None = None
    modulo: bool = False
    as_written: bool = False
    counts: list[Array] | None = None  # if a list, the table is a protograph, and is put there
    notes: list[str] = field(default_factory=list)
    chosen: list[str] = field(default_factory=list)  # gets the name of the array that is read

    @property
    def has_lift(self) -> bool:
        return self.lift not in (None, 1)

    @property
    def has_conventions(self) -> bool:
        """Whether it says how a table of shifts is written, and so that the file is one."""
        return (self.empty, self.first_shift, self.scaled_from) != (None, None, None)


def from_ones(rows: Array, columns: Array, m: int, n: int, lift: int = 1) -> Graph:
    check_dimensions(n, m, len(rows))
    ones = np.ones(len(rows), np.int32)
    return Graph.of(sparse.coo_array((ones, (rows, columns)), shape=(m, n)), lift)


def from_entries(
    rows: Array, columns: Array, values: Array, m: int, n: int, blame: Blame, advice: str = ""
) -> Graph:
    """From a list of entries as a file gives it. `advice` is for a value that is not a bit."""
    check_places(rows, columns, m, n, blame)
    if len(wrong := np.flatnonzero((values < 0) | (values > 1))):
        raise blame(wrong[0], f"the value {values[wrong[0]]} makes the matrix non-binary{advice}")
    ones = np.flatnonzero(values)
    if (repeat := first_repeat(rows[ones], columns[ones])) is not None:
        raise blame(ones[repeat], "this entry is listed twice")
    return from_ones(rows[ones], columns[ones], m, n)


def check_places(rows: Array, columns: Array, m: int, n: int, blame: Blame) -> None:
    check_dimensions(n, m, len(rows))
    if min(m, n) < 1:
        raise InputError(f"the matrix is empty: {m} rows and {n} columns")
    if len(wrong := np.flatnonzero((rows < 0) | (rows >= m) | (columns < 0) | (columns >= n))):
        raise blame(wrong[0], f"the entry is outside {m} rows and {n} columns")


def from_shifts(rows: Array, columns: Array, shifts: Array, m: int, n: int, lift: int) -> Graph:
    """Lift an m × n base matrix: row i of a block has its one in column (i + shift) mod lift."""
    check_dimensions(n * lift, m * lift, len(shifts) * lift)
    rows, columns, shifts = (array.astype(np.int64) for array in (rows, columns, shifts))
    inside = np.arange(lift if len(shifts) else 0)
    return from_ones(
        (rows[:, None] * lift + inside).ravel(),
        rotated(columns[:, None] * lift + inside, shifts[:, None], lift).ravel(),
        m * lift,
        n * lift,
        lift,
    )


def from_addresses(addresses: Sequence[Array], group: int, n: int) -> Graph:
    """DVB's rule: bit w of a group joins the checks (address + w·m/group) mod m, for each address
    in the group's row. The last m bits are a staircase.
    """
    k = group * len(addresses)
    m, widths = n - k, [len(row) for row in addresses]
    check_dimensions(n, m, sum(widths) * group + 2 * m - 1)
    inside, steps = np.arange(group), np.arange(m)
    rows = (np.concatenate(addresses)[:, None] + inside * (m // group)) % m
    columns = np.arange(0, k, group).repeat(widths)[:, None] + inside
    graph = from_ones(
        np.concatenate([rows.ravel(), steps, steps[1:]]),
        np.concatenate([columns.ravel(), k + steps, k + steps[:-1]]),
        m,
        n,
    )
    return replace(graph, information=k)


def first_repeat(rows: Array, columns: Array) -> int | None:
    """The place of the first pair that has come before. Both are below 2^31."""
    keys = rows.astype(np.int64) << 31 | columns
    order = np.argsort(keys, kind="stable")
    repeats = order[1:][np.diff(keys[order]) == 0]
    return int(repeats.min()) if len(repeats) else None
