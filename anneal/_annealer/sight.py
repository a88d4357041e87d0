"""Which sets `floor` sees. Its ranges keep moves cheap, and widen from one stage to the next.

All costs are nominal seconds, reckoned from counts, so that a seed fixes the ranges too.
"""

import math
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from anneal._settings.settings import Settings, objective_of
from objectives import Decoder, InputError
from objectives.internal import (
    Appraiser,
    Graph,
    Harm,
    Link,
    ListRange,
    calls,
    code_of,
    pass_on_interrupt,
    ranges_of,
)

# Searching and marking a whole code may at first take this, times the root of its edges.
FIRST_WORK, GROWTH, STAGE_GROWTH = 0.0025, 1.5, 2.5
MOST_WORK = 1e4
FALL = 10  # a stage ends once the harm has fallen by this factor
# Harm that falls so far while wider ranges add less than NEWS to it has most likely left the
# ranges.
OUTRUN, NEWS = 300, 1.25
NEGLIGIBLE = 1000  # an orbit with so small a part of the harm has none
FIRST_LEAST, LOWEST = math.log(1e-13), math.log(1e-280)
# The parts of the work that a range may take: while it has no set, and at the least. A range of few
# orbits may always decode them, or the harm that begins a size further on would stay unseen.
EMPTY_SHARE, LEAST_SHARE, FEW_ORBITS = 0.12, 0.05, 60
USUAL_ODD = 6


@dataclass(frozen=True)
class Sight:
    """As JSON, a part of a stage. `sizes` has one for each number of odd checks."""

    level: float  # σ, or the crossover probability
    counted: int  # the first so many bits count
    sizes: list[int]
    work: float
    least: float = FIRST_LEAST  # the logarithm of the least chance that gets a mark
    harm: float = 0.0  # of the stage's start; 0 if no stage could see any
    anchor: float = 0.0  # the harm when wider ranges last added much to it

    def scale(self, settings: Settings, graph: Graph) -> Harm:
        assert settings.channel
        decoder = settings.decoder or Decoder()
        return Harm(graph, decoder, settings.channel, self.level, self.counted, self.least)


def usual_sets(graph: Graph) -> dict[str, Any]:
    """The `kind` and `max_odd` of the sets that `floor` lists in such a code."""
    least = int(graph.degrees.min())
    kind = "leafless" if least >= 3 else "elementary"
    return {"kind": kind, "max_odd": min(max(USUAL_ODD, 2 * least), 12)}


def first_sight(settings: Settings, graph: Graph) -> Sight:
    assert settings.channel and settings.at is not None
    link = Link.of(code_of(graph), settings.channel, settings.decoder or Decoder(), settings.count)
    most = [min(each.most, graph.n) for each in ranges_of(objective_of(settings))]
    sizes = list(map(min, most, [*settings.sizes, *[0] * len(most)]))
    counted = graph.n if link.counted.all() else int(link.names[link.counted].max()) + 1
    return Sight(link.noise(settings.at), counted, sizes, FIRST_WORK * len(graph.checks) ** 0.5)


@dataclass(eq=False)
class _Seen:
    """One range so far. The lists have an entry for each size from 1."""

    wanted: ListRange
    searching: list[float] = field(default_factory=lambda: [0.0, 0.0])
    decoding: list[float] = field(default_factory=lambda: [0.0, 0.0])
    harms: list[float] = field(default_factory=list)
    orbits: int = 0
    too_dear: float = 0.0  # the next size takes more than this

    @property
    def work(self) -> float:
        """Sizes of one parity may hold no set, and then cost nothing."""
        return max(self.searching[-2:]) + sum(self.decoding)

    def allowance(self, work: float, total: float) -> float:
        """For its next size: more, the more harm its last sizes hold."""
        share = math.sqrt(sum(self.harms[-2:]) / total) if total else 0
        spent = sum(self.decoding) * (self.orbits > FEW_ORBITS)
        return work * max(share, LEAST_SHARE if self.orbits else EMPTY_SHARE) - spent


class _Widening:
    def __init__(
        self, settings: Settings, graph: Graph, sight: Sight, reached: list[int], stop: calls.Stop
    ) -> None:
        self._reached = reached
        self._settings, self._graph, self._stop = settings, graph, stop
        self._appraise, self._scale = Appraiser(graph), sight.scale(settings, graph)
        self.sight, self.total = sight, 0.0
        self.ranges = [_Seen(each) for each in ranges_of(objective_of(settings))]

    def open(self) -> list[_Seen]:
        some_odd = bool((self._graph.degrees % 2).any())
        possible = (r for r in self.ranges if some_odd or r.wanted.family.most_open % 2 == 0)
        return [
            r
            for r in possible
            if len(r.harms) < min(r.wanted.most, self._graph.n) and r.too_dear < MOST_WORK
        ]

    def catch_up(self) -> None:
        for size in range(max(self.sight.sizes)):
            for seen, most in zip(self.ranges, self.sight.sizes, strict=True):
                if len(seen.harms) == size < most and not self.extend(seen, math.inf):
                    raise InputError(f"the {seen.wanted.family.name} sets are too many to list")

    def extend(self, seen: _Seen, seconds: float) -> bool:
        family, size = seen.wanted.family, len(seen.harms) + 1
        spared = max(FEW_ORBITS - seen.orbits, 0)
        found = self._appraise(family, size, self._scale, seconds, spared, self._stop)
        while found and self._refined(self.total + found.harm):
            found = self._appraise(family, size, self._scale, seconds, spared, self._stop)
        if self._stop.requested():
            raise InterruptedError
        if not found:
            seen.too_dear = GROWTH * seconds
            return False
        seen.searching.append(found.searching)
        seen.decoding.append(found.decoding)
        seen.harms.append(found.harm)
        seen.orbits, seen.too_dear = seen.orbits + found.orbits, 0
        self.total += found.harm
        self._reached.append(len(seen.harms))
        return True

    def least_for(self, total: float) -> float:
        return max(math.log(total / self._graph.lift / NEGLIGIBLE), LOWEST)

    def _refined(self, total: float) -> bool:
        """Marks far above the least chance are coarse, and those of negligible sets are wasted."""
        if not total or self.least_for(total) < self.sight.least + 2:
            return False
        self.sight = replace(self.sight, least=self.least_for(total))
        self._scale = self.sight.scale(self._settings, self._graph)
        return True


def surveyed(
    settings: Settings,
    graph: Graph,
    before: Sight,
    stalled: bool,
    reached: list[int],
    stop: calls.Stop,
) -> Sight | None:
    """The sight of a stage that starts with `graph`. None if it was stopped.

    Sets that leave free work for wider ranges. After a stage that `stalled`, or whose harm has
    outrun the ranges, the work also grows.
    `reached` gets each size as it is searched.
    """
    widens = not any(before.sizes) or (settings.widen and before.harm > 0)
    least = before.least - (0 if stalled or not before.harm else math.log(FALL))
    sight = replace(before, work=before.work * STAGE_GROWTH**stalled, least=least)
    while True:
        survey = _Widening(settings, graph, sight, reached, stop)
        try:
            survey.catch_up()
            known = survey.total
            outrun = widens and known * OUTRUN < before.anchor
            work = max(sight.work, before.work * STAGE_GROWTH * outrun)
            work = _widen(survey, work, must=stalled) if widens else work
        except InterruptedError:
            return None
        least = survey.least_for(survey.total) if survey.total else max(1.4 * sight.least, LOWEST)
        fixed = not (widens and survey.open())
        if least > sight.least - 4 and (survey.total or fixed):
            break
        # The sets that matter are too rare for this scale, or lie further out.
        sight = replace(sight, least=least, work=work * (1 if survey.total else GROWTH))
    sizes = [len(seen.harms) for seen in survey.ranges]
    anchor = survey.total if survey.total > NEWS * known else before.anchor
    return replace(sight, sizes=sizes, work=work, least=least, harm=survey.total, anchor=anchor)


def usual_sizes(settings: Settings, graph: Graph) -> list[int]:
    """Those with which a run from `graph` would begin."""
    survey = partial(surveyed, settings, graph, first_sight(settings, graph), False, [])
    sight, cut = calls.supervised(survey)
    pass_on_interrupt(cut)
    assert sight
    return sight.sizes


def _widen(survey: _Widening, work: float, must: bool) -> float:
    """Widen the ranges, the cheapest first, as far as their allowances go. With `must`, the work
    grows until some range holds more sets. Returns the work."""
    before = sum(seen.orbits for seen in survey.ranges)
    while survey.open():
        allowed = {seen: seen.allowance(work, survey.total) for seen in survey.open()}
        if able := [r for r, most in allowed.items() if most > max(r.too_dear, *r.searching[-2:])]:
            seen = min(able, key=lambda each: each.work)
            survey.extend(seen, allowed[seen])
        elif must and before == sum(seen.orbits for seen in survey.ranges):
            work *= GROWTH
        else:
            break
    return work
