"""Each reduction against the definitions, and against the depth-first search."""

import numpy as np
import pytest
from brute_force import C1, k_out_sets, matrices
from hypothesis import given, settings, strategies as st

from objectives import Code, InputError, stopping_sets, trapping_sets
from objectives.reductions import (
    bit_to_frame,
    stopping_to_trapping,
    subset_to_bit,
    trapping_sets_by_reduction,
    trapping_to_stopping,
)

few = settings(max_examples=settings().max_examples // 3)


@st.composite
def codes(draw, max_n=8, max_m=5, roles=(0.8, 0.1, 0.1)):
    H = draw(matrices(max_n, max_m))
    role = np.random.default_rng(draw(st.integers(0, 999))).choice(3, H.shape[1], p=roles)
    return Code(H, punctured=np.flatnonzero(role == 1), shortened=np.flatnonzero(role == 2))


def searched(code, k=0, bits=()):
    return list(trapping_sets(code, k, code.n, bits=bits, threads=1).sets)


@few
@given(codes(), st.data())
def test_bit_to_frame(code, data):
    bit = data.draw(st.integers(0, code.n - 1))
    expected = [(*members, code.n) for members in k_out_sets(code, bits=[bit])]
    reduced = bit_to_frame(code, bit)
    assert k_out_sets(reduced) == searched(reduced) == expected


def test_the_printed_form_of_lemma_1_loses_sets():
    ties = np.hstack([np.eye(5), np.ones((5, 1))])
    assert k_out_sets(Code(np.vstack([C1, ties]))) == [tuple(range(6))]
    assert stopping_sets(bit_to_frame(Code(C1), 5), 4).counts == {4: 2}


@few
@given(codes(), st.data())
def test_subset_to_bit(code, data):
    bits = data.draw(st.sets(st.integers(0, code.n - 1), min_size=1, max_size=3))
    expected = [(*members, code.n) for members in k_out_sets(code, bits=bits)]
    reduced = subset_to_bit(code, bits)
    assert k_out_sets(reduced, bits=[code.n]) == searched(reduced, bits=[code.n]) == expected


@few
@given(codes(max_n=7), st.integers(1, 3))
def test_stopping_to_trapping(code, k):
    reduced = stopping_to_trapping(code, k)
    expected = [
        tuple(copy * code.n + bit for copy in range(k + 1) for bit in members)
        for members in k_out_sets(code)
    ]
    assert [found for fewer in range(k) for found in searched(reduced, fewer)] == expected
    if reduced.n <= 12:
        assert [found for fewer in range(k) for found in k_out_sets(reduced, fewer)] == expected


@few
@given(codes(roles=(0.9, 0, 0.1)), st.integers(0, 3))
def test_the_selections_share_out_the_k_out_sets(code, k):
    H, found = code.H.toarray(), []
    for selection in trapping_to_stopping(code, k):
        for members in k_out_sets(selection.code, bits=selection.bits):
            assert tuple(np.flatnonzero(H[:, members].sum(axis=1) == 1)) == selection.checks
            found.append(members)
    assert sorted(found) == sorted(k_out_sets(code, k))


@pytest.mark.slow
@few
@given(codes(max_m=4), st.integers(0, 3), st.integers(1, 8))
def test_algorithm_4(code, k, max_size):
    expected = [members for members in k_out_sets(code, k) if len(members) <= max_size]
    assert list(trapping_sets_by_reduction(code, k, max_size)) == expected
    assert list(trapping_sets(code, k, max_size, threads=1).sets) == expected
    least = [members for members in expected if len(members) == len(expected[0])]
    assert list(trapping_sets_by_reduction(code, k, max_size, smallest=True)) == least


def test_one_variable_may_own_two_checks():
    assert trapping_sets_by_reduction(Code(C1), 2, 1) == tuple((bit,) for bit in range(6))


def test_algorithm_4_on_the_golay_code():
    golay = Code.load("golay")
    assert trapping_sets_by_reduction(golay, 1, 4) == trapping_sets(golay, 1, 4).sets != ()


def test_running_out_of_time_gives_no_short_list():
    with pytest.raises(TimeoutError):
        trapping_sets_by_reduction(Code.load("tanner155"), 2, 8, time_limit=0.02)


@pytest.mark.parametrize(
    ("reduction", "argument", "cause"),
    [
        (bit_to_frame, 6, "from 0 to 5"),
        (subset_to_bit, [], "at least one"),
        (stopping_to_trapping, 0, "k must be"),
        (stopping_to_trapping, 10**5, "past the limit"),
        (trapping_to_stopping, -1, "k must be"),
    ],
)
def test_bad_input(reduction, argument, cause):
    with pytest.raises(InputError, match=cause):
        reduction(Code(C1), argument)
