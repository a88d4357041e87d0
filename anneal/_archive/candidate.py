"""One candidate of an archive, rebuilt."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from anneal._archive.layout import Array
from anneal._records import NOT_REACHED, Graph, Sets
from objectives import Code, InputError


@dataclass(frozen=True, eq=False)
class StoredList:
    exhausted_to: int
    distance: int
    multiplicity: int
    sets: Sets


def chosen_k(k: int | None, ks: tuple[int, ...]) -> int:
    if k is None:
        return min(ks)
    if k not in ks:
        raise InputError(f"the archive has lists for k = {', '.join(map(str, ks))}, not for {k}")
    return k


@dataclass(frozen=True, eq=False)
class Candidate:
    """A code that the annealer judged, with its exhaustive lists.

    `parent` is the candidate that `move` was applied to, and None for a start. A start may name the
    `origin` that it was made from. A move is a few (variable, old check, new check), each standing
    for all its cyclic shifts in a lifted code. An `auxiliary` graph only prepares the real code.

    `k` defaults to the least that the run searched: 0, the stopping sets, for `ss` and `ts+ss`.
    """

    index: int
    trial: int
    parent: int | None
    accepted: bool
    objective: float
    origin: int | None = field(repr=False)
    auxiliary: bool = field(repr=False)
    move: tuple[tuple[int, ...], ...] = field(repr=False)
    _graph: Graph = field(repr=False)
    _lists: dict[int, StoredList] = field(repr=False)

    @cached_property
    def code(self) -> Code:
        return self._graph.code()

    def exhausted_to(self, k: int | None = None) -> int:
        """Every k-out set of this size or less is in `sets(k)`."""
        return self._list(k).exhausted_to

    def distance(self, k: int | None = None) -> int | None:
        """The least size of a k-out set, or None if that is past `exhausted_to(k)`."""
        distance = self._list(k).distance
        return None if distance == NOT_REACHED else distance

    def multiplicity(self, k: int | None = None) -> int:
        return self._list(k).multiplicity

    def sets(self, k: int | None = None) -> tuple[tuple[int, ...], ...]:
        """The k-out sets, by size and then in lexicographic order."""
        return tuple(tuple(row) for table in self._tables(k) for row in table.tolist())

    def counts(self, k: int | None = None) -> dict[int, int]:
        """How many k-out sets there are of each size."""
        return {table.shape[1]: len(table) for table in self._tables(k)}

    def _list(self, k: int | None) -> StoredList:
        return self._lists[chosen_k(k, tuple(self._lists))]

    def _tables(self, k: int | None) -> list[Array]:
        """For each size that occurs, the sets as sorted rows, with every orbit written out."""
        sets, lift = self._list(k).sets, orbit_length(self._graph)
        size_of_member = np.repeat(sets.sizes, sets.sizes)
        tables = []
        for size, count in zip(*np.unique(sets.sizes, return_counts=True), strict=True):
            rows = sets.members[size_of_member == size].reshape(count, 1, size).astype(np.int64)
            turned = rows - rows % lift + (rows + np.arange(lift)[:, None]) % lift
            table = np.sort(turned.reshape(count * lift, size), axis=1)
            table = table[np.lexsort(table.T[::-1])] if size else table
            tables.append(table[np.append(True, (table[1:] != table[:-1]).any(axis=1))])
        return tables


def orbit_length(graph: Graph) -> int:
    """The lift, unless punctured or shortened bits fill part of a block and so break the orbits."""
    for bits in (graph.punctured, graph.shortened):
        if len({bit // graph.lift for bit in bits}) * graph.lift != len(bits):
            return 1
    return graph.lift
