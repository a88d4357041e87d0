"""Chooses, for each number of odd checks, the size up to which sets are listed.

Work is in nominal seconds, reckoned from the search's nodes and the decoder's iterations. The clock
decides nothing, so the same code and budget always give the same sizes.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from objectives._errors import InputError
from objectives._failure.model import FailureModel
from objectives._family import CODEWORDS, ClassKind, Family
from objectives._graph import Graph
from objectives._limits import MAX_SET_SIZE
from objectives._native._kernel import ffi, lib
from objectives._native.calls import Stop, family_fields, new_graph, pointer
from objectives._native.matrix import girth

# The cost of each member of a search's node and each edge near it, of each edge in an iteration of
# the decoder, and of keeping an orbit. The bound for codewords is dearer by a factor.
MEMBER_SECONDS, EDGE_SECONDS, ORBIT_SECONDS, CODEWORD_FACTOR = 5e-9, 7e-10, 3e-5, 3
FIXED_POINT_FACTOR = 0.35  # on the cost of an edge
# The parts of the work that a range may take: while it has no set, and at the least.
EMPTY_SHARE, LEAST_SHARE = 0.12, 0.03
# And beside a range with one odd check fewer or more, whose part it is. A harmful set that is not
# listed yet is most likely there.
NEIGHBOUR_SHARE = 0.4
# A range may always decode so many orbits, at so many iterations each. Otherwise the failures that
# begin a size further on would stay unseen.
FEW_ORBITS, ORBIT_ITERATIONS = 60, 150
GROWTH = 1.5  # of a budget that was too small, before it is tried again
MOST_WORK = 1e4
# A size that is chosen leaves room, since later codes must be listed to it and may have more sets.
MOST_ORBITS, ROOM_TO_GROW = lib.LA_MAX_LISTED, 4
NATS_PER_BIT, NATS_PER_ODD = 1.5, 2.5  # by which a set's failure chance usually falls
NEGLIGIBLE = 1e-3  # an orbit with a smaller part of the total chance counts as harmless


def usual_sets(graph: Graph) -> tuple[ClassKind, int]:
    """The kind of the sets that trap a decoder in such a code, and their most odd checks.

    A leaf of degree 3 or more only adds odd checks, so the set without it stands for both.
    """
    least = int(graph.degrees.min())
    return "leafless" if least >= 3 else "elementary", min(max(6, 2 * least), 12)


def trapping_families(kind: ClassKind, max_odd: int) -> list[Family]:
    """One for each number of odd checks, from 0."""
    return [CODEWORDS, *(Family(kind, odd, odd) for odd in range(1, max_odd + 1))]


@dataclass(eq=False)
class _Range:
    """One family so far. `chances` has the sum for each size from 1."""

    family: Family
    most: int
    chances: list[float] = field(default_factory=list)
    counts: list[int] = field(default_factory=list)  # of the orbits of each size
    searching: list[float] = field(default_factory=lambda: [0.0, 0.0])
    decoding: float = 0.0
    orbits: int = 0
    too_dear: float = 0.0  # the next size takes more than this

    @property
    def last_search(self) -> float:
        """Sizes of one parity may hold no set, and then cost nothing."""
        return max(self.searching[-2:])

    def share(self, total: float) -> float:
        """Of the work: more, the more of the total chance its last sizes hold."""
        own = math.sqrt(sum(self.chances[-2:]) / total) if total else 0
        return max(own, LEAST_SHARE if self.orbits else EMPTY_SHARE)

    @property
    def spent(self) -> float:
        return self.decoding if self.orbits > FEW_ORBITS else 0


class Planner:
    """Lists the sets of `graph.unpunctured()`. `most` caps the size for each family.

    `harmful` gets one set of each orbit that can make the decoder fail. A
    request to stop raises InterruptedError, and leaves `sizes` true.
    """

    def __init__(
        self,
        graph: Graph,
        most: Mapping[Family, int],
        model: FailureModel,
        stop: Stop,
        harmful: Callable[[list[int]], object] | None = None,
    ) -> None:
        self._graph, self._model, self._stop = graph.unpunctured(), model, stop
        self._handle, self._harmful = new_graph(graph), harmful
        self._ranges = [_Range(family, min(size, graph.n)) for family, size in most.items()]
        self._girth = (girth(graph.matrix, graph.lift) or 0) // 2
        edges = len(graph.checks)
        self._member_seconds = MEMBER_SECONDS * max(edges**2 / (graph.n * graph.m), 1)
        self._iteration_seconds = EDGE_SECONDS * max(edges, 1)
        if model.is_fixed_point:
            self._iteration_seconds *= FIXED_POINT_FACTOR
        self.total = 0.0  # the failure chances of all the listed sets

    @property
    def sizes(self) -> list[int]:
        return [len(each.chances) for each in self._ranges]

    @property
    def useful_sizes(self) -> list[int]:
        """With 0 for a range whose many sets are all harmless."""
        return [
            len(each.chances) if any(each.chances) or each.orbits < FEW_ORBITS else 0
            for each in self._ranges
        ]

    @property
    def least_chance(self) -> float:
        """Of one set that still counts."""
        return NEGLIGIBLE * self.total / self._graph.lift

    def class_chances(self) -> list[list[float]]:
        """The mean chance of a set, for each number of odd checks and each size from 0.

        A class that has no set gets a chance by the usual slopes from those that can fail.
        """
        known = {
            (odd, size): chance / (count * self._graph.lift)
            for odd, each in enumerate(self._ranges)
            for size, (chance, count) in enumerate(zip(each.chances, each.counts, strict=True), 1)
            if count
        }
        logs = [
            math.log(p) + NATS_PER_ODD * b + NATS_PER_BIT * a for (b, a), p in known.items() if p
        ]
        level = sum(logs) / len(logs) if logs else -math.inf
        return [
            [
                known.get((b, a), math.exp(min(level - NATS_PER_ODD * b - NATS_PER_BIT * a, 0)))
                for a in range(MAX_SET_SIZE + 1)
            ]
            for b in range(len(self._ranges))
        ]

    def reach(self, sizes: Sequence[int]) -> None:
        """List up to these sizes, whatever that costs."""
        for size in range(max(sizes, default=0)):
            for each, wanted in zip(self._ranges, sizes, strict=False):
                due = len(each.chances) == size < min(wanted, each.most)
                if due and not self._extend(each, math.inf):
                    raise InputError(f"the {each.family.name} sets are too many to list")

    def widen(self, work: float, *, must: bool = False, most: float = math.inf) -> float:
        """Widen the ranges, the cheapest first, as far as their allowances go, and return the work.

        That grows, up to `most`, until some set can make the decoder fail, and with `must` until a
        set is added.
        """
        before = sum(each.orbits for each in self._ranges)
        while (ranges := self._open()) and 0 < work <= most:
            allowed = {each: work * self._share(each) - each.spent for each in ranges}
            if able := [r for r in ranges if allowed[r] > max(r.too_dear, r.last_search)]:
                cheapest = min(able, key=lambda each: each.last_search + each.decoding)
                self._extend(cheapest, allowed[cheapest])
            elif not self.total or (must and before == sum(each.orbits for each in self._ranges)):
                work *= GROWTH
            else:
                break
        return work

    def _share(self, own: _Range) -> float:
        return max(
            each.share(self.total)
            * NEIGHBOUR_SHARE ** abs(each.family.most_open - own.family.most_open)
            for each in self._ranges
        )

    def _open(self) -> list[_Range]:
        some_odd = bool((self._graph.degrees % 2).any())
        possible = (r for r in self._ranges if some_odd or r.family.most_open % 2 == 0)
        return [r for r in possible if len(r.chances) < r.most and r.too_dear < MOST_WORK]

    def _extend(self, each: _Range, seconds: float) -> bool:
        """Add one size, unless that takes well over so many nominal seconds."""
        size, graph = len(each.chances) + 1, self._graph
        member = self._member_seconds * (1 if each.family.connected else CODEWORD_FACTOR)
        spared = max(FEW_ORBITS - each.orbits, 0) * ORBIT_ITERATIONS
        most = MOST_ORBITS if seconds == math.inf else MOST_ORBITS // ROOM_TO_GROW
        caps = {
            "work": int(min(seconds / member, 2**62)),
            "iterations": int(min(seconds / self._iteration_seconds + spared, 2**62)),
            "orbits": int(min(seconds / ORBIT_SECONDS, most)),
        }
        found, harmful = ffi.new("la_class_survey *", caps), self._harmful
        if harmful:
            context = ffi.new_handle(lambda members: harmful(list(members[0:size])))
            found.harmful, found.context = lib.la_python_receive_set, context
        code = self._handle, pointer(graph.roles), graph.lift, self._girth
        asked = family_fields(each.family), size, self._model.handle(self.least_chance, self._stop)
        done = self._model.succeeded(lib.la_survey_class(*code, *asked, found, self._stop.handle))
        if self._stop.requested():
            raise InterruptedError
        each.too_dear = 0 if done else GROWTH * seconds
        if done:
            each.chances.append(found.chance)
            each.counts.append(found.orbits)
            each.searching.append(found.work * member)
            each.decoding += found.iterations * self._iteration_seconds
            each.decoding += found.orbits * ORBIT_SECONDS
            each.orbits += found.orbits
            self.total += found.chance
        return done
