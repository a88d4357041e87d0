"""The estimator's parts, each against a known answer."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import ndtr

from objectives import Code, Decoder, Link, trapping_classes
from objectives._floor.allowance import Allowance
from objectives._floor.curve import crossing
from objectives._floor.estimate import PointSamples
from objectives._floor.hunt import hunt
from objectives._floor.mixture import Mixture
from objectives._floor.noise import Noise
from objectives._floor.orbits import Orbit, Orbits
from objectives._floor.splitting import Route, split
from objectives._floor.suspects import Suspects
from objectives._floor.tilt import Groups, Ladder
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
    """Whether the sets overlap or miss, and whether or not splitting takes a part."""
    link = link_of(REPETITION, channel)
    orbits = [
        Orbit((3, 2), np.array([[0, 1, 2], [1, 3, -1]], np.int32), 2.5, ()),
        Orbit((1, 1), np.array([[0]], np.int32), 1, ()),
    ]
    ladder = Ladder(Groups(Noise(link, at)), np.array([0.3, 0.6]))
    mixture = Mixture(ladder, orbits, np.array([0.4, 0.2]), np.array([0.5, 0.3]))
    samples = PointSamples(at, 1, 0.999, mixture.largest, mixture.sample(0, 40_000, 1)[0])
    rate = ndtr(-(5**0.5) / 0.9)
    if channel == "bsc":
        rate = sum(math.comb(5, k) * 0.15**k * 0.85 ** (5 - k) for k in (3, 4, 5))
    assert samples.rate().middle == pytest.approx(rate, rel=0.05, abs=0)
    assert samples.sampled.table["weight"].max() <= mixture.largest
    for seed in range(10):
        population = split(link, Route(-3, [at], 0), math.inf, 32, seed).points[at]
        samples.runs.append(mixture.weighed(population, 32, 0))
    for frames, tolerance in ((40_000, 0.05), (400, 0.25)):
        samples.sampled = mixture.sample(0, frames, 2)[0]
        assert samples.rate().middle == pytest.approx(rate, rel=tolerance, abs=0)


@pytest.mark.parametrize(
    "settings", [{}, {"reads": [-0.2, 0.4]}, {"modulation": "64qam", "interleaver": "5g"}]
)
@pytest.mark.parametrize("channel", ["awgn", "rayleigh"])
def test_the_table_is_the_channel_and_the_tilt_has_its_mean(channel, settings):
    if channel == "rayleigh" and "reads" in settings:
        settings = {"modulation": "qpsk"}
    link = Transmission.of(Code.load("wifi:648,1/2"), Link(channel, **settings))
    groups, frames = Groups(Noise(link, 4)), 2000
    real = link.on_channel(*random_draws(1, range(frames), link.draw_count, len(link.sent)), 4)
    plain = np.zeros(groups.count)
    strengths = groups.strengths_for(wanted := 1.3 * groups.moments(plain)[0], plain)
    tilted = Ladder(groups, strengths).frames(np.zeros(frames, int), 1)
    assert groups.moments(strengths)[0] == pytest.approx(wanted, rel=0.01)
    for llrs, each in ((real, plain), (tilted, strengths)):
        mean, covariance = groups.moments(each)
        assert (
            abs(groups.harms(llrs).mean(0) - mean) < 4 * np.sqrt(covariance.diagonal() / frames)
        ).all()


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
    """Each failure is a weight and a mass."""
    table = np.array([(*each, 1, (0, 0)) for each in failures], WEIGHED)
    return Sample(frames, len(table), frames, len(table), table)


LIGHT = sample_of(10_000, *[(1e-8, 1e-8)] * 1000)


@pytest.mark.parametrize(
    ("rates", "fer", "doubts"),
    [
        ([1e-9, 2e-9] * 4, 2.5e-9, ()),
        ([1e-12] * 6 + [1e-7] * 2, 2.6e-8, ("weights",)),
        ([1e-12] * 8, 1e-9, ()),
        ([1e-7], 1e-9, ()),
    ],
)
def test_splitting_adds_the_heavy_failures_if_it_has_two_runs_and_sees_the_floor(
    rates, fer, doubts
):
    runs = [sample_of(1, *[(1, rate / 64)] * 64) for rate in rates]
    point = PointSamples(5, 1, 0.95, 20, LIGHT, runs).point()
    assert (point.fer, point.doubts) == (pytest.approx(fer, rel=1e-3, abs=0), doubts)


def test_equal_weights_at_their_bound_give_the_poisson_interval():
    point = PointSamples(5, 1, 0.95, 1, sample_of(1000, *[(1, 1)] * 10)).point()
    assert point.fer_interval == pytest.approx((4.795e-3, 18.39e-3), rel=1e-3)


def test_the_sets_part_alone_is_no_estimate():
    point = PointSamples(5, 1, 0.95, 20, replace(LIGHT, tilted_failures=0)).point()
    assert (point.fer, point.fer_interval) == (None, (0, pytest.approx(20 * 3.689e-4, rel=1e-3)))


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
