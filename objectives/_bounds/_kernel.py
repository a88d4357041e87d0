"""The kernels behind the error-rate bounds. A `target` is a variable, or FRAME."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from objectives._graph import Graph
from objectives._native._kernel import ffi, lib
from objectives._native.calls import Stop, checked, copied, new_graph, owned, pointer

Floats = NDArray[np.float64]

FRAME = -1


def largest_stopping_set(graph: Any, erased: NDArray[np.bool_]) -> NDArray[np.bool_]:
    left = erased.copy()
    checked(lib.la_largest_stopping_set(graph, pointer(left)))
    return left


def patterns_fail(
    graph: Any, target: int, always: NDArray[np.int32], patterns: NDArray[np.int32]
) -> NDArray[np.bool_]:
    fails = np.zeros(len(patterns), bool)
    rows = pointer(patterns.ravel()), *patterns.shape
    checked(
        lib.la_patterns_fail(graph, target, pointer(always), len(always), *rows, pointer(fails))
    )
    return fails


def union_lower_bound(sets: Sequence[Sequence[int]], p: Floats) -> float:
    starts = np.cumsum([0, *map(len, sets)], dtype=np.int32)
    members = np.fromiter(chain.from_iterable(sets), np.int32)
    incidence, lower = new_graph(Graph(len(p), starts, members)), ffi.new("double *")
    checked(lib.la_union_lower_bound(incidence, pointer(p), lower))
    return float(lower[0])


def partition(
    rows: NDArray[np.uint64], target: int, p: Floats, stop: Stop
) -> tuple[Floats, Floats, bool]:
    """`p` has a row for each variable. Returns lower and upper bounds, and whether it finished."""
    n, points = p.shape
    p, lower, upper = np.ascontiguousarray(p), np.empty(points), np.empty(points)
    channel, bounds = (pointer(p), points), (pointer(lower), pointer(upper))
    status = lib.la_partition(pointer(rows), len(rows), n, target, *channel, stop.handle, *bounds)
    return lower, upper, checked(status) == lib.LA_DONE


class Tree:
    LANES: int = lib.LA_TREE_LANES

    def __init__(self, graph: Any, target: int, guide: Floats, memory: int) -> None:
        self._borrowed = graph, pointer(guide)
        handle = lib.la_tree_new(graph, target, self._borrowed[1], memory)
        self._handle = owned(handle, lib.la_tree_free)

    def grow(self, stop: Stop) -> bool:
        """Returns whether the tree ran out of room."""
        return bool(lib.la_tree_grow(self._handle, stop.handle) == lib.LA_FULL)

    def evaluate(self, points: Sequence[Floats]) -> Floats:
        """Upper bounds at up to LANES points."""
        p, upper = np.empty((len(points[0]), self.LANES)), np.empty(self.LANES)
        p[:] = points[0][:, None]  # zeros in the spare lanes would make slow subnormal numbers
        p[:, : len(points)] = np.transpose(points)
        lib.la_tree_evaluate(self._handle, pointer(p), pointer(upper))
        return upper[: len(points)]

    def leading_term(self, room: int) -> tuple[int, float, NDArray[np.int32] | None]:
        """Order, multiplicity, and the lightest patterns if they fit in `room` numbers."""
        term, patterns = (ffi.new("int32_t *"), ffi.new("double *")), np.empty(room, np.int32)
        checked(lib.la_tree_leading_term(self._handle, *term, pointer(patterns), room))
        order, count = int(term[0][0]), float(term[1][0])
        if order < 0 or order * count > room:
            return order, count, None
        return order, count, patterns[: order * int(count)].reshape(int(count), order)


class Walk:
    """`upper` is the best bound of all passes, and `sets` has the first sets that they met."""

    LEAST_PROBABILITY = 1e-300
    MOST_SETS = 30_000

    def __init__(self, graph: Any, p: Floats, target: int, orbits: NDArray[np.int32]) -> None:
        self._borrowed = graph, pointer(p), pointer(orbits)
        self._handle = owned(lib.la_composite_new(*self._borrowed, target), lib.la_composite_free)
        self.upper, self.sets = 1.0, np.empty((0, lib.LA_COMPOSITE_SET_SIZE), np.int32)

    def refine(self, threshold: float, threads: int, stop: Stop) -> Any:
        """Make one pass. Returns its `la_composite_report`, or None if it was stopped."""
        report, width = ffi.new("la_composite_report *"), lib.LA_COMPOSITE_SET_SIZE
        status = lib.la_composite_refine(self._handle, threshold, threads, stop.handle, report)
        finished = checked(status) == lib.LA_DONE
        self.upper = min(self.upper, report.upper)
        if len(self.sets) < self.MOST_SETS:
            met = copied(report.sets, report.set_count * width, np.int32).reshape(-1, width)
            self.sets = np.concatenate([self.sets, met])
        return report if finished else None
