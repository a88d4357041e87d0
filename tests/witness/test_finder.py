"""The finder and its check, against every subset of small codes."""

import brute_force
import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from objectives import Code, stopping_distance
from objectives._native.calls import Stop
from objectives._witness.finder import Finder, Wanted, _Folded


def true_sets(code, codeword, bits=(), min_size=0):
    members = brute_force.subsets(code.n)
    degrees = members @ code.H.toarray().T
    keep = ~(degrees % 2 if codeword else degrees == 1).any(axis=1)
    keep &= members[:, list(bits)].all(axis=1) & ~members[:, list(code.shortened)].any(axis=1)
    members[:, list(code.punctured)] = 0
    return {tuple(np.flatnonzero(row).tolist()) for row in members[keep] if row.sum() >= min_size}


def best_after(rounds, wanted):
    finder = Finder(wanted)
    for _ in range(rounds):
        assert finder.advance(Stop())
    return finder.best


@settings(max_examples=60)
@given(brute_force.codes(), st.booleans())
def test_it_finds_a_smallest_set_of_a_small_code(code, codeword):
    true = true_sets(code, codeword)
    best = best_after(12, Wanted(code._graph, codeword))
    assert best in true and len(best) == min(map(len, true)) if true else best is None


@settings(max_examples=60)
@given(brute_force.lifted_matrices(12), st.booleans(), st.integers(0, 2**32))
def test_a_witness_holds_the_bits_and_is_large_enough(lifted, codeword, seed):
    (H, lift), random = lifted, np.random.default_rng(seed)
    lots = random.random(H.shape[1])
    hidden = {"punctured": np.flatnonzero(lots < 0.15), "shortened": np.flatnonzero(lots > 0.9)}
    code = Code(H, lift=lift, **hidden)
    bits = tuple(random.choice(code.n, random.integers(3), replace=False).tolist())
    narrowed = codeword, bits, int(random.integers(4))
    assert best_after(8, Wanted(code._graph, *narrowed)) in {None, *true_sets(code, *narrowed)}


@pytest.mark.parametrize("codeword", [False, True])
def test_the_check_is_the_definition(codeword):
    code = Code(brute_force.C1, punctured=[1], shortened=[5])
    for narrowed in [(), ((0,), 0), ((1,), 3)]:
        wanted = Wanted(code._graph, codeword, *narrowed)
        passed = {wanted.witness(np.flatnonzero(row)) for row in brute_force.subsets(code.n)}
        assert passed - {None} == true_sets(code, codeword, *narrowed)
    assert Wanted(code._graph, codeword).witness(np.empty(0, int)) is None


@pytest.mark.parametrize("fold", [2, 4, 16])
@pytest.mark.parametrize("codeword", [False, True])
def test_a_folded_code_gives_sets_that_repeat(fold, codeword):
    wanted = Wanted(Code.load("ccsds-tc:128")._graph, codeword)  # its blocks have double edges
    found = wanted.witness(_Folded(wanted, fold).improved(Stop()))
    assert {bit - bit % 16 + (bit + 16 // fold) % 16 for bit in found} == set(found)


@pytest.mark.parametrize(("codeword", "distance"), [(False, 18), (True, 20)])
def test_it_reaches_the_distances_of_tanners_code(codeword, distance, cpu_path):
    assert len(best_after(60, Wanted(Code(Code.load("tanner155").H)._graph, codeword))) == distance


@settings(max_examples=40)
@given(brute_force.codes(), st.sampled_from(["stopping", "codeword"]), st.integers(0, 3))
def test_a_proved_distance_is_its_own_upper_bound(code, kind, min_size):
    true = true_sets(code, kind == "codeword", (0,), min_size)
    least = min(map(len, true), default=None)
    smallest = {bits for bits in true if len(bits) == least}
    found = stopping_distance(code, kind=kind, bits=[0], min_size=min_size)
    assert (found.distance, found.upper_bound, set(found.sets)) == (least, least, smallest)
    assert found.witness in (smallest or {None})
