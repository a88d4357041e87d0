"""What a floor stage hands the kernel, and what it keeps of each report so that it can go on."""

from collections.abc import Callable
from dataclasses import asdict
from functools import partial

from anneal._annealer.kernel import Floor, Report
from anneal._annealer.lifting import base_checks_of
from anneal._annealer.sight import Sight, first_sight, surveyed
from anneal._annealer.stages import Stage
from anneal._archive.replay import graph_after
from anneal._settings.settings import Settings
from objectives.internal import Graph, calls, pass_on_interrupt


def floor_of(
    settings: Settings,
    stage: Stage,
    graph: Graph,
    must_stop: Callable[[], bool],
    searched_to: Callable[[int], None],
) -> Floor:
    """A survey that is cut short leaves a start with nothing searched, and is done again."""
    before = Sight(**stage.sight) if stage.sight else first_sight(settings, graph)
    sight = before if stage.surveyed else None
    if not sight and not must_stop():
        reached = [0]
        sight, cut = calls.supervised(
            partial(surveyed, settings, graph, before, stage.stalled, reached),
            poll=lambda: searched_to(max(reached)),
            stop_if=must_stop,
        )
        pass_on_interrupt(cut)
    stage.sight, stage.surveyed = asdict(sight or before), sight is not None
    harm = (sight or before).scale(settings, graph)
    return Floor(harm, stage.sight["sizes"], bytes.fromhex(stage.marks))


def note_report(stage: Stage, report: Report, before: Graph) -> None:
    """`before` is the current code before the report's first step."""
    stage.marks, position = report.marks.hex(), report.position
    if (row := position["best"] - position["steps"] + len(report.values)) >= 0:
        accepted, edit_counts, _ = report.steps.T
        best = graph_after(before, accepted > 0, edit_counts, report.edits, row)
        stage.best_checks = base_checks_of(best).tolist()
