"""Protographs, frozen parity, the girth of a given code, and a start that is out of reach."""

import numpy as np
import pytest

from anneal import Archive, Settings, run
from objectives import Code, InputWarning

AR4JA = [[0, 0, 1, 0, 2], [1, 1, 0, 1, 3], [1, 2, 0, 2, 1]]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("ar4ja.txt", AR4JA, "%d")


@pytest.mark.parametrize(
    ("flags", "lift"),
    [("--lift 2 --punctured 4", 2), ("--lift 1 --punctured 32-39", 1), ("--punctured 4", 8)],
)
def test_every_candidate_lifts_the_protograph(flags, lift, cli):
    asked = ("--protograph", "ar4ja.txt", "--length", 40, *flags.split(), "--wander", 0.5)
    assert cli("run", *asked, "--moves", 20, "--seed", 1, "-o", "run.h5").status == 0
    with Archive("run.h5") as archive:
        for code in (candidate.code for candidate in archive):
            edges = code.H.toarray().reshape(3, 8, 5, 8)
            assert (edges.sum(1) == np.array(AR4JA)[..., None]).all()
            assert (edges.sum(3) == np.array(AR4JA)[:, None]).all()
            assert (code.lift, code.punctured) == (lift, tuple(range(32, 40)))
    assert (
        cli("run", *asked, "--moves", 22, "--resume", "-o", "run.h5", "--json").json["candidates"]
        == 23
    )


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--length 42", "multiple"),
        ("--length 40 --lift 3", "multiple"),
        ("--length 10", "3 parallel edges"),
        ("--length 40 --punctured 30-39", "0 to 4"),
        ("", "--length"),
    ],
)
def test_a_protograph_that_cannot_be_lifted_so(flags, cause, cli):
    assert cli("run", "--protograph", "ar4ja.txt", *flags.split(), "-o", "run.h5").refused(cause)


@pytest.mark.parametrize(("flags", "noted"), [((), True), (("--lift", 8), False)])
def test_parallel_edges_in_a_lift_that_was_not_chosen_get_a_note(flags, noted, cli):
    asked = ("--protograph", "ar4ja.txt", "--length", 40, *flags, "--moves", 0, "-o", "run.h5")
    assert ("a --lift that divides 8 lifts in two" in cli("run", *asked).err) == noted


def test_a_protograph_is_no_code_and_shifts_are_no_protograph(cli):
    assert cli("info", "ar4ja.txt").refused("run --protograph")
    np.savetxt("shifts.txt", [[3, -1, 0, 2], [1, 5, -1, 0]], "%d")
    outcome = cli("run", "--protograph", "shifts.txt", "--lift", 8, "-o", "run.h5")
    assert outcome.refused("shifts.txt", "counts edges")


@pytest.mark.parametrize(("girth", "least"), [({}, 8), ({"girth": 6}, 6), ({"girth": 4}, 4)])
def test_a_given_code_keeps_its_girth_unasked_and_its_frozen_columns(girth, least):
    start = Code(Code.load("tanner155").H, lift=31)
    objective = {"objective": "classes", "kind": "leafless", "max_size": 8, "max_odd": 3}
    wanted = Settings(
        code=start, frozen="parity", **girth, **objective, choices=1, moves=30, seed=1
    )
    run(wanted, "run.h5")
    with pytest.warns(InputWarning, match="made already"):
        run(wanted, "run.h5", resume=True)
    with Archive("run.h5") as archive:
        assert min(candidate.code.girth() for candidate in archive) == least
        assert not any((c.code.H != start.H)[:, 62:].nnz for c in archive)


@pytest.mark.filterwarnings("ignore:the time ran out")
def test_a_start_out_of_reach_names_an_objective_that_moves():
    wanted = Settings(code=Code.load("margulis:11"), time_limit=0.5)
    with pytest.warns(InputWarning, match=r"only to size \d+.*--objective floor"):
        assert run(wanted, "run.h5").candidates == 1
