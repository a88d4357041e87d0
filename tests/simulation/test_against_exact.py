"""Simulated rates beside sums over every pattern of noise, and beside closed forms."""

import numpy as np
import pytest
from brute_force import C1, k_out_sets, matrices
from hypothesis import given, settings, strategies as st
from scipy.stats import binom, norm

from objectives import Code, Decoder, simulate

SURE = 1 - 1e-6


def point(
    code, channel, at, frames=20_000, decoder="sum-product", iterations=50, scale=None, **options
):
    options |= {"decoder": Decoder(decoder, iterations=iterations, scale=scale), "count": "all"}
    options = {"errors": None, "seed": 1, "confidence": SURE, "threads": 1, **options}
    return simulate(code, channel, at, frames=frames, **options).points[0]


def holds(interval, value):
    return interval[0] - 1e-12 <= value <= interval[1] + 1e-12


def words(n):
    return np.arange(2**n)[:, None] >> np.arange(n) & 1


def peeled(code, eps):
    """What is left of each erasure pattern, and the pattern's probability."""
    H, erased = code.H.toarray().astype(int), words(code.n)
    chance = np.full(code.n, eps)
    chance[list(code.punctured)], chance[list(code.shortened)] = 1, 0
    weights = np.where(erased, chance, 1 - chance).prod(axis=1)
    for _ in range(code.n):
        erased = erased & ((erased @ H.T == 1) @ H == 0)
    return erased, weights


@st.composite
def codes(draw):
    H = draw(matrices(max_n=9))
    roles = np.random.default_rng(draw(st.integers(0, 999))).choice(
        3, H.shape[1], p=[0.7, 0.2, 0.1]
    )
    roles[0] = 0
    return Code(H, punctured=np.flatnonzero(roles == 1), shortened=np.flatnonzero(roles == 2))


@pytest.mark.slow
@given(codes(), st.sampled_from([0.0, 0.03, 0.25, 0.35, 0.8, 1.0]))
def test_peeling_matches_the_sum_over_erasure_patterns(code, eps):
    left, weights = peeled(code, eps)
    found = point(code, "bec", eps, 5000)
    assert holds(found.fer_interval, weights @ left.any(axis=1))
    assert holds(found.ber_interval, weights @ left.sum(axis=1) / (code.n - len(code.shortened)))
    assert holds(point(code, "bec", eps, 5000, bit=0).fer_interval, weights @ left[:, 0])
    stopping = k_out_sets(Code(code.H, shortened=code.shortened))
    assert set(found.sets) <= set(stopping)
    assert sum(found.sets.values()) == sum(found.classes.values()) == found.frame_errors


def test_the_polynomial_of_c1():
    eps = 0.3
    found = point(Code(C1), "bec", eps, 2_000_000, bit=1)
    assert holds(found.fer_interval, 2 * eps**3 + 2 * eps**4 - 5 * eps**5 + 2 * eps**6)
    assert found.ber == found.fer


def textbook_decoder(H, llr, iterations, scale=None):
    """Flooding with tanh, or min-sum, in doubles: the wrong bits, with the zero word sent."""
    checks, variables = np.nonzero(H)
    others = (checks[:, None] == checks) & ~np.eye(len(checks), dtype=bool)
    messages, total = np.zeros((len(llr), len(checks))), llr
    wrong, done = np.zeros(llr.shape, bool), np.zeros(len(llr), bool)
    for _ in range(iterations):
        incoming = total[:, variables] - messages
        for edge, mates in enumerate(others):
            x = incoming[:, mates]
            if scale:
                messages[:, edge] = scale * np.sign(x).prod(axis=1) * abs(x).min(axis=1)
            else:
                product = np.tanh(x / 2).prod(axis=1).clip(-1 + 1e-15, 1 - 1e-15)
                messages[:, edge] = 2 * np.arctanh(product)
        total = llr + messages @ (variables[:, None] == np.arange(H.shape[1]))
        assert abs(total[~done]).min(initial=1) > 1e-9, "this reference cannot judge ties"
        wrong[~done] = total[~done] < 0
        done |= ~(wrong @ H.T % 2).any(axis=1)
    return wrong


SMALL = np.array(
    [
        [1, 1, 0, 1, 0, 0, 1, 0, 0, 0],
        [0, 1, 1, 0, 1, 0, 0, 1, 0, 0],
        [1, 0, 1, 0, 0, 1, 0, 0, 1, 0],
        [0, 0, 0, 1, 1, 1, 0, 0, 0, 1],
        [1, 0, 0, 0, 1, 0, 1, 1, 1, 1],
    ]
)


@pytest.mark.parametrize("iterations", [1, 2, 6])
@pytest.mark.parametrize("scale", [None, 0.83])
def test_the_bsc_matches_the_sum_over_flips(iterations, scale):
    p, flips = 0.1, words(10)
    wrong = textbook_decoder(SMALL, np.log((1 - p) / p) * (1 - 2.0 * flips), iterations, scale)
    weights = np.where(flips, p, 1 - p).prod(axis=1)
    decoder = {"decoder": "min-sum", "scale": scale} if scale else {}
    found = point(Code(SMALL), "bsc", p, 100_000, iterations=iterations, **decoder)
    assert holds(found.fer_interval, weights @ wrong.any(axis=1))
    assert holds(found.ber_interval, weights @ wrong.mean(axis=1))
    assert set(found.sets) <= {tuple(np.flatnonzero(row)) for row in wrong}
    odd = (wrong @ SMALL.T % 2).sum(axis=1)
    for (a, b), count in found.classes.items():
        chance = weights @ ((wrong.sum(axis=1) == a) & (odd == b))
        assert holds(binom.interval(SURE, found.frames, chance), count)


@pytest.mark.parametrize("scale", [None, 0.75])
def test_awgn_with_a_punctured_bit_matches_the_textbook_decoder(scale):
    code, decibels, frames = Code(SMALL, punctured=[0]), 2.0, 40_000
    variance = 1 / (2 * 5 / 9 * 10 ** (decibels / 10))
    llr = 2 / variance * np.random.default_rng(2).normal(1, variance**0.5, (frames, 10))
    llr[:, 0] = 0
    expected = textbook_decoder(SMALL, llr, 4, scale).any(axis=1).mean()
    decoder = {"decoder": "min-sum", "scale": scale} if scale else {}
    found = point(code, "awgn", decibels, frames, iterations=4, **decoder)
    assert abs(found.fer - expected) < 4 * (2 * expected * (1 - expected) / frames) ** 0.5


def repetition(n):
    """A star, so that two iterations decide by all that was received."""
    return np.hstack([np.ones((n - 1, 1)), np.eye(n - 1)])


@pytest.mark.parametrize("decibels", [-10, 0, 4, 8, 10])
def test_the_noise_has_gaussian_tails(decibels):
    found = point(Code(np.zeros((1, 1000))), "awgn", decibels, 20_000 if decibels > 4 else 1000)
    chance = norm.sf((2 * 10 ** (decibels / 10)) ** 0.5)
    assert holds(binom.interval(SURE, 1000 * found.frames, chance), found.bit_errors)
    assert holds(found.fer_interval, 1 - (1 - chance) ** 1000)


@pytest.mark.parametrize("n", [2, 5, 200])
def test_repetition_gains_nothing_at_the_true_rate(n):
    redundant = np.vstack([repetition(n), repetition(n)[:1] * 0])
    found = point(Code(redundant), "awgn", 1.0, 10_000, bit=0)
    assert holds(found.fer_interval, norm.sf((2 * 10**0.1) ** 0.5))


@pytest.mark.parametrize("decoder", [{}, {"decoder": "min-sum", "scale": 1}])
@pytest.mark.parametrize("p", [0.1, 0.2, 0.3, 0.9])
def test_a_tie_is_lost_half_the_time(decoder, p):
    found = point(Code([[1, 1]]), "bsc", p, bit=0, **decoder)
    assert holds(found.fer_interval, min(p, 1 - p))


@pytest.mark.parametrize("decoder", ["sum-product", "min-sum"])
def test_punctured_bits_that_nothing_reaches_are_guessed(decoder):
    code = Code([[1, 1, 1, 0], [0, 0, 1, 1]], punctured=[0, 1])
    for channel, at in (("awgn", 30), ("bsc", 0)):
        assert holds(point(code, channel, at, decoder=decoder, bit=0).fer_interval, 0.5)
        assert point(code, channel, at, decoder=decoder, bit=2).frame_errors == 0


@pytest.mark.parametrize("degree", [3, 33, 300])
def test_a_check_of_any_degree_passes_on_the_parity(degree):
    p = 0.5 / degree
    found = point(Code(np.ones((1, degree)), punctured=[0]), "bsc", p, 5000, iterations=2, bit=0)
    assert holds(found.fer_interval, (1 - (1 - 2 * p) ** (degree - 1)) / 2)


def test_a_wide_check_of_weak_messages_does_not_overflow():
    found = point(Code(np.ones((1, 400))), "bsc", 0.45, 500, iterations=2)
    assert holds(binom.interval(SURE, 400 * 500, 0.45), found.bit_errors)


@pytest.mark.parametrize("decoder", ["sum-product", "min-sum"])
def test_a_check_of_degree_one_fixes_its_bit(decoder):
    code = Code([[1, 0, 0], [1, 1, 0], [0, 1, 1]])
    assert point(code, "bsc", 0.4, decoder=decoder).frame_errors == 0


@settings(max_examples=40)
@given(
    codes(), st.sampled_from(["bec", "bsc", "awgn"]), st.sampled_from(["sum-product", "min-sum"])
)
def test_threads_and_cpu_paths_agree_exactly(code, channel, decoder):
    if channel == "awgn" and not code.rate():
        channel = "bsc"
    options = {"decoder": decoder, "errors": 150, "iterations": 8}
    expected = point(code, channel, 0.2, 1500, **options)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ANNEAL_SCALAR", "1")
        assert point(code, channel, 0.2, 1500, threads=3, **options) == expected
