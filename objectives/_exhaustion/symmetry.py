"""Permutations of the variables that map the Tanner graph onto itself."""

from __future__ import annotations

import functools
import importlib
import math
import time
from collections.abc import Iterator
from itertools import islice
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from objectives._code import Code
from objectives._exhaustion.question import Numbers
from objectives._graph import Integers, is_lifted, rotated

# igraph cannot be stopped, and returns each generator whole. Past these limits only cyclic
# symmetry is used. Equal columns and separate components each bring a generator.
MAX_GROUP_EDGES = 100_000
MAX_TWINS_AND_COMPONENTS = 256


def find_lift(code: Code) -> int:
    """The lift that a code states, or else the largest L for which H is made of L × L circulants.

    >>> find_lift(Code(Code.load("tanner155").H))
    31
    """
    if code.lift > 1:
        return code.lift
    return next(L for L in _divisors(math.gcd(code.n, code.m)) if is_lifted(code._graph.matrix, L))


@functools.cache
def _igraph() -> ModuleType | None:
    try:
        import igraph
    except ImportError:
        return None
    module: ModuleType = igraph
    return module


def load_libraries() -> float:
    """Import what symmetry needs, and return the seconds that took, which are no search time."""
    began = time.monotonic()
    importlib.import_module("scipy.sparse.csgraph")
    _igraph()
    return time.monotonic() - began


def generators(code: Code, colours: Integers) -> list[Numbers]:
    """Generate a group of automorphisms that keep each variable's colour: with igraph, all."""
    whole = _whole_group(code, colours)
    return _cyclic_group(code, colours) if whole is None else whole


def lift_group(code: Code, colours: Integers) -> list[Numbers]:
    """The rotations of the stated lift that keep the colours. They take no search."""
    variables = np.arange(code.n, dtype=np.int32)
    turns = (rotated(variables, step, code.lift) for step in _divisors(code.lift)[:0:-1])
    return list(islice((image for image in turns if (colours[image] == colours).all()), 1))


def orbit_labels(images: list[NDArray[Any]], count: int) -> Numbers:
    """Label 0 .. count - 1 by orbit, given where each generator sends them."""
    least = np.arange(count, dtype=np.int32)
    if not images:
        return least
    if len(images) == 1:  # each round doubles the part of its cycle that an element has seen
        image = images[0]
        while ((further := least[image]) < least).any():
            least, image = np.minimum(least, further), image[image]
        labels: Numbers = (least == np.arange(count)).cumsum(dtype=np.int32)[least] - 1
        return labels
    from scipy.sparse.csgraph import connected_components

    targets = np.column_stack(images).astype(np.int32).ravel()
    starts = np.arange(count + 1, dtype=np.int32) * len(images)
    links = sparse.csr_array((np.ones(len(targets)), targets, starts), (count, count))
    return connected_components(links, directed=False)[1].astype(np.int32)


def _whole_group(code: Code, colours: Integers) -> list[Numbers] | None:
    igraph = _igraph()
    if igraph is None or max(code.edges, code.n + code.m) > MAX_GROUP_EDGES:
        return None
    H = code.H
    ones = H.tocoo()
    graph = igraph.Graph(code.n + code.m, np.column_stack([ones.col, code.n + ones.row]).tolist())
    twins = sum(side.shape[0] - len(np.unique(_fingerprints(side))) for side in (H, H.T.tocsr()))
    if twins + len(graph.connected_components()) > MAX_TWINS_AND_COMPONENTS:
        return None

    # Colouring by the size of a neighbourhood tells apart the variables of a random regular
    # graph, each of which the group search would otherwise have to try in turn.
    sparse_enough = np.diff(H.indptr).max() * code._graph.degrees.max() <= 32
    near = np.array(graph.neighborhood_size(range(code.n), order=4 if sparse_enough else 1))
    labels = np.unique(near * (int(colours.max()) + 1) + colours, return_inverse=True)[1] + 1
    found = graph.automorphism_group(color=[*labels.tolist(), *[0] * code.m])
    permutations = [np.array(image[: code.n], np.int32) for image in found]
    return [image for image in permutations if (image != np.arange(code.n)).any()]


def _cyclic_group(code: Code, colours: Integers) -> list[Numbers]:
    """The largest rotation of equal blocks, side by side or interleaved, with rows in any order."""
    H = code.H
    rows = np.sort(_fingerprints(H))
    for block, step in _rotations(code.n):
        if not _turns_first_column(code, H, block, step):
            continue
        image = rotated(np.arange(code.n, dtype=np.int32), step, block)
        if (colours[image] != colours).any():
            continue
        moved = sparse.csr_array((H.data, image[H.indices], H.indptr), H.shape)
        if np.array_equal(np.sort(_fingerprints(moved)), rows) and _same_rows(moved, H):
            return [image]
    return []


def _rotations(n: int) -> Iterator[tuple[int, int]]:
    """Each way to turn blocks of variables, as (block length, step), of highest order first."""
    for order in _divisors(n)[:-1]:
        for step in _divisors(n // order):
            yield order * step, step


def _turns_first_column(code: Code, H: sparse.csr_array[np.uint8], block: int, step: int) -> bool:
    """A quick refusal: the rows on variable 0 must turn into the rows on variable `step`."""
    graph = code._graph

    def rows_on(variable: int, turn: int) -> set[frozenset[int]]:
        rows = graph.checks_of(variable)
        members = (H.indices[H.indptr[row] : H.indptr[row + 1]].astype(np.int32) for row in rows)
        return {frozenset(rotated(row, turn, block).tolist()) for row in members}

    degree = len(graph.checks_of(0))
    return degree == len(graph.checks_of(step)) and (
        degree > 64 or rows_on(0, step) == rows_on(step, 0)
    )


def _divisors(number: int) -> list[int]:
    """Largest first."""
    small = [d for d in range(1, math.isqrt(number) + 1) if number % d == 0]
    return sorted({*small, *(number // d for d in small)}, reverse=True)


def _fingerprints(H: sparse.csr_array[np.uint8]) -> NDArray[np.uint64]:
    """A number for each row. Equal rows have equal numbers, and others almost never."""
    keys = np.random.default_rng(0).integers(2**64, size=H.shape[1], dtype=np.uint64)
    sums = np.concatenate([np.zeros(1, np.uint64), np.cumsum(keys[H.indices])])
    return np.diff(sums[H.indptr])


def _same_rows(A: sparse.csr_array[np.uint8], B: sparse.csr_array[np.uint8]) -> bool:
    first, second = (H[np.argsort(_fingerprints(H)), :] for H in (A, B))
    return not (first - second).count_nonzero()
