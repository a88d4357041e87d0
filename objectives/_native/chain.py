"""The annealing chain of csrc/include/chain.h."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from objectives._code import Code
from objectives._errors import InputError
from objectives._exhaustion.results import SetList
from objectives._native._kernel import ffi, lib
from objectives._native.calls import Stop, copied, pointer, supervised, use_vector_path
from objectives._native.graph import new_graph
from objectives._objective import (
    VANISHING_EPS,
    FloorObjective,
    Objective,
    families,
    is_built_in,
    terms_of,
)

Fields = Mapping[str, Any]  # of a C struct, by name
SetArrays = tuple[NDArray[Any], NDArray[Any]]  # sizes, members

MAX_LISTED: int = lib.LA_MAX_LISTED
STRATEGY_FIELDS: list[str] = [name for name, _ in ffi.typeof("la_strategy").fields]


class Ending(IntEnum):
    RUNNING = lib.LA_RUNNING
    HALTED = lib.LA_HALTED
    OUT_OF_STEPS = lib.LA_OUT_OF_STEPS
    ON_TARGET = lib.LA_ON_TARGET
    NO_SETS = lib.LA_NO_SETS
    NO_MOVE = lib.LA_NO_MOVE
    TOO_MANY = lib.LA_TOO_MANY
    FAILED = lib.LA_FAILED
    EXHAUSTED_MEMORY = lib.LA_EXHAUSTED_MEMORY


@dataclass(frozen=True, eq=False)
class Report:
    """A copy of `la_report`."""

    facts: NDArray[np.int64]  # a row for each step
    values: NDArray[np.float64]
    edits: NDArray[np.int32]
    added: SetArrays
    base_checks: NDArray[np.int32]
    lists: tuple[SetArrays, ...]
    position: dict[str, Any]
    ending: Ending


class Chain:
    """Runs in threads of its own from the moment it is made, until `close`."""

    def __init__(
        self,
        code: Code,
        objective: Objective,
        *,
        rules: Fields,
        strategy: Fields,
        goal: Fields,
        position: Fields,
        lists: Sequence[SetArrays],
        threads: int,
    ) -> None:
        roles = np.full(code.n, lib.LA_TRANSMITTED, np.uint8)
        roles[list(code.punctured)] = lib.LA_PUNCTURED
        roles[list(code.shortened)] = lib.LA_SHORTENED
        blocks = roles.reshape(-1, code.lift)
        self._orbit = code.lift if (blocks == blocks[:, :1]).all() else 1
        self._objective, self._ks = objective, families(objective)
        self._base_edges = code.edges // code.lift
        self.failure: BaseException | None = None
        self._judge = ffi.NULL if is_built_in(objective) else ffi.callback("la_judge", self._value)
        floor = objective if isinstance(objective, FloorObjective) else None
        described = {
            "families": len(self._ks),
            "ks": self._ks,
            "window": objective.window,
            "terms": terms_of(objective),
            "eps": floor.eps if floor else VANISHING_EPS,
            "scale": 1 if floor else -1 / math.log10(VANISHING_EPS),
            "judge": self._judge,
        }
        views = [[pointer(np.ascontiguousarray(a, np.int32)) for a in pair] for pair in lists]
        frozen = pointer(rules["frozen"])
        self._handle = lib.la_chain_new(
            new_graph(code),
            pointer(roles),
            self._orbit,
            ffi.new("la_rules *", {**rules, "frozen": frozen}),
            ffi.new("la_objective *", described),
            ffi.new("la_strategy *", dict(strategy)),
            ffi.new("la_goal *", dict(goal)),
            ffi.new("la_position *", dict(position)),
            ffi.new("la_set_array[]", [(len(sizes), sizes, members) for sizes, members in views]),
            threads,
            use_vector_path(),
        )
        if self._handle == ffi.NULL:
            raise MemoryError("the kernel could not allocate its memory or start its threads")

    def look(self, seconds: float) -> Report:
        report = lib.la_chain_look(self._handle, seconds)
        if report == ffi.NULL:
            raise MemoryError("the kernel could not allocate its memory")
        width = 2 + 4 * len(self._ks)
        return Report(
            copied(report.facts, report.count * width, np.int64).reshape(-1, width),
            copied(report.values, report.count, np.float64),
            copied(report.edits, 3 * report.edit_count, np.int32).reshape(-1, 3),
            _arrays(report.added),
            copied(report.base_checks, self._base_edges, np.int32),
            tuple(_arrays(report.lists[f]) for f in range(len(self._ks))),
            _plain(report.position),
            Ending(report.ending),
        )

    def halt(self) -> None:
        lib.la_chain_halt(self._handle)

    def close(self) -> None:
        handle, self._handle = self._handle, ffi.NULL
        if handle != ffi.NULL:
            lib.la_chain_free(handle)

    def _value(self, _: Any, lists: Any, exhausted_to: Any) -> float:
        try:
            value = self._objective.value(
                {
                    k: _set_list(*_arrays(lists[f]), self._orbit, exhausted_to[f])
                    for f, k in enumerate(self._ks)
                }
            )
            if not isinstance(value, Real) or math.isnan(value):
                name = type(self._objective).__name__
                raise InputError(f"{name}.value returned {value!r}, which is not a number")
            return float(value)
        except BaseException as error:
            self.failure = error
            return math.nan


def relax(
    code: Code, rules: Fields, seed: int, sweeps: float, should_stop: Callable[[], bool]
) -> tuple[NDArray[np.int32], bool]:
    """Return the base edges' checks after `la_relax`, and whether it ran to its end."""
    checks = np.empty(code.edges // code.lift, np.int32)
    graph, frozen, flag = new_graph(code), pointer(rules["frozen"]), list[Stop]()
    described = ffi.new("la_rules *", {**rules, "frozen": frozen})

    def call(stop: Stop) -> int:
        flag.append(stop)
        return int(lib.la_relax(graph, described, seed, sweeps, pointer(checks), stop.handle))

    def poll() -> None:
        if flag and should_stop():
            flag[0].request()

    status, cut = supervised(call, poll=poll)
    if cut:
        raise KeyboardInterrupt
    if status == lib.LA_NO_MEMORY:
        raise MemoryError("the kernel could not allocate its memory")
    return checks, status == lib.LA_DONE


def _arrays(sets: Any) -> SetArrays:
    sizes = copied(sets.sizes, sets.count, np.int32)
    return sizes, copied(sets.members, int(sizes.sum()), np.int32)


def _plain(value: Any) -> Any:
    if not isinstance(value, ffi.CData):
        return value
    if ffi.typeof(value).kind == "array":
        return list(value)
    return {name: _plain(getattr(value, name)) for name, _ in ffi.typeof(value).fields}


def _set_list(sizes: NDArray[Any], members: NDArray[Any], lift: int, exhausted_to: int) -> SetList:
    sets: list[tuple[int, ...]] = []
    counts, owner = {}, np.repeat(sizes, sizes)
    for size in np.unique(sizes).tolist():
        orbits = members[owner == size].reshape(np.count_nonzero(sizes == size), 1, size)
        shifted = orbits - orbits % lift + (orbits + np.arange(lift)[:, None]) % lift
        found = set(map(tuple, np.sort(shifted).reshape(len(orbits) * lift, size).tolist()))
        counts[size] = len(found)
        sets += sorted(found)
    return SetList(
        counts=counts, exhausted_to=exhausted_to, sets=tuple(sets), seconds=0.0, stopped=None
    )
