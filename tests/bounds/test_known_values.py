import math
from fractions import Fraction

import numpy as np
import pytest
from brute_force import C1

from objectives import Code, error_bounds, simulate, stopping_distance
from objectives._bounds._bracket import Bracket
from objectives._bounds._problem import BoundProblem


def test_c1_polynomial():
    eps = [1e-100, 1e-30, 1e-6, *np.linspace(0.05, 1, 20)]
    bounds = error_bounds(Code(C1), eps, bit=1)
    for e, lower, upper in zip(map(Fraction, eps), bounds.lower, bounds.upper, strict=True):
        exact = 2 * e**3 + 2 * e**4 - 5 * e**5 + 2 * e**6
        assert lower <= exact <= upper
        assert e < 1e-90 or upper <= lower * (1 + 1e-13)
    assert (bounds.order, bounds.multiplicity, bounds.tight) == (3, 2, True)


@pytest.mark.parametrize("method", ["composite", "tree"])
def test_underflow_rounds_outward(method):
    bounds = error_bounds(Code(C1), [5e-324, 1e-200, 1e-103, 1e-90], bit=1, method=method)
    for e, lower, upper in zip(map(Fraction, bounds.eps), bounds.lower, bounds.upper, strict=True):
        assert lower <= 2 * e**3 <= upper < 1e-269
    assert bounds.lower[-1] == pytest.approx(2e-270, rel=1e-10, abs=0)


@pytest.mark.parametrize(
    ("bit", "term"), [(0, (4, 75)), (5, (4, 45)), (20, (4, 1)), (22, (5, 130)), (None, (4, 130))]
)
def test_golay(bit, term):
    bounds = error_bounds(Code.load("golay"), [1e-9, 0.3], bit=bit, threads=1)
    assert (bounds.order, bounds.multiplicity, bounds.tight) == (*term, True)
    assert bounds.upper[0] == pytest.approx(term[1] * 1e-9 ** term[0], rel=1e-6, abs=0)
    assert bounds.lower == pytest.approx(bounds.upper, rel=1e-12, abs=0)


def test_wimax(corpus):
    code = Code.load(corpus / "WIMAX_288_576.alist")
    bounds = error_bounds(code, [1e-12, 1e-6, 1e-4], threads=1, time_limit=600)
    assert (bounds.order, bounds.multiplicity, bounds.tight) == (13, 24, True)
    for eps, lower, upper in zip(bounds.eps, bounds.lower, bounds.upper, strict=True):
        assert 0.9999 < lower / (24 * eps**13) <= upper / (24 * eps**13) < 1.001


def random_code(seed, n):
    random = np.random.default_rng(seed)
    H = random.random((n * 2 // 3, n)).argsort(axis=0) < random.choice([2, 3, 3, 4], n)
    special = random.permutation(n)[: 4 * (seed % 3 == 0)]
    return Code(H, punctured=special[:2], shortened=special[2:])


def test_the_trees_smallest_sets_are_the_searchs():
    tight = 0
    for seed in range(24):
        code = random_code(seed, 300 if seed % 8 == 0 else 36)
        bit = None if seed % 2 == 0 else seed
        tree = error_bounds(code, 0, bit=bit, method="tree", memory_limit=3)
        search = stopping_distance(code, bits=() if bit is None else [bit], threads=1)
        tight += tree.tight
        if tree.tight:
            assert (tree.order, tree.sets) == (search.distance, search.sets)
        else:
            assert tree.exhausted_to < search.distance
    assert tight >= 20


def test_thinning_gains_an_order():
    bound = error_bounds(Code.load("tanner155"), 0, bit=0, method="tree", memory_limit=8)
    assert bound.order >= 9  # 8 if no check loses its children


@pytest.mark.parametrize("bit", [None, 7])
def test_simulation_lies_between(bit):
    code = random_code(1, 60)
    bounds = error_bounds(code, [0.1, 0.2], bit=bit, time_limit=0.3, threads=1)
    points = simulate(
        code, "bec", [0.1, 0.2], bit=bit, frames=10**6, seed=1, confidence=0.9999, threads=1
    ).points
    for point, lower, upper in zip(points, bounds.lower, bounds.upper, strict=True):
        assert lower <= point.fer_interval[1] and point.fer_interval[0] <= upper


@pytest.mark.parametrize("method", ["composite", "tree"])
@pytest.mark.parametrize("n", [100, 3000])
def test_a_set_past_the_size_limit(method, n):
    """A repetition code fails only when all is erased."""
    code = Code(np.eye(n - 1, n) + np.eye(n - 1, n, 1))
    bounds = error_bounds(code, [0.9, 1], bit=0, method=method, time_limit=2, threads=1)
    assert bounds.lower[0] <= math.pow(0.9, n) <= bounds.upper[0] < 1e-4
    assert bounds.lower[1] == 1 and bounds.exhausted_to <= bounds.order <= n
    assert bounds.tight == (bounds.order == n)


def test_bounds_carry_over_to_points_that_got_no_time():
    """The rate ε³ of three repeated bits is the extreme case: one ε tells all."""
    eps = np.array([0.5, 1e-9, 0.1, 0, 1 - 1e-16, 0.1])
    bracket = Bracket(BoundProblem(Code([[1, 1, 0], [0, 1, 1]]), eps, None, False, 1))
    bracket.narrow(1, lower=math.nextafter(float(Fraction(1e-9) ** 3), 0))
    bracket.narrow(0, upper=0.125)
    bracket.use_monotonicity()
    for e, lower, upper in zip(eps, bracket.lower, bracket.upper, strict=True):
        assert lower <= Fraction(e) ** 3 <= upper
        assert e == 0 or upper <= lower * (1 + 1e-11)
