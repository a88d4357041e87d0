"""How far the sets of a decoder's floor are listed. The lists keep moves cheap, and widen."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from anneal._archive.records import Scale
from anneal._problem.problem import Problem
from objectives import DecoderFloorObjective
from objectives.internal import FailureScoring, Graph, calls

FIRST_WORK, WORK_GROWTH = 0.04, 3  # in nominal seconds; short lists lose their sets in a moment
WORK_SHARE = 0.05  # of the time; wider lists leave too few moves, unless those gain nothing
LONG_SECONDS = 100  # more time goes to more moves
# A sum that lies so far below the error rate that is aimed at, or below what it was when wider
# lists last doubled it, has most likely moved to sets beyond the lists.
SUSPICIOUS_FALL = 100


@dataclass(frozen=True)
class ListPlan:
    """For one stage. The sums are of the failure chances of its start's sets."""

    work: float = 0.0
    """That one list may take, in the planner's nominal seconds. 0 before the first plan."""
    may_widen: bool = False
    """Whether the time allows wider lists, even if these still give a gain."""
    total: float = 0.0
    frozen: float = 0.0
    """Of the sets that lie wholly in frozen columns."""
    total_at_last_rise: float = 0.0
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
    seconds: float,
    widen: bool,
    stalled: bool,
) -> tuple[Scale, ListPlan]:
    """A move cannot see the sets beyond the lists, and may well make them. So wider lists are
    tried, and are taken once they add more than the present ones hold. `seconds` are
    those of the whole command."""
    assert problem.scenario
    scoring = scoring_at(problem, scale)
    planner, work = scoring.planner(graph, stop), before.work or FIRST_WORK
    planner.reach(scale.sizes)
    sizes, total, last_rise = tuple(planner.sizes), planner.total, before.total_at_last_rise
    if not any(sizes):
        work = planner.widen(work)
        sizes, total = _at_least(planner.useful_sizes, sizes), planner.total
    if widen and before.total > 0 and (stalled or before.may_widen):
        more = planner.widen(WORK_GROWTH * work, must=stalled)
        has_risen = planner.total > 2 * total
        is_suspicious = SUSPICIOUS_FALL * total < max(last_rise, problem.scenario.floor.fer or 0)
        if stalled or has_risen or is_suspicious:
            work, sizes, total = more, _at_least(planner.useful_sizes, sizes), planner.total
        if has_risen:
            last_rise = total

    frozen, frozen_total = problem.constraints.frozen_bits(graph.lift), 0.0
    if frozen.any():
        among_frozen = scoring.planner(graph, stop, without=np.flatnonzero(~frozen).tolist())
        among_frozen.reach(sizes)
        frozen_total = among_frozen.total
    return replace(scale, sizes=sizes), ListPlan(
        work=work,
        may_widen=widen and work < WORK_SHARE * min(seconds, LONG_SECONDS),
        total=total,
        frozen=frozen_total,
        total_at_last_rise=last_rise or total,
        least_chance=planner.least_chance,
        class_chances=tuple(map(tuple, planner.class_chances())) if scoring.by_class else (),
    )


def _at_least(sizes: Sequence[int], least: Sequence[int]) -> tuple[int, ...]:
    return tuple(map(max, sizes, least))
