"""Modulation, fading, flash reads, the order of layers, the user's decoder and test vectors."""

import os
import re
import signal
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest
from scipy.special import logsumexp, ndtr

from objectives import Code, Decoder, InputError, InputWarning, Link, decode, error_bounds, simulate
from objectives._channels.table import channel_of
from objectives._simulation.kernel import random_draws
from objectives._simulation.transmission import Transmission

NR = Code.load("5g:k=100,n=200")
MIN_SUM = Decoder("min-sum", iterations=10)


def meet(one, other):
    (low, high), (other_low, other_high) = one.fer_interval, other.fer_interval
    return low < other_high and other_low < high


def symbols_of(bits):
    """As TS 38.211, section 5.1, writes them out, with mean power 1."""
    signs, depth = 1 - 2.0 * bits, bits.shape[1] // 2
    level = np.ones((len(bits), 2))
    for i in range(depth - 1, 0, -1):
        level = 2 ** (depth - i) - signs[:, 2 * i : 2 * i + 2] * level
    return signs[:, :2] * level @ [1, 1j] / np.sqrt(2 * (4**depth - 1) / 3)


@pytest.mark.parametrize("demapper", ["exact", "max-log"])
@pytest.mark.parametrize("width", [2, 4, 6, 8, 10])
def test_the_demapper_is_the_sum_over_all_symbols(width, demapper, cpu_path):
    name = "qpsk" if width == 2 else f"{2**width}qam"
    channel = channel_of("awgn", modulation=name, demapper=demapper)
    noise, bits = random_draws(1, range(51), 2, width)
    gains, at, rate = np.linspace(0.1, 2, 51, dtype=np.float32), 1.5 * width, 0.5
    variance = 1 / (2 * rate * width * 10 ** (at / 10))
    received = gains * symbols_of(bits) + variance**0.5 * noise @ [1, 1j]
    labels = np.arange(2**width)[:, None] >> np.arange(width) & 1
    logs = -(abs(received[:, None] - gains[:, None] * symbols_of(labels)) ** 2) / (2 * variance)
    total = logsumexp if demapper == "exact" else np.max
    llrs = [total(logs[:, c == 0], axis=1) - total(logs[:, c == 1], axis=1) for c in labels.T]
    found = channel.demapped(noise, bits, at, rate, gains)
    np.testing.assert_allclose(found, np.transpose(llrs), rtol=1e-3, atol=2e-3)


def test_qam_gives_the_rate_of_random_codewords_and_not_of_the_zero_word():
    channel, random = channel_of("awgn", modulation="16qam"), np.random.default_rng(1)
    link, frames = Transmission.of(NR, Link(channel, MIN_SUM)), 3000

    def rate(data):
        words = NR.encode(data)
        kept = words[:, link.names]
        draws = random.standard_normal((frames, link.draw_count), np.float32)
        llrs = link.as_given(link.gathered(link.on_channel(draws, kept[:, link.sent], 5)), kept)
        return (decode(NR, llrs, MIN_SUM).bits != words).any(axis=1).mean()

    (point,) = simulate(
        NR, "awgn", 5, modulation="16qam", decoder=MIN_SUM, count="all", errors=600, seed=1
    ).points
    assert point.fer == pytest.approx(rate(random.integers(2, size=(frames, 100))), rel=0.2)
    assert not 0.5 < rate(np.zeros((frames, 100), int)) / point.fer < 2


@pytest.mark.parametrize(
    ("code", "channel", "at", "settings", "published"),
    [
        ("5g:k=600,n=1200", "awgn", 3.75, {"modulation": "16qam", "interleaver": "none"}, 1.08e-1),
        ("5g:k=600,n=1200", "awgn", 3.75, {"modulation": "16qam"}, 4.7e-2),
        ("ccsds-tc:128", "rayleigh", 5.9, {}, 7.1e-2),
    ],
)
def test_published_rates(code, channel, at, settings, published):
    """From Sionna's tutorial on coded modulation, and from Elkelesh and others (2019)."""
    decoder = Decoder(iterations=20, clip=20 if settings else None)
    count = "information" if settings else "all"
    how = {"decoder": decoder, "count": count, "errors": 150, "seed": 1, **settings}
    (point,) = simulate(Code.load(code), channel, at, **how).points
    assert point.fer == pytest.approx(published, rel=0.25)


def test_qpsk_is_bpsk_and_one_read_is_the_bsc():
    def point(channel, at, **settings):
        how = {"decoder": MIN_SUM, "errors": 500, "seed": 1, "confidence": 0.999}
        return simulate(NR, channel, at, **how, **settings).points[0]

    assert meet(point("awgn", 2), point("awgn", 2, modulation="qpsk"))
    assert meet(point("awgn", 4, reads=[0]), point("bsc", ndtr(-(10**0.2))))


def test_a_repeated_bit_adds_its_llrs():
    code, twice = Code.load("5g:k=40,n=320"), Code.load("5g:k=40,n=640")
    how = {"decoder": MIN_SUM, "errors": 300, "seed": 1}
    rates = [simulate(each, "awgn", 2, **how).points[0].fer for each in (code, twice)]
    assert rates[0] == pytest.approx(rates[1], rel=0.4)
    with pytest.raises(InputError, match="repeats"):
        error_bounds(twice, [0.1])


@pytest.mark.parametrize("order", ["reverse", (2, 0, 1)])
@pytest.mark.parametrize("fixed", [{}, {"bits": 6, "step": 0.5}])
def test_an_order_of_layers_is_the_matrix_with_its_rows_in_that_order(order, fixed, cpu_path):
    code, rows = Code.load("tanner155"), np.arange(93)
    rows = rows[::-1] if order == "reverse" else rows.reshape(3, 31)[list(order)].ravel()
    llrs, how = 2 + 2 * random_draws(1, range(40), 155, 0)[0], {"schedule": "layered", **fixed}
    ordered = decode(code, llrs, Decoder("min-sum", order=order, **how)).llrs
    assert (ordered == decode(Code(code.H[rows]), llrs, Decoder("min-sum", **how)).llrs).all()
    assert (ordered != decode(code, llrs, Decoder("min-sum", **how)).llrs).any()


def test_information_bits_that_are_not_the_first():
    """Two repetition codes of three bits, each lost if all three are erased."""
    code = Code(np.kron(np.eye(2, dtype=int), [[1, 1, 0], [0, 1, 1]]))
    with pytest.warns(InputWarning, match="0,3"):
        (point,) = simulate(code, "bec", 0.3, count="information", errors=4000, seed=1).points
    assert point.fer == pytest.approx(1 - (1 - 0.3**3) ** 2, rel=0.06)


@pytest.mark.parametrize("link", [("awgn", 2, {}), ("rayleigh", 6, {"modulation": "16qam"})])
@pytest.mark.parametrize("schedule", ["flooding", "layered"])
@pytest.mark.parametrize(
    "settings",
    [{}, {"name": "min-sum"}, {"name": "gallager-b"}, {"name": "min-sum", "bits": 3, "step": 2}],
)
def test_a_stored_frame_decodes_to_the_stored_bits(settings, schedule, link, tmp_path):
    decoder, path = Decoder(**settings, schedule=schedule, iterations=8), tmp_path / "f.h5"
    simulate(NR, *link[:2], decoder=decoder, errors=20, failures=path, seed=1, **link[2])
    with h5py.File(path) as file:
        llrs, sent, decided, at = (file[name][:] for name in ("llrs", "sent", "decided", "at"))
    assert list(at) == [link[1]] * 20 and sent.any() and not (NR.H @ sent.T % 2).any()
    assert (decode(NR, llrs, decoder).bits == decided).all() and (sent != decided).any(axis=1).all()


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("return llrs[:, 1:] < 0", "shape"),
        ("return llrs * float('nan')", "NaN"),
        ("return llrs", "not one of the bits"),
        ("return 1 / 0", "ZeroDivisionError"),
        ("pass", "None"),
    ],
)
@pytest.mark.parametrize("command", ["simulate", "floor"])
def test_a_faulty_decoder_is_named(cli, tmp_path, command, body, words):
    (tmp_path / "d.py").write_text(f"def mine(code, llrs):\n    {body}\n")
    flags = "--channel", "awgn", "--at", 3, "--decoder", f"{tmp_path / 'd.py'}:mine"
    assert cli(command, "golay", *flags).refused("d.py:mine", words)


def test_ctrl_c_in_a_users_decoder_keeps_the_points_so_far():
    signalled = []

    def slicer(code, llrs):
        if abs(llrs).mean() > 50 and not signalled:
            signalled.append(os.kill(os.getpid(), signal.SIGINT))
        return llrs < 0

    points = simulate(Code.load("golay"), "awgn", [0, 20, 0], decoder=slicer, frames=10**9).points
    assert [point.ended_by for point in points] == ["errors", "interrupt"]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--channel awgn --reads 0 --modulation 16qam", "one bit"),
        ("--channel bsc --modulation 16qam", "awgn or rayleigh"),
        ("--channel rayleigh --reads 0", "awgn"),
        ("--channel awgn --reads 0,0", "different"),
        ("--channel awgn --order reverse", "layered"),
        ("--channel awgn --schedule layered --order 1,0", "2 rows"),
    ],
)
def test_bad_combinations(cli, flags, words):
    assert cli("simulate", "golay", "--at", 0.1, *flags.split()).refused(words)


@pytest.mark.slow
def test_the_manuals_decoder_in_c_is_layered_min_sum(cli, tmp_path):
    page = (Path(__file__).parents[2] / "docs/own-decoder.md").read_text("utf-8")
    (tmp_path / "mine.c").write_text(re.search(r"(?s)```c\n(.*?)```", page)[1], "utf-8")
    (tmp_path / "in_c.py").write_text(re.search(r"(?s)```py\n(# in_c.*?)```", page)[1], "utf-8")
    subprocess.run(re.search(r"`(cc .*?)`", page)[1].split(), cwd=tmp_path, check=True)
    link = "wifi:648,1/2", "--channel", "awgn", "--at", 1.5, "--errors", 300, "--seed", 1, "--json"
    built_in = "min-sum", "--schedule", "layered", "--iterations", 20
    own, same = (
        cli("simulate", *link, "--decoder", *decoder).json["points"][0]["fer"]
        for decoder in ([f"{tmp_path / 'in_c.py'}:min_sum"], built_in)
    )
    assert own == pytest.approx(same, rel=0.25)
