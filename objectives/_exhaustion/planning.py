"""Turns a symmetry group into seeds: one variable of each orbit, after one of each of its pairs.

The engine searches the sets that hold a seed, and then bans all the seed's images. So a large group
leaves only a few pairs, or triples, to search.
"""

from __future__ import annotations

from itertools import permutations
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from objectives._exhaustion.kernel import HEAVY_DEGREE
from objectives._exhaustion.question import Numbers, Plan, Question
from objectives._exhaustion.symmetry import orbit_labels
from objectives._graph import TRANSMITTED

MAX_PAIRS = 2_000_000

# With very few orbits of pairs, nearly all work lies under the first, which is then split again.
MAX_PAIR_ORBITS_FOR_TRIPLES = 4
MAX_PARTNERS_FOR_TRIPLES = 32

Table = NDArray[np.int64]
# The columns of a seed (la_seed), and of a ban: its owner, and then an la_pair.
FIRST, SECOND, THIRD, IMAGES = range(4)
OWNER, SEED = 0, 3


def make_plan(question: Question, order: Numbers, group: list[Numbers], pairs: bool = True) -> Plan:
    """`order` ranks the variables as roots, and `group` generates symmetries of the question.
    Seeds of several members, which `pairs` allows, take longer to plan and less to search.

    Counts are exact because the plan guarantees that:
    - seeds lie in distinct orbits, and IMAGES is the size of each one's orbit;
    - a seed is connected, and its members are transmitted and not required;
    - `seed_of` names every image of each single seed, and the bans hold every image of each larger
      seed once for each order of its members;
    - larger seeds come before the single seeds of their members, which would rule those out.
    """
    n, labels = question.code.n, orbit_labels(group, question.code.n)
    roots, images = _roots(question, order, labels, symmetric=bool(group))
    rank_of_orbit = np.full(n, len(roots))
    rank_of_orbit[labels[roots]] = np.arange(len(roots))
    rank = rank_of_orbit[labels]
    singles = np.full((len(roots), 4), -1)
    singles[:, FIRST], singles[:, IMAGES] = roots, images
    by_seed = _numbers(rank.argsort(kind="stable"))
    plain = Plan(_numbers(singles), _numbers(rank), by_seed)
    if not group or question.bits or not pairs:
        return plain
    H = question.code.H.multiply(rank < len(roots)).tocsr()
    H.eliminate_zeros()
    if not 0 < np.square(np.diff(H.indptr), dtype=np.int64).sum() - H.nnz <= MAX_PAIRS:
        return plain

    larger, bans = _pair_orbits(H, group, roots, rank)
    if len(larger) <= MAX_PAIR_ORBITS_FOR_TRIPLES and len(bans) <= MAX_PARTNERS_FOR_TRIPLES * n:
        triples, triple_bans = _triple_orbits(H, group, larger[0, [FIRST, SECOND]])
        bans[:, SEED] += len(triples)
        bans, larger = np.concatenate([triple_bans, bans]), np.concatenate([triples, larger])
    seeds = np.concatenate([larger, singles])
    sequence = np.argsort(rank[seeds[:, FIRST]], kind="stable")
    position = np.concatenate([np.argsort(sequence), [len(seeds)]])
    bans[:, SEED] = position[bans[:, SEED]]
    bans = bans[np.argsort(bans[:, OWNER] * len(seeds) + bans[:, SEED], kind="stable")]
    return Plan(
        seeds=_numbers(seeds[sequence]),
        seed_of=_numbers(position[len(larger) + rank]),
        by_seed=by_seed,
        pair_start=_numbers(np.searchsorted(bans[:, OWNER], np.arange(n + 1))),
        pairs=_numbers(bans[:, OWNER + 1 :]),
    )


def _roots(
    question: Question, order: Numbers, labels: Numbers, *, symmetric: bool
) -> tuple[Numbers, Table]:
    """One variable of each orbit that is worth a seed, best first, and the orbits' sizes."""
    order = order[question.colours()[order] == TRANSMITTED]
    if question.bits:
        heavy = _heavy(question, order)
        order = np.concatenate([heavy, _beside_required(question, order)]) if symmetric else heavy
    if not symmetric:
        return order, np.ones(len(order), np.int64)
    roots = order[np.sort(np.unique(labels[order], return_index=True)[1])]
    images = np.bincount(labels)[labels[roots]]
    better = np.lexsort((-images, -question.code._graph.degrees[roots]))
    return roots[better], images[better]


def _numbers(array: NDArray[np.integer]) -> Numbers:
    return np.ascontiguousarray(array, np.int32)


def _heavy(question: Question, order: Numbers) -> Numbers:
    """Those by which a search for given bits is best split, as csrc/include/exhaust.h explains."""
    heavy = order[question.code._graph.degrees[order] >= HEAVY_DEGREE]
    return heavy if 2 * len(heavy) <= len(order) else heavy[:0]


def _on_an_open_check(H: sparse.csr_array[np.uint8], members: list[int]) -> Numbers:
    """The variables of the first check that has exactly one of the members, if any has."""
    open_checks = np.flatnonzero(H[:, members].sum(axis=1) == 1)
    return _numbers(H[open_checks[:1], :].indices)


def _beside_required(question: Question, order: Numbers) -> Numbers:
    return order[np.isin(order, _on_an_open_check(question.code.H, list(question.bits)))]


def _pair_orbits(
    H: sparse.csr_array[np.uint8], group: list[Numbers], roots: Numbers, rank: Table
) -> tuple[Table, Table]:
    """A seed for each orbit of pairs on a check, and a ban for each ordered pair."""
    n = H.shape[1]
    columns = H.tocsc()
    lows, _, highs = _two_hops(H, columns, np.arange(n))
    keys = np.sort((lows * n + highs)[lows < highs])
    keys = keys[np.diff(keys, prepend=-1) > 0]
    lows, highs = np.divmod(keys, n)

    def index(u: NDArray[np.integer], v: NDArray[np.integer]) -> NDArray[np.intp]:
        wanted: Table = np.minimum(u, v).astype(np.int64) * n + np.maximum(u, v)
        return np.searchsorted(keys, wanted)

    labels = orbit_labels([index(image[lows], image[highs]) for image in group], len(keys))

    # Each orbit is seeded at the first root that it touches. A root takes its checks one by one,
    # the one with the fewest variables left first: a stopping set must hold a pair on each.
    firsts, checks, seconds = _two_hops(H, columns, roots)
    later = rank[seconds] >= rank[firsts]
    firsts, checks, seconds = firsts[later], checks[later], seconds[later]
    _, edge, left = np.unique(checks * n + firsts, return_inverse=True, return_counts=True)
    sequence = np.lexsort((rank[seconds], checks, left[edge], rank[firsts]))
    firsts, seconds = firsts[sequence], seconds[sequence]
    seeded = labels[index(firsts, seconds)]
    chosen = np.sort(np.unique(seeded, return_index=True)[1])
    sizes = np.bincount(labels)[seeded[chosen]]
    orbits = np.argsort(seeded[chosen])[labels]
    seeds = np.column_stack([firsts[chosen], seconds[chosen], np.full(len(chosen), -1), sizes])
    owners, partners = np.concatenate([lows, highs]), np.concatenate([highs, lows])
    return seeds, np.column_stack([owners, partners, np.full(len(owners), -1), np.tile(orbits, 2)])


def _triple_orbits(
    H: sparse.csr_array[np.uint8], group: list[Numbers], pair: Table
) -> tuple[Table, Table]:
    """Seeds that add to `pair` a variable of one open check, and each order of all their images."""
    n = H.shape[1]
    thirds = np.setdiff1d(_on_an_open_check(H, pair.tolist()), pair)
    starts = np.column_stack([np.tile(pair, (len(thirds), 1)), thirds])
    tagged = _numbers(np.column_stack([np.arange(len(starts)), np.sort(starts)]))
    images = whole_orbits(tagged, group, n).astype(np.int64)
    images = images[np.argsort(images[:, 0], kind="stable")]
    firsts = np.unique(images[:, 1:] @ [n * n, n, 1], return_index=True)[1]
    images = images[firsts]  # starts of one orbit all have the first one's tag
    kept, orbits, sizes = np.unique(images[:, 0], return_inverse=True, return_counts=True)
    bans = [np.column_stack([images[:, order], orbits]) for order in permutations((1, 2, 3))]
    return np.column_stack([starts[kept], sizes]), np.concatenate(bans)


def _two_hops(
    rows: sparse.csr_array[np.uint8],
    columns: sparse.csc_array[np.uint8],
    starts: NDArray[np.integer],
) -> tuple[Table, Table, Table]:
    """Every path (variable, check, other variable) that begins in `starts`."""
    edges = columns[:, starts]
    paths = rows[edges.indices, :]
    fan = np.diff(paths.indptr)
    firsts = np.repeat(np.repeat(starts, np.diff(edges.indptr)), fan).astype(np.int64)
    checks, seconds = np.repeat(edges.indices, fan).astype(np.int64), paths.indices.astype(np.int64)
    apart = firsts != seconds
    return firsts[apart], checks[apart], seconds[apart]


def whole_orbits(rows: Numbers, group: list[Numbers], n: int) -> Numbers:
    """All images of the sets in `rows`, each once, by size and then lexicographically."""
    if not len(rows):
        return rows
    rows = np.where(rows < 0, np.int32(n), rows)
    if group:
        as_bytes = np.dtype((np.void, rows.shape[1] * rows.itemsize))
        known: set[Any] = set(rows.view(as_bytes).ravel().tolist())
        fresh = known
        while fresh:
            front = np.frombuffer(b"".join(fresh), np.int32).reshape(len(fresh), -1)
            moved = np.tile(front, (len(group), 1, 1))
            for image, copy in zip(group, moved, strict=True):
                copy[:, 1:] = np.sort(np.concatenate([image, [n]])[front[:, 1:]], axis=1)
            fresh = set(moved.view(as_bytes).ravel().tolist()) - known
            known |= fresh
        rows = np.frombuffer(b"".join(known), np.int32).reshape(len(known), -1)
    members = rows[:, 1:]
    rows = rows[np.lexsort((*members.T[::-1], (members < n).sum(axis=1)))]
    members = rows[:, 1:]
    members[members == n] = -1
    return rows
