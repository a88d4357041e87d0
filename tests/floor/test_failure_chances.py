"""A set's failure chance against formulas and sums over all flips, and the planner of sizes."""

import itertools
import math

import numpy as np
import pytest
from scipy.special import ndtr

from objectives import Code, Decoder, DecoderFloorObjective, Link, decode, trapping_classes
from objectives._failure.model import FailureModel
from objectives._native.calls import Stop
from objectives._simulation.transmission import Transmission

TANNER = Code.load("tanner155")


def chances(code, channel, at, decoder, sets, least=1e-30):
    model = FailureModel(Transmission.of(code, Link(channel, decoder, count="all")), at)
    return model.chances(sets, least, Stop()).tolist()


def repetition(n, **roles):
    return Code(np.eye(n - 1, n, dtype=int) + np.eye(n - 1, n, 1, dtype=int), **roles)


@pytest.mark.parametrize("decibels", [4, 9.7, 16])
@pytest.mark.parametrize("punctured", [(), (1,)])
def test_a_codeword_fails_when_noise_crosses_halfway(cpu_path, decibels, punctured):
    code = repetition(3, punctured=punctured)
    (found,) = chances(code, "awgn", decibels, Decoder("min-sum", scale=1), [(0, 1, 2)])
    assert 0.8 < found / ndtr(-math.sqrt(2 * 10 ** (decibels / 10))) <= 1


@pytest.mark.parametrize(
    "decoder", [Decoder("min-sum", scale=1), Decoder("min-sum", scale=1, bits=8, step=1)]
)
@pytest.mark.parametrize(("n", "flips"), [(5, 3), (4, 2), (12, 6)])
def test_a_codeword_fails_when_half_of_it_is_flipped(decoder, n, flips):
    (found,) = chances(repetition(n), "bsc", 1e-3, decoder, [range(n)])
    assert found == pytest.approx(math.comb(n, flips) * 1e-3**flips, rel=0.02, abs=0)


def test_gallager_b_fails_on_three_flips_of_a_5_3_set():
    decoder, p = Decoder("gallager-b"), 0.0018
    sets = trapping_classes(TANNER, 5, 3, kind="leafless").sets[5, 3][::20]
    flips = np.array(list(itertools.product((0, 1), repeat=5)))
    llrs = np.ones((32, TANNER.n))
    llrs[:, sets[0]] = 1 - 2 * flips
    weights = flips.sum(axis=1)[decode(TANNER, llrs, decoder).bits.any(axis=1)]
    exact = (p**weights * (1 - p) ** (5 - weights)).sum()
    assert exact == pytest.approx(p**3, rel=0.01, abs=0)
    assert chances(TANNER, "bsc", p, decoder, sets) == pytest.approx(
        [exact] * len(sets), rel=0.01, abs=0
    )


def test_a_function_gets_the_chances_of_the_decoder_that_it_calls():
    decoder = Decoder("min-sum", iterations=10)
    sets = [each[0] for each in trapping_classes(TANNER, 8, 3, kind="leafless").sets.values()]
    own = chances(TANNER, "awgn", 6, lambda code, llrs: decode(code, llrs, decoder).bits, sets)
    assert own == chances(TANNER, "awgn", 6, decoder, sets) and min(own) > 0


def test_a_chance_below_the_least_is_zero():
    assert chances(repetition(3), "awgn", 12, Decoder(), [(0, 1, 2)], least=1e-6) == [0]


def test_the_planned_sizes_repeat_and_reach_the_worst_sets():
    objective = DecoderFloorObjective("awgn", 6, "min-sum")
    planned = objective.planned_for(TANNER)
    assert planned == objective.planned_for(TANNER) and planned.kind == "leafless"
    assert planned.sizes[2] >= 8 and planned.sizes[3] >= 5
