"""The estimator against sums over all error patterns, and its ways of ending."""

import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import h5py
import numpy as np
import pytest
from scipy.special import bdtrc, ndtr, ndtri

from objectives import Code, Decoder, InputError, decode, error_floor, simulate
from objectives._floor import stages
from objectives._floor.suspects import Suspects

# The 10 edges of K5, whose vertices are the checks, and two bits of degree 3.
PAIRS = [(i, j) for i in range(5) for j in range(i)] + [(0, 1, 2), (2, 3, 4)]
H = np.array([[check in pair for pair in PAIRS] for check in range(5)], int)
REPETITION = Code(np.eye(4, 5, dtype=int) + np.eye(4, 5, 1, dtype=int))
SUMMING = Decoder("min-sum", scale=1, iterations=5)  # on a repetition code it adds the LLRs
MIN_SUM = Decoder("min-sum", iterations=5)
QUICK = {"samples": 100_000, "seed": 1, "threads": 1}


def exact_rates(code, p, decoder, judged):
    """Of frames and of bits, over every codeword and every pattern of flips."""
    patterns = np.arange(2**code.n)[:, None] >> np.arange(code.n) & 1
    words = patterns[~(patterns @ H.T % 2).any(axis=1) & ~patterns[:, code.shortened].any(axis=1)]
    flips = patterns[~patterns[:, code.punctured + code.shortened].any(axis=1)]
    sent, weight = code.n - len(code.punctured + code.shortened), flips.sum(axis=1)
    chances = p**weight * (1 - p) ** (sent - weight)
    decoded = decode(code, math.log(1 / p - 1) * (1 - 2 * patterns), decoder, threads=1).bits
    places = (words[:, None] ^ flips) @ (1 << np.arange(code.n))
    wrong = (decoded[places] != words[:, None])[..., judged]
    return (wrong.any(axis=2) @ chances).mean(), (wrong.mean(axis=2) @ chances).mean()


@pytest.fixture
def no_sets(monkeypatch):
    monkeypatch.setattr(stages, "harmful_sets", lambda *_: ({0: 0}, {}, (), False))
    monkeypatch.setattr(stages, "hunt", lambda *_: None)
    monkeypatch.setattr(Suspects, "meet", lambda *_: False)


@pytest.mark.parametrize(
    ("roles", "decoder", "count"),
    [
        pytest.param({}, MIN_SUM, "all", marks=pytest.mark.slow),
        ({}, Decoder("gallager-b", iterations=5), "all"),
        ({"punctured": [10], "shortened": [0]}, MIN_SUM, "information"),
        pytest.param(
            {},
            Decoder("min-sum", iterations=5, schedule="layered", bits=4, step=2),
            "all",
            marks=pytest.mark.slow,
        ),
    ],
)
@pytest.mark.filterwarnings("ignore::objectives.InputWarning")
def test_it_is_the_sum_over_all_patterns(roles, decoder, count):
    code = Code(H, **roles)
    judged = slice(None) if count == "all" else list(code.generator()[1])
    how = QUICK | {"samples": 400_000, "confidence": 0.9999}
    result = error_floor(code, "bsc", [1e-4, 1e-2], decoder=decoder, count=count, **how)
    assert [point.at for point in result.points] == [1e-4, 1e-2]
    for point in result.points:
        (low, high), (fer, ber) = point.fer_interval, exact_rates(code, point.at, decoder, judged)
        assert low < fer < high < 1.3 * low
        assert point.ber_interval[0] < ber < point.ber_interval[1] < 1.5 * point.ber_interval[0]
        assert sum(point.shares.values()) + point.unexplained == pytest.approx(1)


@pytest.mark.slow
@pytest.mark.parametrize("with_sets", [True, False])
def test_intervals_cover(with_sets, request):
    if not with_sets:
        request.getfixturevalue("no_sets")
    how = {"decoder": SUMMING, "samples": 70_000, "threads": 1}
    runs = [error_floor(REPETITION, "awgn", 10, seed=seed, **how) for seed in range(20)]
    lows, highs = np.array([run.points[0].fer_interval for run in runs]).T
    assert ((lows < ndtr(-math.sqrt(20))) & (ndtr(-math.sqrt(20)) < highs)).sum() >= 18
    assert np.median(highs / lows) < 4


def test_a_repetition_code_far_below_simulation(cpu_path):
    result = error_floor(REPETITION, "awgn", 16, decoder=SUMMING, **QUICK)
    (point,) = result.points
    assert point.fer == pytest.approx(ndtr(-math.sqrt(2 * 10**1.6)), rel=0.1, abs=0)
    assert (point.shares, point.doubts, result.exhausted_to[0]) == ({(5, 0): 1}, (), 5)


def test_the_populations_alone_find_failures_that_no_list_holds(no_sets):
    (point,) = error_floor(REPETITION, "awgn", 12, decoder=SUMMING, **QUICK).points
    low, high = point.fer_interval
    assert low < ndtr(-math.sqrt(2 * 10**1.2)) < high < 3 * low
    assert point.shares[5, 0] > 0.9 and all(len(bits) == 1 for _, bits, _ in point.culprits)


def test_a_rate_gives_the_curve_and_the_channel_that_it_needs():
    result = error_floor(
        REPETITION, "awgn", fer=1e-9, decoder=SUMMING, **QUICK | {"samples": 300_000}
    )
    rates, needed = [point.fer for point in result.points], 10 * math.log10(ndtri(1e-9) ** 2 / 2)
    assert rates == sorted(rates, reverse=True) and rates[0] > 0.01 and rates[-1] < 1e-9
    assert result.required.at == pytest.approx(needed, abs=0.03)
    assert result.required.interval[0] < result.required.at < result.required.interval[1]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("code", "channel", "at", "settings"),
    [
        ("5g:k=40,n=400", "awgn", 4.6, {"count": "information"}),
        ("golay", "awgn", 11, {"modulation": "16qam", "interleaver": "random"}),
        ("golay", "rayleigh", 14, {"modulation": "qpsk"}),
        ("golay", "awgn", 8.5, {"reads": [-0.2, 0.4]}),
    ],
)
def test_every_channel_agrees_with_simulation(code, channel, at, settings):
    how = {"decoder": MIN_SUM, "seed": 1, **settings}
    (seen,) = simulate(Code.load(code), channel, at, errors=400, **how).points
    (point,) = error_floor(Code.load(code), channel, at, samples=150_000, **how).points
    assert point.fer == pytest.approx(seen.fer, rel=0.25) and seen.fer < 0.01


def test_failures_that_no_noise_explains_are_met(no_sets):
    def unlucky(code, llrs):
        """One frame in 4,093 fails by chance, which no move of a chain survives."""
        chance = abs(llrs).view(np.uint32).sum(axis=1, keepdims=True) % 4093 == 7
        return np.broadcast_to((llrs.sum(axis=1, keepdims=True) < 0) ^ chance, llrs.shape)

    (point,) = error_floor(
        REPETITION, "awgn", 11, decoder=unlucky, **QUICK | {"samples": 600_000}
    ).points
    assert point.fer_interval[0] < 1 / 4093 < point.fer_interval[1] < 1e-3


def test_a_bit_error_rate_of_1e_15():
    """Every bit of a wrong word of a repetition code is wrong."""
    how = QUICK | {"decoder": SUMMING, "count": "all"}
    required = error_floor(REPETITION, "awgn", ber=1e-15, **how).required
    assert (required.fer, required.ber) == (None, 1e-15)
    assert required.at == pytest.approx(10 * math.log10(ndtri(1e-15) ** 2 / 2), abs=0.03)


@pytest.mark.parametrize(
    ("channel", "at", "wrong", "outer"),
    [("bsc", 0.02, 0.02, 64), ("awgn", 3, ndtr(-((2 * 10**0.3) ** 0.5)), 45)],
)
def test_the_tail_of_a_waterfall_that_no_set_explains(channel, at, wrong, outer, no_sets):
    """Without checks, a frame fails if the outer code gets too many wrong bits."""
    code, how = Code(np.zeros((1, 1000), int)), QUICK | {"samples": 30_000}
    (point,) = error_floor(code, channel, at, decoder=MIN_SUM, outer=outer, **how).points
    low, high = point.fer_interval
    assert low < bdtrc(outer, 1000, wrong) < high < min(8 * low, 1e-4)


@pytest.mark.parametrize(("step", "least", "most"), [(1, 0, 0.35), (0.25, 0.9, 1)])
def test_the_quantiser_is_blamed_where_it_saturates(step, least, most):
    decoder = Decoder("min-sum", scale=1, iterations=5, bits=7 if step == 1 else 4, step=step)
    how = QUICK | {"samples": 30_000}
    (point,) = error_floor(REPETITION, "awgn", 14, decoder=decoder, **how).points
    assert least <= point.quantiser <= most


def test_a_seed_and_samples_give_one_answer_wherever_it_runs():
    sent = []

    class Pickling(ThreadPoolExecutor):
        def submit(self, call):
            sent.append(call)
            return super().submit(pickle.loads(pickle.dumps(call)))

    how = {"decoder": MIN_SUM, "samples": 40_000, "seed": 1}
    one = error_floor(Code(H), "awgn", [7, 10], threads=1, **how)
    assert one == error_floor(Code(H), "awgn", [7, 10], threads=3, **how) and len(one.points) == 2
    with Pickling(1) as executor:
        assert one == error_floor(Code(H), "awgn", [7, 10], executor=executor, **how) and sent


def test_failing_frames_are_kept_from_the_floor(tmp_path):
    code = Code(H, punctured=[10], shortened=[0])
    error_floor(code, "awgn", 14, decoder=MIN_SUM, failures=tmp_path / "f.h5", **QUICK)
    with h5py.File(tmp_path / "f.h5") as file:
        llrs, sent, decided, at = (file[name][:] for name in ("llrs", "sent", "decided", "at"))
    assert 500 < len(at) <= 1000 and set(at) == {14} and not (sent @ H.T % 2).any() and sent.any()
    assert (decode(code, llrs, MIN_SUM).bits == decided).all() and (sent != decided).any(
        axis=1
    ).all()


def test_given_suspects_are_tried(no_sets):
    code = Code([[1, 1, 1, 0], [1, 0, 1, 1]], shortened=[0])
    (point,) = error_floor(code, "bsc", 1e-6, suspects=[(0, 1), (3, 1, 2)], **QUICK).points
    assert point.fer == pytest.approx(3e-12, rel=0.1, abs=0)
    assert {bit for _, bits, _ in point.culprits for bit in bits} == {1, 2, 3}


def test_too_small_a_budget_gives_only_an_upper_limit(no_sets):
    (point,) = error_floor(Code.load("tanner155"), "awgn", 9, **QUICK | {"samples": 1500}).points
    assert (point.fer, point.ber, point.doubts) == (None, None, ("waterfall",))
    assert 0 < point.fer_interval[1] < 0.1


def test_ctrl_c_returns_what_there_is():
    def interrupt(stage, _):
        if stage != "the waterfall":
            raise KeyboardInterrupt

    result = error_floor(Code.load("tanner155"), "awgn", 5, threads=1, progress=interrupt)
    assert result.stopped == "interrupt" and result.seconds < 30


def test_no_time_gives_no_point():
    result = error_floor(Code.load("tanner155"), "awgn", 5, time_limit=1e-6)
    assert (result.stopped, result.points) == ("time", ())


def test_a_long_rank_ends_with_the_time():
    result = error_floor(Code.load("ramanujan:53"), "awgn", 3, time_limit=0.01)
    assert (result.stopped, result.rate, result.points) == ("time", None, ())


@pytest.mark.parametrize(
    "arguments",
    [
        *({"at": at} for at in (0, 0.5, [], 10**400, None)),
        *({"suspects": sets} for sets in ([1, 2], [(1, 5)], [(1, 1)], [()], 3, [("a",)])),
        {"fer": 1e-6},
        {"at": None, "fer": 0.5},
        {"at": None, "fer": 1e-6, "ber": 1e-9},
        {"at": None, "ber": 0},
        {"time_limit": 0},
        {"samples": 0},
        {"count": "some"},
        {"decoder": 3},
        {"executor": 3},
        {"failures": 5},
        {"progress": 5},
        {"modulation": "16qam"},
    ],
)
def test_bad_arguments(arguments):
    with pytest.raises(InputError):
        error_floor(REPETITION, "bsc", **{"at": 0.01} | arguments)
