"""Objective values in the terms of what they mean, on an axis or in a table."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from anneal._archive.records import class_level

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

_MOST_TICKS = 8


def least_value(settings: Mapping[str, Any]) -> float:
    """Where a code with no set is drawn, whose value is −∞."""
    if settings.get("objective") != "classes":
        return -math.inf
    return -1.0 - class_level(settings["max_size"], settings["max_odd"] or 0)


def value_name(settings: Mapping[str, Any]) -> str:
    if _is_floor(settings):
        return (
            "failure chances of the listed sets" if settings.get("channel") else "predicted floor"
        )
    if settings.get("objective") == "classes":
        return "a + 2b of the worst class (its sets)"
    if settings.get("objective") == "ts+ss":
        return "stopping distance, or 1-out distance + 1 (multiplicity)"
    return (
        "stopping distance (multiplicity)"
        if has_levels(settings)
        else "objective (lower is better)"
    )


def value_text(settings: Mapping[str, Any], value: float) -> str:
    """A user's objective keeps its numbers."""
    if has_levels(settings):
        return _level_text(value, least_value(settings))
    return f"{10**value:.1e}" if _is_floor(settings) else f"{value:.6g}"


def drawn_values(axes: Axes, column: int = 1) -> list[float]:
    """The y values of all lines, or with column 0 their x values. Earlier calls count too."""
    return [value for line in axes.lines for value in np.asarray(line.get_xydata())[:, column]]


def label_values(axis: Axis, settings: Mapping[str, Any], values: Iterable[float]) -> None:
    if has_levels(settings):
        label_levels(axis, value_name(settings), values, least_value(settings))
    elif _is_floor(settings):
        axis.set_label_text(value_name(settings))
        axis.set_major_formatter(lambda value, _: value_text(settings, value))


def label_levels(axis: Axis, name: str, values: Iterable[float], free: float = -math.inf) -> None:
    """For log10(multiplicity) / 10 − level. Most numbers are no such value, so ticks are data."""
    known = np.unique([value for value in values if math.isfinite(value)])
    ticks: list[float] = []
    for value in known:
        if not ticks or value - ticks[-1] >= np.ptp(known) / _MOST_TICKS:
            ticks.append(value)
    axis.set_ticks(ticks, [_level_text(value, free) for value in ticks])
    axis.set_label_text(name)


def _level_text(value: float, free: float) -> str:
    if value <= free:
        return "no set"
    level = math.ceil(-value - 1e-9)
    return f"{level} ({round(10 ** (10 * (value + level))):,})"


def _is_floor(settings: Mapping[str, Any]) -> bool:
    return settings.get("objective") == "floor"


def has_levels(settings: Mapping[str, Any]) -> bool:
    """Whether a value stands for a size and the number of sets that have it."""
    return settings.get("objective") in ("ss", "ts+ss", "classes")
