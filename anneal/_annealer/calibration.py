"""What a run for a decoder's floor measures on its start: where to work, and what to keep."""

from collections.abc import Iterator
from dataclasses import replace

from anneal._archive.records import Scale
from anneal._chain.budget import Budget
from anneal._chain.kernel import Rules, relaxed
from anneal._chain.meter import CALIBRATING, ErrorRateMeter
from anneal._problem.design import Design
from anneal._problem.problem import Problem

POINT_SECONDS = 1.5


def relaxed_start(problem: Problem, budget: Budget) -> Design:
    """The first candidate of trial 0."""
    start = Design.of(problem.start)
    if problem.tuning.start != "ace":
        return start
    budget.begin("thinning out short cycles")
    return relaxed(start, Rules.for_relaxing(problem), problem.tuning.seed or 0, budget)


def calibrating(problem: Problem, start: Design, scale: Scale, budget: Budget) -> Iterator[Scale]:
    """Yields the scale after each point that it lacked, whether that is given or measured."""
    assert problem.scenario
    floor, code = problem.scenario.floor, problem.code(start)
    meter, axis = (
        ErrorRateMeter.of(problem, budget, CALIBRATING),
        problem.scenario.link.channel.axis,
    )
    if scale.at is None:
        at = floor.at
        if at is None:
            budget.begin("finding the operating point")
            required = meter.required(code, problem.scenario.target, POINT_SECONDS)
            at = axis.rounded(axis.decibels(required))
        scale = replace(scale, at=at)
        yield scale
    if scale.waterfall_at is None:
        limit = floor.waterfall_at
        if limit is None:
            budget.begin("finding the start's waterfall")
            quieter = axis.at(axis.decibels(meter.waterfall(code)) + (floor.max_loss or 0))
            limit = float(f"{quieter:.4g}")
        yield replace(scale, waterfall_at=limit)
