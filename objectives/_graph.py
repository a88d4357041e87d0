"""A Tanner graph as arrays: what readers return, a `Code` holds, and kernels and archives take."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from objectives._errors import InputError
from objectives._limits import check_dimensions

Integers = NDArray[np.integer[Any]]
Nodes = TypeVar("Nodes", bound=NDArray[Any])

# A variable's role, as in csrc/include/search.h and in the archive.
TRANSMITTED, PUNCTURED, SHORTENED = 0, 1, 2


@dataclass(frozen=True, eq=False)
class Graph:
    """Variable v has checks[starts[v]:starts[v + 1]]. It is unchecked, and so cheap to make."""

    m: int
    starts: Integers
    checks: Integers
    lift: int = 1
    punctured: tuple[int, ...] = ()
    shortened: tuple[int, ...] = ()
    # If known, the first so many columns are the information bits, shortened ones among them.
    information: int | None = field(default=None, kw_only=True)
    name: str | None = field(default=None, kw_only=True)  # of its file, or of a built-in code
    # The variable sent at each channel position, where one may come more than once. None stands
    # for each variable that is neither punctured nor shortened, once and in rising order.
    transmission: tuple[int, ...] | None = field(default=None, kw_only=True)

    @classmethod
    def of(cls, H: Any, lift: int = 1) -> Graph:
        """Refuses all but a binary matrix within the limits. Each variable's checks rise."""
        matrix = _binary_matrix(H)
        starts, checks = (array.astype(np.int32) for array in (matrix.indptr, matrix.indices))
        return cls(int(matrix.shape[0]), starts, checks, lift)

    @classmethod
    def of_counts(cls, counts: Integers) -> Graph:
        """A base graph, from the number of edges between each row and each column."""
        rows = np.tile(np.arange(len(counts)), counts.shape[1]).repeat(counts.T.ravel())
        return cls(len(counts), np.cumsum([0, *counts.sum(axis=0)]), rows)

    @property
    def n(self) -> int:
        return len(self.starts) - 1

    @property
    def degrees(self) -> Integers:
        return np.diff(self.starts)

    @property
    def owners(self) -> Integers:
        """The variable of each edge."""
        return np.repeat(np.arange(self.n), self.degrees)

    @property
    def roles(self) -> NDArray[np.uint8]:
        roles = np.full(self.n, TRANSMITTED, np.uint8)
        roles[list(self.punctured)], roles[list(self.shortened)] = PUNCTURED, SHORTENED
        return roles

    def facts(self) -> dict[str, Any]:
        """What an archive's settings keep of a given code, since its columns do not."""
        known = {"from_information": self.information, "from_transmission": self.transmission}
        return {key: value for key, value in known.items() if value is not None}

    def with_facts(self, settings: Mapping[str, Any]) -> Graph:
        information, order = settings.get("from_information"), settings.get("from_transmission")
        if order is not None and not all(type(bit) is int and 0 <= bit < self.n for bit in order):
            raise ValueError("its order of transmission is not valid")
        information = None if information is None else int(information)
        return replace(self, information=information, transmission=order and tuple(order))

    def with_roles(self, roles: Integers) -> Graph:
        punctured, shortened = (np.flatnonzero(roles == r).tolist() for r in (PUNCTURED, SHORTENED))
        return replace(self, punctured=tuple(punctured), shortened=tuple(shortened))

    @property
    def sent(self) -> Integers:
        """The variable at each channel position.

        The roles come first: a punctured or shortened variable is left out of `transmission`, and
        any other that it lacks is sent once, at the end.
        """
        is_sent = self.roles == TRANSMITTED
        if self.transmission is None:
            return np.flatnonzero(is_sent)
        order = np.array(self.transmission, np.intp)
        order = order[is_sent[order]]
        is_sent[order] = False
        return np.concatenate([order, np.flatnonzero(is_sent)])

    def with_settled_transmission(self) -> Graph:
        """The same graph, whose `transmission` is `sent`, or None if that is what None means."""
        if self.transmission is None:
            return self
        sent = self.sent
        is_rising = (np.diff(sent) > 0).all()
        return replace(self, transmission=None if is_rising else tuple(sent.tolist()))

    @property
    def orbit(self) -> int:
        """The lift, unless punctured or shortened bits fill part of a block and so break it."""
        blocks = self.roles.reshape(-1, self.lift)
        return self.lift if (blocks == blocks[:, :1]).all() else 1

    def unpunctured(self) -> Graph:
        """The graph whose sets trap a decoder. Punctured bits are members like any other, and
        shortened ones are left out only by whole blocks, so that the lift stays a symmetry."""
        gone = (self.roles.reshape(-1, self.lift) == SHORTENED).all(axis=1).repeat(self.lift)
        shortened = tuple(np.flatnonzero(gone).tolist())
        return replace(self, punctured=(), shortened=shortened, transmission=None)

    @cached_property
    def matrix(self) -> sparse.csc_array[np.uint8]:
        ones = np.ones(len(self.checks), np.uint8)
        return sparse.csc_array((ones, self.checks, self.starts), (self.m, self.n), copy=True)

    def checks_of(self, variable: int) -> Integers:
        return self.checks[self.starts[variable] : self.starts[variable + 1]]


def rotated(nodes: Nodes, by: Any, lift: int) -> Nodes:
    """Each node, moved `by` places round its block of `lift` nodes."""
    return cast(Nodes, nodes - nodes % lift + (nodes + by) % lift)


def is_lifted(matrix: sparse.csc_array[Any], lift: int) -> bool:
    """Whether rotating every block of `lift` rows and columns by one leaves the matrix as it is."""
    if lift == 1:
        return True
    if matrix.shape[0] % lift or matrix.shape[1] % lift:
        return False
    first, second = np.split(matrix.indices[: matrix.indptr[2]], matrix.indptr[1:2])
    if set(rotated(first, 1, lift).tolist()) != set(second.tolist()):
        return False  # at once, for most lifts that are only tried
    rows, columns = (rotated(np.arange(size), 1, lift) for size in matrix.shape)
    return not (matrix[:, columns][rows, :] - matrix).count_nonzero()


def _binary_matrix(H: Any) -> sparse.csc_array[np.uint8]:
    if not sparse.issparse(H):
        try:
            H = np.asarray(H)
        except ValueError:
            raise InputError("the matrix's rows differ in length") from None
    if H.dtype.kind not in "biuf":
        raise InputError(f"a matrix holds the numbers 0 and 1, not {H.dtype.name} values")
    if H.ndim != 2:
        raise InputError(f"a matrix has 2 dimensions, not {H.ndim}")
    m, n = H.shape
    if not m or not n:
        raise InputError(f"the matrix is empty: {m} rows and {n} columns")
    rows: NDArray[Any]
    columns: NDArray[Any]
    if sparse.issparse(H):
        check_dimensions(n, m)
        entries = sparse.coo_array(cast(Any, H))
        rows, columns, values = entries.row, entries.col, entries.data
    else:
        check_dimensions(n, m, int(np.count_nonzero(H)))
        rows, columns = np.nonzero(H)
        values = H[rows, columns]
    # Repeated entries are summed as floats, so that they cannot wrap round to 0 or 1.
    matrix = sparse.csc_array((values.astype(np.float64), (rows, columns)), shape=(m, n))
    matrix.eliminate_zeros()
    check_dimensions(n, m, matrix.nnz)
    if (wrong := np.flatnonzero(matrix.data != 1)).size:
        at = wrong[0]
        column = np.searchsorted(matrix.indptr, at, side="right") - 1
        raise InputError(
            f"the matrix is not binary: row {matrix.indices[at]}, column {column}"
            f" holds {matrix.data[at]:g}"
        )
    matrix.sort_indices()
    return sparse.csc_array(matrix, dtype=np.uint8)
