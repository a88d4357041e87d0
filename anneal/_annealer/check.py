"""How a `floor` run ends: its start and its best code are sampled afresh, and simulated."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from anneal._annealer.choice import chosen
from anneal._annealer.gauge import Gauge
from anneal._annealer.review import NUMBERS_PER_DECIBEL
from anneal._annealer.verdict import FloorCheck
from anneal._archive import Archive, Writer
from anneal._archive.candidate import Candidate
from anneal._curve import WATERFALL_RATE, gain_of, simulated_above, waterfall_point
from anneal._settings.settings import Settings, channel_in, is_measured, objective_of
from anneal._settings.values import frozen_columns
from objectives import Code, ErrorFloor, FloorPoint, InputWarning, error_floor, simulate
from objectives.internal import Clock, Stopped, pass_on_interrupt, scoring_of

SHARE, LEAST_SECONDS, MOST_SECONDS = 1 / 3, 4.0, 240.0  # of the run's time
LEAST_CURVE_SECONDS, LEAST_FLOOR_SECONDS = 25.0, 1.0  # for the whole check, and for each code
CHOICE_SHARE = 0.4  # of a check that is long enough to compare several codes
CHOOSING, CHECKING = 2**40, 2**41  # purposes of measurements, beyond those of any stage
FLOOR_SHARE = 0.42  # of the rest, for each code
VAGUE, RETRY_FACTOR = 0.4, 4  # the first is an interval's width in dB
WATERFALL_ERRORS = 1000
LEAST_SHARE = 0.005  # of a class that is recorded
MOST_SUSPECTS = 20_000  # of one class; a larger one is left to the estimate's own lists


def check_floor(
    settings: Settings,
    writer: Writer,
    spent: float,
    threads: int | None,
    progress: Callable[[str], None],
) -> Stopped | None:
    """Record a FloorCheck, if the objective calls for one. `spent` is the run's time."""
    if not scoring_of(objective_of(settings)).by_failures or settings.check == 0:
        return None
    writer.choose(None)
    writer.flush()
    least = LEAST_CURVE_SECONDS if settings.fer else LEAST_SECONDS
    clock = Clock(settings.check or min(max(SHARE * spent, least), MOST_SECONDS))
    gauge = Gauge(settings, threads, CHOOSING + writer.candidates)
    try:
        with Archive(writer.path) as archive:
            if not (start := archive.start) or not (best := archive.best):
                return None
            if is_measured(settings):
                seconds = CHOICE_SHARE * clock.left * (clock.left > 2 * LEAST_CURVE_SECONDS)
                best = (
                    chosen(archive, gauge, last_point(vars(settings), best), seconds, progress)
                    or start
                )
        found = _compared(
            replace(gauge, purpose=CHECKING + writer.candidates), start, best, clock, progress
        )
    except KeyboardInterrupt:
        writer.interrupted = True
        return "interrupt"
    if is_measured(settings):
        found = found if found.better else _back_to_start(found, start)
        writer.choose(found.candidate)
    writer.update_settings({"floor_check": asdict(found)})
    return None


def last_point(record: Mapping[str, Any], candidate: Candidate) -> float:
    """The operating point of its value, in a run with these settings."""
    axis, gain = channel_in(record).axis, candidate.stage / NUMBERS_PER_DECIBEL
    return axis.rounded(axis.decibels(record["at"]) - round(gain, 1) * bool(record["fer"]))


def _back_to_start(found: FloorCheck, start: Candidate) -> FloorCheck:
    why = "no other code held the waterfall and the constraints, or none was reached in the time"
    if found.candidate != start.index:
        why = f"candidate {found.candidate} came closest, but {found.verdict}"
        why += "; a longer --check may tell more"
    gains: dict[str, Any] = {"required": None}
    gains |= {"gain": 0.0, "gain_interval": (0.0, 0.0)} if found.fer else {}
    if found.required and (needed := found.required.get("start")):
        gains["required"] = {"start": needed, "best": needed}
    causes = found.blame.get("start")
    return replace(
        found,
        best=found.start,
        best_interval=found.start_interval,
        waterfall=None,
        candidate=start.index,
        blame={"start": causes, "best": causes} if causes else {},
        loss=0.0,
        dropped={"candidate": found.candidate, "why": why},
        **gains,
    )


def suspects_of(candidate: Candidate) -> Iterator[list[int]]:
    """Its listed sets, so that a short estimate sees at least what the run saw."""
    orbit = candidate._searched.orbit
    for stored in candidate._lists.values():
        sizes = stored.sets.sizes
        few = np.bincount(sizes)[sizes] * orbit <= MOST_SUSPECTS
        for table in stored.sets.taken(few).tables(orbit):
            yield from table.tolist()


def _compared(
    gauge: Gauge, first: Candidate, winner: Candidate, clock: Clock, progress: Callable[[str], None]
) -> FloorCheck:
    settings, start, best, floors = gauge.settings, first.code, winner.code, {}
    seconds = max(FLOOR_SHARE * clock.left, LEAST_FLOOR_SECONDS * is_measured(settings)) or 1
    for name, candidate in (("start", first), ("best", winner)):
        if (code := candidate.code) not in floors:
            progress(f"sampling the {name}")
            floors[code] = _estimated(gauge, candidate, seconds)
    at = _common_point(floors[start], floors[best]) if settings.fer else settings.at
    points = [_point_at(floors[code], at) for code in (start, best)]
    frozen = set(frozen_columns(settings.frozen, best.n, best.m).tolist())
    worst = [bits for _, bits, _ in points[1].culprits[:3]] if points[1] else []
    if worst and all(map(frozen.issuperset, worst)):
        cause = "the best code's worst sets lie in the frozen columns, where no move reaches them"
        warnings.warn(cause, InputWarning, stacklevel=1)
    rates = [(point and point.fer) or 0.0 for point in points]
    intervals = [point.fer_interval if point else (0.0, 1.0) for point in points]
    doubts = tuple(sorted({doubt for point in points if point for doubt in point.doubts}))
    progress("simulating the waterfall")
    waterfall, loss = _waterfalls(gauge, start, best, seconds * (1 / FLOOR_SHARE - 2))
    blame = {name: _blame(p) for name, p in zip(("start", "best"), points, strict=True) if p}
    required = {"start": floors[start].required, "best": floors[best].required}
    gain = gain_of(floors[best], best, floors[start], start)
    return FloorCheck(
        *(rates[0], rates[1], intervals[0], intervals[1], doubts, waterfall, winner.index, blame),
        at=at,
        fer=settings.fer,
        gain=gain and gain[0],
        gain_interval=gain and gain[1:],
        loss=loss,
        required={name: [each.at, *each.interval] for name, each in required.items() if each}
        or None,
    )


def _estimated(gauge: Gauge, candidate: Candidate, seconds: float) -> ErrorFloor:
    """A gain that cannot be shown is lost to the user, so a check whose time was not given tries
    again if it placed a curve too vaguely. That depends on the interval's width alone."""
    settings, axis = gauge.settings, gauge.channel.axis
    how = gauge.arguments(candidate.code)
    how |= {"fer": settings.fer} if settings.fer else {"at": settings.at}
    longer = min(RETRY_FACTOR * seconds, MOST_SECONDS)
    for limit in (seconds, longer) if settings.fer and settings.check is None else (seconds,):
        floor = error_floor(time_limit=limit, suspects=suspects_of(candidate), **how)
        pass_on_interrupt(floor.stopped)
        if floor.required and np.ptp([*map(axis.decibels, floor.required.interval)]) < VAGUE:
            break
    return floor


def _common_point(start: ErrorFloor, best: ErrorFloor) -> float | None:
    """The point of the best code's curve that is nearest to the rate asked for."""
    if not (required := best.required or start.required) or not best.points:
        return None
    return min((point.at for point in best.points), key=lambda at: abs(at - required.at))


def _point_at(floor: ErrorFloor, at: float | None) -> FloorPoint | None:
    """Between two points of a curve the rates are interpolated, and the causes are the nearer's."""
    points = sorted(
        (each for each in floor.points if each.fer or each.at == at), key=lambda each: each.at
    )
    if at is None or not points or not points[0].at <= at <= points[-1].at:
        return None
    if (nearest := min(points, key=lambda each: abs(each.at - at))).at == at:
        return nearest
    table = np.log(np.maximum([(each.fer or 0, *each.fer_interval) for each in points], 1e-300))
    fer, low, high = (
        math.exp(np.interp(at, [each.at for each in points], logs)) for logs in table.T
    )
    return replace(nearest, at=at, fer=fer, fer_interval=(low, high))


def _blame(point: FloorPoint) -> dict[str, Any]:
    shares = [[*pair, share] for pair, share in point.shares.items() if share >= LEAST_SHARE]
    culprits = [[odd, list(bits), share] for odd, bits, share in point.culprits]
    facts = {"shares": shares, "unexplained": point.unexplained, "culprits": culprits}
    return facts | {"doubts": list(point.doubts)}


def _waterfalls(
    gauge: Gauge, start: Code, best: Code, seconds: float
) -> tuple[dict[str, float] | None, float | None]:
    """Both codes' rates near the start's of 0.01, and the best's loss there in dB. A run that is
    chosen by its error rates takes as long as those need, and any other only the time left."""
    how, axis, clock = gauge.arguments(start), gauge.channel.axis, Clock(seconds)
    if measured := is_measured(gauge.settings):
        at, best_at, clock = gauge.waterfall(start), gauge.waterfall(best), Clock(seconds)
    else:
        curve = simulated_above(time_limit=clock.limit(0.4) or 1, down_to=WATERFALL_RATE, **how)
        pass_on_interrupt(curve.points[-1].ended_by)
        at = best_at = waterfall_point(curve) or curve.points[-1].at
    loss = axis.decibels(best_at) - axis.decibels(at) if measured else None
    rates = {"at": float(f"{at:.3g}")}
    for name, code, share in (("start", start, 0.5), ("best", best, 1)):
        limits: dict[str, Any] = {"errors": WATERFALL_ERRORS, "time_limit": clock.limit(share)}
        (point,) = simulate(at=rates["at"], **limits | gauge.arguments(code)).points
        pass_on_interrupt(point.ended_by)
        if not point.frame_errors:
            return None, loss
        rates |= {name: point.fer, f"{name}_errors": point.frame_errors}
    return rates, loss
