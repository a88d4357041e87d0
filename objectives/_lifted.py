"""Any code as a quasi-cyclic graph, in the sense that it lacks at most one edge of that graph.

The parity bits of a repeat-accumulate code, such as those of DVB, form a staircase. One more edge,
between the first check and the last bit, closes it into a ring. With its checks and parity bits in
another order, the closed graph is then made of circulants.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from objectives._errors import InputError
from objectives._graph import Graph, is_lifted, rotated

LEAST_LIFT = 4


@dataclass(frozen=True)
class LiftedForm:
    graph: Graph
    """It has the code's punctured and shortened bits and its order of transmission, renumbered."""
    missing: tuple[int, int] | None = None
    """The check and the bit of the edge that the code lacks. They are the first check and the last
    bit, both in the code and in `graph`."""

    @cached_property
    def checks(self) -> NDArray[np.int32]:
        """The check of the code for each check of `graph`."""
        checks = np.arange(self.graph.m, dtype=np.int32)
        return checks.reshape(self.graph.lift, -1).T.ravel() if self.missing else checks

    @cached_property
    def bits(self) -> NDArray[np.int32]:
        """The bit of the code for each bit of `graph`."""
        bits = np.arange(self.graph.n, dtype=np.int32)
        if self.missing:
            k = self.graph.n - self.graph.m
            bits[k:] = k + self.checks
        return bits

    @property
    def rotation(self) -> NDArray[np.int32]:
        """Where one shift takes each bit of the code."""
        image = np.empty_like(self.bits)
        image[self.bits] = self.bits[rotated(np.arange(self.graph.n), 1, self.graph.lift)]
        return image


def lifted_form(graph: Graph) -> LiftedForm:
    """An ordinary code is its own lifted form, with the lift that it states."""
    n, m, k = graph.n, graph.m, graph.n - graph.m
    if graph.lift > 1 or not _ends_in_staircase(graph):
        return LiftedForm(graph)
    for lift in range(math.gcd(k, m), LEAST_LIFT - 1, -1):
        if k % lift or m % lift:
            continue
        if set((graph.checks_of(0) + m // lift) % m) != set(graph.checks_of(1)):
            continue  # a quick refusal: one shift must turn the first bit into the second
        order = LiftedForm(replace(graph, lift=lift), (0, n - 1))
        closed = _renumbered(graph, graph.matrix + _corner(graph), order.checks, order.bits)
        if is_lifted(closed.matrix, lift):
            return replace(order, graph=replace(closed, lift=lift))
    return LiftedForm(graph)


def opened_staircase(graph: Graph) -> Graph:
    """The code in the standard's order, from the graph of a lifted form that has a missing edge."""
    order = LiftedForm(graph, (0, graph.n - 1))
    if graph.n > graph.m and 0 in graph.checks_of(graph.n - 1):
        matrix = graph.matrix - _corner(graph)
        code = _renumbered(graph, matrix, np.argsort(order.checks), np.argsort(order.bits))
        if _ends_in_staircase(code):
            return code
    raise InputError("the parity bits of this code no longer form a staircase")


def _ends_in_staircase(graph: Graph) -> bool:
    m, k = graph.m, graph.n - graph.m
    if k < 1 or len(graph.checks_of(graph.n - 1)) != 1:
        return False
    return not (
        graph.matrix[:, k:] - sparse.eye_array(m) - sparse.eye_array(m, k=-1)
    ).count_nonzero()


def _corner(graph: Graph) -> sparse.csc_array[np.uint8]:
    return sparse.csc_array(([1], ([0], [graph.n - 1])), (graph.m, graph.n), np.uint8)


def _renumbered(graph: Graph, matrix: Any, checks: NDArray[Any], bits: NDArray[Any]) -> Graph:
    """`graph` with those rows and columns of `matrix`, in that order, and with no lift."""
    matrix = sparse.csc_array(matrix[:, bits][checks, :])
    matrix.sort_indices()
    order = graph.transmission and tuple(np.argsort(bits)[list(graph.transmission)].tolist())
    starts, rows = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32)
    moved = replace(graph, starts=starts, checks=rows, lift=1, transmission=order)
    return moved.with_roles(graph.roles[bits])
