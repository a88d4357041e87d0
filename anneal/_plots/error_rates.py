"""Error rates against the channel's parameter: bounds, simulated points and estimated floors."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from anneal._plots.style import legend, literal, prepared
from objectives import (
    ErrorBounds,
    ErrorFloor,
    FloorPoint,
    InputError,
    Link,
    SimulatedPoint,
    Simulation,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LOG_AXIS_SPAN = 20
_DECIMAL_TICKS_SPAN = 150


def plot_error_rates(
    axes: Axes | None = None,
    *,
    ax: Axes | None = None,
    bound: ErrorBounds | None = None,
    simulation: Simulation | None = None,
    floor: ErrorFloor | None = None,
    label: str | None = None,
    color: str | None = None,
) -> Axes:
    """Draw a bound's two curves, a simulation and a floor in one colour, and return the axes.

    Bars are confidence intervals. A point without errors is a triangle at its interval's upper
    end. Call it again, with another `label`, to add another code. With no axes it makes a figure.
    A floor is a curve with its band. A cross marks a point of it that is in doubt.
    """
    sampled, judged = simulation or floor, simulation or bound
    if sampled is None and bound is None:
        raise InputError("there is nothing to plot: give a bound, a simulation or a floor")
    channel = (sampled.link if sampled else Link("bec")).channel
    if floor and floor.channel != channel.name:
        raise InputError("the floor and the simulation are on different channels")
    if bound is not None and not channel.erases:
        raise InputError(f"a bound holds on the BEC, but the simulation is on {channel.title}")
    if bound is not None and np.ndim(bound.eps) != 1:
        raise InputError("a bound with a probability for each bit has no ε to be plotted against")
    if bound is not None and sampled and (sampled.link.count != "all" or sampled.link.outer):
        raise InputError('a bound counts every bit, so simulate with count="all" and no outer code')
    one_bit = judged is not None and judged.bit is not None
    axes = prepared(axes, ax, y="bit error rate" if one_bit else "frame error rate")
    color = color or axes.plot([], [])[0].get_color()  # type: ignore[assignment]
    prefix = f"{literal(label)}: " if label else ""
    axes.set_yscale("log")
    if bound is not None:
        _draw_bound(axes, bound, prefix, color)
    if simulation:
        _draw_points(axes, simulation, prefix, color, joined=not (floor or channel.erases))
    if floor:
        _draw_floor(axes, floor, simulation, prefix, color)
    axes.set_xlabel(channel.axis.label)
    _fit_axes(axes, channel.axis.in_decibels)
    axes.grid(True, color="0.9")
    legend(axes, "lower left" if channel.axis.in_decibels else "lower right")
    return axes


def _draw_bound(axes: Axes, bound: ErrorBounds, prefix: str, color: str | None) -> None:
    order = np.argsort(bound.eps)
    eps, lower, upper = (np.array(x, float)[order] for x in (bound.eps, bound.lower, bound.upper))
    for values, style, name in ((upper, "-", "upper bound"), (lower, "--", "lower bound")):
        shown = values > 0
        if shown.any():
            marker = "_" if shown.sum() == 1 else ""
            axes.plot(
                eps[shown], values[shown], style, marker=marker, color=color, label=prefix + name
            )
    axes.fill_between(eps, lower, upper, where=(lower > 0).tolist(), color=color, alpha=0.1, lw=0)


def _draw_points(
    axes: Axes, simulation: Simulation, prefix: str, color: str | None, *, joined: bool
) -> None:
    points = sorted(simulation.points, key=lambda point: point.at)
    if seen := [point for point in points if point.frame_errors]:
        rates = np.array([point.fer for point in seen])
        reach = abs(np.array([point.fer_interval for point in seen]).T - rates)
        axes.errorbar(
            [point.at for point in seen],
            rates,
            reach,
            fmt="o:" if joined else "o",
            markersize=4,
            capsize=2,
            linewidth=1,
            color=color,
            label=prefix + "simulated",
        )
    if unseen := [point for point in points if point.frames and not point.frame_errors]:
        axes.plot(
            [point.at for point in unseen],
            [point.fer_interval[1] for point in unseen],
            "v",
            markerfacecolor="none",
            color=color,
            label=prefix + "no error seen: at most",
        )


def _draw_floor(
    axes: Axes, floor: ErrorFloor, simulation: Simulation | None, prefix: str, color: str | None
) -> None:
    """The curve begins with the simulated points that lie before the first estimate."""
    decibels = floor.link.channel.axis.decibels
    limits = [point for point in floor.points if point.fer is None]
    points = [point for point in floor.points if point not in limits]
    first = min((decibels(point.at) for point in points), default=math.inf)
    seen = simulation.points if simulation else ()
    curve: list[FloorPoint | SimulatedPoint] = [
        *(p for p in seen if p.frame_errors and decibels(p.at) < first),
        *points,
    ]
    if curve:
        rows = sorted((point.at, point.fer, *point.fer_interval) for point in curve)
        at, rates, lows, highs = np.array(rows).T
        marker = "_" if len(curve) == 1 else ""
        axes.plot(at, rates, marker=marker, linewidth=1.4, color=color, label=prefix + "estimated")
        axes.fill_between(at, np.maximum(lows, rates / 100), highs, color=color, alpha=0.2)
    if floor.required and floor.required.ber:
        at, rates = np.array([(point.at, point.ber) for point in points]).T
        axes.plot(at, rates, "--", linewidth=1.4, color=color, label=prefix + "estimated BER")
        axes.set_ylabel("error rate")
    for marker, name, marks in (
        ("x", "estimate in doubt", [(point.at, point.fer) for point in points if point.doubts]),
        ("v", "upper limit", [(point.at, point.fer_interval[1]) for point in limits]),
    ):
        if marks:
            axes.plot(
                *zip(*marks, strict=True), marker, mfc="none", color=color, label=prefix + name
            )


def _fit_axes(axes: Axes, in_decibels: bool) -> None:
    from matplotlib.ticker import LogLocator, NullFormatter

    left, right = axes.dataLim.intervalx
    wide = not in_decibels and 0 < _LOG_AXIS_SPAN * left <= right
    axes.set_xscale("log" if wide else "linear")
    if wide:
        axes.xaxis.set_minor_formatter(NullFormatter())
        if right < _DECIMAL_TICKS_SPAN * left:
            axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axes.xaxis.set_major_formatter("{x:g}")
    axes.autoscale()
    bottom, top = axes.get_ylim()
    axes.set_ylim(bottom, min(top, 2))
