"""Systematic encoding from H alone, by approximate triangulation (Richardson and Urbanke, 2001).

Peeling finds most parity bits from one check each. The few that it must set aside, the gap, follow
from the remaining checks by a small dense system. Both become one list of exclusive ors.
"""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from objectives._graph import SHORTENED, Graph, Integers
from objectives._native._kernel import lib
from objectives._native.calls import checked, new_graph, pointer

Bytes = NDArray[np.uint8]

GROUPS_AT_ONCE = 32
BYTES_AT_ONCE = 2**25


class SystematicEncoder:
    """`information` has the earliest positions that determine a codeword. Shortened bits are 0."""

    def __init__(self, graph: Graph) -> None:
        free = np.flatnonzero(graph.roles != SHORTENED)
        first, last = np.split(free, [max(len(free) - graph.m, 0)])
        solver = _Solver(graph, last)
        bound, unbound = solver.bound(first), solver.unbound()
        self.information = np.union1d(np.setdiff1d(first, bound), unbound)
        if len(bound) or len(unbound):
            solver = _Solver(graph, np.setdiff1d(free, self.information))
        self._n, self._steps, self._rows = graph.n, solver.steps(), solver.rows

    def encode(self, bits: Bytes) -> Bytes:
        """A codeword for each row of information bits."""
        # A byte holds one bit of eight frames, which leaves little to add and to transpose.
        weights, groups = np.uint8(1) << np.arange(8, dtype=np.uint8)[:, None], -(-len(bits) // 8)
        words = np.empty((groups, 8, self._n), np.uint8)
        for first in range(0, groups, GROUPS_AT_ONCE):
            part, out = bits[8 * first :][: 8 * GROUPS_AT_ONCE], words[first:][:GROUPS_AT_ONCE]
            frames = np.zeros((len(out), 8, bits.shape[1]), np.uint8)
            frames.reshape(8 * len(out), -1)[: len(part)] = part
            values = np.zeros((self._rows, len(out)), np.uint8)
            values[self.information] = np.bitwise_or.reduce(frames * weights, axis=1).T
            packed = self._steps.run(values)[: self._n].T.copy()
            np.not_equal(packed[:, None] & weights, 0, out=out.view(bool))
        return words.reshape(8 * groups, self._n)[: len(bits)]


class _Steps:
    """Step i sets row `targets[i]` of a table to the sum of the rows that `sources[i]` names."""

    def __init__(self, targets: Integers, sources: "sparse.csr_array[Any]") -> None:
        self.targets, self.sources = targets, sources
        self._arrays = [a.astype(np.int32) for a in (targets, sources.indptr, sources.indices)]

    def run(self, values: Bytes) -> Bytes:
        arrays = map(pointer, self._arrays)
        lib.la_add_rows(len(self.targets), *arrays, pointer(values), values.shape[1])
        return values


class _Solver:
    """Finds the `unknown` bits from the others. A table has a row for each bit, and then one for
    the parity of each check that peeling leaves over."""

    def __init__(self, graph: Graph, unknown: Integers) -> None:
        H, self._n = graph.matrix.tocsr(), graph.n
        part, pivots = H[:, unknown], np.empty((len(unknown) + 1, 2), np.int32)
        transposed = new_graph(Graph(len(unknown), part.indptr, part.indices))
        count = lib.la_triangulate(transposed, pointer(pivots))
        checked(lib.LA_NO_MEMORY if count < 0 else lib.LA_DONE)
        solved, checks = unknown[pivots[:count, 0]], pivots[:count, 1]
        left = np.setdiff1d(np.arange(graph.m), checks)
        self._gap, self.rows = np.setdiff1d(unknown, solved), graph.n + len(left)

        H = sparse.csr_array((H.data, H.indices, H.indptr), (graph.m, self.rows))
        own = sparse.csr_array(
            (np.ones(count, np.uint8), (np.arange(count), solved)), (count, self.rows)
        )
        self._peeling = _Steps(solved, H[checks, :] - own)
        targets = np.concatenate([solved, np.arange(self._n, self.rows)])
        self._trial = _Steps(targets, sparse.vstack([self._peeling.sources, H[left, :]], "csr"))

        # Each row of this system is a sum of leftover checks: its gap bits, and then its checks.
        parities = self._from_units(self._gap, slice(self._n, None))
        self._system = _reduced(row << len(left) | 1 << i for i, row in enumerate(parities))
        self._left = len(left)

    def bound(self, known: Integers) -> Integers:
        """The latest of the known bits that the checks fix, given the earlier ones."""
        sums = [row for last, row in self._system.items() if last < self._left]
        parities = self._from_units(known, slice(self._n, None)) if sums else []
        constraints = (_sum(parities, _ones(row)) for row in sums)
        return known[sorted(_reduced(constraints))]

    def unbound(self) -> Integers:
        """The earliest unknown bits that stay free: the first ones of the codewords among them."""
        pivots = {last - self._left: row >> self._left for last, row in self._system.items()}
        if not (free := [bit for bit in range(len(self._gap)) if bit not in pivots]):
            return self._gap[:0]
        values = np.zeros((self.rows, len(free)), np.uint8)
        values[self._gap[free], np.arange(len(free))] = 1
        for pivot, row in pivots.items():
            if pivot >= 0:
                values[self._gap[pivot]] = np.isin(free, _ones(row))
        backwards = self._peeling.run(values)[self._n - 1 :: -1].T
        return np.array([self._n - 1 - last for last in _reduced(_numbers(backwards))])

    def steps(self) -> _Steps:
        """For unknown bits that the others determine. Peeling runs with the gap at 0, and again
        once the leftover checks have given the gap."""
        if not len(self._gap):
            return self._peeling
        rows = (self._system[self._left + bit] for bit in range(len(self._gap)))
        checks = [self._n + _ones(row & (1 << self._left) - 1) for row in rows]
        starts, members = np.cumsum([0, *map(len, checks)]), np.concatenate(checks)
        ones = np.ones(len(members), np.uint8)
        dense = sparse.csr_array((ones, members, starts), (len(checks), self.rows))
        parts = self._trial.sources, dense, self._peeling.sources
        targets = np.concatenate([self._trial.targets, self._gap, self._peeling.targets])
        return _Steps(targets, sparse.vstack(parts, "csr"))

    def _from_units(self, bits: Integers, wanted: slice) -> list[int]:
        """For each wanted row a number, whose bit i is the row's value if only bits[i] is set."""
        width, pieces = 8 * max(BYTES_AT_ONCE // self.rows, 1), []
        for first in range(0, len(bits) + 1, width):
            places = np.arange(len(some := bits[first : first + width]))
            values = np.zeros((self.rows, -(-len(some) // 8)), np.uint8)
            values[some, places // 8] = 1 << places % 8
            pieces.append(self._trial.run(values)[wanted].copy())
        return [int.from_bytes(row.tobytes(), "little") for row in np.hstack(pieces)]


def _numbers(rows: Bytes) -> Iterable[int]:
    packed = np.packbits(rows, axis=1, bitorder="little")
    return (int.from_bytes(row.tobytes(), "little") for row in packed)


def _ones(number: int) -> Integers:
    packed = np.frombuffer(number.to_bytes(number.bit_length() // 8 + 1, "little"), np.uint8)
    return np.flatnonzero(np.unpackbits(packed, bitorder="little"))


def _sum(numbers: Sequence[int] | dict[int, int], chosen: Integers) -> int:
    total = 0
    for place in chosen.tolist():
        total ^= numbers[place]
    return total


def _reduced(rows: Iterable[int]) -> dict[int, int]:
    """The reduced echelon form of rows of bits, each by its last one."""
    basis: dict[int, int] = {}
    for row in rows:
        while (last := row.bit_length() - 1) in basis:
            row ^= basis[last]
        if row:
            basis[last] = row
    earlier = 0
    for pivot in sorted(basis):  # the earlier rows are clear already, and add no pivot back
        basis[pivot] ^= _sum(basis, _ones(basis[pivot] & earlier))
        earlier |= 1 << pivot
    return basis
