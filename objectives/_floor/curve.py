"""Reading a curve of error rates: where it passes a rate, and which points to put on it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from objectives._channels.axes import Axis
from objectives._floor import constants
from objectives._floor.results import FloorPoint, Required

REACH = 5  # a curve is extended by at most this factor in its rate
_ROUND_STEPS = (0.02, 0.03, 0.04, 0.05, 0.08, 0.1, 0.15, 0.2, 0.25, 0.4, 0.5, 0.75, 1, 2)


@dataclass(frozen=True)
class Goal:
    """The error rate that a curve must come down to."""

    rate: float
    of_bits: bool


def crossing(curve: Iterable[tuple[float, float]], rate: float) -> float:
    """Where a curve of two or more (dB, rate) last passes the rate, in dB.

    In a waterfall and in a floor alike, a rate is about Q(x) with x linear in the signal's
    amplitude. Beyond the points, x grows at least in proportion to that, as it does in a floor.
    """
    places, rates = np.array(sorted(curve)).T
    amplitudes, depths = 10 ** (places / 20), -ndtri(np.clip(rates, 1e-300, 0.99))
    wanted = -ndtri(min(rate, 0.99))
    start = max(np.flatnonzero(depths <= wanted), default=0)
    slopes = np.diff(depths) / np.diff(amplitudes)
    slope = slopes[min(start, len(slopes) - 1)]
    if start == len(slopes) or wanted < depths[0]:
        slope = max(slope, max(depths[start], 1) / amplitudes[start])
    return 20 * math.log10(max(amplitudes[start] + (wanted - depths[start]) / slope, 1e-3))


def rounded(axis: Axis, place: float) -> float:
    """A point near that place in dB, which reads well in a table and can be estimated."""
    at = round(place, 2) if axis.in_decibels else float(f"{axis.at(place):.3g}")
    return float(np.clip(at, *axis.floor_span))


class Grid:
    """Round points for a curve from `top` to `end`, in dB, about one for each tenfold fall."""

    def __init__(self, axis: Axis, top: float, end: float, goal: Goal) -> None:
        wanted = (end - top) / max(-math.log10(goal.rate), constants.CURVE_POINTS)
        self._step = next((each for each in _ROUND_STEPS if each >= wanted), _ROUND_STEPS[-1])
        self._axis, self._first = axis, math.floor(top / self._step)

    def up_to(self, place: float) -> list[float]:
        """From the top to the first point past that place. They are at least two."""
        last = max(math.floor(min(place, 30) / self._step), self._first) + 1
        points = (rounded(self._axis, self._step * i) for i in range(self._first, last + 1))
        return list(dict.fromkeys(points))


def required(points: Iterable[FloorPoint], axis: Axis, goal: Goal) -> Required | None:
    """None unless the points whose rate is known pass the goal, or come close to it."""
    rows = []
    for point in points:
        if point.fer is not None and point.ber is not None:
            rates = (
                (point.ber, *point.ber_interval)
                if goal.of_bits
                else (point.fer, *point.fer_interval)
            )
            rows.append((axis.decibels(point.at), *rates))
    if len(rows) < 2:
        return None
    places, rates, lows, highs = np.array(sorted(rows)).T
    beyond = rates[-1] > goal.rate and rates[-1] >= min(rates[-2], REACH * goal.rate)
    if beyond or REACH * rates[0] < goal.rate:
        return None
    curve = list(zip(places, rates, strict=True))
    place = crossing(curve, goal.rate)
    factors = (np.exp(np.interp(place, places, np.log(rates / ends))) for ends in (lows, highs))
    low, high = sorted(axis.at(crossing(curve, goal.rate * factor)) for factor in factors)
    at, interval = axis.at(place), (low, high)
    if goal.of_bits:
        return Required(None, at, interval, ber=goal.rate)
    return Required(goal.rate, at, interval)
