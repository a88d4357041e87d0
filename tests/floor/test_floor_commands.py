"""`anneal floor` and `anneal compare`."""

import math

import numpy as np
import pytest
from scipy.special import ndtr

from anneal import _curve as curve
from objectives import Code


@pytest.fixture(autouse=True)
def repetition_codes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(curve, "_grid", lambda *_: [2, 4, 6])
    for n in (3, 5):
        Code(np.eye(n - 1, n, dtype=int) + np.eye(n - 1, n, 1, dtype=int)).save(f"{n}.alist")


LINK = [
    "--channel",
    "awgn",
    "--decoder",
    "min-sum",
    "--scale",
    "1",
    "--seed",
    "1",
    "--threads",
    "1",
    "--samples",
    "100000",
]
AWGN = (*LINK, "--at", 14)
RATE = ndtr(-math.sqrt(2 * 10**1.4))


def test_floor_as_json(cli):
    result = cli("floor", "3.alist", *AWGN, "--json").json
    (point,) = result["points"]
    assert (point["at"], point["shares"], point["doubts"]) == (14, {"3,0": 1}, [])
    assert point["fer_interval"][0] < point["fer"] == pytest.approx(RATE, rel=0.1, abs=0)
    assert (result["decoder"], result["seed"], result["exhausted_to"]["0"]) == ("min-sum", 1, 3)


@pytest.mark.slow
def test_floor_as_table_and_plot(cli, tmp_path):
    outcome = cli("floor", "3.alist", *AWGN, "--plot", "curve.svg")
    assert all(words in outcome.out for words in ("estimated FER", "(3,0) 100%", "to weight 3"))
    assert all(
        words in (tmp_path / "curve.svg").read_text() for words in ("simulated", "estimated")
    )


def test_a_bit_error_rate_and_the_quantiser(cli):
    flags = (*LINK[:-1], 40_000, "--ber", 1e-9, "--bits", 4, "--step", 0.25)
    outcome = cli("floor", "5.alist", *flags)
    assert outcome.out.startswith("BER 1e-09 needs 1") and "quantiser" in outcome.out
    assert "the quantiser causes most failures" in outcome.err and "--step 0.5" in outcome.err


def test_an_upper_limit_is_shown_as_one_and_explained(cli):
    outcome = cli("floor", "tanner155", "--channel", "awgn", "--at", 9, "--samples", 1000)
    assert "  < " in outcome.out and "at 9, only an upper limit is known" in outcome.err
    found = cli("floor", "tanner155", "--channel", "awgn", "--at", 9, "--samples", 1000, "--json")
    (point,) = found.json["points"]
    assert (point["fer"], point["ber"], found.json["count"]) == (None, None, "all")


@pytest.mark.slow
def test_a_gain_is_given_only_where_the_intervals_support_it(cli):
    """Repetition gains nothing, and a single parity check does."""
    Code([[1, 1, 1]]).save("parity.alist")
    names, flags = ("3.alist", "5.alist", "parity.alist"), (*LINK, "--fer", 1e-7)
    first, same, better = cli("compare", *names, *flags, "--json").json["codes"]
    assert first["required"]["at"] == pytest.approx(11.31, abs=0.03) and first["gain"] == 0
    assert same["gain_interval"][0] < 0 < same["gain_interval"][1]
    assert better["gain"] == pytest.approx(0.92, abs=0.12)
    table = cli("compare", *names, *flags).out
    assert table.count("cannot yet be told apart") == table.count(" dB (+") == 1
    assert "needs 11.3" in cli("floor", "3.alist", *flags).out


@pytest.mark.slow
def test_compare(cli, tmp_path):
    found = cli("compare", "3.alist", "5.alist", *AWGN, "-o", "a.html", "--json").json
    for n, code in zip((3, 5), found["codes"], strict=True):
        assert (code["code"], code["rate"], code["girth"]) == (f"{n}.alist", 1 / n, None)
        assert code["stopping"]["distance"] == code["codeword"]["distance"] == n
        assert code["waterfall"] == pytest.approx(4.32, abs=0.5)
        assert code["points"][0]["fer"] == pytest.approx(RATE, rel=0.15, abs=0)
    assert all(words in (tmp_path / "a.html").read_text() for words in ("5 (×1)", "<img"))
    outcome = cli("compare", "3.alist", "5.alist", *AWGN, "-o", "a.svg")
    assert "floor at 14" in outcome.out and "5.alist: estimated" in (tmp_path / "a.svg").read_text()


@pytest.mark.parametrize("command", [("floor", "3.alist"), ("compare", "3.alist", "5.alist")])
@pytest.mark.parametrize(
    ("flags", "advice"),
    [
        ("--channel bec --at 0.1", "use bound"),
        ("--channel rician --at 1", "bsc, awgn, rayleigh"),
        ("--channel awgn", "--fer"),
        ("--channel awgn --at 4 --fer 1e-6", "--fer"),
        ("--channel awgn --at 50", "from -30 to 30"),
        ("--channel awgn --at 1e308", "from -30 to 30"),
        (f"--channel awgn --at 4 --seed {2**64}", "seed"),
        ("--channel bsc --at 0", "crossover"),
        ("--channel awgn --at 4 --offset 1", "min-sum"),
        ("--channel awgn --at 4 --time 0", "time limit"),
    ],
)
def test_bad_flags(cli, command, flags, advice):
    assert cli(*command, *flags.split()).refused(advice)


def test_compare_counts_its_codes_alike(cli):
    """The last two columns of the second code are dependent, so its information is not first."""
    Code([[1, 1, 1], [0, 1, 1]]).save("other.alist")
    flags = (*LINK[:-1], 500, "--at", 3, "--time", 0.2, "--json")
    assert cli("compare", "3.alist", "other.alist", *flags).json["count"] == "all"
    assert cli("floor", "3.alist", *flags).json["count"] == "information"


def test_the_failing_frames_never_replace_the_code(cli):
    assert cli("floor", "3.alist", *AWGN, "--failures", "3.alist", "--force").refused("input")


def test_compare_refuses_a_name_before_the_work(cli):
    assert cli("compare", "3.alist", "5.alist", *AWGN, "-o", "a.doc").refused(".html")
