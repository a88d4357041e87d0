"""What a chain hands to the archive: plain, picklable numpy data, whether from here or a cluster.

A trial numbers its own candidates from 0. The archive gives each a number of its own, since the
batches of several trials arrive interleaved.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from anneal._archive.layout import Integers
from objectives import Family, SetList
from objectives.internal import Graph, rotated

NOT_REACHED = -1


def class_level(size: int, odd: int) -> int:
    """Ranks (a, b) classes, the worst first."""
    return Family("all", odd, odd).level(size)


@dataclass(frozen=True, eq=False)
class Sets:
    """Sets end to end, in any order. A lifted code has any one member of each cyclic orbit,
    unless its punctured or shortened bits fill only part of a block: then every set is there."""

    sizes: Integers
    members: Integers
    chances: NDArray[np.float64] = field(default_factory=lambda: np.empty(0))
    """For a decoder's floor, each set's failure chance, or NaN if that was not found."""

    def taken(self, wanted: NDArray[np.bool_]) -> Sets:
        chances = self.chances[wanted] if len(self.chances) else self.chances
        return Sets(self.sizes[wanted], self.members[wanted.repeat(self.sizes)], chances)

    def tables(self, orbit: int) -> list[Integers]:
        """For each size that occurs, the sets as sorted rows, with every orbit written out."""
        return [table for table, _ in self.tables_with_chances(orbit)]

    def tables_with_chances(self, orbit: int) -> Iterator[tuple[Integers, NDArray[np.float64]]]:
        """Each table, and the failure chance of each of its rows if there are any."""
        size_of_member = np.repeat(self.sizes, self.sizes)
        for size, count in zip(*np.unique(self.sizes, return_counts=True), strict=True):
            rows = self.members[size_of_member == size].reshape(count, 1, size).astype(np.int64)
            table = rotated(rows, np.arange(orbit)[:, None], orbit).reshape(count * orbit, size)
            table = np.sort(table, axis=1)
            order = np.lexsort(table.T[::-1]) if size else np.arange(len(table))
            is_new = (table[order[1:]] != table[order[:-1]]).any(axis=1)
            order = order[np.concatenate([[True], is_new])]
            chances = self.chances
            if len(chances):
                chances = chances[self.sizes == size][order // orbit]
            yield table[order], chances

    def orbit_sizes(self, orbit: int) -> Integers:
        """How many distinct shifts each set has."""
        counts, size_of_member = np.full(len(self.sizes), orbit), np.repeat(self.sizes, self.sizes)
        for size in np.unique(self.sizes).tolist():
            rows = self.members[size_of_member == size].astype(np.int64).reshape(-1, max(size, 1))
            rows, places = np.sort(rows, axis=1), np.flatnonzero(self.sizes == size)
            for shift in (shift for shift in range(orbit // 2, 0, -1) if orbit % shift == 0):
                same = (np.sort(rotated(rows, shift, orbit), axis=1) == rows).all(axis=1)
                counts[places[same]] = shift
        return counts

    def listed(self, orbit: int, exhausted_to: int) -> SetList:
        tables = self.tables(orbit)
        sets = tuple(tuple(row) for table in tables for row in table.tolist())
        return SetList({t.shape[1]: len(t) for t in tables}, exhausted_to, sets, 0.0, None)


NO_SETS = Sets(np.empty(0, np.uint8), np.empty(0, np.uint8))


@dataclass(frozen=True)
class Scale:
    """What a value was computed with. Two values compare only if their scales are equal.

    Only the values of a decoder's floor have more than one scale.
    """

    sizes: tuple[int, ...] = ()
    """Up to which the sets of each family are listed."""
    at: float | None = None
    """The point of the channel at which their failure chances are found."""
    waterfall_at: float | None = None
    """The point at which the code's FER must not exceed 0.01."""


@dataclass(frozen=True)
class Score:
    """How good a code is. Lower is better, and each field decides before the next."""

    unmet: float  # how far the code is from the girth and the rank that it should have
    value: float
    tie_break: float
    scale: Scale

    @property
    def key(self) -> tuple[float, float, float]:
        return self.unmet, self.value, self.tie_break

    @property
    def is_known(self) -> bool:
        """False for a start whose search was cut short."""
        return self.value < math.inf

    def beats(self, other: Score) -> bool:
        if self.is_known and other.is_known and self.scale != other.scale:
            raise ValueError(f"values on {self.scale} and on {other.scale} do not compare")
        return self.key < other.key


class Place(NamedTuple):
    """A candidate, by its trial and its number there. A run is trial 0."""

    trial: int
    number: int


@dataclass(frozen=True, eq=False)
class Batch:
    """One or more consecutive candidates of one trial, with K lists each, one for each family.

    With `is_start`, the first candidate is `graph`: accepted, with no edits, and with whole lists.
    Any other is the last accepted candidate before it, its parent, with some edits. An edit
    (variable, old check, new check) stands for all its cyclic shifts in a lifted code; a move
    first removes all its old edges and then adds the new ones. The check m, which does not exist,
    stands for none: so an edit can also add or remove an edge.

    A list holds the `added` sets and, unless it is marked `whole`, those sets of the parent's list
    that have at most `exhausted_to` members and no edited variable (or block, if lifted). A set
    that is added again replaces the parent's entry, which had another failure chance.
    """

    trial: int
    first: int  # the trial's number for the first candidate here
    graph: Graph  # that the first move applies to, or else the start itself
    lists: tuple[Sets, ...]  # of that graph; a start has its own under `added`
    is_start: bool
    origin: Place | None  # the candidate that a start was made from
    scale: Scale | None  # None for an auxiliary graph, which only prepares the real code
    accepted: NDArray[np.bool_]  # [count]
    objective: NDArray[np.float64]  # [count], lower is better
    partial: NDArray[np.bool_]  # [count]: the true value may be higher
    edit_counts: Integers  # [count]
    edits: Integers  # [sum of edit_counts, 3]
    exhausted_to: Integers  # [count, K]
    distance: Integers  # [count, K], or NOT_REACHED
    multiplicity: Integers  # [count, K], of sets and not of orbits
    whole: NDArray[np.bool_]  # [count, K]
    added_counts: Integers  # [count, K]
    added: Sets  # by candidate, then by family
    improvements: Mapping[int, Score]  # by row, the candidates that became the trial's best
    seconds: float  # that the trial has run so far, before any resumption too

    def __len__(self) -> int:
        return len(self.accepted)
