"""lower ≤ exact ≤ upper, compared as fractions, so that a rounding inward would show."""

import os

import numpy as np
import pytest
from exact_rates import exact_rate, failing_patterns, smallest_patterns

from objectives import Code, error_bounds
from objectives._bounds import _composite, _walk
from objectives._native.calls import Stop

EPS = [0, 1e-6, 1e-3, 0.05, 0.3, 0.6, 0.95, 1]
CODES = 5000 if os.environ.get("HYPOTHESIS_PROFILE") == "thorough" else 200


def random_case(seed):
    """A code of up to 14 bits, perhaps lifted, punctured or shortened; and a bit or the frame."""
    random = np.random.default_rng(seed)
    lift = int(random.choice([1, 1, 1, 2, 3, 4]))
    n = int(random.integers(2, 14 // lift + 1))
    m = int(random.integers(max(n // 2, 1), n + 1))
    if lift > 1:
        first_rows = random.random((m, n, lift)) < min(2.8 / (m * lift), 0.6)
        turns = (np.arange(lift) - np.arange(lift)[:, None]) % lift
        H = first_rows[:, :, turns].transpose(0, 2, 1, 3).reshape(m * lift, n * lift)
    elif seed % 5 == 0:
        H = random.random((m, n)) < random.choice([0.2, 0.5])
    else:
        H = random.random((m, n)).argsort(axis=0) < random.choice([2, 3, 3, 4], n)
    roles = random.choice(3, n * lift, p=[0.8, 0.12, 0.08] if seed % 3 == 0 else [1, 0, 0])
    if random.random() < 0.7:
        roles = roles[:n].repeat(lift)
    code = Code(
        H, lift=lift, punctured=np.flatnonzero(roles == 1), shortened=np.flatnonzero(roles == 2)
    )
    return code, int(random.integers(code.n)) if seed % 2 else None, random


def check(code, bit, eps, **options):
    failing = failing_patterns(code, bit)
    bounds = error_bounds(code, eps, bit=bit, threads=1, **options)
    for point, lower, upper in zip(eps, bounds.lower, bounds.upper, strict=True):
        assert 0 <= lower <= exact_rate(code, failing, point) <= upper <= 1, (code, bit, point)
    smallest = smallest_patterns(code, failing)
    if not smallest:
        assert (bounds.order, bounds.multiplicity, max(bounds.upper)) == (None, 0, 0)
    elif bounds.tight:
        assert bounds.sets == smallest
        assert bounds.order == bounds.exhausted_to == len(smallest[0])
        assert bounds.multiplicity >= len(smallest)
    else:
        assert bounds.sets == () and bounds.exhausted_to < len(smallest[0]) >= bounds.order
    return bounds


def uneven(code, random):
    """A row of any probabilities, one with the extremes, and one that is even within blocks."""
    blocks = random.random(code.n // code.lift).repeat(code.lift)
    extremes = random.choice([0, 1e-9, 0.5, 1], code.n)
    return [blocks] if random.random() < 0.4 else [random.random(code.n), extremes, blocks]


@pytest.fixture
def no_partition(monkeypatch):
    """Small codes then take the path of long ones."""
    monkeypatch.setattr(_composite, "MOST_PARTITIONED", 0)


def test_composite_is_exact_on_small_codes():
    for seed in range(CODES):
        code, bit, random = random_case(seed)
        bounds = check(code, bit, uneven(code, random) if seed % 7 < 2 else EPS)
        assert bounds.lower == pytest.approx(bounds.upper, rel=1e-12, abs=0)
        assert bounds.tight and bounds.multiplicity == len(bounds.sets) and not bounds.stopped


def test_whole_tree():
    for seed in range(CODES):
        code, bit, random = random_case(seed)
        eps = uneven(code, random) if seed % 7 < 2 else EPS
        bounds = check(code, bit, eps, method="tree", memory_limit=0.25)
        assert bounds.tight or bounds.stopped == "memory"


def test_tiny_trees():
    for seed in range(2 * CODES):
        code, bit, random = random_case(seed)
        eps = uneven(code, random) if seed % 7 < 2 else EPS
        check(code, bit, eps, method="tree", memory_limit=10 ** random.uniform(-5, -1.3))


def test_whole_walk(no_partition):
    for seed in range(CODES):
        code, bit, random = random_case(seed)
        eps = uneven(code, random) if seed % 7 < 2 else EPS[1::2]
        bounds = check(code, bit, eps, memory_limit=0.01)
        if eps[0] is EPS[1]:
            assert bounds.upper[0] <= 1.001 * bounds.lower[0]


def test_walk_cut_off_after_few_passes(no_partition, monkeypatch):
    refine = _walk.Walk.refine
    stopped = Stop()
    stopped.request()
    for seed in range(CODES):
        code, bit, random = random_case(seed)

        def sometimes_stopped(self, threshold, threads, stop, random=random):
            return refine(self, threshold, threads, stopped if random.random() < 0.3 else stop)

        monkeypatch.setattr(_walk.Walk, "refine", sometimes_stopped)
        check(code, bit, uneven(code, random) if seed % 7 < 2 else EPS[2:6], memory_limit=1e-5)


@pytest.mark.parametrize("method", ["composite", "tree"])
def test_no_time_at_all(method):
    for seed in range(CODES // 4):
        code, bit, _ = random_case(seed)
        check(code, bit, EPS, method=method, time_limit=10.0 ** -(3 + seed % 5))
