"""One annealing chain, as a stream of batches. No file is involved."""

import math
import time
import warnings
from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import replace
from typing import Any

import numpy as np

from anneal._annealer.floor_stage import note_best, planned_objective
from anneal._annealer.kernel import STRATEGY_FIELDS, Chain, Report, relax
from anneal._annealer.lifting import with_base_edges
from anneal._annealer.review import Review, kept_of
from anneal._annealer.stages import first_stage, next_stage, stage_goal, stage_rules
from anneal._annealer.state import Stage, loaded
from anneal._archive.layout import AUXILIARY_STAGE
from anneal._archive.records import (
    NO_SETS,
    NOT_REACHED,
    Batch,
    Best,
    Progress,
    Sets,
    Snapshot,
    Start,
)
from anneal._settings.fields import DEFAULT_SECONDS
from anneal._settings.settings import Settings, is_measured, objective_of, seconds_of
from objectives import InputWarning, StoppingObjective
from objectives.internal import (
    Clock,
    FailureScoring,
    Graph,
    Scoring,
    Stopped,
    derived_seed,
    scoring_of,
)

BATCH_SECONDS = 0.1
USUAL_PLANNING_SECONDS = 4.0
STUCK_SHARE = 0.08  # of the time, after which a start that is still being searched gets a note


def batches(
    settings: Settings,
    *,
    chain: int = 0,
    resume: Progress | None = None,
    start: Start | None = None,
    threads: int = 1,
    stop: Callable[[], bool] = lambda: False,
) -> Generator[Batch, None, Stopped]:
    """Anneal, and return why the chain stopped. The settings must have their seed.

    The chain goes on from `resume`, or else begins with `start` as it is, or else as the settings
    say. `settings.moves` counts from the chain's beginning, and `settings.time_limit` from this
    call. `stop` is asked ten times a second. The kernel's threads run while the generator is
    suspended, so close one that is not run to its end.
    """
    runner = _Runner(settings, chain, resume, threads, stop)
    origin, lists = start.origin if start else None, resume.current.lists if resume else ()
    if resume:
        stage, graph = loaded(resume.state), resume.current.graph
        origin = chain, resume.current.candidate
        if not stage.position["steps"]:
            stage = replace(stage, offset=resume.candidates, unfinished=stage.unfinished + 1)
            lists = lists if stage.relaxed and (stage.planned or not stage.limits) else ()
    else:
        stage, graph = first_stage(settings, start.graph if start else None)

    while True:
        stopped: Stopped = "target"
        if not stage.outdated:
            stopped = yield from runner.anneal(stage, graph, origin, lists)
        assert runner.current
        if (
            stopped == "no sets"
            and stage.position["best_key"]["value"] > -math.inf
            and runner.scoring.by_level
        ):
            return "no move"  # the sets that are left lie in frozen columns
        harmless = stage.limits and not stage.limits.total and stage.steering.designed
        if stopped == "target" and harmless:
            return "no sets"
        following = next_stage(
            settings, stage, runner.current.graph, stopped == "target", runner.candidates
        )
        if not following or stopped in ("time", "interrupt"):
            return stopped
        if settings.moves is not None and runner.candidates - stage.unfinished > settings.moves:
            return "moves"
        source = stage.offset + stage.position["best" if stage.limits else "current"]
        if stage.limits and is_measured(settings):
            try:
                review = Review(settings, following[0], threads, runner.must_stop)
                graph, source = review.following(stage, *following, source, runner.current.lists)
            except InterruptedError:
                return runner.cut or "interrupt"
            following = following[0], graph
        (stage, graph), origin, lists = following, (chain, source), ()


class _Runner:
    def __init__(
        self,
        settings: Settings,
        chain: int,
        resume: Progress | None,
        threads: int,
        stop: Callable[[], bool],
    ) -> None:
        self.settings, self.chain, self.threads, self.stop = settings, chain, threads, stop
        self.scoring = scoring_of(objective_of(settings))
        self.candidates = resume.candidates if resume else 0
        self.current = resume.current if resume else None
        self.best = resume.best if resume else None
        self.began = time.monotonic() - (resume.seconds if resume else 0)
        self.clock = Clock(seconds_of(settings))
        self.cut: Stopped | None = None
        self.patience = STUCK_SHARE * (seconds_of(settings) or DEFAULT_SECONDS)
        if self.scoring.by_failures:
            self.patience = max(self.patience, USUAL_PLANNING_SECONDS)

    def anneal(
        self, stage: Stage, graph: Graph, origin: tuple[int, int] | None, lists: tuple[Sets, ...]
    ) -> Generator[Batch, None, Stopped]:
        """Run one stage, from wherever it stands."""
        if not stage.relaxed:
            graph = self._relaxed(stage, graph)
        scoring = scoring_of(StoppingObjective()) if stage.kind == "augmented" else self.scoring
        if stage.steering.at is not None:
            scoring = scoring_of(objective_of(replace(self.settings, at=stage.steering.at)))
        objective = self._objective(scoring, stage, graph)
        start = None
        if not stage.position["steps"]:
            start = Start(graph, origin, AUXILIARY_STAGE if stage.auxiliary else stage.number)
            if is_measured(self.settings) and not stage.steering.kept:
                stage.steering.kept = kept_of(graph, stage.offset)
        kernel = Chain(
            graph,
            scoring,
            objective=objective,
            rules=stage_rules(self.settings, stage, graph),
            strategy=self._strategy(stage, graph),
            goal={**stage_goal(self.settings, stage, graph), "halted": self.must_stop()},
            position=stage.position,
            lists=lists,
            threads=self.threads,
        )
        with closing(kernel):
            running = True
            while running:
                if self.must_stop():
                    kernel.halt()
                left = math.inf if self.cut else self.clock.left
                report = kernel.look(min(BATCH_SECONDS, left))
                running = report.running
                if start and running and not len(report.steps):
                    self._warn_if_stuck(report.searched)
                if len(report.steps):
                    yield self._batch(report, stage, graph, start)
                    start = None
        stopped = kernel.outcome()
        return self.cut if self.cut and stopped == "interrupt" else stopped

    def must_stop(self) -> bool:
        if not self.cut and self.stop():
            self.cut = "interrupt"
        if not self.cut and not self.clock.left:
            self.cut = "time"
        return self.cut is not None

    def _warn_if_stuck(self, searched: int) -> None:
        judged = self.best is not None and self.best.key[1] < math.inf
        if self.clock.elapsed < self.patience or judged:
            return
        self.patience, other = math.inf, "--objective classes with a small --max-size"
        if self.scoring.by_failures:
            other = "a run with small --sizes, such as 4,4,4,"
        elif self.scoring.by_level:
            other = "a run with a smaller --max-size or --max-odd"
        else:
            other = f"--objective floor with --channel and --fer, or {other},"
        warnings.warn(
            f"after {self.clock.elapsed:.2g} s the start is searched only to size {searched}, and"
            f" no move is made until that search ends; {other} would begin sooner",
            InputWarning,
            stacklevel=1,
        )

    def _relaxed(self, stage: Stage, graph: Graph) -> Graph:
        rules = stage_rules(self.settings, stage, graph)
        if self.settings.augment:
            rules["swaps"] = float(stage.auxiliary)
        seed = self.settings.seed or 0
        checks, stage.relaxed = relax(graph, rules, seed, self.must_stop)
        # An unfinished start is recorded as it was, so that going on repeats the same work.
        return with_base_edges(graph, checks) if stage.relaxed else graph

    def _objective(self, scoring: Scoring, stage: Stage, graph: Graph) -> dict[str, Any]:
        """The fields of `la_objective`."""
        if isinstance(scoring, FailureScoring):
            watch = self.must_stop, self._warn_if_stuck
            fields = planned_objective(scoring, self.settings, stage, graph, *watch)
        else:
            fields = scoring.kernel_fields()
        ratio = self.settings.ratio or self.scoring.ratio
        return fields | {"lookahead": self.settings.lookahead, "ratio": ratio}

    def _strategy(self, stage: Stage, graph: Graph) -> dict[str, Any]:
        strategy = {name: getattr(self.settings, name) for name in STRATEGY_FIELDS}
        strategy["temperature"] *= self.scoring.heat(graph, bool(self.settings.product))
        if undone := stage.steering.undone:
            strategy["seed"] = derived_seed([strategy["seed"], undone])
        return strategy

    def _improvements(self, report: Report, stage: Stage, graph: Graph) -> list[Best]:
        """The report's candidates that became the best of the whole chain."""
        found = []
        for row in np.flatnonzero(report.steps["best"] & (not stage.auxiliary)).tolist():
            unmet, value, multiplicity = report.steps["key"][row].tolist()
            key = unmet, value, self.scoring.tie_break(value, multiplicity, graph), stage.number
            best = Best(self.candidates + row, key)
            if not self.best or best.rank < self.best.rank:
                found.append(best)
                self.best = best
        return found

    def _batch(self, report: Report, stage: Stage, graph: Graph, start: Start | None) -> Batch:
        stage.position, steps, facts = report.position, report.steps, report.facts
        count, unsearched = len(steps), len(self.scoring.families) - len(report.lists)
        if unsearched:
            padding = np.tile([-1, NOT_REACHED, 0, 0], (count, unsearched, 1))
            facts = np.concatenate([facts, padding], axis=1)
        if stage.limits:
            note_best(stage, report, graph if start or not self.current else self.current.graph)
        self.current = Snapshot(
            stage.offset + stage.position["current"],
            with_base_edges(graph, report.base_checks),
            (*report.lists, *[NO_SETS] * unsearched),
        )
        improvements = self._improvements(report, stage, graph)
        self.candidates += count
        return Batch(
            chain=self.chain,
            first=self.candidates - count,
            accepted=steps["accepted"],
            objective=steps["key"][:, 1],
            partial=steps["partial"],
            edit_counts=steps["edit_count"],
            edits=report.edits,
            exhausted_to=facts[..., 0],
            distance=facts[..., 1],
            multiplicity=facts[..., 2],
            whole=np.broadcast_to(steps["whole"][:, None], facts.shape[:2]),
            added_counts=facts[..., 3],
            added=report.added,
            current=self.current,
            best=self.best,
            improvements=tuple(improvements),
            state=stage.dumped(),
            seconds=time.monotonic() - self.began,
            start=start,
        )
