"""A Link as a value, and what it leaves to the code: the bits that count, and the interleaver."""

import json
import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import binom

from objectives import Code, Decoder, InputError, Link, error_floor, simulate

NR, TANNER = Code.load("5g:k=100,n=200"), Code.load("tanner155")
LINKS = [
    Link("bec"),
    Link("bsc", "gallager-b", count="all", outer=3),
    Link("awgn", Decoder("min-sum", schedule="layered", order=[1, 0]), reads=[0.5, -0.5]),
    Link("rayleigh", modulation="16qam", demapper="max-log"),
    Link("awgn", modulation="64qam", interleaver="none"),
]


def signs(code, llrs):
    return llrs < 0


@pytest.mark.parametrize("link", LINKS, ids=repr)
def test_a_link_is_a_value(link):
    copies = [
        replace(link),
        pickle.loads(pickle.dumps(link)),
        Link.from_record(json.loads(json.dumps(link.record()))),
        eval(repr(link)),
    ]
    assert {link, *copies} == {link}
    assert replace(link, outer=9) != link and LINKS.count(link) == 1


def test_a_record_only_names_a_decoder_of_ones_own():
    record = Link("bsc", signs).record()
    assert Link.from_record(record, signs) == Link("bsc", signs)
    with pytest.raises(InputError, match="signs is your own"):
        Link.from_record(record)
    with pytest.raises(InputError, match="must be one of"):
        Link.from_record(record | {"decoder": {"name": "mine.py:signs"}})


def test_keywords_build_a_link_or_change_one():
    how = {"frames": 50, "seed": 1}
    whole = simulate(NR, Link("awgn", "min-sum", modulation="qpsk"), 1, **how)
    assert whole == simulate(NR, "awgn", 1, decoder="min-sum", modulation="qpsk", **how)
    assert whole == simulate(NR, Link(modulation="qpsk"), 1, decoder="min-sum", **how)


def test_the_information_bits_count_where_every_code_has_them_first():
    plain = Code(Code.load("wifi:648,1/2").H)
    for codes, count in [
        ([NR], "information"),
        ([plain], "information"),
        ([Code.load("ccsds-c2")], "information"),
        ([TANNER], "all"),
        ([Code([[1, 1, 1, 1], [1, 0, 1, 1]])], "all"),
        ([Code(np.eye(3))], "all"),
        ([plain, TANNER], "all"),
    ]:
        assert Link().for_codes(*codes).count == count
    assert Link(count="all").for_codes(NR).count == "all"


def test_a_wrong_parity_bit_of_degree_one_is_no_frame_error():
    decoder = Decoder("min-sum", schedule="layered", bits=5, step=0.5, offset=0.5)
    code, how = Code.load("5g:k=500,n=1000"), {"decoder": decoder, "frames": 2000, "seed": 1}
    assert simulate(code, "awgn", 3, **how).points[0].frame_errors <= 1
    assert simulate(code, "awgn", 3, count="all", **how).points[0].frame_errors > 15


def test_a_5g_code_has_its_interleaver_under_qam():
    qam, copy = Link(modulation="64qam"), Code(NR.H, punctured=NR.punctured)
    assert [qam.for_codes(code).interleaver for code in (NR, copy, TANNER)] == ["5g", "5g", "none"]
    assert Link().for_codes(NR).interleaver == "none"
    assert replace(qam, interleaver="none").for_codes(NR).interleaver == "none"
    (point,) = simulate(Code.load("5g:k=600,n=1200"), qam, 6, errors=50, seed=1).points
    assert point.fer_interval[0] < 0.043 < point.fer_interval[1]


@pytest.mark.parametrize(
    ("channel", "decoder"), [("bec", "min-sum"), ("bsc", "min-sum"), ("bsc", signs)]
)
def test_an_outer_code_corrects_so_many_counted_bits(channel, decoder):
    """No check protects the 20 information bits."""
    code, link = Code(np.eye(24)[20:]), Link(channel, decoder, outer=3)
    how = {"errors": 2000, "seed": 1, "confidence": 0.9999}
    (point,) = simulate(code, link, 0.1, **how).points
    assert point.fer_interval[0] < binom.sf(3, 20, 0.1) < point.fer_interval[1]
    wrong = np.arange(4, 21)
    assert point.ber == pytest.approx(wrong @ binom.pmf(wrong, 20, 0.1) / 20, rel=0.1)


def test_the_estimator_has_the_outer_code_too():
    code, link = Code(np.eye(24)[20:]), Link("bsc", outer=2)
    (point,) = error_floor(code, link, 1e-3, samples=200_000, seed=1).points
    assert point.fer == pytest.approx(binom.sf(2, 20, 1e-3), rel=0.4)


def test_the_command_says_what_counts(cli):
    command = ("simulate", "golay", "--channel", "bsc", "--at", 0.2)
    assert "information bits count, an outer code corrects 2" in cli(*command, "--outer", 2).out
    assert "all bits count" in cli(*command, "--count", "all").out
    found = cli(*command, "--outer", 2, "--json").json
    assert (found["count"], found["outer"]) == ("information", 2)
    assert cli(*command, "--outer", 12).refused("only 12 count")


def test_a_note_is_printed_once(cli):
    flags = ("--channel", "bsc", "--at", 0.1, "--count", "information", "--time", 0.1)
    assert cli("compare", "tanner155", "tanner155", *flags).err.count("are dependent") == 1


def test_test_vectors_never_replace_the_input(cli, tmp_path):
    NR.save(path := tmp_path / "code.npz")
    flags = ("--channel", "awgn", "--at", 1, "--failures", path, "--force")
    assert cli("simulate", path, *flags).refused("overwrite an input")
    assert Code.load(path) == NR
