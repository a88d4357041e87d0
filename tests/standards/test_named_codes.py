"""The standards by name, against their tables and against published facts."""

import hashlib
import importlib.util
import pickle
import sys
import warnings

import numpy as np
import pytest
from scipy import sparse

from objectives import Code, InputWarning, stopping_distance
from objectives._code import fingerprint, graph_of
from objectives._formats.nr import LIFTS
from objectives._named.catalogue import CATALOGUE

pytestmark = pytest.mark.filterwarnings("ignore::objectives.InputWarning")

NAMES = {series.form.partition(":")[0]: series.names for series in CATALOGUE}
NAMES["5g"] = [f"5g:{base},{lift}" for base in (1, 2) for lift in LIFTS] + ["5g:1,8,4", "5g:2,6,8"]


@pytest.fixture
def tables(corpus):
    return corpus.parent / "standards"


@pytest.mark.parametrize("stem", ["wifi", "wimax", "5g", "ccsds-tc", "ccsds-c2", "ar4ja"])
def test_every_lifted_code_equals_its_table(stem, tables, monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    spec = importlib.util.spec_from_file_location("expand", tables / "expand.py")
    spec.loader.exec_module(expand := importlib.util.module_from_spec(spec))
    for name in NAMES[stem]:
        blocks, lift, punctured = expand.build(name)
        i = np.arange(lift)
        ones = [
            (r * lift + i, c * lift + (i + shift) % lift)
            for r, row in enumerate(blocks)
            for c, cell in enumerate(row)
            for shift in cell
        ]
        rows, columns = np.hstack(ones)
        H = sparse.coo_array((np.ones(len(rows)), (rows, columns)))
        bits = [c * lift + bit for c in punctured for bit in range(lift)]
        assert Code.load(name) == Code(H, lift=lift, punctured=bits), name


def test_pon_and_wigig_equal_their_tables(tables):
    files = {"pon": ("pon_n17664", 256)}
    for name in NAMES["wigig"]:
        files[name] = f"wigig_11ad_n672_r{name[10:].replace('/', '-')}", 42
    for name, (file, lift) in files.items():
        assert Code.load(name) == Code.from_shifts(np.loadtxt(tables / f"{file}.txt"), lift)


@pytest.mark.parametrize("stem", ["dvbs2", pytest.param("dvbs2x", marks=pytest.mark.slow)])
def test_every_dvb_code_equals_its_table(tables, stem):
    files = sorted(tables.glob(f"{stem}_*.txt"))
    assert len(files) == len(NAMES[stem])
    for file in files:
        _, length, rate = file.stem.split("_")
        code = Code.load(f"{stem}:{length[1:]},{rate[1:].replace('-', '/')}")
        rows, H = file.read_text().splitlines(), code.H.tocsc()
        k, m = 360 * len(rows), code.m
        assert (code.n, code.n - m, graph_of(code).information) == (int(length[1:]), k, k)
        for t, row in enumerate(rows):
            wanted = (np.array(row.split(), int) + np.arange(360)[:, None] * (m // 360)) % m
            found = H.indices[H.indptr[360 * t] : H.indptr[360 * t + 360]].reshape(360, -1)
            assert np.array_equal(found, np.sort(wanted))
        assert not (H[:, k:] - sparse.eye_array(m) - sparse.eye_array(m, k=-1)).count_nonzero()


@pytest.mark.parametrize(
    ("stem", "count", "digest"),
    [
        ("wifi", 12, "e4d720019157"),
        ("wimax", 114, "bc93c085dd93"),
        ("5g", 104, "22f21c97eb5e"),
        ("ccsds-tc", 3, "38f062cd0180"),
        ("ccsds-c2", 1, "474e9cd34a4a"),
        ("ar4ja", 9, "2b5030a133ce"),
        ("dvbs2", 21, "295588d53ffa"),
        pytest.param("dvbs2x", 34, "67be588d90d8", marks=pytest.mark.slow),
        ("wigig", 4, "4193d8523b49"),
        ("pon", 1, "b0a267df720a"),
    ],
)
def test_the_codes_stay_as_they_were_checked(stem, count, digest):
    names = [name for name in NAMES[stem] if stem != "wimax" or name[6:9] in ("576", "230")]
    names = names if stem != "5g" else [n for n in names if int(n.split(",")[1]) > 192]
    prints = "".join(fingerprint(Code.load(name)) for name in names)
    assert (len(NAMES[stem]), hashlib.sha256(prints.encode()).hexdigest()[:12]) == (count, digest)


@pytest.mark.parametrize(
    ("name", "distance", "multiplicity"),
    [("wimax:576,1/2", 13, 24), ("5g:2,4,6", 3, 4), ("5g:1,8,4", 3, 208), ("5g:2,6,8", 6, 26)],
)
def test_known_stopping_distances(name, distance, multiplicity):
    found = stopping_distance(Code.load(name), threads=1)
    assert (found.distance, found.multiplicity) == (distance, multiplicity)


@pytest.mark.parametrize(
    ("name", "information", "rate"),
    [
        ("WiFi:648,5/6", 540, 5 / 6),
        ("wimax:576, 2/3a", 384, 2 / 3),
        ("wigig:672,13/16", 546, 13 / 16),
        ("pon", 14592, 14592 / 17664),
        ("dvbs2x:16200,11/45", 3960, 11 / 45),
        ("5g:2,16", 160, 1 / 5),
        ("ccsds-tc:128", 64, 1 / 2),
        ("ccsds-c2", 7154, 7156 / 8176),
        ("ar4ja:1024,4/5", 1024, 4 / 5),
    ],
)
def test_a_named_code_knows_its_information_bits(name, information, rate):
    code = Code.load(name)
    assert (graph_of(code).information, code.rate()) == (information, pytest.approx(rate))
    assert graph_of(pickle.loads(pickle.dumps(code))).information == information
    assert graph_of(Code.load(name, punctured=[])).information == information
    plain = Code(code.H, lift=code.lift, punctured=code.punctured)
    assert (plain, repr(plain), graph_of(plain).information) == (code, repr(code), None)


@pytest.mark.parametrize(
    ("k", "n", "base", "lift", "rows"),
    [
        (500, 1000, 2, 64, 10),
        (3, 20, 2, 2, 10),
        (192, 400, 2, 32, 9),
        (193, 400, 2, 26, 10),
        (292, 320, 2, 40, 4),
        (308, 320, 2, 40, 4),
        (309, 320, 1, 15, 4),
        (560, 1200, 2, 72, 11),
        (561, 1200, 2, 64, 12),
        (640, 1200, 2, 72, 10),
        (641, 1200, 2, 72, 10),
        (670, 1000, 2, 72, 7),
        (671, 1000, 1, 32, 13),
        (3824, 7000, 2, 384, 11),
        (3840, 7680, 2, 384, 12),
        (3841, 7000, 1, 176, 20),
        (3840, 19200, 2, 384, 42),
        (8448, 25344, 1, 384, 46),
    ],
)
def test_5g_sends_the_first_n_bits_of_its_buffer(k, n, base, lift, rows):
    code, whole = Code.load(f"5g:k={k},n={n}"), Code.load(f"5g:{base},{lift},{rows}")
    assert Code(code.H, lift=code.lift) == Code(whole.H, lift=lift)
    information = graph_of(code).information
    assert code.shortened == tuple(range(k, information)) and information == code.n - code.m
    sent = sorted(set(range(code.n)) - {*code.punctured, *code.shortened})
    assert sent == [bit for bit in range(2 * lift, code.n) if not k <= bit < information][:n]
    assert len(sent) == n


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("wifi:650,1/2", "648, 1296, 1944"),
        ("wifi:648,0.5", "1/2, 2/3, 3/4, 5/6"),
        ("wifi", "LENGTH 648, 1296, 1944; RATE 1/2"),
        ("wimax:576,2/3", "2/3A, 2/3B"),
        ("dvbs2:16200,9/10", "5/6, 8/9; not"),
        ("ccsds-c2:1", "alone"),
        ("ar4ja:1000,1/2", "1024, 4096, 16384"),
        ("5g:2,17", "16 and 18"),
        ("5g:3,16", "from 1 to 2"),
        ("5g:2,16,43", "from 4 to 42"),
        ("5g:k=5,k=9", "5g:k=K,n=N"),
        ("5g:k=500,n=900,bg=3", "from 1 to 2"),
        ("5g:k=500,n=900,graph=2", "bg=1 or 2"),
        ("5g:k=3841,n=7000,bg=2", "several blocks"),
        ("wimax:576,5/6,entry=51", "50 or 68"),
        ("wimax:576,1/2,entry=68", "only for rate 5/6"),
        ("5g:k=500,n=500", "less than n"),
        ("5g:k=500,n=1000,rv=4", "from 0 to 3"),
        ("5g:k=500,n=2000000", "to 1048576"),
        ("5g:k=8449,n=12000", "several blocks"),
        ("5g:k=4000,n=16000", "several blocks"),
        ("wify:648,1/2", "anneal codes"),
        ("wifi:648.alist", "no such file"),
    ],
)
def test_a_bad_name_gets_the_valid_choices(cli, name, cause):
    assert cli("info", name).refused(name, cause)


@pytest.mark.parametrize(
    ("k", "n", "base"),
    [(304, 400, 2), (309, 400, 1), (3840, 7680, 2), (3840, 5000, 1), (3841, 7680, 1)],
)
def test_5g_chooses_its_base_graph_by_the_payload_without_its_crc(k, n, base):
    with warnings.catch_warnings(action="error"):
        assert Code.load(f"5g:k={k},n={n}") == Code.load(f"5g:k={k},n={n},bg={base}")


def test_5g_takes_its_base_graph():
    with warnings.catch_warnings(action="error"):
        first, second = (Code.load(f"5g:k=3840,n=7680,bg={base}") for base in (1, 2))
    assert first.lift == 176
    assert (second.lift, second.n - second.m, second.rate()) == (384, 3840, 0.5)


@pytest.mark.parametrize("length", range(576, 2305, 96))
def test_both_printings_of_wimax(length):
    name = f"wimax:{length},5/6"
    with warnings.catch_warnings(record=True, action="always") as caught:
        code, fifty, other = (Code.load(name + end) for end in ("", ",entry=50", ",entry=68"))
    said = [f"{name},entry=68" in str(note.message) for note in caught]
    assert said == [True] * (code.girth() == 4) and code == fifty and other.girth() == 6
    assert np.argwhere(code.shifts != other.shifts).tolist() == [[3, 0]]
    assert other.shifts[3, 0] == 68 * code.lift // 96


def test_the_source_of_each_telecommand_code(cli):
    assert "256 is only in CCSDS 231.1-O-1" in cli("codes").out


def test_info_says_why_a_rate_is_below_k_over_n(cli):
    said = cli("info", "5g:k=24,n=26", "--json")
    assert said.json["rate"] == 23 / 26 and "one codeword lies wholly in punctured" in said.err
    assert not cli("info", "5g:k=500,n=1000").err


def test_the_list_gives_names_that_load(cli):
    listed, text = cli("codes", "--json").json["codes"], cli("codes").out
    assert len(listed) == 15
    for series in listed:
        assert series["form"] in text and Code.load(series["names"][0]).n


def test_a_5g_code_from_a_file_is_told_of_its_punctured_blocks(tmp_path):
    path = tmp_path / "nr.qc"
    Code.load("5g:2,16,12", punctured=[]).save(path)
    with pytest.warns(InputWarning, match="normally punctured; --punctured 0-31 "):
        assert not Code.load(path).punctured
    with warnings.catch_warnings(action="error"):
        Code.load(path, punctured=[])
        Code.load("5g:2,16,12").save(path, force=True)
        assert Code.load(path) == Code.load("5g:2,16,12")


def test_a_run_file_takes_a_name(cli, tmp_path):
    (tmp_path / "run.toml").write_text('from = "wifi:648,0.5"\n')
    assert cli("run", tmp_path / "run.toml", "-o", tmp_path / "a.h5").refused("1/2, 2/3")
