"""A stage of a run for a decoder's floor. Its lists keep moves cheap, and widen over time."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from anneal._annealer.kernel import Report
from anneal._annealer.lifting import base_checks_of
from anneal._annealer.state import SizeLimits, Stage
from anneal._archive.replay import graph_after
from anneal._settings.settings import Settings
from objectives.internal import FailureScoring, Graph, calls, pass_on_interrupt

FALL = 10  # a stage ends once the sum of the failure chances has fallen by this factor
LEAST_PATIENCE = 150  # or after so many moves without gain, or one for each base edge
WORK_GROWTH = 2.5
# A sum that falls by the first factor, while wider ranges raise it by less than the second, has
# most likely moved to sets beyond the ranges.
SUSPICIOUS_FALL, NOTABLE_RISE = 300, 1.25


def planned_objective(
    scoring: FailureScoring,
    settings: Settings,
    stage: Stage,
    graph: Graph,
    must_stop: Callable[[], bool],
    searched_to: Callable[[int], None],
) -> dict[str, Any]:
    """Plan the stage's lists if that is still to do, and return the fields of `la_objective`.

    A plan that is cut short leaves a start with nothing searched, and is made again.
    """
    if not stage.limits:
        given = [*settings.sizes, *[0] * len(scoring.ranges)]
        sizes = [min(r.most, graph.n, size) for r, size in zip(scoring.ranges, given, strict=False)]
        stage.limits = SizeLimits(sizes, scoring.first_work(graph))
    before, planners = stage.limits, []

    def plan(stop: calls.Stop) -> None:
        planners.append(planner := scoring.planner(graph, stop))
        with suppress(InterruptedError):
            widen = settings.widen and not stage.steering.on_trial  # which must compare
            stage.limits = _widened(planner, before, widen, stage.stalled)
            if scoring.by_class:
                stage.limits.class_chances = planner.class_chances()
            stage.number += stage.offset > stage.unfinished and stage.limits.sizes != before.sizes
            stage.planned = True

    if not stage.planned and not must_stop():
        _, cut = calls.supervised(
            plan,
            poll=lambda: searched_to(max((max(each.sizes) for each in planners), default=0)),
            stop_if=must_stop,
        )
        pass_on_interrupt(cut)
    limits = stage.limits
    return scoring.stage_fields(graph, limits.sizes, limits.least, limits.class_chances)


def _widened(planner: Any, before: SizeLimits, widen: bool, stalled: bool) -> SizeLimits:
    """Sets that have gone free work for wider ranges. The work also grows after a stage that
    stalled, or whose gain is suspicious."""
    planner.reach(before.sizes)
    known, work = planner.total, before.work
    if not any(before.sizes) or (widen and before.total > 0):
        suspicious = known * SUSPICIOUS_FALL < before.total_at_last_rise
        work = planner.widen(work * WORK_GROWTH ** (stalled or suspicious), must=stalled)
    risen = planner.total if planner.total > NOTABLE_RISE * known else before.total_at_last_rise
    return SizeLimits(planner.sizes, work, planner.total, planner.least_chance, risen)


def floor_goal(settings: Settings, stage: Stage, graph: Graph) -> dict[str, Any]:
    """The fields of `la_goal` that end the stage."""
    limits = stage.limits
    assert limits
    if not stage.steering.designed:  # the start is only listed
        return {"patience": 1, "value": math.inf}
    patience = max(LEAST_PATIENCE, len(graph.checks) // graph.lift)
    return {
        "patience": max(patience, settings.period if settings.cooling < 1 else 0),
        "value": math.log10(limits.total / FALL) if limits.total else -math.inf,
    }


def has_stalled(stage: Stage) -> bool:
    return bool(stage.position["steps"] - stage.position["best"] > LEAST_PATIENCE)


def note_best(stage: Stage, report: Report, before: Graph) -> None:
    """The next stage starts from this one's best code. `before` is the report's first parent."""
    steps = report.steps
    for row in steps["best"].nonzero()[0][-1:]:
        best = graph_after(before, steps["accepted"], steps["edit_count"], report.edits, row)
        stage.best_checks = base_checks_of(best).tolist()
