"""A base graph with its shifts, which is all that a run changes of a code."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from objectives.internal import Graph, limits, rotated

Integers = NDArray[np.integer[Any]]


@dataclass(frozen=True, eq=False)
class Design:
    """A code without a lift is the design with the lift 1."""

    rows: int
    lift: int
    degrees: Integers
    """Of each column of the base graph."""
    checks: Integers
    """Those of the first bit of each column, end to end. Each is a row times the lift, plus the
    place in that row."""

    def __post_init__(self) -> None:
        """A design may come from a file, and goes to C."""
        m = self.rows * self.lift
        limits.check_dimensions(len(self.degrees) * self.lift, m, len(self.checks) * self.lift)
        is_whole = self.degrees.dtype.kind in "iu" and self.checks.dtype.kind in "iu"
        adds_up = (self.degrees >= 0).all() and self.degrees.sum() == len(self.checks)
        if not (is_whole and adds_up and ((self.checks >= 0) & (self.checks < m)).all()):
            raise ValueError("a base graph's edges do not fit its size")

    @classmethod
    def of(cls, graph: Graph) -> Design:
        lift = graph.lift
        checks = np.extract(graph.owners % lift == 0, graph.checks)
        return cls(graph.m // lift, lift, graph.degrees[::lift], checks)

    @property
    def base(self) -> Graph:
        """The base graph, in which a column may meet a row more than once."""
        return Graph(self.rows, _starts(self.degrees), self.checks // self.lift)

    @property
    def counts(self) -> Integers:
        """The number of edges between each row and each column."""
        base, counts = self.base, np.zeros((self.rows, len(self.degrees)), np.int64)
        np.add.at(counts, (base.checks, base.owners), 1)
        return counts

    @property
    def has_parallel_edges(self) -> bool:
        base = self.base
        return not np.diff(np.sort(base.owners * base.m + base.checks)).all()

    def is_same(self, other: Design) -> bool:
        """Whatever the order of each column's edges."""
        if (self.rows, self.lift) != (other.rows, other.lift):
            return False
        return np.array_equal(self._edges, other._edges)

    @property
    def _edges(self) -> Integers:
        return np.sort(self.base.owners * self.rows * self.lift + self.checks)

    def graph(self, like: Graph | None = None) -> Graph:
        """The lifted graph. It takes all but its edges from `like`, such as punctured bits."""
        lift, starts = self.lift, _starts(np.repeat(self.degrees, self.lift))
        bits = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
        places = np.arange(len(bits)) - starts[bits]
        first_checks = self.checks[_starts(self.degrees)[bits // lift] + places]
        checks = rotated(first_checks, bits % lift, lift)
        if like:
            return replace(like, starts=starts, checks=checks)
        return Graph(self.rows * lift, starts, checks, lift)


def _starts(degrees: Integers) -> Integers:
    return np.concatenate([[0], np.cumsum(degrees)])
