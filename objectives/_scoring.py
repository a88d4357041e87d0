"""An objective in the form that the annealer uses: its lists, and how they give its value.

Whatever differs between objectives is a member of this class, so that no caller asks which it has.
"""

from collections.abc import Mapping
from itertools import accumulate, groupby
from typing import Any, NamedTuple, Protocol, get_args

from objectives._arguments import one_of, whole_number
from objectives._errors import InputError
from objectives._exhaustion.results import ClassList, SetList
from objectives._family import STOPPING, Family, Kind
from objectives._graph import Graph
from objectives._limits import MAX_ODD, MAX_SET_SIZE
from objectives._native.calls import family_fields

Smallest = Mapping[Family, tuple[int, int]]
"""The least size and the multiplicity in each list that has a set."""


class Declaration(Protocol):
    """The parts of an Objective that a user may replace."""

    @property
    def ks(self) -> tuple[int, ...]: ...
    @property
    def window(self) -> int: ...
    @property
    def ranges(self) -> Mapping[Family, int]: ...
    def value(self, lists: Mapping[Any, Any]) -> float: ...


class ListRange(NamedTuple):
    """One list, as `la_range` has it."""

    family: Family
    offset: int
    least: int = 0
    most: int = MAX_SET_SIZE


class Scoring:
    """Making one checks the objective. The attributes below are those of `la_objective`."""

    terms, by_level, ratio = 1, False, 4.0
    # At this erasure probability one set outweighs any feasible number of larger ones.
    eps, scale = 1e-10, 0.1

    def __init__(self, objective: Declaration) -> None:
        self.objective, self.name = objective, type(objective).__name__
        self.built_in = "_in_kernel" in vars(type(objective))  # a subclass may have another value
        self.window = whole_number(objective.window, f"{self.name}.window", 0, MAX_SET_SIZE)
        ranges = objective.ranges  # a subclass may use this name for something of its own
        ours = isinstance(ranges, Mapping) and all(isinstance(key, Family) for key in ranges)
        self._asked = ranges if ours else {}
        self._ks = self._checked_ks()
        self.ranges = self._list_ranges()
        self.families = tuple(each.family for each in self.ranges)

    def value(self, lists: Mapping[Family, SetList]) -> float:
        """From one list for each of `families`. A user's objective may return anything."""
        given: dict[Any, Any] = {k: lists[Family.k_out(k)] for k in self._ks}
        for family, size in self._asked.items():
            parts = {part.least_open: lists[part] for part in self._parts(family)}
            given[family] = _as_classes(parts, size) if family.by_class else lists[family]
        return self.objective.value(given)

    def reaches(self, lists: Mapping[Family, SetList], n: int) -> list[int]:
        """The sizes to which lists with these counts must be exhaustive."""

        def reaching(wanted: ListRange) -> int:
            counts = sorted(lists[wanted.family].counts.items())
            totals = zip(counts, accumulate(count for _, count in counts), strict=True)
            return next((size for (size, _), total in totals if total >= self.terms), 2**20)

        sizes = {each: reaching(each) + self.window for each in self.ranges}
        if self.by_level:
            level = min(size + each.offset for each, size in sizes.items())
            sizes = {each: level - each.offset for each in sizes}
        return [min(max(size, each.least), each.most, n) for each, size in sizes.items()]

    def kernel_fields(self) -> dict[str, Any]:
        """Those of `la_objective`, but for `judge` and `lookahead`."""
        names = "by_level", "window", "terms", "eps", "scale", "ratio"
        ranges = [(family_fields(family), *rest) for family, *rest in self.ranges]
        return {"families": len(ranges), "range": ranges} | {x: getattr(self, x) for x in names}

    def searched(self, graph: Graph) -> Graph:
        """The graph whose sets are listed."""
        return graph

    def heat(self, graph: Graph, redraws_columns: bool) -> float:
        """The factor on the annealer's temperature."""
        return 1

    def tie_break(self, value: float, multiplicity: float, graph: Graph) -> float:
        """Ranks codes of equal value; less is better."""
        return multiplicity

    def in_words(self, value: float, smallest: Smallest) -> str:
        """The best code so far, in a few words."""
        if STOPPING not in smallest:
            return f"best value {value:.4g}"
        return "best distance {}, multiplicity {:,}".format(*smallest[STOPPING])

    def _checked_ks(self) -> list[int]:
        ks, name = self.objective.ks, self.name
        if not isinstance(ks, tuple | list):
            raise InputError(f"{name}.ks must be a tuple such as (0, 1), not {ks!r}")
        checked = {whole_number(k, f"each of {name}.ks", 0, MAX_SET_SIZE) for k in ks}
        return sorted(checked if self._asked else checked | {0})

    def _list_ranges(self) -> tuple[ListRange, ...]:
        """Those of `ks` come first, and then one for each number of odd checks."""
        ranges = {Family.k_out(k): ListRange(Family.k_out(k), k) for k in self._ks}
        sizes: dict[Family, int] = {}
        for family, size in self._asked.items():
            size = whole_number(size, f"each size in {self.name}.ranges", 1, MAX_SET_SIZE)
            if family in ranges:
                cause = f"asks for the {family.name} sets in both ks and ranges"
                raise InputError(f"{self.name} {cause}")
            sizes |= {part: max(size, sizes.get(part, 0)) for part in self._parts(family)}
        for family, size in sizes.items():
            ranges[family] = ListRange(family, family.level(0), 0 if self.built_in else size, size)
        if len(ranges) > MAX_ODD + 1:
            cause = f"one for each k and for each number of odd checks; the most is {MAX_ODD + 1}"
            raise InputError(f"{self.name} takes {len(ranges)} lists, {cause}")
        return tuple(ranges.values())

    def _parts(self, family: Family) -> list[Family]:
        place = f"in {self.name}.ranges"
        kind = one_of(family.kind, f"a kind {place}", get_args(Kind))
        least = whole_number(family.least_open, f"least_open {place}", 0, MAX_SET_SIZE)
        most = 0 if kind == "codeword" else MAX_SET_SIZE
        most = whole_number(family.most_open, f"most_open of {kind} {place}", least, most)
        return [Family(kind, b, b) for b in range(least, most + 1)] if family.by_class else [family]


def _as_classes(by_odd: Mapping[int, SetList], max_size: int) -> ClassList:
    sets = {
        (size, odd): tuple(same)
        for odd, found in by_odd.items()
        for size, same in groupby(found.sets or (), len)
        if size <= max_size
    }
    counts = {
        (size, odd): count
        for odd, found in by_odd.items()
        for size, count in found.counts.items()
        if size <= max_size
    }
    reach = min(max_size, *(found.exhausted_to for found in by_odd.values()))
    return ClassList(dict(sorted(counts.items())), reach, dict(sorted(sets.items())), 0.0, None)
