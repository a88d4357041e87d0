"""What a run for a decoder's floor measures on its start: where to work, and what to keep."""

from dataclasses import replace

from anneal._archive.records import Scale
from anneal._chain.budget import Budget
from anneal._chain.kernel import Rules, relaxed
from anneal._chain.meter import CALIBRATING, ErrorRateMeter, tail_decibels
from anneal._problem.design import Design
from anneal._problem.problem import Problem


def relaxed_start(problem: Problem, budget: Budget) -> Design:
    """The first candidate of trial 0."""
    start = Design.of(problem.start)
    if problem.tuning.start != "ace":
        return start
    budget.begin("thinning out short cycles")
    return relaxed(start, Rules.for_relaxing(problem), problem.tuning.seed or 0, budget)


def calibrated(problem: Problem, start: Design, scale: Scale, budget: Budget) -> Scale:
    """With the points that it lacks, whether they are given or measured."""
    assert problem.scenario
    floor, code = problem.scenario.floor, problem.code(start)
    axis, loss = problem.scenario.link.channel.axis, floor.max_loss or 0
    limit = floor.waterfall_at if scale.waterfall_at is None else scale.waterfall_at
    if limit is None:
        budget.begin("finding the start's waterfall")
        waterfall = ErrorRateMeter.of(problem, budget, CALIBRATING).waterfall(code)
        limit = float(f"{axis.at(axis.decibels(waterfall) + loss):.4g}")
    at = floor.at if scale.at is None else scale.at
    if at is None:
        at = axis.rounded(
            axis.decibels(limit) - loss + tail_decibels(code, problem.scenario.target)
        )
    return replace(scale, at=at, waterfall_at=limit)
