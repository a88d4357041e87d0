"""The annealing chain of csrc/include/chain.h."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from anneal._archive.records import Sets
from objectives import FloorObjective, InputError, Objective
from objectives.internal import (
    MAX_SET_SIZE,
    VANISHING_EPS,
    ClassObjective,
    Graph,
    Harm,
    Integers,
    Stopped,
    calls,
    code_of,
    families,
    ffi,
    graph_of,
    handed,
    is_built_in,
    lib,
    pass_on_interrupt,
    ranges_of,
    terms_of,
)

Fields = Mapping[str, Any]  # of a C struct, by name

STRATEGY_FIELDS: list[str] = [name for name, _ in ffi.typeof("la_strategy").fields]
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

    steps: NDArray[np.int64]  # for each: accepted, edits, whole
    facts: NDArray[np.int64]  # for each step and family
    values: NDArray[np.float64]
    edits: NDArray[np.int32]
    added: Sets
    base_checks: NDArray[np.int32]
    lists: tuple[Sets, ...]
    marks: bytes  # of `lists`, end to end
    position: dict[str, Any]
    running: bool
    searched: int


class Floor(NamedTuple):
    """What a chain needs besides a DecoderObjective. `marks` are those of a Report."""

    harm: Harm
    sizes: Sequence[int]
    marks: bytes


class Chain:
    """Runs in threads of its own from the moment it is made, until `close`."""

    def __init__(
        self,
        graph: Graph,
        objective: Objective,
        *,
        rules: Fields,
        strategy: Fields,
        goal: Fields,
        position: Fields,
        lists: Sequence[Sets],
        threads: int,
        floor: Floor | None = None,
    ) -> None:
        self._floor, graph = floor, graph.unpunctured() if floor else graph
        self._objective, self._families = objective, families(objective)
        self._orbit, self._base_edges = graph.orbit, len(graph.checks) // graph.lift
        lists = lists[: len(self._families)]  # a stage may search fewer than the archive keeps
        if position["steps"]:
            _check_resumable(position, lists, len(self._families))
        self._failure: BaseException | None = None
        self._judge = ffi.NULL if is_built_in(objective) else ffi.callback("la_judge", self._value)
        erasures = objective if isinstance(objective, FloorObjective) else None
        ranges = ranges_of(objective)
        if floor:
            ranges = tuple(r._replace(most=a) for r, a in zip(ranges, floor.sizes, strict=True))
        described = {
            "families": len(ranges),
            "range": [(calls.family_fields(family), *rest) for family, *rest in ranges],
            "by_level": isinstance(objective, ClassObjective),
            "window": objective.window,
            "terms": terms_of(objective),
            "eps": erasures.eps if erasures else VANISHING_EPS,
            "scale": 1 if erasures else -1 / math.log10(VANISHING_EPS),
            "judge": self._judge,
            "harm": floor.harm.handle if floor else ffi.NULL,
        }
        views = [
            [calls.pointer(np.ascontiguousarray(a, np.int32)) for a in (s.sizes, s.members, marks)]
            for s, marks in zip(lists, _split_marks(floor, lists), strict=True)
        ]
        frozen = calls.pointer(rules["frozen"])
        self._handle = lib.la_chain_new(
            _checked_graph(graph),
            calls.pointer(graph.roles),
            self._orbit,
            ffi.new("la_rules *", {**rules, "frozen": frozen}),
            ffi.new("la_objective *", described),
            ffi.new("la_strategy *", dict(strategy)),
            ffi.new("la_goal *", dict(goal)),
            ffi.new("la_position *", dict(position)),
            ffi.new("la_set_array[]", [(len(view[0]), *view) for view in views]),
            threads,
            calls.use_vector_path(),
        )
        calls.allocated(self._handle)

    def look(self, seconds: float) -> Report:
        report = calls.allocated(lib.la_chain_look(self._handle, seconds))
        self._ending, count = report.ending, len(self._families)
        facts = calls.copied(report.facts, report.count * (3 + 4 * count), np.int64)
        facts = facts.reshape(-1, 3 + 4 * count)
        marked = report.lists[0 : count * bool(self._floor)]
        return Report(
            facts[:, :3],
            facts[:, 3:].reshape(-1, count, 4),
            calls.copied(report.values, report.count, np.float64),
            calls.copied(report.edits, 3 * report.edit_count, np.int32).reshape(-1, 3),
            _sets(report.added),
            calls.copied(report.base_checks, self._base_edges, np.int32),
            tuple(_sets(report.lists[f]) for f in range(count)),
            b"".join(bytes(calls.copied(s.marks, s.count, np.int32).tolist()) for s in marked),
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

    def _value(self, _: Any, lists: Any, exhausted_to: Any) -> float:
        try:
            each = enumerate(self._families)
            given = {f: _sets(lists[at]).listed(self._orbit, exhausted_to[at]) for at, f in each}
            value = self._objective.value(handed(self._objective, given))
            if not isinstance(value, Real) or math.isnan(value):
                name = type(self._objective).__name__
                raise InputError(f"{name}.value returned {value!r}, which is not a number")
            return float(value)
        except BaseException as error:
            self._failure = error
            return math.nan


def relax(
    graph: Graph, rules: Fields, seed: int, sweeps: float, should_stop: Callable[[], bool]
) -> tuple[NDArray[np.int32], bool]:
    """Return the base edges' checks after `la_relax`, and whether it ran to its end."""
    checks = np.empty(len(graph.checks) // graph.lift, np.int32)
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


def _check_resumable(position: Fields, lists: Sequence[Sets], count: int) -> None:
    """The kernel indexes its arrays by these numbers, which come from a file."""
    horizons = position["horizons"][:count]
    if len(lists) != count or not all(
        sets.sizes.max(initial=0) <= horizon <= MAX_SET_SIZE
        for sets, horizon in zip(lists, horizons, strict=True)
    ):
        raise InputError("the state to resume from does not fit the objective's lists")


def _split_marks(floor: Floor | None, lists: Sequence[Sets]) -> list[Integers]:
    ends = np.cumsum([0, *(len(sets.sizes) for sets in lists)])
    marks = np.frombuffer(floor.marks if floor and lists else bytes(int(ends[-1])), np.uint8)
    if len(marks) != ends[-1] or marks.max(initial=0) >= lib.LA_MARKS:
        raise InputError("the state to resume from does not fit the objective's lists")
    return list(np.split(marks, ends[1:])[:-1])


def _checked_graph(graph: Graph) -> Any:
    """A `Code` also sorts the checks, so that a run does not depend on their order."""
    return calls.new_graph(graph_of(code_of(graph)))


def _sets(sets: Any) -> Sets:
    sizes = calls.copied(sets.sizes, sets.count, np.int32)
    return Sets(sizes, calls.copied(sets.members, int(sizes.sum()), np.int32))


def _plain(value: Any) -> Any:
    if not isinstance(value, ffi.CData):
        return value
    if ffi.typeof(value).kind == "array":
        return list(value)
    return {name: _plain(getattr(value, name)) for name, _ in ffi.typeof(value).fields}
