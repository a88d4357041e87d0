"""Where a trial stands, and annealing it through one stage. No file is involved."""

from __future__ import annotations

import math
import time
import warnings
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from anneal._archive import Candidate
from anneal._archive.records import NO_SETS, NOT_REACHED, Batch, Place, Scale, Score, Sets
from anneal._archive.replay import graph_after
from anneal._chain.budget import Budget
from anneal._chain.kernel import Kernel, Position, Report, Stage
from anneal._problem.design import Design
from anneal._problem.problem import Problem
from anneal._settings.parts import DEFAULT_SECONDS
from objectives import InputWarning, Stopped
from objectives.internal import scoring_of

BATCH_SECONDS = 0.1
STUCK_SHARE = 0.08  # of the time, after which a start that is still being searched gets a note
UNKNOWN = Score(math.inf, math.inf, math.inf, Scale())
_NOT_SEARCHED = (-1, NOT_REACHED, 0, 0)  # the kernel's facts of one list


class ListFigures(NamedTuple):
    exhausted_to: int
    distance: int
    multiplicity: int


@dataclass(frozen=True, eq=False)
class Scored:
    """A candidate that a run may come back to."""

    place: Place
    design: Design
    score: Score = UNKNOWN
    figures: tuple[ListFigures, ...] = ()
    holds_waterfall: bool = False
    """True once a simulation has shown it."""

    @classmethod
    def stored(cls, candidate: Candidate, number: int, score: Score) -> Scored:
        lists = candidate._lists.values()
        figures = tuple(ListFigures(x.exhausted_to, x.distance, x.multiplicity) for x in lists)
        return cls(Place(candidate.trial, number), Design.of(candidate._graph), score, figures)


@dataclass(frozen=True, eq=False)
class Chain:
    """A trial's current code with its lists, its best, and the kernel's position."""

    trial: int
    design: Design
    origin: Place | None = None
    """The candidate that the start of this stage was made from."""
    lists: tuple[Sets, ...] = ()
    position: Position = field(default_factory=lambda: {"steps": 0})
    stage_best: Scored | None = None
    best: Scored | None = None
    candidates: int = 0
    unsearched: int = 0
    """Of those, the starts that were recorded with no value. They cost no move."""
    seconds: float = 0.0

    @property
    def has_begun_stage(self) -> bool:
        return bool(self.position["steps"])

    @property
    def first(self) -> int:
        """The number of this stage's start."""
        return int(self.candidates - self.position["steps"])

    @property
    def has_value(self) -> bool:
        return self.best is not None and self.best.score.is_known

    def steps_left(self, budget: Budget) -> int:
        """The first start is free, and each later one costs a move."""
        if budget.moves is None:
            return 2**60
        return budget.moves + 1 - (self.candidates - self.unsearched)

    def restarted(self, design: Design, origin: Place | None) -> Chain:
        """At the beginning of a new stage."""
        fresh = {"steps": 0}
        return replace(
            self, design=design, origin=origin, lists=(), position=fresh, stage_best=None
        )

    @property
    def current(self) -> Place:
        return Place(self.trial, self.first + self.position["current"])


def anneal(
    chain: Chain, stage: Stage, budget: Budget, on_batch: Callable[[Batch, Chain], None]
) -> Stopped:
    """Go on with the stage until its goal, or until the budget pauses, stops or has no moves left.

    `on_batch` gets the candidates ten times a second, each time with the chain after them.
    """
    steps = min(stage.goal.steps, chain.position["steps"] + chain.steps_left(budget))
    stage = replace(stage, goal=replace(stage.goal, steps=steps))
    began = last = time.monotonic()
    patience = STUCK_SHARE * min(budget.whole_seconds, DEFAULT_SECONDS)
    with closing(Kernel(stage, chain.position, chain.lists, budget.threads)) as kernel:
        while kernel.is_running:
            report = kernel.look(BATCH_SECONDS)
            if len(report.steps):
                now = time.monotonic()
                batch, chain = _after(
                    replace(chain, seconds=chain.seconds + now - last), stage, report
                )
                on_batch(batch, chain)
                last = now
            elif stage.advice and not chain.has_value and time.monotonic() - began > patience:
                _warn_of_slow_start(patience, report.searched, stage.advice)
                patience = math.inf
            if budget.stopped or (budget.wants_pause and chain.has_value and len(report.steps)):
                kernel.halt()
        ending = kernel.outcome()
    if ending == "time":
        budget.check()
    return ending


def unsearched(chain: Chain, problem: Problem) -> tuple[Batch, Chain]:
    """The chain's code as a start of which nothing is known, and the chain after it."""
    start = Scored(Place(chain.trial, chain.candidates), chain.design)
    families = len(scoring_of(problem.objective).families)
    facts = np.tile(_NOT_SEARCHED, (1, families, 1))
    batch = Batch(
        trial=chain.trial,
        first=chain.candidates,
        graph=problem.graph(chain.design),
        lists=(),
        is_start=True,
        origin=chain.origin,
        scale=Scale(),
        accepted=np.ones(1, bool),
        objective=np.full(1, math.inf),
        partial=np.ones(1, bool),
        edit_counts=np.zeros(1, int),
        edits=np.empty((0, 3), int),
        exhausted_to=facts[..., 0],
        distance=facts[..., 1],
        multiplicity=facts[..., 2],
        whole=np.ones((1, families), bool),
        added_counts=facts[..., 3],
        added=NO_SETS,
        improvements={0: UNKNOWN},
        seconds=chain.seconds,
    )
    counts = chain.candidates + 1, chain.unsearched + 1
    return batch, replace(chain, best=start, candidates=counts[0], unsearched=counts[1])


def _after(chain: Chain, stage: Stage, report: Report) -> tuple[Batch, Chain]:
    steps, graph = report.steps, chain.design.graph(stage.graph)
    # An auxiliary stage may search fewer families than the archive keeps.
    missing = stage.families - len(report.lists)
    facts = np.concatenate([report.facts, np.tile(_NOT_SEARCHED, (len(steps), missing, 1))], axis=1)
    scores = _scores(stage, report)
    improvements = {row: x for row, x in scores.items() if _becomes_best(x, chain, stage)}
    batch = Batch(
        trial=chain.trial,
        first=chain.candidates,
        graph=graph,
        lists=chain.lists,
        is_start=not chain.has_begun_stage,
        origin=chain.origin,
        scale=stage.scale,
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
        improvements=improvements,
        seconds=chain.seconds,
    )
    if scores:
        row = max(scores)
        design = Design.of(graph_after(graph, batch.accepted, batch.edit_counts, batch.edits, row))
        figures = tuple(ListFigures(*each[:3]) for each in facts[row].tolist())
        found = Scored(Place(chain.trial, batch.first + row), design, scores[row], figures)
        chain = replace(chain, stage_best=found, best=found if row in improvements else chain.best)
    was_cut_short = not report.position["steps"]
    return batch, replace(
        chain,
        design=replace(chain.design, checks=report.base_checks),
        lists=(*report.lists, *[NO_SETS] * missing),
        position=report.position,
        candidates=chain.candidates + len(batch),
        unsearched=chain.unsearched + int(was_cut_short),
    )


def _scores(stage: Stage, report: Report) -> dict[int, Score]:
    """Of the candidates that were the best of their stage so far, by row."""
    scores: dict[int, Score] = {}
    if stage.scale is None:
        return scores
    for row in np.flatnonzero(report.steps["best"]).tolist():
        unmet, value, multiplicity = report.steps["key"][row].tolist()
        tie_break = stage.scoring.tie_break(value, multiplicity, stage.graph)
        scores[row] = Score(unmet, value, tie_break, stage.scale)
    return scores


def _becomes_best(score: Score, chain: Chain, stage: Stage) -> bool:
    if not score.is_known:
        return not chain.has_value
    return stage.to_beat is None or score.beats(stage.to_beat)


def _warn_of_slow_start(seconds: float, searched: int, advice: str) -> None:
    warnings.warn(
        f"after {seconds:.2g} s the start is searched only to size {searched}, and no move is made"
        f" until that search ends; {advice} would begin sooner",
        InputWarning,
        stacklevel=1,
    )
