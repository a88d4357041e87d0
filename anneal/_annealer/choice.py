"""Choosing among a trial's last good codes, by their waterfalls and their error rates."""

import math
from dataclasses import dataclass, replace

from anneal._archive.records import Scale
from anneal._chain.budget import Budget
from anneal._chain.chain import Scored
from anneal._chain.meter import CHOOSING, ErrorRateMeter
from anneal._problem.problem import Problem
from anneal._schedules import FloorSchedule
from objectives import FloorPoint, error_floor

GUARD_SHARE, COMPARISON_SHARE = 0.25, 0.4  # of the check's time
LEAST_SECONDS_TO_COMPARE, SECONDS_PER_FINALIST = 50.0, 6.0
PREFERENCE = 0.1  # in nats, for each place in the objective's own order; estimates are noisy
TRIAL_SECONDS = 1.0


@dataclass(frozen=True)
class Measurement:
    """The result of a study's trial, on a scale that all trials share."""

    code: Scored
    log_fer: float
    """To the base 10. It is 0 for a code that does not hold the waterfall."""


def measured(
    problem: Problem, schedule: FloorSchedule, at: float, budget: Budget
) -> Measurement | None:
    if not schedule.finalists:
        return None
    meter = ErrorRateMeter.of(problem, budget, CHOOSING)
    for each in schedule.finalists:
        if _holds_waterfall(problem, each, schedule.scale, meter):
            point = meter.estimate(problem.code(each.design), at, TRIAL_SECONDS)
            return Measurement(replace(each, holds_waterfall=True), math.log10(_rate(point)))
    return Measurement(schedule.finalists[0], 0.0)


def chosen(
    problem: Problem, finalists: list[Scored], scale: Scale, budget: Budget
) -> Scored | None:
    """None if each of them loses too much in the waterfall."""
    simulated = [each for each in finalists if each.holds_waterfall]
    holding = simulated or finalists  # if the time is too short to tell
    budget.watch("simulating the last code's waterfall")
    with budget.part(GUARD_SHARE) as part:
        meter = ErrorRateMeter.of(problem, part, CHOOSING)
        holding = [each for each in finalists if _holds_waterfall(problem, each, scale, meter)]
    if len(holding) < 2 or budget.left < LEAST_SECONDS_TO_COMPARE:
        return holding[0] if holding else None
    seconds = COMPARISON_SHARE * budget.left
    return _lowest_rate(problem, holding[: int(seconds / SECONDS_PER_FINALIST)], seconds, budget)


def _holds_waterfall(problem: Problem, code: Scored, scale: Scale, meter: ErrorRateMeter) -> bool:
    assert scale.waterfall_at is not None
    return code.holds_waterfall or meter.margin(problem.code(code.design), scale.waterfall_at) >= 0


def _lowest_rate(problem: Problem, codes: list[Scored], seconds: float, budget: Budget) -> Scored:
    """Each round drops the worse half, and so gives the rest more time."""
    at, rounds = codes[0].score.scale.at, math.ceil(math.log2(len(codes)))
    handicaps = {each: PREFERENCE * place for place, each in enumerate(codes)}
    sums, weight = dict.fromkeys(codes, 0.0), 0.0
    while len(codes) > 1:
        budget.begin(f"comparing {len(codes)} codes")
        meter = ErrorRateMeter.of(problem, budget, CHOOSING, len(codes))
        share = seconds / rounds / len(codes)
        weight += share
        for each in codes:
            code = problem.code(each.design)
            floor = error_floor(code, meter.link, at, time_limit=share, **meter.options)
            sums[each] += share * math.log(_rate(floor.points[0] if floor.points else None))
        ranks = {each: sums[each] / weight + handicaps[each] for each in codes}
        codes = sorted(codes, key=ranks.__getitem__)[: (len(codes) + 1) // 2]
    return codes[0]


def _rate(point: FloorPoint | None) -> float:
    """The FER, or else its upper limit."""
    return (point.fer or point.fer_interval[1]) if point else 1.0
