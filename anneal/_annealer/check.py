"""How a run for a decoder's floor ends: its start and its result are measured with fresh samples.

The start is returned only if no candidate holds the waterfall, or if the best one is shown to be no
better.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from anneal._annealer.choice import chosen
from anneal._annealer.search import Search
from anneal._archive import FloorCheck
from anneal._archive.records import Place, Scale
from anneal._chain.budget import Budget
from anneal._chain.chain import Scored
from anneal._chain.meter import CHECKING, ErrorRateMeter, errors_for
from anneal._curve import gain_of
from anneal._problem.problem import Problem, Scenario
from objectives import Code, ErrorFloor, FloorPoint, SimulatedPoint, error_floor

WATERFALL_SHARE = 0.05  # of the time that is left, for each of four simulations
LEAST_SECONDS = 1e-3
LEAST_BLAME = 0.005  # the share of the failures, of a class that is recorded


def final_check(
    search: Search, start: Scored, index_of: Callable[[Place], int], budget: Budget
) -> FloorCheck:
    problem, finalists = search.finalists()
    first, scale = search.problem.code(start.design), search.state.scale
    is_sound = search.problem.constraints.are_met(first)
    others = [
        each
        for each in finalists
        if not each.design.is_same(start.design) and not (is_sound and each.score.unmet)
    ]
    winner = chosen(problem, others, scale, budget) if others else None
    best = problem.code(winner.design) if winner else first
    index = index_of((winner or start).place)
    check = _compared(search.problem, first, best, index, scale, budget)
    if not winner:
        why = "no other code held the waterfall and the constraints"
        return check.for_start(index, why if others else "no move has improved it")
    if check.is_no_better and (is_sound or winner.score.unmet):
        why = f"candidate {index} came closest, but {check.verdict}"
        return check.for_start(index_of(start.place), why)
    return check


def _compared(
    problem: Problem, start: Code, best: Code, index: int, scale: Scale, budget: Budget
) -> FloorCheck:
    assert problem.scenario and scale.at is not None
    scenario, target = problem.scenario, problem.scenario.target
    # Each call has its own time limit, and returns what it has found by then.
    meter = ErrorRateMeter.of(problem, budget.until(math.inf), CHECKING, index)
    meter.budget.begin("simulating both waterfalls")
    waterfall, loss = _waterfalls(meter, start, best, scenario, scale, budget)
    floors: dict[Code, ErrorFloor] = {}
    asked: dict[str, Any] = target or {"at": scale.at}
    for name, code in (("start", start), ("result", best)):
        if code not in floors:
            meter.budget.begin(f"estimating the {name}'s floor")
            seconds = max(budget.left / (len({start, best}) - len(floors)), LEAST_SECONDS)
            floors[code] = error_floor(
                code, meter.link, time_limit=seconds, **asked, **meter.options
            )
    meter.budget.check()

    both = {"start": floors[start], "best": floors[best]}
    at = _common_point(floors[start], floors[best]) if target else None
    at = scale.at if at is None else at
    points = {name: point for name, floor in both.items() if (point := _point_at(floor, at))}
    intervals = {name: points[name].fer_interval if name in points else (0.0, 1.0) for name in both}
    required = {name: [x.at, *x.interval] for name, each in both.items() if (x := each.required)}
    gain = gain_of(floors[best], best, floors[start], start)
    return FloorCheck(
        start=points["start"].fer if "start" in points else None,
        best=points["best"].fer if "best" in points else None,
        start_interval=intervals["start"],
        best_interval=intervals["best"],
        doubts=tuple(sorted({doubt for point in points.values() for doubt in point.doubts})),
        waterfall=waterfall,
        candidate=index,
        blame={name: _blame(point) for name, point in points.items()},
        at=at,
        fer=scenario.floor.fer,
        ber=scenario.floor.ber,
        gain=gain[0] if gain else None,
        gain_interval=gain[1:] if gain else None,
        loss=loss,
        required=required or None,
    )


def _waterfalls(
    meter: ErrorRateMeter, start: Code, best: Code, scenario: Scenario, scale: Scale, budget: Budget
) -> tuple[dict[str, float] | None, float | None]:
    """Both codes' FERs where the start's is about 0.01, and the best code's loss there in dB."""
    assert scale.waterfall_at is not None
    axis = meter.link.channel.axis

    def simulated(code: Code, at: float) -> SimulatedPoint:
        seconds = max(WATERFALL_SHARE * budget.left, LEAST_SECONDS)
        return meter.simulated(code, float(f"{at:.3g}"), errors_for(code), seconds)

    guess = axis.at(axis.decibels(scale.waterfall_at) - (scenario.floor.max_loss or 0))
    before = simulated(start, meter.waterfall_near(start, simulated(start, guess)))
    after = simulated(best, before.at)
    if not (before.frame_errors and after.frame_errors):
        return None, None
    rates = {"at": before.at, "start": before.fer, "start_errors": before.frame_errors}
    rates |= {"best": after.fer, "best_errors": after.frame_errors}
    own = simulated(best, meter.waterfall_near(best, after))
    if not own.frame_errors:
        return rates, None
    needs = meter.waterfall_near(best, own), meter.waterfall_near(start, before)
    return rates, axis.decibels(needs[0]) - axis.decibels(needs[1])


def _common_point(start: ErrorFloor, best: ErrorFloor) -> float | None:
    """The point of the best code's curve that is nearest to the error rate asked for."""
    required, known = best.required or start.required, [x.at for x in best.points if x.fer]
    if not required or not known:
        return None
    return min(known, key=lambda at: abs(at - required.at))


def _point_at(floor: ErrorFloor, at: float) -> FloorPoint | None:
    """Between two points of a curve the rates are interpolated, and the causes are the nearer's."""
    if exact := [each for each in floor.points if each.at == at]:
        return exact[0]
    points = sorted((each for each in floor.points if each.fer), key=lambda each: each.at)
    if not points or not points[0].at <= at <= points[-1].at:
        return None
    table = np.log(np.maximum([(each.fer or 0, *each.fer_interval) for each in points], 1e-300))
    places = [each.at for each in points]
    fer, low, high = (math.exp(np.interp(at, places, logs)) for logs in table.T)
    nearest = min(points, key=lambda each: abs(each.at - at))
    return replace(nearest, at=at, fer=fer, fer_interval=(low, high))


def _blame(point: FloorPoint) -> dict[str, Any]:
    return {
        "shares": [[*pair, share] for pair, share in point.shares.items() if share >= LEAST_BLAME],
        "unexplained": point.unexplained,
        "culprits": [[odd, list(bits), share] for odd, bits, share in point.culprits],
        "doubts": list(point.doubts),
    }
