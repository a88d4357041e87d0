import numpy as np
import pytest

from anneal import Archive, Settings, run
from objectives import Code, InputError, InputWarning


def circulants(shifts, lift):
    block = lambda shift: np.roll(np.eye(lift), shift, 1) * (shift >= 0)  # noqa: E731
    return Code(np.block([[block(shift) for shift in row] for row in shifts]), lift=lift)


ZEROS = circulants([[0, 0, 0, -1, 0, -1], [0, -1, 0, 0, 0, 0], [0, 0, 0, 0, -1, 0]], 7)


def codes(tmp_path, **wanted):
    run(Settings(**wanted, seed=1), tmp_path / "run.h5")
    with Archive(tmp_path / "run.h5") as archive:
        return [candidate.code for candidate in archive], archive.best.code


@pytest.mark.parametrize("start", ["plain", "ace"])
def test_base_graph_and_frozen_columns_stay(start, tmp_path):
    wanted = {"code": ZEROS, "keep_base": True, "frozen": "28-41", "start": start, "moves": 30}
    every, best = codes(tmp_path, **wanted)
    assert best != ZEROS
    for H in (code.H.toarray() for code in every):
        assert (H[:, 28:] == ZEROS.H.toarray()[:, 28:]).all()
        base, wanted_base = (A.reshape(3, 7, 6, 7).sum((1, 3)) for A in (H, ZEROS.H.toarray()))
        assert (base == wanted_base).all()


def test_part_of_a_block_freezes_all_of_it(tmp_path):
    with pytest.warns(InputWarning, match="whole blocks"):
        every, _ = codes(tmp_path, code=ZEROS, frozen=[3], moves=20)
    assert all((code.H[:, :7] != ZEROS.H[:, :7]).nnz == 0 for code in every)


@pytest.mark.parametrize("lift", [1, 5])
def test_girth_is_reached_and_then_kept(lift, tmp_path):
    wanted = {"regular": (3, 6), "length": 60, "lift": lift, "start": "plain", "girth": 6}
    every, best = codes(tmp_path, **wanted, moves=80)
    girths = [code.girth() for code in every]
    assert girths[0] == 4 and set(girths[-20:]) == {6} and best.girth() == 6


def test_full_rank_is_reached(tmp_path):
    code = Code(circulants([[0, 0, 0, 0, 0, 0], [0, 1, 2, 3, 4, 5], [0, 2, 4, 6, 1, 3]], 7).H)
    _, best = codes(tmp_path, code=code, lift=1, full_rank=True, moves=30)
    assert code.rank() < best.rank() == code.m


def test_a_girth_out_of_reach_ends_with_the_best_found(cli, tmp_path):
    flags = "--regular 3,6 --length 132 --girth 8 --moves 10 --seed 1 --json -o"
    outcome = cli("run", *flags.split(), tmp_path / "run.h5")
    assert outcome.json["girth"] == 6 and "girth 8 was not reached" in outcome.err


@pytest.mark.parametrize(
    ("wanted", "cause"),
    [
        ({"regular": (4, 8), "length": 64, "full_rank": True}, "even weight"),
        ({"code": Code.load("tanner155"), "keep_base": True, "full_rank": True}, "dependent"),
        ({"regular": (3, 6), "length": 64, "girth": 8}, "Moore bound"),
        ({"code": ZEROS, "frozen": "0-20", "girth": 6}, "cycle of length 4"),
        ({"code": circulants([[0] * 3] * 2, 99), "keep_base": True, "girth": 14}, "12-cycle"),
        ({"regular": (3, 6), "length": 32, "target": 18}, "any 17 columns"),
        ({"regular": (2, 4), "length": 32, "target": 5}, "degree 2"),
        ({"code": ZEROS, "frozen": "0-20", "target": 3}, "stopping set of size 2"),
        ({"code": ZEROS, "frozen": "0-41"}, "every column"),
        ({"code": ZEROS, "frozen": "42"}, "does not exist"),
    ],
)
def test_wishes_that_no_code_meets(wanted, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        run(Settings(**wanted), tmp_path / "run.h5")
    assert not list(tmp_path.iterdir())


def test_a_code_that_meets_the_moore_bound_is_not_refused(tmp_path):
    fano = Code([np.roll([1, 1, 0, 1, 0, 0, 0], i) for i in range(7)])
    assert run(Settings(code=fano, girth=6, moves=0), tmp_path / "a.h5").candidates == 1
    pairs = [(a, b) for a in range(3) for b in range(3, 6)]
    cycles_of_k33 = Code([[check in pair for pair in pairs] for check in range(6)])
    assert run(Settings(code=cycles_of_k33, target=4), tmp_path / "b.h5").stopped == "target"


def test_keeping_the_base_graph_finds_a_lift_that_is_not_stated(tmp_path):
    wanted = {"code": Code(ZEROS.H), "keep_base": True}
    assert run(Settings(**wanted, moves=2), tmp_path / "a.h5").code.lift == 7
    assert run(Settings(**wanted, moves=4), tmp_path / "a.h5", resume=True).candidates == 5


def test_ts_ss_on_a_code_with_a_variable_of_degree_one_is_noted(tmp_path):
    with pytest.warns(InputWarning, match="degree 1"):
        run(
            Settings(code=Code.load("golay"), objective="ts+ss", frozen="none", moves=1),
            tmp_path / "run.h5",
        )
