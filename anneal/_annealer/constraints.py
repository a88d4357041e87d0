"""The rules that a chain keeps, and the refusal of constraints that provably no code meets."""

from __future__ import annotations

import math
import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from anneal._annealer.lifting import base_of
from anneal._annealer.protograph import copies_of
from anneal._settings.settings import Settings
from anneal._settings.values import frozen_columns
from objectives import Code, InputError, InputWarning
from objectives.internal import (
    STOPPING,
    Graph,
    Question,
    SearchOptions,
    code_of,
    exhaust,
    graph_of,
    limits,
    pass_on_interrupt,
)

FROZEN_SEARCH_SECONDS = 0.3


def frozen_blocks(settings: Settings, graph: Graph) -> NDArray[np.uint8]:
    n, columns = graph.n, frozen_columns(settings.frozen, graph.n, graph.m)
    if columns.size and columns[-1] >= n:
        raise InputError(f"frozen column {columns[-1]} does not exist; the last is {n - 1}")
    blocks = np.zeros(n // settings.block_size, np.uint8)
    blocks[columns // settings.block_size] = 1
    return blocks


def first_parity_column(settings: Settings, graph: Graph) -> int:
    """A design keeps the last m columns independent if its start has them so, and the bits before
    them then remain an information set. Otherwise all columns count for the rank, and this is 0."""
    first, given = graph.n - graph.m, settings.code
    if settings.rate:
        return first
    if not (settings.max_ones and given and first > 0):
        return 0
    return first if Code(given.H[:, first:]).rank() == graph.m else 0


def rules_of(settings: Settings, graph: Graph, parallel: bool) -> dict[str, Any]:
    """The fields of `la_rules`."""
    copies = 0 if settings.max_ones else copies_of(settings)
    fixed = settings.keep_base or copies == 1
    return {
        "lift": graph.lift,
        "frozen": frozen_blocks(settings, graph),
        "free_checks": graph.m,
        "swaps": 1.0 if graph.lift == 1 else 0.0 if fixed else settings.swaps,
        "girth": settings.girth,
        "full_rank": settings.full_rank,
        "rank_from": first_parity_column(settings, graph),
        "parallel": parallel,
        "copies": copies,
        "product": settings.product,
    }


def check_constraints(settings: Settings, graph: Graph) -> None:
    """`graph` is any code that the run could start from."""
    frozen = np.repeat(frozen_blocks(settings, graph), graph.lift).astype(bool)
    if frozen.all():
        raise InputError("every column is frozen, so nothing can move")
    if settings.channel and not len(graph.checks):
        raise InputError("the matrix has no ones, so no move can change its floor")
    if frozen.sum() > len(frozen_columns(settings.frozen, graph.n, graph.m)):
        warnings.warn(f"whole blocks of {graph.lift} columns are frozen", InputWarning, 2)
    if settings.protograph and not settings.lift and np.max(settings.protograph) > 1:
        warnings.warn(
            "a lift in one step keeps the parallel edges, and with them short cycles and light"
            f" codewords whatever the shifts; a --lift that divides {graph.lift} lifts in two, as"
            " CCSDS does with a quarter",
            InputWarning,
            2,
        )
    if settings.objective == "ts+ss" and 1 in np.delete(graph.degrees, graph.shortened):
        cause = "a variable of degree 1 is a 1-out trapping set, whatever the moves"
        warnings.warn(f"ts+ss cannot improve this code: {cause}", InputWarning, 2)
    least = int(np.delete(graph.degrees, graph.shortened).min(initial=limits.MAX_ODD + 1))
    loose = settings.objective == "classes" and settings.kind in ("all", "elementary")
    if loose and least <= (settings.max_odd or 0):
        raise InputError(
            f"each bit of degree {least} is a (1,{least}) set of the kind {settings.kind}, whatever"
            " the moves; take the kind leafless or absorbing, or fewer odd checks"
        )
    code = code_of(graph)
    if settings.max_ones and settings.max_ones < len(graph.checks):
        raise InputError(
            f"the start has {len(graph.checks):,} ones, so max_ones cannot be {settings.max_ones:,}"
        )
    if (
        settings.full_rank
        and not settings.max_ones
        and (reason := _why_not_full_rank(settings, code, graph))
    ):
        raise InputError(f"no such code has full rank: {reason}")
    if (
        settings.girth > 4
        and not settings.max_ones
        and (reason := _why_not_girth(settings, code, graph, frozen))
    ):
        raise InputError(f"no such code has girth {settings.girth}: {reason}")
    if settings.target and (
        reason := _why_not_distance(settings.target[0], settings, code, frozen)
    ):
        raise InputError(f"no such code has distance {settings.target[0]}: {reason}")


def _base_matrix(graph: Graph) -> sparse.csc_array[np.int64]:
    matrix = base_of(graph).matrix.astype(np.int64)
    matrix.sum_duplicates()
    return matrix


def _why_not_full_rank(settings: Settings, code: Code, graph: Graph) -> str | None:
    if code.m > code.n:
        return "it has more checks than variables"
    if not (graph.degrees % 2).any():
        return "every column has even weight, so the checks add up to zero"
    if not np.bincount(graph.checks, minlength=graph.m).all():
        return "one of its checks is empty"
    if settings.keep_base and settings.code:
        parity = _base_matrix(graph)
        parity.data %= 2
        if Code(parity).rank() < parity.shape[0]:
            return "the rows of its base graph are dependent, whatever the shifts"
    return None


def _why_not_girth(
    settings: Settings, code: Code, graph: Graph, frozen: NDArray[np.bool_]
) -> str | None:
    # Hoory (2002): the tree round an edge is no smaller than with the mean degrees throughout.
    j, k = code.edges / code.n, code.edges / code.m
    if min(j, k) >= 2:
        depths = range(settings.girth // 2)
        m = sum((j - 1) ** ((i + 1) // 2) * (k - 1) ** (i // 2) for i in depths)
        n = sum((k - 1) ** ((i + 1) // 2) * (j - 1) ** (i // 2) for i in depths)
        if m > code.m + 1e-6 or n > code.n + 1e-6:
            least = math.ceil(max(n, m * code.n / code.m) - 1e-6)
            return f"with these degrees the Moore bound needs a length of at least {least:,}"
    if frozen.any():
        girth = Code(code.H[:, np.flatnonzero(frozen)]).girth()
        if settings.code and girth is not None and girth < settings.girth:
            return f"the frozen columns hold a cycle of length {girth}"
    if settings.keep_base and settings.code and settings.girth > 12:
        met = (_base_matrix(graph) > 0).astype(np.int64)
        if sparse.triu(met @ met.T, 1).max() >= 3:
            return "two rows of its base graph share three columns, so every lift has a 12-cycle"
    return None


def _why_not_distance(
    distance: int, settings: Settings, code: Code, frozen: NDArray[np.bool_]
) -> str | None:
    degrees = np.delete(graph_of(code).degrees, code.shortened)
    if len(degrees) > code.m and distance > code.m + 1:
        return f"any {code.m + 1} columns hold a codeword, which is a stopping set"
    if not degrees.all():
        return "an empty column is a stopping set"
    # Variables of degree 2 are the edges of a graph on the checks, and its cycles are stopping
    # sets. Alon, Hoory and Linial (2002) prove the Moore bound for its mean degree.
    twos = np.count_nonzero(degrees == 2)
    if twos >= code.m:
        growth = 2 * twos / code.m - 1
        side = sum(growth**i for i in range(distance // 2))
        if (1 + (growth + 1) * side if distance % 2 else 2 * side) > code.m + 1e-6:
            return f"{twos} variables of degree 2 on {code.m} checks always make a shorter cycle"
    if frozen.any() and settings.code and distance > 1:
        known = {*np.flatnonzero(~frozen).tolist(), *code.shortened}
        part = Code(code.H, lift=code.lift, shortened=known, punctured=set(code.punctured) - known)
        options = SearchOptions(time_limit=FROZEN_SEARCH_SECONDS, threads=1)
        found = exhaust(Question(part, STOPPING), distance - 1, options, smallest_only=True)
        pass_on_interrupt(found.stopped)
        if found.counts:
            return f"the frozen columns hold a stopping set of size {min(found.counts)[0]}"
    return None
