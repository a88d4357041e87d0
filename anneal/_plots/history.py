"""How a run went."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from anneal._archive import Archive
from anneal._plots.course import Course, courses
from anneal._plots.scale import drawn_values, label_values
from anneal._plots.style import BLUE, GREY, labelled, legend, own_color, prepared, say

_MOST_TRIALS = 60


def plot_objective(
    archive: Archive, axes: Axes | None = None, *, ax: Axes | None = None, label: str | None = None
) -> Axes:
    """The best objective so far and the range of the accepted codes, by candidate and by time.

    For a study, the best trial stands out from the others (at most 60 of them), each over its own
    candidates. With a `label`, only the best objective is drawn, so that several runs can share the
    axes.
    """
    axes = prepared(axes, ax, _x_label(archive), "objective (lower is better)")
    found = {trial: course for trial, course in courses(archive).items() if course.records}
    if not found:
        return say(axes, "no code has been judged")
    best = archive.best
    trial = best.trial if best and best.trial in found else min(found, key=lambda t: found[t].best)
    course = found.pop(trial)
    axes.set_xscale("log")
    if label is None:
        _draw_in_full(axes, archive, trial, course, list(found.values()))
    else:
        _draw_records(axes, course, color=own_color(axes, label), label=labelled(label, ""))
    label_values(axes.yaxis, archive.settings, drawn_values(axes))
    axes.margins(y=0.1)
    legend(axes, "upper right")
    return axes


def _draw_in_full(
    axes: Axes, archive: Archive, trial: int, course: Course, others: list[Course]
) -> None:
    for index, other in enumerate(others[:: 1 + len(others) // _MOST_TRIALS]):
        _draw_records(
            axes, other, color=GREY, alpha=0.6, lw=0.7, label="other trials" * (not index)
        )
    _draw_accepted(axes, course)
    name = f"trial {trial}" if archive.trials else "best so far"
    origin = next((each.origin for each in archive.trials if each.number == trial), None)
    name += f", from trial {origin}'s best code" * (origin is not None)
    _draw_records(axes, course, color=BLUE, lw=1.8, label=name)
    _label_seconds(axes, course)


def plot_acceptance(
    archive: Archive, axes: Axes | None = None, *, ax: Axes | None = None, label: str | None = None
) -> Axes:
    """The share of moves that were accepted, by candidate. A study's trials are pooled."""
    axes = prepared(axes, ax, _x_label(archive), "moves accepted (%)")
    found = list(courses(archive).values())
    moves = np.sum([course.moves for course in found], axis=0)
    if not moves.any():
        return say(axes, "no move has been made")
    accepted = np.sum([course.accepted for course in found], axis=0)
    edges, used = found[0].edges, np.flatnonzero(moves)
    # Early bins hold a move or two, so they are pooled until a share means something.
    before = np.cumsum(moves[used]) - moves[used]
    _, firsts = np.unique(before // min(50, 1 + moves.sum() // 10), return_index=True)
    shares = 100 * np.add.reduceat(accepted[used], firsts) / np.add.reduceat(moves[used], firsts)
    x = np.r_[edges[used][firsts], max(course.count for course in found) + 1]
    color = own_color(axes, label)
    axes.stairs(shares, x, color=color, alpha=0.2, fill=True)
    axes.stairs(shares, x, color=color, baseline=None, lw=1.4, label=labelled(label, ""))
    axes.set(xscale="log", ylim=(0, 1.05 * axes.dataLim.ymax or 1))
    axes.tick_params("x", which="minor", labelbottom=False)
    legend(axes)
    return axes


def _x_label(archive: Archive) -> str:
    return "candidates of the trial" if archive.trials else "candidates"


def _draw_accepted(axes: Axes, course: Course) -> None:
    if len(filled := np.flatnonzero(np.isfinite(course.low))):
        x = np.r_[course.edges[filled], max(course.count, course.edges[filled[-1]])]
        low, high = (np.r_[side[filled], side[filled[-1]]] for side in (course.low, course.high))
        style: dict[str, Any] = {"step": "post", "color": BLUE, "alpha": 0.2, "lw": 0}
        axes.fill_between(x, low, high, label="accepted codes", **style)


def _draw_records(axes: Axes, course: Course, **style: Any) -> None:
    numbers, values = zip(*course.records.values(), strict=True)
    axes.step([*numbers, course.count], [*values, values[-1]], where="post", **style)


def _label_seconds(axes: Axes, course: Course) -> None:
    """The time taken by all the candidates, by a tenth of them, and by a hundredth."""
    ends = np.minimum(course.edges[1:] - 1, course.count)
    marks: dict[str, float] = {}
    for count in course.count / 10.0 ** np.arange(min(np.log10(course.count), 3)):
        at = np.searchsorted(ends, count)
        marks.setdefault(f"{float(f'{course.seconds[at]:.2g}'):,g} s", ends[at])
    clock = axes.secondary_xaxis("top")
    clock.set_ticks(list(marks.values()), list(marks), color=GREY, fontsize="small")
    clock.minorticks_off()
    clock.tick_params(color=GREY)
    clock.spines["top"].set_visible(False)
