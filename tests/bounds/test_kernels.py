"""The kernels alone, where no other stage's bound can hide a fault."""

from fractions import Fraction

import numpy as np
import pytest
from exact_rates import exact_rate, failing_patterns

from objectives import Code
from objectives._bounds._kernel import FRAME, Walk, partition, union_lower_bound
from objectives._bounds._problem import BoundProblem
from objectives._native.calls import Stop


@pytest.mark.slow
def test_cover_bound_with_private_checks():
    """Sparse graphs, in which a root has private checks, and uneven bits, which leave no slack."""
    random = np.random.default_rng(0)
    for _ in range(400):
        n, m = 11, int(random.integers(5, 11))
        code = Code(random.random((m, n)).argsort(axis=0) < random.choice([1, 2, 2, 3, 4], n))
        eps = random.choice([0.02, 0.3, 0.7, 1], (1, n)) * random.choice([0.1, 1])
        problem = BoundProblem(code, eps, int(random.integers(n)), True, 1)
        exact = exact_rate(code, failing_patterns(code, problem.bit), eps[0])
        walk = Walk(problem.graph, problem.probabilities(0), problem.target, problem.orbits)
        threshold = 2.0
        while threshold:
            outcome = walk.refine(threshold, 1, Stop())
            assert outcome.upper >= exact
            threshold = outcome.heaviest / 2


def test_each_orbit_counts_once():
    """Two rings of six bits, all in one orbit."""
    turn = np.roll(np.eye(12, dtype=int), 2, axis=1)
    code = Code(np.eye(12, dtype=int) + turn, lift=12)
    problem = BoundProblem(code, np.array([0.01]), None, True, 1)
    walk = Walk(problem.graph, problem.probabilities(0), FRAME, problem.orbits)
    assert len(set(problem.orbits)) == 1
    assert walk.refine(0, 1, Stop()).upper == pytest.approx(2e-12, rel=1e-6, abs=0)


def test_threads_do_not_change_the_walk():
    problem = BoundProblem(Code.load("tanner155"), np.array([0.1]), None, True, 1)
    walks = [Walk(problem.graph, problem.probabilities(0), FRAME, problem.orbits) for _ in range(2)]
    threshold, nodes = 1.0, 0
    while nodes < 30_000:
        one, three = (
            walk.refine(threshold, k, Stop()) for walk, k in zip(walks, (1, 3), strict=True)
        )
        assert (one.upper, one.nodes) == (three.upper, three.nodes)
        threshold, nodes = one.heaviest / 3, one.nodes


def test_union_lower_bound():
    random = np.random.default_rng(0)
    code = Code(np.ones((1, 8)))
    for _ in range(200):
        masks = random.integers(1, 256, random.integers(1, 12))
        failing = np.array([x for x in range(256) if (x & masks == masks).any()])
        sets = [[v for v in range(8) if mask >> v & 1] for mask in masks]
        p = random.choice([0, 1e-8, 0.1, 0.5, 0.9, 1], 8)
        lower = union_lower_bound(sets, p)
        assert np.prod(p[sets[0]]) * (1 - 1e-11) <= lower <= exact_rate(code, failing, p)


def test_disjoint_sets_are_independent():
    lower = union_lower_bound([[0, 1], [2], [3, 4]], np.full(5, 0.5))
    assert lower == pytest.approx(1 - 0.75 * 0.5 * 0.75, rel=1e-11)


def test_stopped_partition_claims_nothing():
    stop = Stop()
    stop.request()
    rows, p = np.array([3], np.uint64), np.full((2, 1), 0.1)
    assert [list(x) for x in partition(rows, FRAME, p, stop)[:2]] == [[0], [1]]
    lower, upper, finished = partition(rows, FRAME, p, Stop())
    assert finished and lower[0] < Fraction(0.1) ** 2 < upper[0]
