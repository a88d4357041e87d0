"""The part of a curve that simulation reaches, to go with an estimated floor."""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

from objectives import Code, ErrorFloor, Link, SimulatedPoint, Simulation, simulate
from objectives.internal import Clock, pass_on_interrupt

HIGHEST_RATE, WATERFALL_RATE = 0.5, 0.01
ERRORS, LEAST_ERRORS, PROBES = 50, 5, 8

Gain = tuple[float, float, float]
"""How much less Eb/N0 a code needs than another, and the ends of the interval."""


def simulated_above(
    code: Code, channel: Link, time_limit: float, down_to: float = 0, **how: Any
) -> Simulation:
    """Points on a round grid, from the top of the waterfall down as far as the time allows.

    `how` are further arguments of `simulate`.
    """
    clock = Clock(time_limit)
    run: Callable[..., Simulation] = partial(simulate, code, channel, **how)
    points: list[SimulatedPoint] = []
    for at in grid_from_top(code, channel, clock, **how):
        result = run(at, errors=ERRORS, time_limit=clock.limit())
        (point,) = result.points
        if point.fer > HIGHEST_RATE and point.ended_by != "interrupt":
            continue
        if point.frame_errors >= LEAST_ERRORS or point.ended_by == "interrupt" or not points:
            points.append(point)
        if point.ended_by in ("time", "interrupt") or point.fer < down_to:
            break
    return replace(result, points=tuple(points) or result.points)


def grid_from_top(code: Code, channel: Link, clock: Clock, **how: Any) -> list[float]:
    """Round points, from the first at which decoding sometimes succeeds."""

    def sometimes_succeeds(at: float) -> bool:
        limits: dict[str, Any] = {"errors": None, "frames": PROBES, "time_limit": clock.limit()}
        (probe,) = simulate(code, channel, at, **limits, **how).points
        pass_on_interrupt(probe.ended_by)
        return probe.frame_errors < PROBES

    grid = _grid(code, channel)
    return grid[min(bisect_left(grid, True, key=sometimes_succeeds), len(grid) - 1) :]


def as_for(floor: ErrorFloor) -> dict[str, Any]:
    """The arguments with which a simulation goes with this floor."""
    return {"channel": floor.link, "seed": floor.seed}


def waterfall_point(curve: Simulation) -> float | None:
    """Where the frame error rate passes WATERFALL_RATE, between two points."""
    for above, below in pairwise(curve.points):
        if above.fer >= WATERFALL_RATE > below.fer > 0:
            part = math.log(above.fer / WATERFALL_RATE) / math.log(above.fer / below.fer)
            return above.at + part * (below.at - above.at)
    return None


def gain_of(own: ErrorFloor, code: Code, other: ErrorFloor, other_code: Code) -> Gain | None:
    """None unless both curves came down to the rate that was asked for."""
    if not (own.required and other.required):
        return None
    (at, low, high), (theirs, their_low, their_high) = (
        _needed(own, code),
        _needed(other, other_code),
    )
    below = math.hypot(theirs - their_low, high - at)
    above = math.hypot(their_high - theirs, at - low)
    return theirs - at, theirs - at - below, theirs - at + above


def _needed(floor: ErrorFloor, code: Code) -> list[float]:
    """A crossover probability stands for the Eb/N0 at which hard decisions would give it."""
    required, axis = floor.required, floor.link.channel.axis
    assert required
    shift = 0 if axis.in_decibels else 10 * math.log10(2 * code.rate() or 1)
    middle, *ends = (axis.decibels(at) - shift for at in (required.at, *required.interval))
    return [middle, *sorted(ends)]


def _grid(code: Code, link: Link) -> list[float]:
    """From noisy to quiet, and finer for a long code, whose waterfall is steep."""
    step = 0.5 if code.n < 1000 else 0.25 if code.n < 10_000 else 0.1
    axis = link.channel.axis
    end = max(map(axis.decibels, axis.floor_span))
    return [axis.rounded(step * i) for i in range(round(-2 / step), round(end / step))]
