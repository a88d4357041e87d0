"""By default a given code keeps its lift, rank, girth, information set and encoder."""

import numpy as np
import pytest

from anneal import Archive, Settings, run
from anneal._problem.encoding import encodes_by_substitution
from objectives import Code, Decoder, InputError

pytestmark = pytest.mark.filterwarnings("ignore::objectives.InputWarning")

CODEWORDS = {"objective": "classes", "kind": "leafless", "max_size": 6, "max_odd": 4}


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def candidates(**wanted):
    run(Settings(**{"seed": 1, "wander": 0.5, **wanted}), "a.h5", force=True)
    with Archive("a.h5") as archive:
        return [candidate.code for candidate in archive]


def rank_of_columns(code, columns):
    return Code(code.H[:, list(columns)]).rank()


def repeat_accumulate(groups=3, lift=8, rows=4):
    """Built as those of DVB are: each bit of a group has its checks `rows` places further on."""
    random, m = np.random.RandomState(4), rows * lift
    H = np.zeros((m, groups * lift), int)
    for group in range(groups):
        addresses = random.permutation(rows)[:3] + rows * random.randint(lift, size=3)
        for bit in range(lift):
            H[(addresses + bit * rows) % m, group * lift + bit] = 1
    return Code(np.hstack([H, np.eye(m, dtype=int) + np.eye(m, k=-1, dtype=int)]))


@pytest.mark.parametrize(
    ("name", "is_easy"),
    [
        ("wifi:648,5/6", True),
        ("wimax:576,1/2", True),
        ("5g:2,16,12", True),
        ("5g:k=100,n=200", True),
        ("wigig:672,3/4", True),
        ("pon", True),
        ("dvbs2:16200,8/9", True),
        ("tanner155", False),
        ("ccsds-tc:128", False),
        ("margulis:5", False),
    ],
)
def test_which_codes_encode_by_substitution(name, is_easy):
    assert encodes_by_substitution(Code.load(name)) == is_easy


@pytest.mark.parametrize("states_lift", [True, False])
def test_a_standard_code_keeps_its_encoder_until_a_flag_releases_it(states_lift):
    start = Code.load("wifi:648,5/6")
    given = start if states_lift else Code(start.H)
    every = candidates(code=given, moves=12)
    assert every[-1] != start
    for code in every:
        assert np.array_equal(code.shifts[:, -4:], start.shifts[:, -4:])
        assert np.array_equal(code.shifts < 0, start.shifts < 0)
    released = candidates(code=given, frozen="none", moves=12)
    assert any((code.H != start.H)[:, -108:].nnz for code in released)
    assert {rank_of_columns(code, range(540, 648)) for code in released} == {108}


def test_the_summary_gives_what_the_start_and_the_result_have(cli):
    asked = ("run", "--from", "wifi:648,5/6", "--moves", 5, "--force", "-o", "a.h5")
    result = cli(*asked, "--json").json
    kept = {"rank": 108, "girth": 6, "information": "0-539", "easy_encoding": True}
    assert kept.items() <= result.items() and kept.items() <= result["start"].items()
    assert "easy encoding yes, as at the start" in " ".join(cli(*asked).out.split())


def drawn(**wanted):
    return run(Settings(**wanted, moves=40), "drawn.h5", force=True).code


def test_the_rank_stays_in_both_directions():
    base = [[1, 1, 1, 0, 1, 1], [1, 1, 0, 1, 1, 0], [1, 0, 1, 1, 1, 1]]
    full = drawn(protograph=base, lift=7, full_rank=True, seed=3)
    for start in full, Code.from_shifts([[0] * 5, [0, 1, 2, 3, 4], [0, 2, 4, 6, 1]], 7):
        asked = {"code": start, "frozen": "none", "girth": 4, "temperature": 99, "choices": 1}
        assert {code.rank() for code in candidates(**asked, moves=150)} == {start.rank()}
    unlifted = candidates(**asked, lift=1, full_rank=False, moves=30)
    assert max(code.rank() for code in unlifted) > start.rank()


@pytest.mark.parametrize("start", ["plain", "ace"])
def test_an_information_set_that_does_not_come_first_stays_one(cli, start):
    code = drawn(regular=(3, 6), length=48, seed=1)
    parity = sorted({*range(48)} - {*code.information_bits()})
    assert parity != list(range(24, 48))
    asked = {"code": code, "girth": 4, "start": start, "moves": 30}
    assert {rank_of_columns(each, parity) for each in candidates(**asked)} == {len(parity)}
    assert cli("verify", "a.h5").status == 0
    released = candidates(**asked, keep_information=False)
    assert min(rank_of_columns(each, parity) for each in released) < len(parity)


def test_every_candidate_is_judged_on_the_same_information_bits(cli, small_effort):
    flags = "--regular 3,6 --length 48 --channel awgn --at 5 --decoder min-sum --iterations 10"
    flags += " --count information --max-ones 150 --balance 0.3 --moves 30 --check 0 --seed 1"
    outcome = cli("run", *flags.split(), "-o", "a.h5")
    assert outcome.status == 0 and "dependent" not in outcome.err
    with Archive("a.h5") as archive:
        assert {each._graph.information for each in archive} == {24}
        assert archive.best.code.information_bits() == tuple(range(24))


@pytest.mark.parametrize(
    "objective",
    [CODEWORDS, {"channel": "awgn", "at": 7, "decoder": Decoder(iterations=8), "check": 0}],
    ids=["classes", "floor"],
)
def test_a_dvb_code_stays_an_address_table(cli, objective, small_effort):
    start = repeat_accumulate()
    every = candidates(code=start, moves=12, **objective)
    assert every[0] == start != every[-1] and {code.dvb_group() for code in every} == {8}
    assert cli("export", "a.h5", "-o", "a.dvb").status == 0
    assert Code.load("a.dvb", columns=start.n, group=8) == Code.load("a.h5") in every
    assert cli("run", "--resume", "--moves", 15, "-o", "a.h5", "--json").json["candidates"] == 16
    assert cli("verify", "a.h5").status == 0
    with Archive("a.h5") as archive:
        assert archive.best.listed_code.edges == start.edges + 1


def test_a_code_of_rate_0_is_refused_at_once():
    with pytest.raises(InputError, match="rate is 0"):
        run(Settings(code=Code(np.triu(np.ones((4, 4)))), frozen="none", fer=1e-5), "a.h5")
