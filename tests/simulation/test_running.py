"""Limits, seeds, intervals and refusals."""

import math

import numpy as np
import pytest
from brute_force import C1
from scipy.stats import binom, binomtest, nbinom

from objectives import Code, Decoder, InputError, simulate
from objectives._channels.awgn import Awgn
from objectives._simulation import run, tally
from objectives._simulation.intervals import rate_interval

TANNER = Code.load("tanner155")


@pytest.mark.parametrize(("channel", "at"), [("bec", 0.45), ("bsc", 0.07), ("awgn", 2)])
def test_a_seed_repeats_on_any_threads_path_and_rounds(channel, at, cpu_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.delenv("ANNEAL_SCALAR")
        expected = simulate(TANNER, channel, at, seed=5, threads=1, errors=40)
    monkeypatch.setattr(run, "ROUND_ERRORS", 7)
    assert simulate(TANNER, channel, at, seed=5, threads=5, errors=40) == expected
    assert simulate(TANNER, channel, at, seed=6, errors=40).points != expected.points


def test_a_point_does_not_depend_on_the_others():
    both = simulate(Code(C1), "bec", np.array([0.2, 0.3]))
    assert simulate(Code(C1), "bec", 0.3, seed=both.seed).points == both.points[1:]


def test_a_run_ends_exactly_at_its_last_error():
    (full,) = simulate(Code(C1), "bec", 0.1, errors=30, seed=1).points
    (short,) = simulate(Code(C1), "bec", 0.1, errors=30, frames=full.frames - 1, seed=1).points
    assert (full.frame_errors, full.ended_by) == (30, "errors")
    assert (short.frame_errors, short.frames, short.ended_by) == (29, full.frames - 1, "frames")


def test_a_point_without_errors_ends_at_the_default_limit(monkeypatch):
    assert run._default_frames(TANNER, Awgn()) == 10_000_000
    monkeypatch.setattr(run, "_default_frames", lambda *_: 1000)
    (point,) = simulate(TANNER, "bec", 0).points
    assert (point.frames, point.fer, point.ended_by) == (1000, 0, "frames")
    assert point.fer_interval == pytest.approx((0, 1 - 0.025**0.001))


def test_a_time_limit_leaves_a_prefix_of_the_same_frames():
    result = simulate(TANNER, "bsc", [0.06, 0.07], errors=None, time_limit=0.1, seed=1, threads=3)
    assert [point.ended_by for point in result.points] == ["time", "time"]
    for cut in filter(lambda point: point.frames, result.points):
        (again,) = simulate(TANNER, "bsc", cut.at, errors=None, frames=cut.frames, seed=1).points
        assert (again.classes, again.sets) == (cut.classes, cut.sets)


def test_a_time_limit_reaches_inside_a_frame():
    (point,) = simulate(
        TANNER, "bsc", 0.3, decoder=Decoder(iterations=2**31 - 1), time_limit=0.05, seed=1
    ).points
    assert (point.frames, point.fer_interval, point.ber_interval) == (0, (0, 1), (0, 1))
    assert math.isnan(point.fer)


def test_ctrl_c_returns_what_there_is():
    def interrupt(*_):
        raise KeyboardInterrupt

    result = simulate(TANNER, "bec", [0.1, 0.2], progress=interrupt)
    assert [point.ended_by for point in result.points] == ["interrupt"]


def test_the_smallest_sets_keep_exact_counts(monkeypatch):
    options = {"errors": 900, "seed": 1}
    (whole,) = simulate(Code.load("golay"), "bec", 0.15, **options).points
    monkeypatch.setattr(tally, "KEPT_SETS", 20)
    monkeypatch.setattr(run, "ROUND_ERRORS", 50)
    (capped,) = simulate(Code.load("golay"), "bec", 0.15, **options).points
    assert list(capped.sets.items()) == list(whole.sets.items())[:20]


def test_a_fixed_run_has_the_interval_of_clopper_and_pearson():
    for errors in (0, 1, 17, 50):
        expected = binomtest(errors, 50).proportion_ci(0.9)
        assert rate_interval(errors, 50, 0.9, ended_on_error=False) == pytest.approx(expected)


@pytest.mark.parametrize("errors", [1, 3, 20])
def test_intervals_cover_under_the_stopping_rule(errors):
    limit = 300
    ends, fewer = np.arange(errors, limit + 1), np.arange(errors)
    low, high = np.array(
        [rate_interval(errors, end, 0.95, ended_on_error=True) for end in ends]
        + [rate_interval(count, limit, 0.95, ended_on_error=False) for count in fewer]
    ).T
    for rate in np.geomspace(1e-4, 0.99, 150):
        chances = np.r_[nbinom.pmf(ends - errors, errors, rate), binom.pmf(fewer, limit, rate)]
        assert chances.sum() == pytest.approx(1)
        assert max(chances @ (rate < low), chances @ (rate > high)) <= 0.025


def test_the_published_point_of_the_peg_code(corpus):
    """Three other decoders had 24 frame errors in 60,000 between them."""
    code = Code.load(corpus / "PEGReg252x504")
    (point,) = simulate(code, "awgn", 3, frames=60_000, seed=1).points
    assert binomtest(point.frame_errors, point.frame_errors + 24).pvalue > 0.01


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"at": 1.5}, "erasure probability must be a number from 0 to 1, not 1.5"),
        ({"at": [0.1, math.nan]}, "not nan"),
        ({"at": "0.1"}, "not '0.1'"),
        ({"at": []}, "no point"),
        ({"channel": "bsc", "at": -0.1}, "crossover"),
        ({"channel": "awgn", "at": math.inf}, "Eb/N0"),
        ({"channel": "rician"}, "bec, bsc, awgn"),
        ({"decoder": "bp"}, "sum-product, min-sum"),
        ({"bit": 6}, "bit must be from 0 to 5"),
        ({"code": Code(C1, shortened=[2]), "bit": 2}, "shortened"),
        ({"code": Code(C1, shortened=range(6))}, "every bit"),
        ({"code": Code(np.eye(3)), "channel": "awgn"}, "rate is 0"),
        ({"code": C1}, "must be a Code"),
        ({"errors": 0}, "errors"),
        ({"frames": 0}, "frames"),
        ({"outer": -1}, "outer"),
        ({"seed": -1}, "seed"),
        ({"confidence": 95}, "confidence"),
        ({"threads": 0}, "threads"),
        ({"time_limit": 0}, "time limit"),
    ],
)
def test_bad_input_is_named(arguments, cause):
    with pytest.raises(InputError, match=cause):
        simulate(**{"code": Code(C1), "channel": "bec", "at": 0.1, **arguments})
