"""The objectives whose values the kernel computes."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from objectives._arguments import one_of, real_number, whole_number
from objectives._exhaustion.queries import CLASS_KINDS
from objectives._exhaustion.results import ClassList, SetList
from objectives._family import ClassKind, Family
from objectives._graph import Graph
from objectives._limits import MAX_ODD, MAX_SET_SIZE
from objectives._objective import Objective
from objectives._scoring import Scoring, Smallest

# With fewer blocks a move changes most sets, and `classes` must run hotter to move at all. A move
# that redraws a whole column needs a further factor.
FEW_BLOCKS, COLUMN_HEAT = 50, 8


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

    def _scoring(self) -> Scoring:
        scoring = Scoring(self)
        scoring.terms, scoring.eps, scoring.scale = self.terms, self.eps, 1
        scoring.ratio = 1 / self.eps
        return scoring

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
class ClassesObjective(Objective):
    """`classes`: as `ss`, with an (a, b) set of the kind counted as a stopping set of size a + 2b.

    The sets are those of `trapping_classes`, with a ≤ `max_size` and b ≤ `max_odd`. The value is
    log10(N) / 10 − L, where L is the least a + 2b of any set and N sets have it. A code that is
    free of the sets has the value −inf.

    >>> from objectives import Code
    >>> objective = ClassesObjective("leafless", 8, 3)
    >>> round(objective.evaluate(Code.load("tanner155")), 3)  # 155 of (5,3)
    -10.781
    >>> ClassesObjective("leafless", 4, 3).evaluate(Code.load("tanner155"))
    -inf
    """

    kind: ClassKind
    max_size: int
    max_odd: int = 0
    ks = ()
    _in_kernel = True

    def __post_init__(self) -> None:
        checked = {
            "kind": one_of(self.kind, "the kind", CLASS_KINDS),
            "max_size": whole_number(self.max_size, "max_size", 1, MAX_SET_SIZE),
            "max_odd": whole_number(self.max_odd, "max_odd", 0, MAX_ODD),
        }
        vars(self).update(checked)
        most = 0 if self.kind == "codeword" else self.max_odd
        each = {Family(self.kind, odd, odd): self.max_size for odd in range(most + 1)}
        object.__setattr__(self, "ranges", each)

    def value(self, lists: Mapping[Family, ClassList]) -> float:
        levels: Counter[int] = Counter()
        for family, found in lists.items():
            for (size, _), count in found.counts.items():
                levels[family.level(size)] += count
        return math.log10(levels[min(levels)]) / 10 - min(levels) if levels else -math.inf

    def _scoring(self) -> Scoring:
        return _ClassScoring(self)


class _ClassScoring(Scoring):
    by_level = True

    def heat(self, graph: Graph, redraws_columns: bool) -> float:
        return max(1, FEW_BLOCKS * graph.lift / graph.n) * (COLUMN_HEAT if redraws_columns else 1)

    def tie_break(self, value: float, multiplicity: float, graph: Graph) -> float:
        """Of the codes that are free of the sets, the smallest lift wins."""
        return graph.lift if value == -math.inf else multiplicity

    def in_words(self, value: float, smallest: Smallest) -> str:
        left = [(f.level(a), a, f.least_open, count) for f, (a, count) in smallest.items()]
        return "worst class ({1},{2}), {3:,} sets".format(*min(left)) if left else "no set known"
