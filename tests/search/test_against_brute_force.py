from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations

import numpy as np
import pytest
from brute_force import classes, codes, k_out_sets, lifted_matrices, matrices
from hypothesis import given, settings, strategies as st

from objectives import (
    Code,
    Family,
    bit_distances,
    find_lift,
    stopping_distance,
    trapping_classes,
    trapping_sets,
    uniform_distance,
)
from objectives._exhaustion import each_bit, symmetry
from objectives._exhaustion.kernel import Exhauster
from objectives._exhaustion.queries import CLASS_KINDS
from objectives._exhaustion.question import Pass, Plan, Question
from objectives._native.calls import Stop

pytestmark = pytest.mark.usefixtures("eager")

ANY_CODE = codes() | codes(symmetric=True)
K = st.integers(0, 4)
SIZE = st.sampled_from([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 64])
BITS = st.just([]) | st.lists(st.integers(0, 99), max_size=3)
THREADS = st.integers(1, 3)


def within(code, bits):
    return [bit % code.n for bit in bits]


def assert_lists(found, expected, size):
    expected = [members for members in expected if len(members) <= size]
    assert list(found.sets) == expected
    assert found.counts == Counter(map(len, expected))
    assert (found.exhausted_to, found.stopped) == (size, None)


def smallest(sets):
    least = [members for members in sets if len(members) == len(sets[0])]
    return (len(least[0]) if least else None), len(least)


@given(ANY_CODE, K, SIZE, BITS, THREADS, st.booleans())
def test_k_out_sets(cpu_path, code, k, size, bits, threads, symmetric):
    bits = within(code, bits)
    options = {"bits": bits, "threads": threads, "symmetry": symmetric}
    found = trapping_sets(code, k, size, **options)
    assert_lists(found, k_out_sets(code, k, bits), size)
    counted = trapping_sets(code, k, size, count_only=True, **options)
    assert (counted.counts, counted.sets) == (found.counts, None)


@pytest.mark.slow
@given(st.integers(0, 2**32), st.integers(0, 3), st.integers(3, 10))
def test_sparse_graphs_where_lonely_checks_decide(cpu_path, seed, k, size):
    """The graph is scattered among shortened columns, to reach every width of bitset and beyond."""
    random = np.random.default_rng(seed)
    degrees = random.choice([[2, 2, 3], [3, 3, 3], [2, 3, 6]][seed % 3], 15)
    small = random.random((random.integers(7, 15), 15)).argsort(axis=0) < degrees
    n = int(random.choice([15, 256, 257, 700, 1000, 1200, 1536, 1600]))
    places = np.sort(random.choice(n, 15, replace=False))
    H = np.zeros((len(small), n), np.uint8)
    H[:, places] = small
    code = Code(H, shortened=np.setdiff1d(np.arange(n), places))
    place = places.tolist().__getitem__
    expected = [tuple(map(place, found)) for found in k_out_sets(Code(small), k, max_size=size)]
    assert_lists(trapping_sets(code, k, size, symmetry=False, threads=1), expected, size)


@given(st.integers(0, 2**32), st.integers(0, 1))
def test_hubs_that_serve_many_lonely_checks(cpu_path, seed, k):
    """A few hubs joined by paths make the bound tight, so every size limit is tried."""
    random = np.random.default_rng(seed)
    hubs, paths = int(random.integers(2, 4)), int(random.integers(3, 9))
    H = np.zeros((2 * paths, hubs + paths), np.uint8)
    for path in range(paths):
        for end, hub in enumerate(random.choice(hubs, 2, replace=False)):
            H[2 * path + end, [hub, hubs + path]] = 1
    H[random.integers(len(H)), random.integers(hubs + paths)] = 1
    code = Code(H)
    expected = k_out_sets(code, k)
    for size in {len(members) for members in expected}:
        assert_lists(trapping_sets(code, k, size, symmetry=False, threads=1), expected, size)


@pytest.mark.slow
@settings(max_examples=settings.default.max_examples // 3)
@given(st.integers(0, 2**32), st.integers(0, 2))
def test_both_cpu_paths_cut_the_same_tree(monkeypatch, seed, k):
    random = np.random.default_rng(seed)
    n = int(random.integers(20, 1537))
    degrees = random.choice([[3, 3, 3], [2, 3, 6], [3, 4, 5]][seed % 3], n)
    question = Question(Code(random.random((n // 2, n)).argsort(axis=0) < degrees), Family.k_out(k))
    trees = []
    for scalar in "01":
        monkeypatch.setenv("ANNEAL_SCALAR", scalar)
        found = Exhauster(question, 1).search(question, Plan(), Pass(7 - k, 4, 2), 0, 1, Stop())
        trees.append((found.nodes.tolist(), found.signature, found.tally.tolist()))
    assert trees[0] == trees[1]


@pytest.mark.slow
@given(st.integers(0, 2**32), K, st.booleans())
def test_circulants_are_split_into_triples(seed, k, parity):
    random = np.random.default_rng(seed)
    n = int(random.integers(7, 14))
    firsts = [random.permutation(n) < weight for weight in ([3], [2, 3], [2, 2])[seed % 3]]
    code = Code([np.roll(first, shift) for first in firsts for shift in range(n)])
    if parity:
        assert trapping_classes(code, 6, k + 2).sets == classes(code, 6, k + 2, "all")
    else:
        assert_lists(trapping_sets(code, k, n), k_out_sets(code, k), n)


@pytest.mark.slow
@given(codes(symmetric=True), K, SIZE, BITS, st.booleans())
def test_cyclic_symmetry_without_igraph(monkeypatch, code, k, size, bits, interleaved):
    monkeypatch.setattr(symmetry, "_igraph", lambda: None)
    if interleaved:
        order = np.arange(code.n).reshape(-1, find_lift(code)).T.ravel()
        code = Code(code.H[::-1][:, order])
    bits = within(code, bits)
    assert_lists(trapping_sets(code, k, size, bits=bits), k_out_sets(code, k, bits), size)


@given(lifted_matrices(), st.booleans())
def test_a_lift_is_found_untold(monkeypatch, lifted, interleaved):
    monkeypatch.setattr(symmetry, "_igraph", lambda: None)
    H, lift = lifted
    assert find_lift(Code(H)) >= lift
    if interleaved:
        H = H[::-1, np.arange(H.shape[1]).reshape(-1, lift).T.ravel()]
    group = symmetry.generators(Code(H), np.zeros(H.shape[1], np.uint8))
    assert np.bincount(symmetry.orbit_labels(group, H.shape[1])).min() >= lift


@pytest.mark.slow
@given(ANY_CODE, K, SIZE)
def test_shares_make_the_whole(code, k, size):
    with ThreadPoolExecutor(1) as executor:
        assert_lists(trapping_sets(code, k, size, executor=executor), k_out_sets(code, k), size)


@given(ANY_CODE, st.integers(0, 2), SIZE, BITS, st.integers(0, 5))
def test_irreducible_and_least_size(code, k, size, bits, least):
    bits, least = within(code, bits), min(least, size)
    stopping = [set(members) for members in k_out_sets(code, 0, bits)]
    expected = [
        members
        for members in k_out_sets(code, k, bits)
        if least <= len(members) <= size and not any(s < set(members) for s in stopping)
    ]
    found = trapping_sets(code, k, size, bits=bits, min_size=least, irreducible=True)
    assert_lists(found, expected, size)


@given(ANY_CODE, K, st.integers(1, 60))
def test_a_cap_keeps_exactly_the_sizes_that_fit(code, k, cap):
    expected = k_out_sets(code, k)
    found = trapping_sets(code, k, code.n, max_sets=cap)
    if len(expected) <= cap:
        assert_lists(found, expected, code.n)
    else:
        assert (found.exhausted_to, found.stopped) == (len(expected[cap]) - 1, "cap")
        assert list(found.sets) == [s for s in expected if len(s) <= found.exhausted_to]


@given(ANY_CODE, K, BITS)
def test_distance(code, k, bits):
    bits = within(code, bits)
    found = stopping_distance(code, k=k, bits=bits)
    expected = k_out_sets(code, k, bits)
    assert (found.distance, found.multiplicity) == smallest(expected)
    assert list(found.sets) == expected[: found.multiplicity]
    assert found.exhausted_to == (len(expected[0]) if expected else 64)


@pytest.mark.slow
@given(ANY_CODE, st.integers(0, 2), SIZE, THREADS, st.sampled_from([1, 20, 10**6]))
def test_each_bit(monkeypatch, code, k, size, threads, frame_sets):
    monkeypatch.setattr(each_bit, "FRAME_SETS", frame_sets)
    found = bit_distances(code, k=k, max_size=size, threads=threads)
    for bit in range(code.n):
        expected = [members for members in k_out_sets(code, k, [bit]) if len(members) <= size]
        assert (found.distances[bit], found.multiplicities[bit]) == smallest(expected)
    assert found.stopped is None


@pytest.mark.slow
@pytest.mark.parametrize("kind", CLASS_KINDS)
@given(ANY_CODE, SIZE, st.integers(0, 5), THREADS)
def test_classes(kind, code, size, max_odd, threads):
    expected = classes(code, size, max_odd, kind)
    found = trapping_classes(code, size, max_odd, kind=kind, threads=threads)
    assert found.sets == expected
    assert found.counts == {key: len(sets) for key, sets in expected.items()}


@pytest.mark.slow
@given(matrices(max_n=9, max_m=6), st.integers(0, 2))
def test_uniform_goodness_and_theorem_5(H, removed):
    def distance_without(checks):
        rest = H.copy()
        rest[list(checks)] = 0
        return smallest(k_out_sets(Code(rest)))[0] or np.inf

    choices = combinations(range(len(H)), min(removed, len(H)))
    uniform = uniform_distance(Code(H), removed).distance or np.inf
    assert uniform == min(map(distance_without, choices))
    for k in range(removed + 1):
        assert (stopping_distance(Code(H), k=k).distance or np.inf) >= uniform
