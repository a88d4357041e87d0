"""One candidate of an archive, rebuilt."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property
from itertools import zip_longest
from typing import Any

from anneal._archive.records import NOT_REACHED, Sets, class_level
from objectives import Code, Family, InputError, SetList
from objectives.internal import Graph, code_of, opened_staircase


@dataclass(frozen=True, eq=False)
class StoredList:
    exhausted_to: int
    distance: int
    multiplicity: int
    sets: Sets


def chosen_family(k: int | Family | None, families: Collection[Family]) -> Family:
    for family in families:
        if k in (None, family) or (family.has_k and k == family.k):
            return family
    names = ", ".join(map(label, families)).replace(", k = ", ", ")
    raise InputError(f"the archive has lists for {names}, not for {k}")


def label(family: Family) -> str:
    return f"k = {family.k}" if family.has_k else f"{family.name} sets"


@dataclass(frozen=True, eq=False)
class Candidate:
    """A code that the annealer judged, with its exhaustive lists.

    `parent` is the candidate that `move` was applied to, and None for a start. A start may name the
    `origin` that it was made from. A move is a few (variable, old check, new check), each standing
    for all its cyclic shifts in a lifted code. The old check is None for an edge that is added, and
    the new check for one that is removed. An `auxiliary` graph only prepares the real code.
    Values compare within one `stage`. One that is `partial` was not computed to its end, so the
    true value may be higher. For a decoder's floor, `at` is the point of the failure chances.

    There is one list for each of the archive's `families`, and `k` chooses among them. It defaults
    to the first: the stopping sets, or for an objective on (a, b) classes the sets with b = 0,
    which are codewords. `rows` gives the sets of all lists.
    """

    index: int
    trial: int
    parent: int | None
    accepted: bool
    objective: float
    origin: int | None = field(repr=False)
    auxiliary: bool = field(repr=False)
    move: tuple[tuple[int | None, ...], ...] = field(repr=False)
    stage: int = field(repr=False)
    partial: bool = field(repr=False)
    at: float | None = field(repr=False)
    _lacks_an_edge: bool = field(repr=False)
    _graph: Graph = field(repr=False)
    _lists: dict[Family, StoredList] = field(repr=False)
    _searched: Graph = field(repr=False)  # whose sets those are

    @cached_property
    def code(self) -> Code:
        return code_of(opened_staircase(self._graph) if self._lacks_an_edge else self._graph)

    @cached_property
    def listed_code(self) -> Code:
        """The code whose sets the lists hold, and whose bits and checks a `move` names.

        That is `code`, but for two cases. Under a decoder's floor no bit is punctured. And a code
        such as those of DVB has one more edge and another order, which make it quasi-cyclic.
        """
        return code_of(self._searched)

    def exhausted_to(self, k: int | Family | None = None) -> int:
        """Every k-out set of this size or less is in `sets(k)`."""
        return self._list(k).exhausted_to

    def distance(self, k: int | Family | None = None) -> int | None:
        """The least size of a k-out set, or None if that is past `exhausted_to(k)`."""
        distance = self._list(k).distance
        return None if distance == NOT_REACHED else distance

    def multiplicity(self, k: int | Family | None = None) -> int:
        return self._list(k).multiplicity

    def sets(self, k: int | Family | None = None) -> tuple[tuple[int, ...], ...]:
        """The sets of one list, by size and then in lexicographic order."""
        return self._listed(k).sets or ()

    def counts(self, k: int | Family | None = None) -> dict[int, int]:
        """How many k-out sets there are of each size."""
        tables = self._list(k).sets.tables(self._searched.orbit)
        return {table.shape[1]: len(table) for table in tables}

    def classes(self) -> dict[tuple[int, int], int]:
        """How many sets of each class (a, b) its lists hold. Each b has its own `exhausted_to`."""
        listed = [family for family in self._lists if family.by_class]
        counts = {(a, f.least_open): count for f in listed for a, count in self.counts(f).items()}
        return dict(sorted(counts.items()))

    def rows(self) -> list[dict[str, Any]]:
        """One dict for each set of every list, as `pandas.DataFrame` takes them.

        The keys are `family` (its name), `size` and `members`. An objective on classes adds `a` and
        `b`. A decoder's floor adds the set's failure `chance`, which is NaN if it is not known.
        """
        rows, has_classes = [], any(family.by_class for family in self._lists)
        for family, stored in self._lists.items():
            for table, chances in stored.sets.tables_with_chances(self._searched.orbit):
                size = table.shape[1]
                for members, chance in zip_longest(table.tolist(), chances.tolist()):
                    row = {"family": family.name, "size": size, "members": tuple(members)}
                    if has_classes:
                        pair = (size, family.least_open) if family.by_class else (None, None)
                        row["a"], row["b"] = pair
                    if chance is not None:
                        row["chance"] = chance
                    rows.append(row)
        return rows

    def _list(self, k: int | Family | None) -> StoredList:
        return self._lists[chosen_family(k, self._lists)]

    def _listed(self, k: int | Family | None) -> SetList:
        return self._list(k).sets.listed(self._searched.orbit, self.exhausted_to(k))


def brief(candidate: Candidate) -> str:
    """Its smallest sets, in a few words."""
    if candidate.objective == math.inf and candidate.parent is None:
        return "not searched to the end"
    parts = [
        f"{candidate.multiplicity(family):,} {family.name} of size {distance}"
        for family in candidate._lists
        if not family.by_class and (distance := candidate.distance(family)) is not None
    ]
    if candidate.at is not None:
        return f"failure chances {10**candidate.objective:.1e}"
    if classes := candidate.classes():
        size, odd = min(classes, key=lambda pair: class_level(*pair))
        parts.append(f"{classes[size, odd]:,} of ({size},{odd})")
    return ", ".join(parts) or "no set"
