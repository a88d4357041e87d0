"""The objectives whose values the kernel computes."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import accumulate

from objectives._arguments import real_number, whole_number
from objectives._exhaustion.results import ClassList, SetList
from objectives._family import CODEWORDS, ClassKind, Family, class_level
from objectives._objective import ListRange, Objective, ranges_of, terms_of

# The erasure probability at which one set outweighs any feasible number of larger ones.
VANISHING_EPS = 1e-10


@dataclass(frozen=True)
class StoppingObjective(Objective):
    """`ss`: the greatest stopping distance, and then the least multiplicity (Wang, ITW 2006).

    The value is log10(multiplicity) / 10 − distance.

    >>> from objectives import Code
    >>> round(StoppingObjective().evaluate(Code.load("golay")), 3)  # 130 sets of size 4
    -3.789
    """

    _in_kernel = True

    def value(self, lists: Mapping[int, SetList]) -> float:
        levels = {size + k for k in self.ks for size in lists[k].counts}
        if not levels:
            return -math.inf
        multiplicity = sum(lists[k].counts.get(min(levels) - k, 0) for k in self.ks)
        return math.log10(multiplicity) / 10 - min(levels)


class TrappingObjective(StoppingObjective):
    """`ts+ss`: as `ss`, with each 1-out trapping set counted as a stopping set one size larger.

    >>> from objectives import Code
    >>> round(TrappingObjective().evaluate(Code.load("tanner155")), 3)  # 930 1-out sets of size 14
    -14.703
    """

    ks = (0, 1)
    _in_kernel = True


@dataclass(frozen=True)
class FloorObjective(Objective):
    """`floor`: log10 of the frame error floor that is predicted on an erasure channel.

    The prediction is the sum of eps^size over the `terms` smallest stopping sets. A fixed number of
    terms, unlike a fixed number of sizes, never makes a code look better for one more small set.

    >>> from objectives import Code
    >>> round(FloorObjective(0.01, terms=130).evaluate(Code.load("golay")), 3)
    -5.886
    """

    eps: float
    terms: int = 500
    _in_kernel = True

    def __post_init__(self) -> None:
        real_number(self.eps, "eps", 0, 1, strict=True)
        whole_number(self.terms, "terms", 2, 100_000)

    @property
    def _terms(self) -> int:
        return self.terms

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

    >>> from objectives import Code
    >>> round(ClassObjective("leafless", 8, 3).evaluate(Code.load("tanner155")), 3)  # 155 of (5,3)
    -10.781
    """

    kind: ClassKind
    max_size: int
    max_odd: int
    ks = ()
    _in_kernel = True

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
    _in_kernel = True

    def __post_init__(self) -> None:
        each = [Family(self.kind, odd, odd) for odd in range(1, self.max_odd + 1)]
        object.__setattr__(self, "ranges", dict.fromkeys([CODEWORDS, *each], self.max_size))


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
