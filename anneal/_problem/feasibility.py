"""Refusing, before a run, what provably no code meets."""

from __future__ import annotations

import math
import warnings

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from anneal._problem.constraints import Constraints
from anneal._problem.design import Design
from anneal._problem.encoding import parity_rank
from objectives import (
    ClassesObjective,
    Code,
    DecoderFloorObjective,
    InputError,
    InputWarning,
    Objective,
    TrappingObjective,
    stopping_distance,
)
from objectives.internal import Graph, code_of, limits

FROZEN_SEARCH_SECONDS = 0.3


def check_objective(objective: Objective, start: Graph) -> None:
    degrees = np.delete(start.degrees, start.shortened)
    least = int(degrees.min(initial=limits.MAX_ODD + 1))
    if isinstance(objective, DecoderFloorObjective):
        if not len(start.checks):
            raise InputError("the matrix has no ones, so no move can change its floor")
        if start.n - len(start.shortened) <= start.m and not code_of(start).rate():
            raise InputError("the code carries no information (its rate is 0), so it has no floor")
    if type(objective) is TrappingObjective and 1 in degrees:
        cause = "a variable of degree 1 is a 1-out trapping set, whatever the moves"
        warnings.warn(f"ts+ss cannot improve this code: {cause}", InputWarning, 2)
    if (
        isinstance(objective, ClassesObjective)
        and objective.kind in ("all", "elementary")
        and least <= objective.max_odd
    ):
        raise InputError(
            f"each bit of degree {least} is a (1,{least}) set of the kind {objective.kind},"
            " whatever the moves; take the kind leafless or absorbing, or fewer odd checks"
        )


def check_constraints(constraints: Constraints, start: Graph, *, is_given: bool) -> None:
    """Unless the start `is_given`, it stands for any code of its ensemble."""
    if constraints.frozen.all():
        raise InputError("every column is frozen, so nothing can move")
    parity, frozen = constraints.parity, constraints.frozen_bits(start.lift)
    if parity is not None and not is_given and frozen[parity].all():
        rank = parity_rank(code_of(start), parity)
        if rank < constraints.parity_rank:
            raise InputError("the frozen parity columns are dependent, so try another seed")
    for name, weights in ("row", np.bincount(start.checks)), ("column", start.degrees):
        if (most := weights.max(initial=0)) > getattr(constraints, f"max_{name}_weight"):
            raise InputError(f"the start has a {name} of weight {most}, above max_{name}_weight")
    if constraints.max_ones:
        if constraints.max_ones < len(start.checks):
            ones = f"{len(start.checks):,} ones, so max_ones cannot be {constraints.max_ones:,}"
            raise InputError(f"the start has {ones}")
        return
    fixed_base = is_given and constraints.keep_base
    if constraints.rank == start.m and (reason := _why_not_full_rank(start, fixed_base)):
        raise InputError(f"no such code has full rank: {reason}")
    if reason := _why_not_girth(constraints.girth, start, frozen & is_given, fixed_base):
        raise InputError(f"no such code has girth {constraints.girth}: {reason}")


def check_target(distance: int, constraints: Constraints, start: Graph, *, is_given: bool) -> None:
    frozen = constraints.frozen_bits(start.lift) & is_given
    if reason := _why_not_distance(distance, start, frozen):
        raise InputError(f"no such code has distance {distance}: {reason}")


def _base_matrix(graph: Graph) -> sparse.csc_array[np.int64]:
    matrix = Design.of(graph).base.matrix.astype(np.int64)
    matrix.sum_duplicates()
    return matrix


def _why_not_full_rank(graph: Graph, fixed_base: bool) -> str | None:
    if graph.m > graph.n:
        return "it has more checks than variables"
    if not (graph.degrees % 2).any():
        return "every column has even weight, so the checks add up to zero"
    if not np.bincount(graph.checks, minlength=graph.m).all():
        return "one of its checks is empty"
    if fixed_base:
        parity = _base_matrix(graph)
        parity.data %= 2
        if Code(parity).rank() < parity.shape[0]:
            return "the rows of its base graph are dependent, whatever the shifts"
    return None


def _why_not_girth(
    girth: int, graph: Graph, frozen: NDArray[np.bool_], fixed_base: bool
) -> str | None:
    if girth == 4:
        return None
    # Hoory (2002): the tree round an edge is no smaller than with the mean degrees throughout.
    j, k = len(graph.checks) / graph.n, len(graph.checks) / graph.m
    if min(j, k) >= 2:
        depths = range(girth // 2)
        m = sum((j - 1) ** ((i + 1) // 2) * (k - 1) ** (i // 2) for i in depths)
        n = sum((k - 1) ** ((i + 1) // 2) * (j - 1) ** (i // 2) for i in depths)
        if m > graph.m + 1e-6 or n > graph.n + 1e-6:
            least = math.ceil(max(n, m * graph.n / graph.m) - 1e-6)
            return f"with these degrees the Moore bound needs a length of at least {least:,}"
    if frozen.any():
        shortest = Code(graph.matrix[:, np.flatnonzero(frozen)], lift=graph.lift).girth()
        if shortest is not None and shortest < girth:
            return f"the frozen columns hold a cycle of length {shortest}"
    if fixed_base and girth > 12:
        met = (_base_matrix(graph) > 0).astype(np.int64)
        if sparse.triu(met @ met.T, 1).max() >= 3:
            return "two rows of its base graph share three columns, so every lift has a 12-cycle"
    return None


def _why_not_distance(distance: int, graph: Graph, frozen: NDArray[np.bool_]) -> str | None:
    degrees = np.delete(graph.degrees, graph.shortened)
    if len(degrees) > graph.m and distance > graph.m + 1:
        return f"any {graph.m + 1} columns hold a codeword, which is a stopping set"
    if not degrees.all():
        return "an empty column is a stopping set"
    # Variables of degree 2 are the edges of a graph on the checks, and its cycles are stopping
    # sets. Alon, Hoory and Linial (2002) prove the Moore bound for its mean degree.
    twos = np.count_nonzero(degrees == 2)
    if twos >= graph.m:
        growth = 2 * twos / graph.m - 1
        side = sum(growth**i for i in range(distance // 2))
        if (1 + (growth + 1) * side if distance % 2 else 2 * side) > graph.m + 1e-6:
            return f"{twos} variables of degree 2 on {graph.m} checks always make a shorter cycle"
    if frozen.any() and distance > 1:
        known = {*np.flatnonzero(~frozen).tolist(), *graph.shortened}
        punctured = set(graph.punctured) - known
        part = Code(graph.matrix, lift=graph.lift, shortened=known, punctured=punctured)
        limit = FROZEN_SEARCH_SECONDS
        found = stopping_distance(part, max_size=distance - 1, time_limit=limit, threads=1)
        if found.distance is not None:
            return f"the frozen columns hold a stopping set of size {found.distance}"
    return None
