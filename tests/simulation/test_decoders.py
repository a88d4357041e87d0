"""The kernel against the models that docs/decoders.md prints, and what is built on it."""

import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse

from objectives import Code, Decoder, InputError, decode, simulate
from objectives._simulation import run

MODELS = {}
PAGE = (Path(__file__).parents[2] / "docs/decoders.md").read_text(encoding="utf-8")
exec("\n".join(re.findall(r"(?s)```python\n(.*?)```", PAGE)), MODELS)

RANDOM = np.random.RandomState(5)
H = (RANDOM.random_sample((12, 37)) < 0.16).astype(int)
H[0], H[1], H[:, 3], H[2:, 4] = np.arange(37) == 7, 0, 0, 1  # every odd degree there is
CODE = Code(H, punctured=[5, 36])
LLRS = np.float32(RANDOM.normal(1, 0.65, (40, 37)) * RANDOM.choice([2, 5, 12], (40, 1)))
LLRS[:8] = np.round(4 * LLRS[:8]) / 4  # ties, and halves of a step
LLRS[:, [5, 36]] = 0
MODELLED = 16
ORDER = np.arange(140) % MODELLED  # enough frames that every lane takes a second one

SETTINGS = [
    {"name": "sum-product"},
    {"name": "sum-product", "clip": 3},
    {"name": "gallager-b"},
    {"name": "min-sum"},
    {"name": "min-sum", "scale": 0.9, "offset": 0.3, "clip": 4},
    {"name": "min-sum", "bits": 6, "step": 0.5, "offset": 0.5},
    {"name": "min-sum", "bits": 2, "step": 2, "scale": 1},
    {"name": "min-sum", "bits": 8, "step": 0.1, "posterior_bits": 8, "scale": 0.825},
    {"name": "min-sum", "bits": 7, "step": 0.25, "clip": 5},
    {"name": "min-sum", "bits": 14, "step": 0.001, "scale": 1},
    {"name": "min-sum", "bits": 14, "step": 0.001, "scale": 1, "posterior_bits": 16},
    {"name": "min-sum", "bits": 14, "step": 0.001, "scale": 0.825, "offset": 0.2, "clip": 7},
    {"name": "min-sum", "bits": 6, "step": 0.5, "offset": 0.5, "posterior_bits": 8},
    {"name": "majority"},
]


def model_of(decoder):
    if decoder.name in ("gallager-b", "majority"):
        return MODELS["voting"]
    return MODELS["fixed_point" if decoder.bits else "floating_point"]


@cache
def modelled(decoder):
    model = model_of(decoder)
    return tuple(
        map(np.array, zip(*(model(H, frame, decoder) for frame in LLRS[:MODELLED]), strict=True))
    )


@pytest.mark.parametrize("schedule", ["flooding", "layered"])
@pytest.mark.parametrize("settings", SETTINGS, ids=lambda s: " ".join(map(str, s.values())))
def test_the_kernel_is_the_model(settings, schedule, cpu_path):
    decoder = Decoder(**settings, schedule=schedule, iterations=4)
    totals, iterations = (array[ORDER] for array in modelled(decoder))
    result = decode(CODE, LLRS[ORDER], decoder, threads=1)
    if decoder.name == "sum-product":
        small = abs(totals) < 25  # larger ones saturate
        np.testing.assert_allclose(result.llrs[small], totals[small], atol=2e-3)
    else:
        np.testing.assert_array_equal(result.llrs, totals)
    np.testing.assert_array_equal(result.iterations, iterations)
    np.testing.assert_array_equal(result.converged, ~(H @ result.bits.T % 2).any(axis=0))
    assert len(set(iterations)) > 1


@pytest.mark.parametrize(("channel", "at"), [("awgn", 3), ("bsc", 0.06)])
@pytest.mark.parametrize("settings", [SETTINGS[i] for i in (1, 2, 4, 5, 6, 9)], ids=str)
def test_simulation_is_the_decoder_on_random_codewords(settings, channel, at):
    """Ties, and the direct draw of quantised values, against a real encoder and channel."""
    code, frames, random = Code.load("golay", punctured=[0]), 30_000, np.random.RandomState(1)
    decoder = Decoder(**settings, schedule="layered", iterations=3)
    data = random.randint(2, size=(frames, 12))
    words = np.hstack([data, data @ code.H.toarray()[:, :12].T % 2])
    if channel == "awgn":
        variance = 1 / (2 * code.rate() * 10 ** (at / 10))
        llrs = 2 / variance * random.normal(1 - 2 * words, variance**0.5)
    else:
        llrs = np.log(1 / at - 1) * (1 - 2 * (words ^ (random.random_sample(words.shape) < at)))
    wrong = decode(code, llrs, decoder, threads=1).bits != words
    for count, judged in (("all", wrong), ("information", wrong[:, :12])):
        options = {"errors": None, "frames": frames, "seed": 1, "threads": 1}
        (point,) = simulate(code, channel, at, decoder=decoder, count=count, **options).points
        assert point.fer == pytest.approx(judged.any(axis=1).mean(), abs=0.015)
        assert point.ber == pytest.approx(judged.mean(), rel=0.06)


@pytest.mark.parametrize("schedule", ["flooding", "layered"])
@pytest.mark.parametrize(("bits", "degree"), [(4, 17), (4, 18), (8, 257), (8, 258), (14, 30)])
def test_by_default_no_total_saturates(bits, degree, schedule, cpu_path):
    """Column weights on either side of the most that 8 bits and 16 bits can hold."""
    star, most = Code(np.hstack([np.ones((degree, 1)), np.eye(degree)])), 2 ** (bits - 1) - 1
    decoder = Decoder("min-sum", schedule=schedule, scale=1, bits=bits, step=1)
    totals = decode(star, np.outer([1, -1], np.full(degree + 1, 10**4)), decoder).llrs
    assert totals[:, 0].tolist() == [most * (degree + 1), -most * (degree + 1)]


def regular(weight, checks, seed):
    """Gallager's construction, at the rate 1/2."""
    random, band = np.random.default_rng(seed), checks // weight
    rows = [random.permutation(2 * checks) % band + i * band for i in range(weight)]
    columns = np.tile(np.arange(2 * checks), weight)
    return Code(sparse.coo_array((np.ones(len(columns)), (np.concatenate(rows), columns))))


@pytest.mark.parametrize("schedule", ["flooding", "layered"])
def test_gallager_b_decodes_beyond_the_threshold_of_a_fixed_majority(schedule):
    """The thresholds of the (5,10) ensemble are 0.0249 and 0.0416."""
    code, how = regular(5, 5000, seed=1), {"count": "all", "frames": 32, "seed": 1}
    adaptive, fixed = (
        simulate(code, "bsc", 0.034, decoder=Decoder(name, schedule=schedule), **how).points[0]
        for name in ("gallager-b", "majority")
    )
    assert (adaptive.frame_errors, fixed.frame_errors) == (0, 32)


@pytest.mark.parametrize("schedule", ["flooding", "layered"])
def test_gallager_b_is_its_model_while_the_weight_changes(schedule, cpu_path):
    code, random = regular(5, 60, seed=2), np.random.default_rng(1)
    llrs = np.where(random.random((6, code.n)) < np.linspace(0.01, 0.09, 6)[:, None], -1, 1)
    decoder, order = Decoder("gallager-b", schedule=schedule, iterations=5), np.arange(40) % 6
    totals = np.array([MODELS["voting"](code.H.toarray().astype(int), x, decoder)[0] for x in llrs])
    np.testing.assert_array_equal(decode(code, llrs[order], decoder).llrs, totals[order])
    assert len({abs(frame).max() for frame in totals}) > 2


def test_one_frame_with_a_shortened_and_a_punctured_bit():
    code = Code([[1, 1, 0, 1], [0, 1, 1, 0]], shortened=[3], punctured=[1])
    result = decode(code, [-np.inf, 9, -1, -9], "min-sum")
    assert result.bits.tolist() == [1, 1, 1, 0]
    assert result.converged and result.iterations == 1


@pytest.mark.parametrize("llrs", [[1, 2], [[1, 2, 3], [1]], [1, np.nan, 1], "abc", [[[1, 2, 3]]]])
def test_bad_llrs(llrs):
    with pytest.raises(InputError):
        decode(Code([[1, 1, 1]]), llrs)


def test_a_named_code_knows_its_information_bits():
    code, options = Code.load("5g:2,4,6"), {"errors": None, "frames": 3000, "seed": 1}
    (every,) = simulate(code, "bec", 0.1, count="all", **options).points
    (some,) = simulate(code, "bec", 0.1, **options).points
    assert some.sets == {bits: count for bits, count in every.sets.items() if bits[0] < 40}
    assert some.bit_errors == sum(n * sum(v < 40 for v in bits) for bits, n in some.sets.items())
    assert some.ber == some.bit_errors / (3000 * 40) > 0


def test_the_caught_set_is_made_of_the_last_iterations():
    """A frame's first iterations do not depend on the limit, so shorter runs show them."""
    code, seen = Code.load("tanner155"), 0
    for seed in range(40):
        options = {"frames": 1, "seed": seed}
        (point,) = simulate(
            code, "bsc", 0.1, decoder=Decoder("min-sum", iterations=10), **options
        ).points
        if point.caught_sets:
            ends = [
                simulate(code, "bsc", 0.1, decoder=Decoder("min-sum", iterations=i), **options)
                for i in range(6, 11)
            ]
            wrong = [v for end in ends for bits in end.points[0].sets for v in bits]
            (bits,) = point.caught_sets
            assert bits == tuple(v for v in range(code.n) if wrong.count(v) >= 2)
            assert point.caught == {(len(bits), (code.H[:, list(bits)].sum(axis=1) % 2).sum()): 1}
            seen += 1
    assert seen > 5


@pytest.mark.parametrize("limits", [{"errors": 150}, {"errors": None, "frames": 5001}])
def test_an_executor_changes_no_result(limits, monkeypatch):
    monkeypatch.setattr(run, "ROUND_SECONDS", 0)
    monkeypatch.setattr(run, "SHARE_SECONDS", 0.002)
    arguments, submitted = (Code.load("tanner155"), "awgn", 2.5), []

    class Counting(ThreadPoolExecutor):
        def submit(self, call):
            submitted.append(call)
            return super().submit(call)

    with Counting(2) as executor:
        shared = simulate(*arguments, seed=1, executor=executor, **limits)
    assert submitted and shared == simulate(*arguments, seed=1, **limits)


AWGN = ("simulate", "tanner155", "--channel", "awgn", "--at", 2, "--seed", 1)


def test_the_flags_are_the_decoder(cli):
    flags = "--decoder min-sum --schedule layered --offset .5 --clip 6 --bits 5 --step .5"
    found = cli(*AWGN, *flags.split(), "--count", "information", "--list", "--json").json
    decoder = Decoder("min-sum", schedule="layered", offset=0.5, clip=6, bits=5, step=0.5)
    (point,) = simulate(
        Code.load("tanner155"), "awgn", 2, decoder=decoder, count="information", seed=1
    ).points
    assert (found["scale"], found["posterior_bits"], found["count"]) == (1, None, "information")
    assert found["points"][0]["frames"] == point.frames
    assert found["points"][0]["caught"] == {f"{a},{b}": n for (a, b), n in point.caught.items()}
    assert "layered, iterations 50, scale 1, offset 0.5" in cli(*AWGN, *flags.split()).out


@pytest.mark.parametrize(
    ("flags", "advice"),
    [
        ("--offset 0.5", "min-sum"),
        ("--bits 6 --step 1", "min-sum"),
        ("--decoder gallager-b --clip 3", "sum-product or min-sum"),
        ("--decoder min-sum --bits 1", "gallager-b"),
        ("--decoder min-sum --bits 6", "--step"),
        ("--decoder min-sum --posterior-bits 6", "--bits"),
        ("--decoder min-sum --bits 6 --step 1 --posterior-bits 5", "from 6 to 16"),
        ("--decoder min-sum --bits 6 --step 1 --offset 0.2", "smaller step"),
        ("--decoder min-sum --bits 6 --step nan", "step"),
        ("--clip 0", "clip"),
        ("--decoder mine.py", "mine.py:NAME"),
        ("--bit 1 --count information", "not both"),
    ],
)
def test_flags_that_do_not_fit(cli, flags, advice):
    assert cli(*AWGN, *flags.split()).refused(advice)


@pytest.mark.parametrize("schedule", ["flooding", "layered"])
@pytest.mark.parametrize("degree", range(3, 11))
def test_each_unrolled_check_degree_is_the_model(degree, schedule, cpu_path):
    """The columns lie on both sides of bit 256, where frames are put into their lanes anew."""
    random, matrix = np.random.RandomState(degree), np.zeros((6, 270), int)
    for row in matrix:
        row[random.choice(np.arange(246, 266), degree, replace=False)] = 1
    llrs = np.float32(random.normal(2, 2.5, (3, 270)))
    for settings in (*SETTINGS[:6], {"name": "min-sum", "bits": 5, "step": 1}):
        decoder = Decoder(**settings, schedule=schedule, iterations=3)
        model = model_of(decoder)
        totals = [model(matrix, frame, decoder)[0] for frame in llrs]
        tolerance = 2e-3 * (decoder.name == "sum-product")
        found = decode(Code(matrix), llrs, decoder, threads=1).llrs
        np.testing.assert_allclose(found, totals, rtol=0, atol=tolerance)


@pytest.mark.parametrize(("channel", "at"), [("awgn", 3), ("bsc", 0.04)])
@pytest.mark.parametrize("settings", SETTINGS, ids=str)
def test_every_path_draws_the_same_frames_and_reports_the_same_failures(
    settings, channel, at, cpu_path, monkeypatch
):
    code, decoder = Code.load("5g:2,16,12"), Decoder(**settings, iterations=6)
    how = {"decoder": decoder, "frames": 200, "errors": 200, "count": "information", "seed": 3}
    (found,) = simulate(code, channel, at, **how).points
    monkeypatch.setenv("ANNEAL_SCALAR", "1")
    (wanted,) = simulate(code, channel, at, **how).points
    assert found.frame_errors and replace(found, seconds=0) == replace(wanted, seconds=0)
