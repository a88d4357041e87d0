"""What makes one code better than another, as a number that the annealer lowers."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import accumulate, groupby
from types import MappingProxyType
from typing import Any, NamedTuple, get_args

from objectives._arguments import one_of, real_number, whole_number
from objectives._code import Code
from objectives._errors import InputError
from objectives._exhaustion.queries import MAX_SETS, asked, set_list
from objectives._exhaustion.results import ClassList, SetList
from objectives._family import CODEWORDS, ClassKind, Family, Kind, class_level
from objectives._limits import MAX_SET_SIZE
from objectives._stops import pass_on_interrupt

MAX_FAMILIES = 17
MAX_ODD = MAX_FAMILIES - 1
# The erasure probability at which one set outweighs any feasible number of larger ones.
VANISHING_EPS = 1e-10


class Objective:
    """The base of all objectives. A subclass defines `value`, and may say which lists that gets.

    `ks` names the k-out trapping sets that `value` reads; 0 stands for stopping sets. Each list is
    exhaustive up to its own distance plus `window`. `ranges` asks for any other families, each up
    to a fixed size; with it, `ks = ()` spares the search for stopping sets.

    >>> class FewSmallSets(Objective):
    ...     window = 1
    ...     def value(self, lists):
    ...         return sum(count / 10**size for size, count in lists[0].counts.items())
    >>> round(FewSmallSets().evaluate(Code.load("golay")), 5)
    0.03317
    """

    ks: tuple[int, ...] = (0,)
    window: int = 0
    ranges: Mapping[Family, int] = MappingProxyType({})

    def value(self, lists: Mapping[Any, Any]) -> float:
        """Judge a code by its list for each k, and for each Family of `ranges`. Lower is better.

        A list is a SetList, or a ClassList for the kinds of `trapping_classes`.

        The annealer calls this from several threads, also for moves that it then discards, so the
        result must depend on `lists` alone.
        """
        raise NotImplementedError

    def evaluate(self, code: Code, *, threads: int | None = None) -> float:
        """Search `code` afresh, for as long as that takes, and return its value."""
        lists = {each.family: self._list(code, each, threads) for each in ranges_of(self)}
        return self.value(handed(self, lists))

    def _list(self, code: Code, wanted: "ListRange", threads: int | None) -> SetList:
        def search(size: int) -> SetList:
            found = set_list(asked(code, wanted.family, cap=MAX_SETS), size, {"threads": threads})
            pass_on_interrupt(found.stopped)
            if found.stopped:
                name = wanted.family.name
                raise InputError(f"the {name} sets up to size {size} are too many to list")
            return found

        largest = min(code.n, wanted.most)
        for size in range(min(wanted.least, largest), largest + 1):
            found = search(size)
            if sum(found.counts.values()) >= terms_of(self):
                break
        return search(min(size + self.window, largest)) if self.window else found


@dataclass(frozen=True)
class StoppingObjective(Objective):
    """`ss`: the greatest stopping distance, and then the least multiplicity (Wang, ITW 2006).

    The value is log10(multiplicity) / 10 − distance.

    >>> round(StoppingObjective().evaluate(Code.load("golay")), 3)  # 130 sets of size 4
    -3.789
    """

    def value(self, lists: Mapping[int, SetList]) -> float:
        levels = {size + k for k in self.ks for size in lists[k].counts}
        if not levels:
            return -math.inf
        multiplicity = sum(lists[k].counts.get(min(levels) - k, 0) for k in self.ks)
        return math.log10(multiplicity) / 10 - min(levels)


class TrappingObjective(StoppingObjective):
    """`ts+ss`: as `ss`, with each 1-out trapping set counted as a stopping set one size larger.

    >>> round(TrappingObjective().evaluate(Code.load("tanner155")), 3)  # 930 1-out sets of size 14
    -14.703
    """

    ks = (0, 1)


@dataclass(frozen=True)
class FloorObjective(Objective):
    """`floor`: log10 of the frame error floor that is predicted on an erasure channel.

    The prediction is the sum of eps^size over the `terms` smallest stopping sets. A fixed number of
    terms, unlike a fixed number of sizes, never makes a code look better for one more small set.

    >>> round(FloorObjective(0.01, terms=130).evaluate(Code.load("golay")), 3)
    -5.886
    """

    eps: float
    terms: int = 500

    def __post_init__(self) -> None:
        real_number(self.eps, "eps", 0, 1, strict=True)
        whole_number(self.terms, "terms", 2, 100_000)

    def value(self, lists: Mapping[int, SetList]) -> float:
        counts, left, total = lists[0].counts, self.terms, 0.0
        if not counts:
            return -math.inf
        distance = min(counts)
        for size in sorted(counts):
            total += min(counts[size], max(left, 0)) * self.eps ** (size - distance)
            left -= counts[size]
        return math.log10(total) + distance * math.log10(self.eps)


@dataclass(frozen=True)
class ClassObjective(Objective):
    """`classes`: as `ss`, with an (a, b) set of the kind counted as a stopping set of size a + 2b.

    >>> round(ClassObjective("leafless", 8, 3).evaluate(Code.load("tanner155")), 3)  # 155 of (5,3)
    -10.781
    """

    kind: ClassKind
    max_size: int
    max_odd: int
    ks = ()

    def __post_init__(self) -> None:
        most = 0 if self.kind == "codeword" else self.max_odd
        each = {Family(self.kind, odd, odd): self.max_size for odd in range(most + 1)}
        object.__setattr__(self, "ranges", each)

    def value(self, lists: Mapping[Family, ClassList]) -> float:
        levels: Counter[int] = Counter()
        for found in lists.values():
            for (size, odd), count in found.counts.items():
                levels[class_level(size, odd)] += count
        return math.log10(levels[min(levels)]) / 10 - min(levels) if levels else -math.inf


@dataclass(frozen=True)
class DecoderObjective(Objective):
    """`floor` for a decoder. Only the kernel computes its value, which takes more than the lists.

    They are of the unpunctured graph, and hold codewords and the sets of a kind.
    """

    kind: ClassKind
    max_size: int
    max_odd: int
    ks = ()

    def __post_init__(self) -> None:
        each = [Family(self.kind, odd, odd) for odd in range(1, self.max_odd + 1)]
        object.__setattr__(self, "ranges", dict.fromkeys([CODEWORDS, *each], self.max_size))


class ListRange(NamedTuple):
    """One list of an objective, as `la_range` has it."""

    family: Family
    offset: int
    least: int = 0
    most: int = MAX_SET_SIZE


def is_built_in(objective: Objective) -> bool:
    """Whether the kernel can compute its value without calling it."""
    plain = StoppingObjective, TrappingObjective, FloorObjective
    return type(objective) in (*plain, ClassObjective, DecoderObjective)


def reaches_of(objective: Objective, lists: Mapping[Family, SetList], n: int) -> list[int]:
    """The sizes to which lists with these counts must be exhaustive for the objective."""

    def reaching(wanted: ListRange) -> int:
        counts = sorted(lists[wanted.family].counts.items())
        totals = zip(counts, accumulate(count for _, count in counts), strict=True)
        return next((size for (size, _), total in totals if total >= terms_of(objective)), 2**20)

    ranges = ranges_of(objective)
    sizes = [reaching(each) + objective.window for each in ranges]
    if isinstance(objective, ClassObjective):
        level = min(size + each.offset for size, each in zip(sizes, ranges, strict=True))
        sizes = [level - each.offset for each in ranges]
    return [min(max(size, r.least), r.most, n) for size, r in zip(sizes, ranges, strict=True)]


def terms_of(objective: Objective) -> int:
    """How many sets a list must hold before its `window` begins."""
    return objective.terms if isinstance(objective, FloorObjective) else 1


def families(objective: Objective) -> tuple[Family, ...]:
    return tuple(each.family for each in ranges_of(objective))


def ranges_of(objective: Objective) -> tuple[ListRange, ...]:
    """Check an objective, and return the lists that are kept for it: those of `ks` first, and one
    for each number of odd checks."""
    name = type(objective).__name__
    if type(objective).value is Objective.value and not is_built_in(objective):
        raise InputError(f"the objective {name} does not define value(self, lists)")
    whole_number(objective.window, f"{name}.window", 0, MAX_SET_SIZE)
    ranges = {Family.k_out(k): ListRange(Family.k_out(k), k) for k in _ks(objective)}
    sizes: dict[Family, int] = {}
    for family, size in _asked(objective).items():
        size = whole_number(size, f"each size in {name}.ranges", 1, MAX_SET_SIZE)
        if family in ranges:
            raise InputError(f"{name} asks for the {family.name} sets in both ks and ranges")
        sizes |= {part: max(size, sizes.get(part, 0)) for part in _parts(family, name)}
    for family, size in sizes.items():
        offset = class_level(0, family.least_open) if family.by_class else family.least_open
        ranges[family] = ListRange(family, offset, 0 if is_built_in(objective) else size, size)
    if len(ranges) > MAX_FAMILIES:
        cause = "one for each k and for each number of odd checks"
        raise InputError(f"{name} takes {len(ranges)} lists, {cause}; the most is {MAX_FAMILIES}")
    return tuple(ranges.values())


def handed(objective: Objective, lists: Mapping[Family, SetList]) -> dict[Any, Any]:
    """What `value` gets, from the lists of `ranges_of`."""
    given: dict[Any, Any] = {k: lists[Family.k_out(k)] for k in _ks(objective)}
    for family, size in _asked(objective).items():
        parts = {part.least_open: lists[part] for part in _parts(family, "")}
        given[family] = as_classes(parts, size) if family.by_class else lists[family]
    return given


def as_classes(by_odd: Mapping[int, SetList], max_size: int = MAX_SET_SIZE) -> ClassList:
    sets = {
        (size, odd): tuple(same)
        for odd, found in by_odd.items()
        for size, same in groupby(found.sets or (), len)
        if size <= max_size
    }
    sets = dict(sorted(sets.items()))
    reach = min(max_size, *(found.exhausted_to for found in by_odd.values()))
    return ClassList({key: len(same) for key, same in sets.items()}, reach, sets, 0.0, None)


def _ks(objective: Objective) -> list[int]:
    name = type(objective).__name__
    if not isinstance(objective.ks, tuple | list):
        raise InputError(f"{name}.ks must be a tuple such as (0, 1), not {objective.ks!r}")
    ks = {whole_number(k, f"each of {name}.ks", 0, MAX_SET_SIZE) for k in objective.ks}
    return sorted(ks if _asked(objective) else ks | {0})


def _asked(objective: Objective) -> Mapping[Family, int]:
    """A subclass may use the name `ranges` for something of its own."""
    ranges = objective.ranges
    ours = isinstance(ranges, Mapping) and all(isinstance(key, Family) for key in ranges)
    return ranges if ours else {}


def _parts(family: Family, name: str) -> list[Family]:
    kind = one_of(family.kind, f"a kind in {name}.ranges", get_args(Kind))
    least = whole_number(family.least_open, f"least_open in {name}.ranges", 0, MAX_SET_SIZE)
    most = 0 if kind == "codeword" else MAX_SET_SIZE
    most = whole_number(family.most_open, f"most_open of {kind} in {name}.ranges", least, most)
    return [Family(kind, b, b) for b in range(least, most + 1)] if family.by_class else [family]
