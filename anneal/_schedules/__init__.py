"""The methods of annealing. Each is a class that holds its own state, and says what comes next."""

from anneal._archive.records import Scale
from anneal._chain.chain import Chain, Scored
from anneal._problem.problem import Problem
from anneal._schedules.augmented import AugmentedSchedule
from anneal._schedules.floor import FloorSchedule
from anneal._schedules.light_first import LightFirstSchedule, on_stopping_sets
from anneal._schedules.plain import PlainSchedule

__all__ = ["AnySchedule", "FloorSchedule", "first_schedule"]

AnySchedule = PlainSchedule | LightFirstSchedule | AugmentedSchedule | FloorSchedule


def first_schedule(
    problem: Problem, chain: Chain, scale: Scale, source: Scored | None = None
) -> AnySchedule:
    """For a trial that begins with the problem's start, or that goes on from `source`."""
    if source:
        chain = chain.restarted(source.design, source.place)
    must_relax = not source and problem.tuning.start == "ace"
    if problem.scenario:
        return FloorSchedule.begin(problem, chain, scale, source, must_relax=must_relax)
    if problem.tuning.augment and not source:
        return AugmentedSchedule.begin(problem, chain, must_relax=must_relax)
    return on_stopping_sets(problem, chain, must_relax=must_relax)
