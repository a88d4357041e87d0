"""release1.zip holds files that the first release wrote. Never write it anew."""

import zipfile
from pathlib import Path

import pytest

from anneal import Archive

CODE = ("--regular", "3,6", "--length", 32, "--seed", 1)


@pytest.fixture(autouse=True)
def released(tmp_path, monkeypatch):
    zipfile.ZipFile(Path(__file__).with_name("release1.zip")).extractall(tmp_path)
    monkeypatch.chdir(tmp_path)


def steps(path):
    with Archive(path) as archive:
        return [
            (c.move, c.accepted, round(c.objective, 9), [c.sets(k) for k in archive.ks])
            for c in archive
        ]


@pytest.mark.parametrize(
    ("name", "flags", "moves"),
    [
        ("finished.h5", (*CODE, "--lift", 4, "--objective", "ts+ss"), 45),
        ("own.h5", (*CODE, "--objective", "weighted.py:Weighted"), 30),
        ("killed.h5", ("--regular", "3,6", "--length", 256, "--seed", 1), 3),
    ],
)
def test_a_run_goes_on_from_its_best_code(cli, name, flags, moves):
    before = steps(name)
    with Archive(name) as archive:
        best = archive.best
    assert cli("run", *flags, "--moves", moves, "--resume", "-o", name).status == 0
    after = steps(name)
    assert after[: len(before)] == before and len(after) > len(before)
    with Archive(name) as archive:
        assert archive[len(before)].code == best.code and archive.best.objective <= best.objective
    assert cli("verify", name, "--sample", 4).status == 0


def test_another_objective_is_told_by_its_values(cli):
    outcome = cli("run", "--objective", "weighted.py:steeper", "--resume", "-o", "own.h5")
    assert outcome.refused("not the run's own", "value")


@pytest.mark.slow
def test_a_study_goes_on(cli):
    before = steps("study.h5")
    assert cli("study", "--resume", "--trials", 3, "-o", "study.h5", "--json").json["trials"] == 3
    assert steps("study.h5")[:32] == before
    assert not cli("verify", "study.h5", "--json").json["partial"]


@pytest.mark.parametrize("flags", [("--list",), ("--no-symmetry",)])
def test_a_punctured_uniform_distance_that_it_miscounted(cli, flags):
    found = cli("distance", "punctured.qc", "--uniform", 2, "--min-size", 3, *flags, "--json").json
    assert found["multiplicity"] == 2290
    assert "sets" not in found or len(found["sets"]) == len(set(map(tuple, found["sets"]))) == 2290
