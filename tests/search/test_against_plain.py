"""The plain search against brute force, and the fast one against the plain on larger codes."""

import numpy as np
import pytest
from brute_force import classes, codes, k_out_sets
from hypothesis import example, given, settings, strategies as st

from anneal._verification.plain import plain_sets
from experiments import crosscheck
from objectives import Code, Family, trapping_classes, trapping_sets
from objectives._exhaustion import deepening
from objectives._exhaustion.queries import CLASS_KINDS
from objectives._exhaustion.question import Findings, Question
from objectives._family import STOPPING

PLENTY = 10**8


@given(codes(), st.integers(0, 3), st.integers(0, 12), st.sets(st.integers(0, 11), max_size=2))
def test_plain_k_out_sets(code, k, size, bits):
    bits = {bit % code.n for bit in bits}
    expected = k_out_sets(code, k, bits, size)
    assert plain_sets(code, Family.k_out(k), size, PLENTY, bits=bits) == {(k, s) for s in expected}
    stopping = [set(members) for members in k_out_sets(code, 0, bits)]
    expected = {(k, s) for s in expected if not any(inner < set(s) for inner in stopping)}
    assert plain_sets(code, Family("irreducible", k, k), size, PLENTY, bits=bits) == expected


@pytest.mark.slow
@given(codes(), st.integers(0, 12), st.integers(0, 5))
def test_plain_classes(code, size, most):
    for kind in CLASS_KINDS:
        expected = {
            (b, s) for (_, b), sets in classes(code, size, most, kind).items() for s in sets
        }
        family = Family(kind, 0, most * (kind != "codeword"))
        assert plain_sets(code, family, size, PLENTY) == expected


def high_girth_matrix(random, degrees, m, girth):
    """Each edge goes to the emptiest check that closes no shorter cycle, if there is one."""
    H = np.zeros((m, len(degrees)), bool)
    for v, degree in enumerate(degrees):
        for _ in range(degree):
            near = H[:, v]
            for _ in range(girth // 2 - 2):
                near = H[:, H[near].any(axis=0)].any(axis=1)
            if not near.all():
                H[np.argmin(H.sum(axis=1) + 2 * random.random(m) + 1000 * near), v] = True
    return H


@pytest.mark.parametrize("start", ["cycles", "variables", "either"])
@settings(max_examples=settings.default.max_examples // 4)
@given(st.integers(0, 2**32), st.sampled_from(CLASS_KINDS), st.integers(0, 6))
def test_bounds_that_use_the_girth(eager, monkeypatch, start, seed, kind, most):
    monkeypatch.setattr(deepening, "RACE_NODES", 0 if start == "either" else np.inf)
    if start == "variables":
        monkeypatch.setattr(Question, "may_start_at_cycles", lambda _: False)
    random = np.random.default_rng(seed)
    n, size = int(random.integers(12, 30)), int(random.integers(4, 10))
    degrees = random.choice([[2, 2, 3], [3, 3, 3], [2, 3, 4], [4, 4, 4], [2, 3, 6]][seed % 5], n)
    H = high_girth_matrix(random, degrees, int(n * random.uniform(0.7, 1.3)), random.choice([6, 8]))
    code = Code(H[:, H.sum(axis=0) >= 2], punctured=range(random.choice([0, 0, 0, 2])))
    family = Family(kind, 0, most * (kind != "codeword"))
    while (true := plain_sets(code, family, size, PLENTY // 10)) is None:
        size -= 1
    found = trapping_classes(code, size, most, kind=kind, threads=1 + seed % 2)
    listed = [(b, members) for (_, b), sets in found.sets.items() for members in sets]
    assert sorted(listed) == sorted(true)
    assert sum(found.counts.values()) == len(listed)


def cubic_graph(random, n, girth):
    """A check for each edge. Short cycles come first, and an end that finds no other stays
    alone."""
    joined, rows, ends = np.eye(n, dtype=int), [], np.full(n, 3)
    while ends.any():
        v = random.choice(np.flatnonzero(ends))
        near, within = (np.linalg.matrix_power(joined, girth - i)[v] > 0 for i in (2, 1))
        fit = (ends > 0) & ~near
        u = np.argmax(random.random(n) + 0.3 * within + 2 * fit) if fit.any() else v
        joined[u, v] = joined[v, u] = 1
        rows.append(np.isin(range(n), [u, v]))
        ends -= rows[-1]
    return np.array(rows)


@settings(max_examples=settings.default.max_examples // 2)
@given(st.integers(0, 2**32), st.sampled_from(["leafless", "elementary"]), st.integers(0, 5))
@example(seed=10, kind="elementary", most=4)  # two outside variables meet the same two candidates
@example(seed=77, kind="leafless", most=5)  # the bound by half the girth is met
def test_the_most_that_poor_candidates_gain(monkeypatch, seed, kind, most):
    """With two variables on a check, sets are subgraphs, and the tabulated gains are tight."""
    monkeypatch.setattr(deepening, "RACE_NODES", np.inf)
    random = np.random.default_rng(seed)
    n, size = 2 * int(random.integers(6, 11)), int(random.integers(7, 13))
    code = Code(cubic_graph(random, n, random.choice([3, 3, 4, 5, 6])))
    found = trapping_classes(code, size, most, kind=kind, threads=1, symmetry=False)
    listed = [(b, members) for (_, b), sets in found.sets.items() for members in sets]
    assert sorted(listed) == sorted(plain_sets(code, Family(kind, 0, most), size, PLENTY))


@pytest.mark.slow
@settings(max_examples=settings.default.max_examples // 4)
@given(st.integers(0, 2**32), st.integers(0, 2), st.integers(0, 4), st.booleans())
def test_the_bound_by_borrowing(seed, k, punctured, long):
    """Shortened columns stand in for the length that allows long chains of debts."""
    random = np.random.default_rng(seed)
    n, size = int(random.integers(14, 26)), int(random.integers(3, 8))
    degrees = np.sort(random.choice([2, 2, 3, 4, 6], n))[::-1]
    H = high_girth_matrix(random, degrees, int(n * random.uniform(0.5, 0.9)), 4)
    padding = 4000 * long
    code = Code(
        np.pad(H, [(0, 0), (0, padding)]),
        punctured=range(punctured),
        shortened=range(n, n + padding),
    )
    found = trapping_sets(code, k, size, symmetry=False, threads=1)
    true = plain_sets(Code(H, punctured=range(punctured)), Family.k_out(k), size, PLENTY)
    assert sorted(found.sets) == sorted(members for _, members in true)


def test_a_plain_search_out_of_steps_claims_nothing():
    assert plain_sets(Code.load("tanner155"), STOPPING, 18, 10**5) is None


@pytest.mark.parametrize("seed", [*range(55), 143, 1131, 2123, 2908])
def test_structured_codes(seed):
    assert list(crosscheck.differences(crosscheck.case(seed), seed)) == []


def test_weights_that_are_not_whole_raise():
    tally = np.zeros((3, 1, 3), np.uint64)
    tally[2, 0, 2] = 5
    with pytest.raises(ArithmeticError, match="size 2"):
        Findings(tally, np.empty((0, 3), np.int32)).counts(0)
