"""The page on several runs or studies."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter

from anneal._campaign import tables
from anneal._campaign.groups import SameObjective, by_objective, partition
from anneal._campaign.results import RunResult
from anneal._plots.scale import has_levels, label_values, least_value, value_name, value_text
from anneal._plots.style import legend, literal, prepared, series_colors
from anneal._report.markup import Html, definitions, figure, table, tag
from anneal._settings.wording import typed

_SIZE = (6.4, 4.0)
_MOST_PANELS = 6
_FEWEST_FOR_MEDIAN = 3
_TICKS = 9
_LEAST_SECONDS = 1e-3


def campaign_body(title: str, runs: Sequence[RunResult]) -> Iterator[Html]:
    campaign = by_objective(runs)
    yield tag("h1", title)
    if len(campaign) > 1:
        lead = f"They have {len(campaign)} different objectives, whose values do not compare."
        yield tag("p", lead, kind="lead")
    for same in campaign:
        yield tag("h2", tables.heading(same))
        yield tag("p", " ".join(tables.explanation(same)), kind="aside")
        if groups := tables.group_table(same):
            yield table(*tables.as_table(groups))
        yield from _figures(same)
        yield table(*tables.as_table(tables.run_table(same)))
    yield tag("h2", "Settings that all runs share")
    first = runs[0].settings.items()
    shared = {key: x for key, x in first if all(run.settings.get(key) == x for run in runs)}
    yield definitions({key: typed(x) for key, x in shared.items()})
    yield tag("footer", "anneal report with one archive tells more about that run's best code.")


def _figures(same: SameObjective) -> Iterator[Html]:
    """Values that rest on lists of different sizes are drawn apart."""
    if any(run.estimate for run in same.runs):
        caption = "Each run's best code, with the 95% interval of its estimate."
        drawn = figure(partial(_draw_estimates, same), "Estimated rates", caption, _SIZE)
        yield tag("div", drawn, kind="wide")
    panels = partition(
        (run for run in same.runs if _has_value(run)), lambda run: (run.sizes, run.point)
    )
    caption = (
        "The best value so far; lower on the plot is better. A dot marks each run's best code,"
        " and a thick line the median of a group of three runs or more."
    ) + " The values that were reached are evenly spaced." * has_levels(same.objective)
    figures = []
    for runs in sorted(panels, key=len, reverse=True)[:_MOST_PANELS]:
        sizes = ",".join(map(str, runs[0].sizes))
        since = f" Only the stage that lists sets to the sizes {sizes} is drawn." * bool(sizes)
        draw, size = partial(_draw_values, same, runs), _SIZE if len(panels) == 1 else (5.6, 3.5)
        figures.append(figure(draw, "The best value against time", caption + since, size))
    yield tag("div", *figures, kind="wide" if len(panels) == 1 else "two")
    if len(panels) > _MOST_PANELS:
        left_out = f"{_MOST_PANELS} of the {len(panels)} choices of sizes are drawn."
        yield tag("p", left_out, kind="aside")


def _has_value(run: RunResult) -> bool:
    """The value of a floor with no harmful set is −∞, which has no place on an axis."""
    return run.value is not None and max(run.value, least_value(run.objective)) > -np.inf


def _styles(same: SameObjective) -> Iterator[tuple[list[RunResult], str, dict[str, Any]]]:
    """Each group's runs, name and look. Where the colours repeat, the dashes change."""
    colors = series_colors(len(same.groups))
    dashes = cycle(dash for dash in ("-", "--", ":", "-.") for _ in set(colors))
    for group, color, dash in zip(same.groups, colors, dashes, strict=False):
        yield group.runs, literal(tables.group_name(group)), {"color": color, "linestyle": dash}


def _draw_values(same: SameObjective, shown: Sequence[RunResult], axes: Axes) -> None:
    prepared(axes, None, "seconds", value_name(same.objective))
    curves = {run: _curve(run) for run in shown}
    if has_levels(same.objective):
        # In the value itself a change of multiplicity is too small to see beside one of distance.
        reached = np.unique(np.concatenate([values for _, values in curves.values()]))
        curves = {run: (x, np.searchsorted(reached, y)) for run, (x, y) in curves.items()}
        ticks = np.unique(np.linspace(0, len(reached) - 1, _TICKS).round().astype(int))
        axes.set_yticks(ticks, [value_text(same.objective, value) for value in reached[ticks]])
    else:
        label_values(axes.yaxis, same.objective, ())
    for runs, name, style in _styles(same):
        own = [curves[run] for run in runs if run in curves]
        many = len(own) >= _FEWEST_FOR_MEDIAN
        thin: dict[str, Any] = {"lw": 0.7, "alpha": 0.45} if many else {"lw": 1.4}
        for index, (times, values) in enumerate(own):
            label = "" if many or index else name
            axes.step(times, values, where="post", label=label, **style, **thin)
            axes.plot(times[-2], values[-2], "o", markersize=3.5, color=style["color"])
        if many:
            axes.step(*_median(own), where="post", lw=2.4, zorder=3, label=name, **style)
    _logarithmic_time(axes)
    legend(axes)


def _logarithmic_time(axes: Axes) -> None:
    first, last = np.maximum(axes.dataLim.intervalx, _LEAST_SECONDS)
    axes.set(xscale="log", xlim=(first / 1.6, last * 1.6))
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if last < 100 * first else (1,)))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter(NullFormatter())


def _curve(run: RunResult) -> tuple[Any, Any]:
    """Of the candidates that share a time, the last counts. The last point is the run's end."""
    times, values = np.array([*dict(run.improvements).items(), (run.seconds, run.value)]).T
    return np.maximum.accumulate(times), np.maximum(values, least_value(run.objective))


def _median(curves: Sequence[tuple[Any, Any]]) -> tuple[Any, Any]:
    """A run has no value before its first, and keeps its last after its end."""
    grid = np.unique(np.concatenate([times for times, _ in curves]))
    at_grid = [np.r_[np.inf, y][np.searchsorted(x, grid, "right")] for x, y in curves]
    return grid, np.sort(at_grid, axis=0)[len(curves) // 2]


def _draw_estimates(same: SameObjective, axes: Axes) -> None:
    target = next(run.estimate.check.target for run in same.runs if run.estimate)
    what = f"estimated point for a {target}" if target else "estimated frame error rate"
    prepared(axes, None, "seconds to the best code", what).set_yscale("linear" if target else "log")
    for runs, name, style in _styles(same):
        points = [
            (run.seconds_to_best, run.estimate.middle, run.estimate.low, run.estimate.high)
            for run in runs
            if run.estimate
        ]
        if points:
            seconds, rates, *ends = np.array(points, float).T
            reach = abs(np.array(ends) - rates)
            axes.errorbar(seconds, rates, reach, fmt="o", lw=1, color=style["color"], label=name)
    legend(axes)
