"""The estimator's parts, each against a known answer."""

import math

import numpy as np
import pytest
from scipy.special import ndtr

from objectives import Code, Decoder, Link, trapping_classes
from objectives._floor.budget import Budget
from objectives._floor.curve import crossing
from objectives._floor.estimate import PointSamples
from objectives._floor.hunt import hunt
from objectives._floor.listing import SetLists
from objectives._floor.mixture import Mixture
from objectives._floor.noise import Noise
from objectives._floor.orbits import Orbit, Orbits
from objectives._floor.splitting import Descent, Population, descend
from objectives._floor.suspects import Suspects
from objectives._floor.weights import Weights
from objectives._native.calls import Stop
from objectives._simulation.failures import FAILURE
from objectives._simulation.transmission import Transmission

REPETITION = Code(np.eye(4, 5, dtype=int) + np.eye(4, 5, 1, dtype=int))
TANNER = Code.load("tanner155")


def link_of(code, channel, decoder="sum-product", **more):
    return Transmission.of(code, Link(channel, Decoder(decoder, **more), count="all"))


@pytest.mark.parametrize("handover", [0.1, 3, 100])
@pytest.mark.parametrize(("channel", "at"), [("awgn", 10 * math.log10(2.5 / 0.81)), ("bsc", 0.15)])
def test_the_two_parts_count_each_failure_once(channel, at, handover):
    """Whether the sets overlap or miss, and however the failures are shared out."""
    link = link_of(REPETITION, channel)
    orbits = [
        Orbit((3, 2), np.array([[0, 1, 2], [1, 3, -1]]), 2.5, ()),
        Orbit((1, 1), np.array([[0]]), 1, ()),
    ]
    mixture = Mixture(Noise(link, at), orbits, np.array([0.7, 0.3]), np.array([0.5, 0.3]), handover)
    near = mixture.sample(40_000, 0, 1)
    runs = [descend(link, 30, [at], 0, 16, math.inf, seed).points[at] for seed in range(10)]
    rest = np.mean([mixture.rest(population, 0).total for population in runs])
    rate = ndtr(-(5**0.5) / 0.9)
    if channel == "bsc":
        rate = sum(math.comb(5, k) * 0.15**k * 0.85 ** (5 - k) for k in (3, 4, 5))
    assert near.total / near.frames + rest == pytest.approx(rate, rel=0.08, abs=0)


def test_one_set_brings_its_orbit_once():
    sets, link = trapping_classes(TANNER, 5, 3, kind="leafless").sets[5, 3], link_of(TANNER, "bsc")
    listed, orbits = Orbits(link).of_list(np.array(sets), 3), Orbits(link)
    assert sorted(tuple(row) for orbit in listed for row in orbit.places.tolist()) == sorted(sets)
    (orbit,) = orbits.of_set(listed[0].places[0], 3)
    assert sorted(orbit.places.tolist()) == sorted(listed[0].places.tolist())
    assert orbits.of_set(orbit.places[-1], 3) == []


def test_the_hunt_finds_the_worst_sets_without_a_list():
    suspects = Suspects(Noise(link_of(TANNER, "awgn", "min-sum", iterations=20), 12))
    hunt(suspects, 1, Budget(math.inf, 20_000, Stop()))
    worst = [suspects.orbits[i] for i in np.argsort(-suspects.scores(suspects.noise))[:10]]
    assert ((8, 2), 465) in [(orbit.kind, len(orbit.places)) for orbit in worst]


@pytest.mark.parametrize(
    ("rates", "doubts"),
    [([1e-9, 2e-9] * 4, ()), ([1e-12] * 7 + [1e-8], ("weights",)), ([1e-9], ("waterfall",))],
)
def test_doubts_of_splitting(rates, doubts):
    link, frames = link_of(TANNER, "awgn"), (np.ones((64, 155), np.float32), np.zeros(64, FAILURE))
    runs = [Descent(16, [(5, rate)], {5: Population(rate, 1, *frames)}) for rate in rates]
    point = PointSamples(link, 5, runs, 0, 0.95).point(SetLists(link))
    assert (
        point.doubts == doubts and point.fer_interval[0] <= (point.fer or 0) < point.fer_interval[1]
    )


@pytest.mark.parametrize(("correction", "factor"), [(1, 1), (1.1, 1.65), (2, 3), (9, 5)])
def test_the_upper_end_allows_for_frames_that_fail_at_one_level_only(correction, factor):
    link, frames = link_of(TANNER, "awgn"), (np.ones((64, 155), np.float32), np.zeros(64, FAILURE))
    runs = [Descent(16, [(5, 1e-9)], {5: Population(1e-9, correction, *frames)}) for _ in range(8)]
    point = PointSamples(link, 5, runs, 0, 0.95).point(SetLists(link))
    assert point.fer_interval == pytest.approx((1e-9, factor * 1e-9), rel=0.01, abs=0)


@pytest.mark.parametrize(("reach", "doubts"), [(8, ("ranges",)), (12, ())])
def test_sets_at_the_end_of_a_list_are_in_doubt_unless_splitting_confirms_them(reach, doubts):
    link, orbit = link_of(TANNER, "awgn"), Orbit((8, 2), np.array([[0]]), 1, (0,))
    mixture = Mixture(Noise(link, 5), [orbit], np.ones(1), np.ones(1), 1)
    sampled = Weights(1000, 100, 1e-4, 1e-10, 1e-6, classes={(8, 2): 1e-4}, blame=np.ones(1))
    samples = PointSamples(link, 5, [Descent(16, finished=True)] * 2, 0, 0.95, mixture, sampled)
    assert samples.point(SetLists(link, {2: reach})).doubts == doubts


@pytest.mark.parametrize(("rate", "place"), [(1e-3, 1.5), (1e-5, 2.5), (1e-8, 4), (0.5, 1)])
def test_reading_a_curve(rate, place):
    assert crossing([(1, 1e-2), (2, 1e-4), (3, 1e-6)], rate) == pytest.approx(place)
