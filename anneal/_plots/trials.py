"""A study's trials, each judged by the best objective that it reached, and what mattered."""

import math
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from anneal._archive import Archive, Trial
from anneal._plots.course import are_trials_measured, courses
from anneal._plots.scale import drawn_values, label_levels, label_values
from anneal._plots.style import (
    BLUE,
    GREY,
    INK,
    RED,
    labelled,
    legend,
    literal,
    own_color,
    prepared,
    say,
    titled,
)
from objectives import InputError

Scored = list[tuple[Trial, float]]

_LEAST_TRIALS = 8
_LOG_SPAN = 50
_Y_LABEL = "best objective of the trial"
_MARKS = {
    "complete": (BLUE, "o"),
    "pruned": (GREY, "x"),
    "running": (GREY, "o"),
    "waiting": (GREY, "s"),
    "failed": (RED, "x"),
}


def scored(archive: Archive) -> Scored:
    if not archive.trials:
        raise InputError(f"{archive.path}: has no trials, since it is not from a study")
    if are_trials_measured(archive):
        best = {trial.number: trial.values[0] for trial in archive.trials if trial.values}
    else:
        best = {number: course.best for number, course in courses(archive).items()}
    pairs = [(trial, best.get(trial.number, math.inf)) for trial in archive.trials]
    return sorted((pair for pair in pairs if pair[1] < math.inf), key=lambda pair: pair[0].number)


def plot_trials(
    archive: Archive, axes: Axes | None = None, *, ax: Axes | None = None, label: str | None = None
) -> Axes:
    """Each trial's best objective, marked by how the trial ended, and the best so far."""
    trials, axes = scored(archive), prepared(axes, ax, "trial", _Y_LABEL)
    if not trials:
        return say(axes, "no code has been judged")
    numbers, values = [trial.number for trial, _ in trials], [value for _, value in trials]
    color = INK if label is None else own_color(axes, label)
    so_far, entry = np.minimum.accumulate(values), labelled(label, "best so far")
    axes.step(numbers, so_far, color=color, where="post", lw=1, label=entry)
    _scatter(axes, numbers, trials, label, color)
    _label(axes, archive)
    axes.locator_params("x", integer=True)
    axes.margins(y=0.12)
    legend(axes)
    return axes


def plot_parameter(
    archive: Archive,
    name: str,
    axes: Axes | None = None,
    *,
    ax: Axes | None = None,
    label: str | None = None,
) -> Axes:
    """Each trial's best objective against one of its parameters."""
    trials = [pair for pair in scored(archive) if name in pair[0].parameters]
    if not trials:
        names = sorted({key for trial in archive.trials for key in trial.parameters})
        raise InputError(f"no judged trial has the parameter {name!r}; there are {names}")
    axes = prepared(axes, ax, name, _Y_LABEL)
    values = [trial.parameters[name] for trial, _ in trials]
    if _are_numbers(values):
        axes.set_xscale("log" if _span_decades(values) else "linear")
        axes.tick_params("x", which="minor", labelbottom=False)
        if all(isinstance(value, int) for value in values) and not _span_decades(values):
            axes.locator_params("x", integer=True)
    else:
        values = [literal(value, 24) for value in values]
        # As categories, the choices keep their places when another call adds to the axes.
        axes.xaxis.update_units(sorted(values))  # type: ignore[no-untyped-call]
        axes.margins(x=0.25)
    _scatter(axes, values, trials, label, own_color(axes, label))
    _label(axes, archive)
    if label is not None:
        legend(axes)
    return axes


def plot_front(
    archive: Archive, axes: Axes | None = None, *, ax: Axes | None = None, label: str | None = None
) -> Axes:
    """The two values of each trial of a `pareto` study, and a line through those that none
    beats."""
    points = sorted(t.values for t, _ in scored(archive) if t.values and len(t.values) == 2)
    axes = prepared(axes, ax)
    if not points:
        return say(axes, "no trial has two values")
    x, y = np.array(points).T
    front = y < np.minimum.accumulate(np.r_[np.inf, y[:-1]])
    color, entry = own_color(axes, label), labelled(label, "Pareto front")
    others = GREY if label is None else color
    axes.plot(x[~front], y[~front], ".", color=others, label=labelled(label, "other trials"))
    axes.step(x[front], y[front], "o-", where="post", color=color, label=entry)
    label_levels(axes.xaxis, "stopping distance (multiplicity)", drawn_values(axes, column=0))
    label_levels(axes.yaxis, "1-out distance (multiplicity)", drawn_values(axes))
    axes.tick_params("x", labelrotation=30)
    axes.margins(0.1)
    legend(axes)
    return axes


def plot_importance(
    archive: Archive, axes: Axes | None = None, *, ax: Axes | None = None, label: str | None = None
) -> Axes:
    """How much each parameter sets the best trials apart, by Optuna's PED-ANOVA (Watanabe, Bansal
    and Hutter, 2023). It needs 8 trials, and weighs the parameters that all of them have.
    Trials that go on from an earlier code owe it their result, and do not count.
    """
    shares, axes = (
        importances(archive),
        titled(prepared(axes, ax, "share of the importance"), label),
    )
    if not shares:
        return say(axes, f"it takes {_LEAST_TRIALS} fresh trials that differ")
    axes.barh(range(len(shares)), list(shares.values()), 0.7, color=BLUE)
    axes.set_yticks(range(len(shares)), [literal(name, 24) for name in shares])
    axes.invert_yaxis()
    axes.grid(False)
    axes.grid(axis="x", color="0.92")
    return axes


def importances(archive: Archive) -> dict[str, float]:
    """Largest first. Empty if the trials cannot tell."""
    import optuna

    trials = [pair for pair in scored(archive) if pair[0].origin is None]
    if len(trials) < _LEAST_TRIALS or len({value for _, value in trials}) < 2:
        return {}
    columns: dict[str, list[Any]] = {}
    ranges: dict[str, optuna.distributions.BaseDistribution] = {}
    for name in sorted(set.intersection(*(set(trial.parameters) for trial, _ in trials))):
        values = [trial.parameters[name] for trial, _ in trials]
        if len(choices := sorted(set(map(str, values)))) < 2:
            continue
        if _are_numbers(values) and len(choices) > 4:
            low, high, log = min(values), max(values), _span_decades(values)
            ranges[name] = optuna.distributions.FloatDistribution(low, high, log=log)
            columns[name] = values
        else:
            ranges[name] = optuna.distributions.CategoricalDistribution(choices)
            columns[name] = list(map(str, values))
    if not ranges:
        return {}
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    try:
        study = optuna.create_study(direction="minimize")
    finally:
        optuna.logging.set_verbosity(verbosity)
    for index, (_, value) in enumerate(trials):
        chosen = {name: column[index] for name, column in columns.items()}
        study.add_trial(optuna.trial.create_trial(params=chosen, distributions=ranges, value=value))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        evaluator = optuna.importance.PedAnovaImportanceEvaluator()
        return optuna.importance.get_param_importances(study, evaluator=evaluator)


def _label(axes: Axes, archive: Archive) -> None:
    label_values(axes.yaxis, archive.settings, drawn_values(axes))
    if are_trials_measured(archive):
        axes.set_ylabel("estimated FER of the trial's result")


def _scatter(axes: Axes, x: Sequence[Any], trials: Scored, label: str | None, color: Any) -> None:
    """Without a label, the colour tells the state too."""
    for state, (usual, marker) in _MARKS.items():
        chosen = [i for i, (trial, _) in enumerate(trials) if trial.state == state]
        if chosen:
            points = [x[i] for i in chosen], [trials[i][1] for i in chosen]
            style: dict[str, Any] = {
                "color": usual if label is None else color,
                "rasterized": len(trials) > 1000,
            }
            axes.plot(*points, marker, markersize=4, label=labelled(label, state), **style)


def _are_numbers(values: Sequence[Any]) -> bool:
    return all(type(value) in (int, float) and math.isfinite(value) for value in values)


def _span_decades(values: Sequence[float]) -> bool:
    return 0 < _LOG_SPAN * min(values) <= max(values)
