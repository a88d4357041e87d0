"""The annealing chain of csrc/include/chain.h."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from anneal._annealer.lifting import base_checks_of
from anneal._archive.records import Sets
from objectives import InputError
from objectives.internal import (
    Graph,
    Scoring,
    Stopped,
    calls,
    code_of,
    ffi,
    graph_of,
    lib,
    limits,
    pass_on_interrupt,
)

Fields = Mapping[str, Any]  # of a C struct, by name

RELAX_SWEEPS, LEAST_SWEEPS = 4.0, 0.5
# Each attempt to relax costs time in proportion to the edges; this bounds their product.
RELAX_WORK = 3e7
STRATEGY_FIELDS: list[str] = [name for name, _ in ffi.typeof("la_strategy").fields]
_FLAGS = [(name, bool) for name in ("accepted", "best", "whole", "partial")]
_STEP = np.dtype([("key", float, 3), *_FLAGS, ("edit_count", np.int32)], align=True)
_ENDINGS: dict[int, Stopped] = {
    lib.LA_HALTED: "interrupt",
    lib.LA_OUT_OF_STEPS: "moves",
    lib.LA_ON_TARGET: "target",
    lib.LA_NO_SETS: "no sets",
    lib.LA_NO_MOVE: "no move",
}


@dataclass(frozen=True, eq=False)
class Report:
    """A copy of `la_report`."""

    steps: NDArray[Any]  # records of `la_step_record`
    facts: NDArray[np.int64]  # for each step and family
    edits: NDArray[np.int32]
    added: Sets
    base_checks: NDArray[np.int32]
    lists: tuple[Sets, ...]
    position: dict[str, Any]
    running: bool
    searched: int


class Chain:
    """Runs in threads of its own from the moment it is made, until `close`."""

    def __init__(
        self,
        graph: Graph,
        scoring: Scoring,
        *,
        objective: Fields,
        rules: Fields,
        strategy: Fields,
        goal: Fields,
        position: Fields,
        lists: Sequence[Sets],
        threads: int,
    ) -> None:
        graph = graph.unpunctured() if scoring.by_failures else graph
        self._scoring, self._families = scoring, scoring.families
        self._orbit, self._base_edges = graph.orbit, len(graph.checks) // graph.lift
        lists = lists[: len(self._families)]  # a stage may search fewer than the archive keeps
        if position["steps"] or lists:
            _check_resumable(position, lists, scoring)
        self._failure: BaseException | None = None
        judge = ffi.NULL if scoring.built_in else lib.la_python_judge
        self._objective = {**objective, "judge": judge, "context": ffi.new_handle(self._value)}
        views = list(map(_set_array, lists))
        self._rules, frozen = rules, calls.pointer(rules["frozen"])
        self._handle = lib.la_chain_new(
            _checked_graph(graph),
            calls.pointer(graph.roles),
            self._orbit,
            ffi.new("la_rules *", {**rules, "frozen": frozen}),
            ffi.new("la_objective *", self._objective),
            ffi.new("la_strategy *", dict(strategy)),
            ffi.new("la_goal *", dict(goal)),
            ffi.new("la_position *", dict(position)),
            ffi.new("la_set_array[]", views) if views else ffi.NULL,
            threads,
            calls.use_vector_path(),
        )
        calls.allocated(self._handle)

    def look(self, seconds: float) -> Report:
        report = calls.allocated(lib.la_chain_look(self._handle, seconds))
        self._ending, count = report.ending, len(self._families)
        return Report(
            calls.copied(report.steps, report.count, _STEP),
            calls.copied(report.facts, report.count * count * 4, np.int64).reshape(-1, count, 4),
            calls.copied(report.edits, 3 * report.edit_count, np.int32).reshape(-1, 3),
            self._sets(report.added),
            calls.copied(report.base_checks, self._base_edges, np.int32),
            tuple(self._sets(report.lists[f]) for f in range(count)),
            _plain(report.position),
            report.ending == lib.LA_RUNNING,
            report.searched,
        )

    def outcome(self) -> Stopped:
        """Why the chain ended, once a report is not `running`. Raises if it failed."""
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
        handle, self._handle = self._handle, ffi.NULL
        if handle != ffi.NULL:
            lib.la_chain_free(handle)

    def _sets(self, sets: Any) -> Sets:
        sizes = calls.copied(sets.sizes, sets.count, np.int32)
        chances = calls.copied(sets.chances, sets.count * self._scoring.by_failures, np.float64)
        return Sets(sizes, calls.copied(sets.members, int(sizes.sum()), np.int32), chances)

    def _value(self, lists: Any, exhausted_to: Any) -> float:
        try:
            each = enumerate(self._families)
            given = {
                f: self._sets(lists[at]).listed(self._orbit, exhausted_to[at]) for at, f in each
            }
            value = self._scoring.value(given)
            if not isinstance(value, Real) or math.isnan(value):
                name = self._scoring.name
                raise InputError(f"{name}.value returned {value!r}, which is not a number")
            return float(value)
        except BaseException as error:
            self._failure = error
            return math.nan


def relax(
    graph: Graph, rules: Fields, seed: int, should_stop: Callable[[], bool]
) -> tuple[NDArray[np.int32], bool]:
    """Return the base edges' checks after `la_relax`, and whether it ran to its end."""
    sweeps = min(RELAX_SWEEPS, RELAX_WORK * graph.lift / max(len(graph.checks), 1) ** 2)
    checks = base_checks_of(graph).astype(np.int32)
    if sweeps < LEAST_SWEEPS:
        return checks, True
    handle = _checked_graph(graph)
    frozen = calls.pointer(rules["frozen"])
    described = ffi.new("la_rules *", {**rules, "frozen": frozen})
    status, cut = calls.supervised(
        lambda stop: lib.la_relax(
            handle, described, seed, sweeps, calls.pointer(checks), stop.handle
        ),
        stop_if=should_stop,
    )
    pass_on_interrupt(cut)
    return checks, calls.checked(status) == lib.LA_DONE


def _check_resumable(position: Fields, lists: Sequence[Sets], scoring: Scoring) -> None:
    """The kernel indexes its arrays by these numbers, which come from a file."""
    sizes = position["standing"]["exhausted_to"][: len(scoring.families)]
    if not len(lists) == len(sizes) == len(scoring.families) or not all(
        sets.sizes.max(initial=-1) <= limit <= limits.MAX_SET_SIZE
        for sets, limit in zip(lists, sizes, strict=True)
    ):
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
