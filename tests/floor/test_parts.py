"""The estimator's parts, each against a known answer."""

import math

import numpy as np
import pytest
from scipy.special import bdtrc, ndtr

from objectives import Code, Decoder, Link, trapping_classes
from objectives._floor.allowance import Allowance
from objectives._floor.curve import crossing
from objectives._floor.estimate import PointEstimate, PointSamples
from objectives._floor.hunt import hunt
from objectives._floor.mixture import Mixture
from objectives._floor.noise import Noise
from objectives._floor.orbits import Orbit, Orbits
from objectives._floor.population import DescentPlan, carry
from objectives._floor.suspects import Suspects
from objectives._floor.tilt import Tilt
from objectives._floor.weights import WEIGHED, Sample
from objectives._native.calls import Stop
from objectives._simulation.kernel import random_draws
from objectives._simulation.transmission import Transmission

REPETITION = Code(np.eye(4, 5, dtype=int) + np.eye(4, 5, 1, dtype=int))
TANNER = Code.load("tanner155")


def link_of(code, channel, decoder="sum-product", **more):
    return Transmission.of(code, Link(channel, Decoder(decoder, **more), count="all"))


@pytest.mark.parametrize(("channel", "at"), [("awgn", 10 * math.log10(2.5 / 0.81)), ("bsc", 0.15)])
def test_the_two_methods_count_each_failure_once(channel, at):
    """Whether the sets overlap or miss, and whichever method takes the larger part."""
    tilt, samples = Tilt(Noise(link_of(REPETITION, channel), at)), PointSamples()
    orbits = [
        Orbit((3, 2), np.array([[0, 1, 2], [1, 3, -1]], np.int32), 2.5, ()),
        Orbit((1, 1), np.array([[0]], np.int32), 1, ()),
    ]
    mixture = Mixture(tilt, orbits, np.array([0.7, 0.3]), np.array([0.5, 0.3]))
    rate = bdtrc(2, 5, at) if channel == "bsc" else ndtr(-(5**0.5) / 0.9)
    for seed in range(10):
        run = carry(tilt, DescentPlan(256, 1, 3, 0, math.inf), seed)
        samples.carried.add(mixture.weighed(run, 1, 0)[0], 0)
    shares = []
    for frames in 400_000, 30_000, 40:
        samples.pushed = mixture.sample(0, frames, 2)[0]
        estimate = PointEstimate(samples, 1, 0.95)
        assert estimate.rate().middle == pytest.approx(rate, rel=0.07, abs=0)
        shares.append(estimate.parts()[0].middle / rate)
    assert shares[0] > 0.95 and 0.2 < shares[1] < 0.95 and shares[2] < 0.1


def test_small_runs_are_unbiased():
    """Without checks, a frame fails if the outer code gets too many wrong bits."""
    link = Transmission.of(Code(np.zeros((1, 100), int)), Link("bsc", "min-sum", outer=14))
    tilt, plan = Tilt(Noise(link, 0.02)), DescentPlan(16, 0.35, None, 0, math.inf)
    rates = [carry(tilt, plan, seed).population.weights.sum() for seed in range(150)]
    assert np.mean(rates) == pytest.approx(bdtrc(14, 100, 0.02), rel=0.1, abs=0)


@pytest.mark.parametrize(
    "settings", [{}, {"reads": [-0.2, 0.4]}, {"modulation": "64qam", "interleaver": "5g"}]
)
@pytest.mark.parametrize("channel", ["awgn", "rayleigh"])
def test_the_table_is_the_channel_and_a_level_moves_the_harm_by_half_its_deviation(
    channel, settings
):
    if channel == "rayleigh" and "reads" in settings:
        settings = {"modulation": "qpsk"}
    link = Transmission.of(Code.load("wifi:648,1/2"), Link(channel, **settings))
    tilt, frames, random = Tilt(Noise(link, 4)), 2000, np.random.default_rng(1)
    real = link.on_channel(*random_draws(1, range(frames), link.draw_count, len(link.sent)), 4)
    plain, harms = tilt.drawn(0, frames, random)
    own = np.logaddexp(0, -tilt.noise.of_places(plain)[:, :-1] / 4).sum(axis=1)
    assert harms == pytest.approx(own, rel=1e-4)
    error = harms.std() / frames**0.5
    assert np.logaddexp(0, -real / 4).sum(axis=1).mean() == pytest.approx(
        harms.mean(), abs=5 * error
    )
    tilt.redraw(1, plain, harms, 10 * tilt.noise.symbols, random)
    assert harms.mean() - own.mean() == pytest.approx(harms.std() / 2, abs=5 * error)
    assert np.exp(tilt.log_ratios(0, harms)).mean() == pytest.approx(1, abs=0.05)


def test_one_set_brings_its_orbit_once():
    sets, link = trapping_classes(TANNER, 5, 3, kind="leafless").sets[5, 3], link_of(TANNER, "bsc")
    listed, orbits = Orbits(link).of_list(np.array(sets), 3), Orbits(link)
    assert sorted(tuple(row) for orbit in listed for row in orbit.places.tolist()) == sorted(sets)
    (orbit,) = orbits.of_set(listed[0].places[0], 3)
    assert sorted(orbit.places.tolist()) == sorted(listed[0].places.tolist())
    assert orbits.of_set(orbit.places[-1], 3) == []


def test_the_hunt_finds_the_worst_sets_without_a_list():
    suspects = Suspects(Noise(link_of(TANNER, "awgn", "min-sum", iterations=20), 12))
    hunt(suspects, np.random.default_rng(1), Allowance(math.inf, 20_000, Stop()))
    worst = [suspects.orbits[i] for i in np.argsort(-suspects.scores(suspects.noise))[:10]]
    assert ((8, 2), 465) in [(orbit.kind, len(orbit.places)) for orbit in worst]


def sample_of(frames, *failures):
    """Each failure is a weight and a mass, and a family of its own."""
    table = np.array([(*each, i, 1, (0, 0)) for i, each in enumerate(failures)], WEIGHED)
    return Sample(frames, len(table), table)


def point_of(pushed, carried):
    return PointEstimate(PointSamples(pushed, carried), 1, 0.95).point(5, 1, 1e-3)


LIGHT = sample_of(10_000, *[(1e-8, 1e-8)] * 1000)


@pytest.mark.parametrize(
    ("rates", "fer", "doubts"),
    [([1e-10] * 15, 2.5e-9, ()), ([1e-13] * 15, 1.0015e-9, ()), ([1e-7], 1.01e-7, ("weights",))],
)
def test_the_populations_add_the_heavy_failures(rates, fer, doubts):
    point = point_of(LIGHT, sample_of(1, *[(1, rate) for rate in rates]))
    assert (point.fer, point.doubts) == (pytest.approx(fer, rel=1e-3, abs=0), doubts)


def test_populations_that_hardly_see_the_sets_leave_them_to_the_mixture():
    assert point_of(LIGHT, sample_of(1, (1e-8, 1e-13))).fer == pytest.approx(1e-9, 1e-9, abs=0)


def test_equal_weights_at_their_bound_give_the_poisson_interval():
    point = point_of(sample_of(1000, *[(1, 1)] * 10), Sample(1))
    assert point.fer_interval == pytest.approx((4.795e-3, 18.39e-3), rel=2e-3)


def test_the_sets_part_alone_is_no_estimate():
    point = point_of(LIGHT, Sample())
    assert (point.fer, point.fer_interval) == (None, (0, pytest.approx(1e-3, rel=1e-3)))


def test_thinning_keeps_the_sum():
    masses, sample = np.random.default_rng(1).lognormal(0, 2, 200_000), Sample()
    for part in masses.reshape(10, -1):
        table = np.zeros(len(part), WEIGHED)
        table["mass"] = part
        sample.add(Sample(len(part), table=table), 0)
    assert len(sample.table) < 80_000 and sample.mass == pytest.approx(masses.sum(), rel=0.01)


@pytest.mark.parametrize("place", [1.5, 2.5, 4])
def test_reading_a_curve(place):
    def rate(decibels):
        return ndtr(4 - 6 * 10 ** (decibels / 20))

    assert crossing([(x, rate(x)) for x in (1, 2, 3)], rate(place)) == pytest.approx(place)
