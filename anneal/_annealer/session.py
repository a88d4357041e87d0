"""One sitting of a run or a study: its clock, its signals, its progress and its outcome."""

import math
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from anneal._annealer.frozen import frozen_sets
from anneal._annealer.loop import ANNEALING, optimise
from anneal._annealer.search import Search
from anneal._annealer.signals import deferred_interrupt
from anneal._annealer.timing import check_seconds, working_seconds
from anneal._archive import Archive, Writer
from anneal._archive.reader import figures
from anneal._chain.budget import Budget
from anneal._cluster.workers import Workers
from anneal._problem.design import Design
from anneal._settings.parts import Limits
from objectives import Family, InputWarning, Stopped
from objectives.internal import Tabular, scoring_of


@dataclass(frozen=True)
class RunProgress:
    """Where a run stands. The stopping distance and the multiplicity are the best candidate's.

    `standing` says it in words, for any objective, and `phase` says what the run is doing.
    """

    candidates: int
    seconds: float  # of this call
    distance: int | None
    multiplicity: int
    standing: str = field(default="", compare=False)
    phase: str = field(default="", compare=False)
    done: float = field(default=0.0, compare=False)
    """The share of the time or of the moves that is used, from 0 to 1."""


Progress = Callable[[RunProgress], None]


class Outcome(Tabular):
    """How a Run and a Study show themselves."""

    def rows(self) -> list[dict[str, Any]]:
        names = "candidates", "distance", "multiplicity", "stopped"
        row = {name: getattr(self, name) for name in names}
        if check := vars(self)["floor"]:
            row |= {"start_floor": check.start, "best_floor": check.best}
        return [row]

    def __repr__(self) -> str:
        (row,) = self.rows()
        if not row["distance"]:
            del row["distance"], row["multiplicity"]
        shown = (
            f"{name}={x:.3g}" if isinstance(x, float) else f"{name}={x!r}"
            for name, x in row.items()
        )
        return f"{type(self).__name__}({str(vars(self)['path'])!r}, {', '.join(shown)})"


class Sitting:
    """Its clock starts when it is made."""

    def __init__(self, threads: int, progress: Progress | None) -> None:
        self._threads, self._progress = threads, progress
        self._began = self._phase_began = time.monotonic()
        self._phase = ""

    def conduct(
        self, search: Search, start: Design | None, limits: Limits, workers: Workers, writer: Writer
    ) -> Stopped:
        def watch(phase: str | None) -> None:
            if phase and phase != self._phase:
                self._phase, self._phase_began = phase, time.monotonic()
            if self._progress:
                self._progress(self._now(search, limits, writer.candidates))

        before = writer.candidates
        with deferred_interrupt() as interrupted:
            budget = Budget(
                threads=self._threads,
                whole_seconds=limits.time_limit or math.inf,
                deadline=self._began + working_seconds(limits),
                moves=limits.moves,
                cancelled=interrupted.is_set,
                watch=watch,
            )
            stopped = optimise(search, start, limits, workers, writer, budget)
        writer.interrupted |= stopped == "interrupt"
        if stopped == "time" and writer.candidates <= before + 1:
            self._warn_of_unfinished_step(limits, has_check=search.problem.scenario is not None)
        if stopped == "moves" and writer.candidates == before:
            made = f"all {limits.moves:,} moves are made already; raise --moves or give --time"
            warnings.warn(made, InputWarning, stacklevel=4)
        return stopped

    def _warn_of_unfinished_step(self, limits: Limits, *, has_check: bool) -> None:
        seconds = time.monotonic() - self._phase_began
        advised = 4 * (limits.time_limit or 0) + (check_seconds(limits) if has_check else 0)
        phase = "searching a candidate" if self._phase in ("", ANNEALING) else self._phase
        warnings.warn(
            f"the time ran out while {phase}, which needs more than {seconds:.2g} s and begins anew"
            f" when the run goes on; try --resume with --time {math.ceil(advised)} or more",
            InputWarning,
            stacklevel=4,
        )

    def _now(self, search: Search, limits: Limits, candidates: int) -> RunProgress:
        seconds, best = time.monotonic() - self._began, search.best
        words, smallest = "best not yet known", {}
        if best and best.score.is_known:
            scoring = scoring_of(search.problem.objective)
            lists = zip(scoring.families, best.figures, strict=True)
            smallest = {
                family: (x.distance, x.multiplicity) for family, x in lists if x.multiplicity
            }
            words = scoring.in_words(best.score.value, smallest)
        distance, multiplicity = smallest.get(Family.k_out(0), (None, 0))
        done = max(seconds / (limits.time_limit or math.inf), search.share_of_moves(limits.moves))
        words = search.in_words(words)
        return RunProgress(
            candidates, seconds, distance, multiplicity, words, self._phase, min(done, 1)
        )


def outcome(path: Path) -> dict[str, Any]:
    """The fields that a `Run` and a `Study` take from their archive."""
    with Archive(path) as archive:
        best = archive.best
        stopping = figures(best) if best else {"distance": None, "multiplicity": 0}
        for remark in filter(None, [*archive.unmet, frozen_sets(archive)]):
            warnings.warn(remark, InputWarning, stacklevel=4)
        return {
            "path": archive.path,
            "candidates": len(archive),
            "code": best.code if best else None,
            "distance": stopping["distance"],
            "multiplicity": stopping["multiplicity"],
            "seed": archive.settings["seed"],
            "unmet": archive.unmet,
            "floor": archive.floor,
        }
