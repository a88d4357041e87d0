"""The annealing chain of csrc/include/chain.h."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from anneal._archive.records import Scale, Score, Sets
from anneal._chain.budget import Budget
from anneal._problem.design import Design
from anneal._problem.problem import Problem
from anneal._settings.parts import Tuning
from objectives import InputError, Stopped
from objectives.internal import Approximation, Graph, Scoring, calls, code_of, graph_of, limits

ffi, lib = calls.ffi, calls.lib

Position = dict[str, Any]  # the fields of `la_position`

NO_TARGET = 2**30
RELAX_SWEEPS, LEAST_SWEEPS = 4.0, 0.5
# Each attempt to relax costs time in proportion to the edges; this bounds their product.
RELAX_WORK = 3e7
_FLAGS = [(name, bool) for name in ("accepted", "best", "whole", "partial")]
_STEP = np.dtype([("key", float, 3), *_FLAGS, ("edit_count", np.int32)], align=True)
_ENDINGS: dict[int, Stopped] = {
    lib.LA_HALTED: "time",
    lib.LA_OUT_OF_STEPS: "moves",
    lib.LA_ON_TARGET: "target",
    lib.LA_NO_SETS: "no sets",
    lib.LA_NO_MOVE: "no move",
}


@dataclass(frozen=True, eq=False)
class Rules:
    """Which moves are allowed. `la_rules` describes the fields."""

    lift: int
    frozen: NDArray[np.bool_]
    free_checks: int
    swaps: float
    girth: int = 4
    rank: int = 0
    parity: NDArray[np.bool_] | None = None
    parity_rank: int = 0
    waterfall: Approximation | None = None
    decibels: float = 0.0
    parallel: bool = False
    copies: int = 0
    product: int = 0

    @classmethod
    def of(cls, problem: Problem) -> Rules:
        start, kept = problem.start, problem.constraints
        rank, parity = kept.rank, kept.parity
        if parity is not None and kept.parity_rank == start.m:
            rank = None  # the parity columns alone give it
        if parity is not None and kept.frozen_bits(start.lift)[parity].all():
            parity = None
        swaps = 0.0 if kept.keep_base else problem.tuning.swaps
        return cls(
            lift=start.lift,
            frozen=kept.frozen,
            free_checks=start.m,
            swaps=swaps if start.lift > 1 else 1.0,
            girth=kept.girth,
            rank=rank or 0,
            parity=parity,
            parity_rank=kept.parity_rank,
            parallel=Design.of(start).has_parallel_edges,
            copies=kept.copies,
            product=problem.tuning.product,
        )

    @classmethod
    def for_relaxing(cls, problem: Problem) -> Rules:
        frozen = problem.constraints.frozen_while_relaxing(problem.start)
        return replace(cls.of(problem), frozen=frozen)

    def in_c(self, graph: Graph) -> Any:
        if (len(self.frozen) * self.lift, self.lift) != (graph.n, graph.lift):
            raise InputError("the state to resume from does not fit the run's code")
        borrowed = {
            "frozen": calls.pointer(self.frozen.view(np.uint8)),
            "parity": ffi.NULL
            if self.parity is None
            else calls.pointer(self.parity.view(np.uint8)),
            "waterfall": self.waterfall.handle if self.waterfall else ffi.NULL,
        }
        return ffi.new("la_rules *", vars(self) | borrowed)


@dataclass(frozen=True)
class Ending:
    """When a stage ends. `la_goal` describes the fields."""

    steps: int = 2**62
    level: int = NO_TARGET
    multiplicity: float = math.inf
    patience: int = 0
    value: float = 0.0


@dataclass(frozen=True, eq=False)
class Stage:
    """What the kernel is asked to do with one start."""

    graph: Graph
    scoring: Scoring
    families: int
    """Of the archive, of which the scoring may search only the first."""
    rules: Rules
    tuning: Tuning
    goal: Ending
    scale: Scale | None
    """None for an auxiliary graph, which only prepares the real code."""
    to_beat: Score | None = None
    """By a candidate that is to become the best of its trial."""
    objective: Mapping[str, Any] = field(default_factory=dict)
    """Fields of `la_objective` that differ from those of the scoring."""
    advice: str = ""
    """What would begin sooner, if the search of the start takes long."""


@dataclass(frozen=True, eq=False)
class Report:
    """A copy of `la_report`."""

    steps: NDArray[Any]  # records of `la_step_record`
    facts: NDArray[np.int64]  # for each step and family
    edits: NDArray[np.int32]
    added: Sets
    base_checks: NDArray[np.int32]
    lists: tuple[Sets, ...]
    position: Position
    searched: int


class Kernel:
    """Runs in threads of its own from the moment it is made, until `close`."""

    def __init__(
        self, stage: Stage, position: Position, lists: Sequence[Sets], threads: int
    ) -> None:
        self._stage = stage  # the kernel borrows what its rules and its objective point to
        scoring, tuning = stage.scoring, stage.tuning
        graph = scoring.searched(stage.graph)
        self._orbit, self._base_edges = graph.orbit, len(graph.checks) // graph.lift
        lists = lists[: len(scoring.families)]  # a stage may search fewer than the archive keeps
        if position["steps"] or lists:
            _check_resumable(position, lists, scoring, graph)
        self._ending, self._context = lib.LA_RUNNING, ffi.new_handle(self._value)
        self._failure: BaseException | None = None
        objective = scoring.kernel_fields() | dict(stage.objective)
        objective |= {"lookahead": tuning.lookahead, "ratio": tuning.ratio or scoring.ratio}
        if not scoring.built_in:
            objective |= {"judge": lib.la_python_judge, "context": self._context}
        strategy = {name: getattr(tuning, name) for name, _ in ffi.typeof("la_strategy").fields}
        strategy["temperature"] *= scoring.heat(graph, bool(tuning.product))
        views = list(map(_set_array, lists))
        self._handle = lib.la_chain_new(
            _checked_graph(graph),
            calls.pointer(graph.roles),
            self._orbit,
            stage.rules.in_c(graph),
            ffi.new("la_objective *", objective),
            ffi.new("la_strategy *", strategy),
            ffi.new("la_goal *", vars(stage.goal)),
            ffi.new("la_position *", position),
            ffi.new("la_set_array[]", views) if views else ffi.NULL,
            threads,
            calls.use_vector_path(),
        )
        calls.allocated(self._handle)

    @property
    def is_running(self) -> bool:
        """As of the last look."""
        return bool(self._ending == lib.LA_RUNNING)

    def look(self, seconds: float) -> Report:
        report = calls.allocated(lib.la_chain_look(self._handle, seconds))
        self._ending, count = report.ending, len(self._stage.scoring.families)
        return Report(
            calls.copied(report.steps, report.count, _STEP),
            calls.copied(report.facts, report.count * count * 4, np.int64).reshape(-1, count, 4),
            calls.copied(report.edits, 3 * report.edit_count, np.int32).reshape(-1, 3),
            self._sets(report.added),
            calls.copied(report.base_checks, self._base_edges, np.int32),
            tuple(self._sets(report.lists[f]) for f in range(count)),
            _plain(report.position),
            report.searched,
        )

    def outcome(self) -> Stopped:
        """Why the chain has ended, which is "time" after `halt`. Raises if it failed."""
        if self._ending == lib.LA_FAILED and self._failure:
            raise self._failure
        if self._ending == lib.LA_TOO_MANY:
            cause = f"over {lib.LA_MAX_LISTED:,} small sets, or too many punctured bits in one"
            raise InputError(f"a candidate has {cause}")
        calls.checked(lib.LA_DONE if self._ending in _ENDINGS else lib.LA_NO_MEMORY)
        return _ENDINGS[self._ending]

    def halt(self) -> None:
        lib.la_chain_halt(self._handle)

    def close(self) -> None:
        lib.la_chain_free(self._handle)
        del self._context  # which refers to this object

    def _sets(self, sets: Any) -> Sets:
        sizes = calls.copied(sets.sizes, sets.count, np.int32)
        rated = sets.count if "failures" in self._stage.objective else 0
        chances = calls.copied(sets.chances, rated, np.float64)
        return Sets(sizes, calls.copied(sets.members, int(sizes.sum()), np.int32), chances)

    def _value(self, lists: Any, exhausted_to: Any) -> float:
        scoring = self._stage.scoring
        try:
            given = {
                family: self._sets(lists[place]).listed(self._orbit, exhausted_to[place])
                for place, family in enumerate(scoring.families)
            }
            value = scoring.value(given)
            if not isinstance(value, Real) or math.isnan(value):
                raise InputError(f"{scoring.name}.value returned {value!r}, which is not a number")
            return float(value)
        except BaseException as error:
            self._failure = error
            return math.nan


def relaxed(design: Design, rules: Rules, seed: int, budget: Budget) -> Design:
    """With its short cycles thinned out, by `la_relax`."""
    edges = len(design.checks) * design.lift
    sweeps = min(RELAX_SWEEPS, RELAX_WORK * design.lift / max(edges, 1) ** 2)
    if sweeps < LEAST_SWEEPS:
        return design
    graph, checks = design.graph(), np.empty(len(design.checks), np.int32)
    arguments = _checked_graph(graph), rules.in_c(graph), seed, sweeps, calls.pointer(checks)
    calls.checked(budget.run(lambda stop: lib.la_relax(*arguments, stop.handle)))
    return replace(design, checks=checks)


def _check_resumable(
    position: Position, lists: Sequence[Sets], scoring: Scoring, graph: Graph
) -> None:
    """The kernel indexes its arrays by these numbers, which may come from a file."""
    reaches = position["standing"]["exhausted_to"]
    sound = len(lists) == len(scoring.families)
    for sets, reach in zip(lists, reaches, strict=False):
        sound &= sets.sizes.max(initial=-1) <= reach <= limits.MAX_SET_SIZE
        sound &= bool((sets.sizes >= 0).all()) and sets.sizes.sum() == len(sets.members)
        sound &= len(sets.chances) in (0, len(sets.sizes))
        sound &= bool(((sets.members >= 0) & (sets.members < graph.n)).all())
    if not sound:
        raise InputError("the state to resume from does not fit the objective's lists")


def _set_array(sets: Sets) -> tuple[Any, ...]:
    """The fields of `la_set_array`."""
    sizes, members = (calls.pointer(a.astype(np.int32)) for a in (sets.sizes, sets.members))
    chances = calls.pointer(sets.chances.astype(float)) if len(sets.chances) else ffi.NULL
    return len(sizes), sizes, members, chances


def _checked_graph(graph: Graph) -> Any:
    """A `Code` also sorts the checks, so that a run does not depend on their order."""
    return calls.new_graph(graph_of(code_of(graph)))


def _plain(value: Any) -> Any:
    if not isinstance(value, ffi.CData):
        return value
    if ffi.typeof(value).kind == "array":
        return list(value)
    return {name: _plain(getattr(value, name)) for name, _ in ffi.typeof(value).fields}
