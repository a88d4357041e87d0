"""How far the sets of a decoder's floor are listed. The lists keep moves cheap, and widen."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import zip_longest

import numpy as np

from anneal._archive.records import Scale
from anneal._problem.problem import Problem
from objectives import DecoderFloorObjective
from objectives.internal import FailureScoring, Graph, calls

FIRST_WORK, WORK_GROWTH = 0.04, 2.5  # in nominal seconds; short lists lose their sets in a moment
# A sum that falls by the first factor, while wider lists raise it by less than the second, has
# most likely moved to sets beyond the lists.
SUSPICIOUS_FALL, NOTABLE_RISE = 300, 1.25


@dataclass(frozen=True)
class ListPlan:
    """For one stage. The sums are of the failure chances of its start's sets."""

    work: float = 0.0
    """That one list may take, in the planner's nominal seconds. 0 before the first plan."""
    total: float = 0.0
    frozen: float = 0.0
    """Of the sets that lie wholly in frozen columns."""
    total_at_last_rise: float = 0.0
    """When wider lists last added much to it."""
    least_chance: float = 0.0
    """A set with a lower chance counts as harmless."""
    class_chances: tuple[tuple[float, ...], ...] = ()
    """Under a user's decoder, which is too slow to judge the sets of each move."""


def scoring_at(problem: Problem, scale: Scale) -> FailureScoring:
    assert isinstance(problem.objective, DecoderFloorObjective) and scale.at is not None
    return FailureScoring(replace(problem.objective, at=scale.at))


def planned(
    problem: Problem,
    graph: Graph,
    scale: Scale,
    before: ListPlan,
    stop: calls.Stop,
    *,
    widen: bool,
    stalled: bool,
) -> tuple[Scale, ListPlan]:
    """Sets that have gone free work for wider lists. The work also grows after a stage that
    stalled, or whose gain is suspicious."""
    scoring = scoring_at(problem, scale)
    planner, work = scoring.planner(graph, stop), before.work or FIRST_WORK
    planner.reach(scale.sizes)
    known = planner.total
    if not any(scale.sizes) or (widen and before.total > 0):
        if stalled or known * SUSPICIOUS_FALL < before.total_at_last_rise:
            work *= WORK_GROWTH
        work = planner.widen(work, must=stalled)
    sizes = tuple(map(max, zip_longest(planner.useful_sizes, scale.sizes, fillvalue=0)))
    sizes = tuple(map(min, sizes, planner.sizes))

    frozen, frozen_total = problem.constraints.frozen_bits(graph.lift), 0.0
    if frozen.any():
        among_frozen = scoring.planner(graph, stop, without=np.flatnonzero(~frozen).tolist())
        among_frozen.reach(sizes)
        frozen_total = among_frozen.total
    has_risen = planner.total > NOTABLE_RISE * known
    return replace(scale, sizes=sizes), ListPlan(
        work=work,
        total=planner.total,
        frozen=frozen_total,
        total_at_last_rise=planner.total if has_risen else before.total_at_last_rise,
        least_chance=planner.least_chance,
        class_chances=tuple(map(tuple, planner.class_chances())) if scoring.by_class else (),
    )
