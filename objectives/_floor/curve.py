"""Reading a curve of error rates: where it passes a rate, and which points to put on it."""

import math
from collections.abc import Sequence

import numpy as np

from objectives._channels.axes import Axis
from objectives._floor import constants
from objectives._floor.results import FloorPoint, Required

Curve = Sequence[tuple[float, float]]
"""Places on the axis, in rising order, each with its rate."""

_ROUND_STEPS = (0.02, 0.05, 0.1, 0.2, 0.25, 0.5, 1, 2)


def crossing(curve: Curve, rate: float, slope: float | None = None) -> float:
    """Where the curve last passes the rate. Past its end it falls by `slope` nats a unit, or
    else as over its later half."""
    places, logs = np.array([(place, math.log(max(each, 1e-300))) for place, each in curve]).T
    if not len(above := np.flatnonzero(logs >= math.log(rate))):
        return float(places[0])
    if (last := above[-1]) + 1 < len(logs):
        slope = (logs[last] - logs[last + 1]) / (places[last + 1] - places[last] or math.inf)
    elif slope is None:
        middle = (len(logs) - 1) // 2
        slope = (logs[middle] - logs[last]) / (places[last] - places[middle] or math.inf)
    return float(places[last] + (logs[last] - math.log(rate)) / max(slope or 0, 0.1))


def grid(axis: Axis, top: float, end: float) -> list[float]:
    """Round points from `top` to the quiet end of the axis, spaced for a curve up to `end`."""
    wanted = (end - top) / constants.CURVE_POINTS
    step = next((each for each in _ROUND_STEPS if each >= wanted), _ROUND_STEPS[-1])
    noisiest, quietest = sorted(map(axis.decibels, axis.floor_span))
    numbers = range(math.ceil(max(top - step, noisiest) / step), int(quietest / step) + 1)
    return list(dict.fromkeys(axis.rounded(step * number) for number in numbers))


def required(points: Sequence[FloorPoint], axis: Axis, fer: float) -> Required | None:
    """None unless the points pass that rate, or end just above it."""
    known = sorted((axis.decibels(p.at), p.fer, *p.fer_interval) for p in points if p.fer)
    # Against the signal's power, the logarithm of the rate is nearly a straight line.
    places = [10 ** (row[0] / 10) for row in known]
    if len(known) < 2 or known[-1][1] > constants.WIDE * fer:
        return None
    slope = math.log(known[-2][1] / known[-1][1]) / (places[-1] - places[-2])
    if known[-1][1] > fer and slope <= 0:
        return None
    middle, *ends = (
        axis.at(10 * math.log10(crossing(list(zip(places, rates, strict=True)), fer, slope)))
        for rates in zip(*(row[1:] for row in known), strict=True)
    )
    return Required(fer, middle, (min(middle, *ends), max(middle, *ends)))
