"""One annealing chain, as a stream of batches. No file is involved."""

import json
import math
import time
from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Literal

import numpy as np

from anneal import _values
from anneal._constraints import check_wishes, rules_of
from anneal._ensemble import base_degrees, random_base, random_lift
from anneal._lifting import (
    augmented,
    base_of,
    has_parallel_edges,
    with_base_edges,
    without_augmentation,
)
from anneal._records import NOT_REACHED, Batch, Best, Graph, Progress, Sets, Snapshot, Start
from anneal._settings import MAX_MOVES, Settings, objective_of, seconds_of
from objectives import InputError
from objectives._native.chain import MAX_LISTED, Chain, Ending, Report, relax
from objectives._objective import FloorObjective, StoppingObjective, families

Stopped = Literal["moves", "time", "target", "interrupt", "no sets", "no move"]

BATCH_SECONDS = 0.1
DEFAULT_RATIO = 4.0
RELAX_SWEEPS = 4.0
# Each attempt to relax costs time in proportion to the edges; this bounds their product.
RELAX_WORK = 3e7

_STOPPED: dict[Ending, Stopped] = {
    Ending.OUT_OF_STEPS: "moves",
    Ending.ON_TARGET: "target",
    Ending.NO_SETS: "no sets",
    Ending.NO_MOVE: "no move",
}
_NO_SETS = Sets(np.empty(0, np.int32), np.empty(0, np.int32))


@dataclass
class _Stage:
    """The candidates from one start on. As JSON, it is a batch's `state`."""

    offset: int  # the chain's number for the start
    unfinished: int  # earlier starts that were cut short, which cost no moves
    auxiliary: bool
    parallel: bool
    relaxed: bool  # false until the start has had all the relaxing that it is due
    position: dict[str, Any] = field(default_factory=lambda: {"steps": 0})


def first_graph(settings: Settings) -> Graph:
    """Check all that can be checked before a run, and return the graph that it begins with."""
    if settings.code:
        check_wishes(settings, graph := Graph.of(settings.code))
        return graph
    base = random_base(*base_degrees(settings), _random(settings, 0))
    check_wishes(settings, graph := random_lift(base, settings.block_size, _random(settings, 1)))
    if settings.augment and has_parallel_edges(base):
        raise InputError("augment needs a base graph without parallel edges; take a smaller lift")
    return augmented(base, settings.augment) if settings.augment else graph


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
    if resume:
        stage, graph = _Stage(**json.loads(resume.state)), resume.current.graph
        if stage.position["steps"]:
            start = None
        else:
            stage = replace(stage, offset=resume.candidates, unfinished=stage.unfinished + 1)
            start = Start(graph, (chain, resume.current.candidate), stage.auxiliary)
    else:
        relaxed = start is not None or (settings.start or "ace" * (not settings.code)) != "ace"
        start = start or Start(first_graph(settings), auxiliary=settings.augment > 0)
        graph = start.graph
        stage = _Stage(0, 0, start.auxiliary, has_parallel_edges(base_of(graph)), relaxed)

    stopped = yield from runner.anneal(stage, graph, start, resume.current.lists if resume else ())
    moves_left = settings.moves is None or runner.candidates - stage.unfinished <= settings.moves
    if stage.auxiliary and stopped not in ("time", "interrupt") and moves_left:
        assert settings.length and runner.current
        base = without_augmentation(runner.current.graph, settings.length // settings.block_size)
        graph = random_lift(base, settings.block_size, _random(settings, 1))
        stage = _Stage(runner.candidates, stage.unfinished, False, False, settings.start == "plain")
        start = Start(graph, (chain, runner.current.candidate))
        stopped = yield from runner.anneal(stage, graph, start, ())
    return stopped


def _random(settings: Settings, purpose: int) -> np.random.RandomState:
    """numpy keeps this generator's streams the same in every version."""
    assert settings.seed is not None
    return np.random.RandomState([*divmod(settings.seed, 2**32), purpose])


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
        self.objective = objective_of(settings)
        self.candidates = resume.candidates if resume else 0
        self.current = resume.current if resume else None
        self.began = time.monotonic() - (resume.seconds if resume else 0)
        self.deadline = time.monotonic() + (seconds_of(settings) or math.inf)
        self.cut: Stopped | None = None

    def anneal(
        self, stage: _Stage, graph: Graph, start: Start | None, lists: tuple[Sets, ...]
    ) -> Generator[Batch, None, Stopped]:
        if start and not stage.relaxed:
            graph = self._relaxed(stage, graph)
            start = replace(start, graph=graph)
        kernel = Chain(
            graph.code(),
            StoppingObjective() if stage.auxiliary else self.objective,
            rules=self._rules(stage, graph),
            strategy=self._strategy(),
            goal=self._goal(stage),
            position=stage.position,
            lists=[(sets.sizes, sets.members) for sets in lists],
            threads=self.threads,
        )
        with closing(kernel):
            ending = Ending.RUNNING
            while ending == Ending.RUNNING:
                if self._must_stop():
                    kernel.halt()
                left = math.inf if self.cut else max(self.deadline - time.monotonic(), 0)
                report = kernel.look(min(BATCH_SECONDS, left))
                ending = report.ending
                if len(report.values):
                    yield self._batch(report, stage, graph, start)
                    start = None
        if ending == Ending.FAILED and kernel.failure:
            raise kernel.failure
        if ending == Ending.TOO_MANY:
            raise InputError(
                f"a candidate has over {MAX_LISTED:,} small sets, or too many punctured bits in one"
            )
        if ending == Ending.EXHAUSTED_MEMORY:
            raise MemoryError("the kernel could not allocate its memory")
        return self.cut if ending == Ending.HALTED and self.cut else _STOPPED[ending]

    def _must_stop(self) -> bool:
        if not self.cut and self.stop():
            self.cut = "interrupt"
        if not self.cut and time.monotonic() >= self.deadline:
            self.cut = "time"
        return self.cut is not None

    def _relaxed(self, stage: _Stage, graph: Graph) -> Graph:
        edges, rules = max(len(graph.checks), 1), self._rules(stage, graph)
        sweeps = min(RELAX_SWEEPS, RELAX_WORK * graph.lift / edges**2)
        if self.settings.augment:
            rules["swaps"] = float(stage.auxiliary)
        seed = self.settings.seed or 0
        checks, stage.relaxed = relax(graph.code(), rules, seed, sweeps, self._must_stop)
        # An unfinished start is recorded as it was, so that going on repeats the same work.
        return with_base_edges(graph, checks) if stage.relaxed else graph

    def _rules(self, stage: _Stage, graph: Graph) -> dict[str, Any]:
        if not stage.auxiliary:
            return rules_of(self.settings, graph, stage.parallel)
        assert self.settings.length
        extra = graph.n - self.settings.length // self.settings.block_size
        return {
            "lift": 1,
            "frozen": np.zeros(graph.n, np.uint8),
            "free_checks": graph.m - extra,
            "swaps": 1.0,
            "girth": 4,
        }

    def _strategy(self) -> dict[str, Any]:
        names = (
            "seed",
            "temperature",
            "cooling",
            "period",
            "lookahead",
            "wander",
            "focus",
            "choices",
        )
        strategy = {name: getattr(self.settings, name) for name in names}
        objective = self.objective
        usual = 1 / objective.eps if isinstance(objective, FloorObjective) else DEFAULT_RATIO
        return strategy | {"ratio": self.settings.ratio or usual}

    def _goal(self, stage: _Stage) -> dict[str, Any]:
        settings = self.settings
        moves = MAX_MOVES if settings.moves is None else settings.moves
        steps = moves + 1 - (stage.offset - stage.unfinished)
        level, multiplicity = 2**30, math.inf
        if stage.auxiliary:
            steps = min(steps, settings.base_moves + 1)
        elif settings.target:
            level, multiplicity, *_ = *_values.target(settings.target, "target"), math.inf
        return {"steps": max(steps, 1), "level": level, "multiplicity": multiplicity}

    def _batch(self, report: Report, stage: _Stage, graph: Graph, start: Start | None) -> Batch:
        stage.position = position = report.position
        count, unsearched = len(report.values), len(families(self.objective)) - len(report.lists)
        facts = report.facts[:, 2:].reshape(count, -1, 4)
        if unsearched:
            padding = np.tile([-1, NOT_REACHED, 0, 0], (count, unsearched, 1))
            facts = np.concatenate([facts, padding], axis=1)
        shortened = np.bincount(np.array(graph.shortened, int) // graph.lift) % graph.lift
        whole = np.full(facts.shape[:2], bool(graph.punctured or shortened.any()))
        whole[0] |= start is not None
        lists = (*(Sets(*arrays) for arrays in report.lists), *[_NO_SETS] * unsearched)
        self.current = Snapshot(
            stage.offset + position["current"], with_base_edges(graph, report.base_checks), lists
        )
        best = Best(stage.offset + position["best"], tuple(position["best_key"].values()))
        self.candidates += count
        return Batch(
            chain=self.chain,
            first=self.candidates - count,
            accepted=report.facts[:, 0].astype(bool),
            objective=report.values,
            edit_counts=report.facts[:, 1],
            edits=report.edits,
            exhausted_to=facts[..., 0],
            distance=facts[..., 1],
            multiplicity=facts[..., 2],
            whole=whole,
            added_counts=facts[..., 3],
            added=Sets(*report.added),
            current=self.current,
            best=None if stage.auxiliary else best,
            state=json.dumps(asdict(stage)).encode(),
            seconds=time.monotonic() - self.began,
            start=start,
        )
