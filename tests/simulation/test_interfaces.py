"""Channels by their definitions, and decoders that offer nothing but LLRs in and bits out."""

import numpy as np
import pytest
from scipy.special import ndtr

from objectives import Code, Decoder, decode, error_floor, simulate
from objectives._channels.base import Channel
from objectives._channels.distribution import LlrDistribution
from objectives._channels.table import CHANNELS
from objectives._simulation.kernel import random_draws

CODE = Code(Code.load("tanner155").H, punctured=[3], shortened=[7])
MIN_SUM = Decoder("min-sum", iterations=10)


def plain_function(code, llrs):
    assert llrs.dtype == np.float32 and llrs.shape[1] == code.n
    return decode(code, llrs, MIN_SUM, threads=1).bits


def overlap(one, other):
    return (
        one.fer_interval[0] < other.fer_interval[1] and other.fer_interval[0] < one.fer_interval[1]
    )


@pytest.mark.parametrize("decoder", [MIN_SUM, Decoder("min-sum", iterations=10, bits=3, step=2)])
@pytest.mark.parametrize(("channel", "at"), [("awgn", 2.5), ("bsc", 0.06), ("bsc", 0.94)])
def test_the_kernel_makes_the_noise_that_the_channel_defines(monkeypatch, channel, at, decoder):
    how = {"decoder": decoder, "errors": 1500, "seed": 1, "confidence": 0.999}
    (fast,) = simulate(CODE, channel, at, **how).points
    monkeypatch.setattr(CHANNELS[channel], "in_kernel", Channel.in_kernel)
    (defined,) = simulate(CODE, channel, at, **how, threads=1).points
    assert overlap(fast, defined) and fast.frames != defined.frames
    assert simulate(CODE, channel, at, **how, threads=3).points == (defined,)


def test_peeling_is_sum_product_on_the_erasures_that_the_channel_defines(monkeypatch):
    how = {"errors": 1000, "seed": 1, "confidence": 0.999}
    (fast,) = simulate(CODE, "bec", 0.5, **how).points
    monkeypatch.setattr(CHANNELS["bec"], "in_kernel", Channel.in_kernel)
    assert overlap(
        fast, *simulate(CODE, "bec", 0.5, **how, decoder=Decoder("min-sum", iterations=200)).points
    )


def test_a_function_is_enough_for_the_simulator(monkeypatch):
    monkeypatch.setattr(CHANNELS["awgn"], "in_kernel", Channel.in_kernel)
    own, built_in = (
        simulate(CODE, "awgn", 2.5, decoder=decoder, count="information", seed=1)
        for decoder in (plain_function, MIN_SUM)
    )
    assert (own.decoder, own.settings) == ("plain_function", None)
    for name in ("frames", "bit_errors", "classes", "sets"):
        assert getattr(own.points[0], name) == getattr(built_in.points[0], name)


def test_a_function_is_enough_for_the_estimator():
    code = Code([[1, 1, 1, 0], [1, 0, 1, 1]], shortened=[0])
    (point,) = error_floor(code, "bsc", 1e-6, decoder=plain_function, samples=30_000, seed=1).points
    assert point.fer == pytest.approx(3e-12, rel=0.1, abs=0)


def test_the_distribution_holds_far_into_the_tail():
    gaussian = LlrDistribution(CHANNELS["awgn"](), 20, 0.5)
    assert (
        gaussian.reliabilities == pytest.approx([200], rel=1e-4, abs=0) and not gaussian.crossover
    )
    wrong = np.exp(gaussian.log_chances[gaussian.llrs[:, 0] < 0]).sum()
    assert wrong == pytest.approx(ndtr(-10), rel=0.01, abs=0)
    assert LlrDistribution(CHANNELS["bsc"](), 1e-9, 1).crossover == pytest.approx(
        1e-9, rel=1e-5, abs=0
    )


def test_draws_depend_on_the_seed_and_the_frame_alone(monkeypatch):
    normals, bits = random_draws(5, range(2000), 37, 300)
    assert (normals.mean(), normals.std(), bits.mean()) == pytest.approx((0, 1, 0.5), abs=0.015)
    monkeypatch.setenv("ANNEAL_SCALAR", "1")
    again = random_draws(5, range(11, 14), 37, 300)
    assert (again[0] == normals[11:14]).all() and (again[1] == bits[11:14]).all()
