"""release3.zip holds runs that the third release wrote. Never write it anew."""

import zipfile
from pathlib import Path

import optuna
import pytest

from anneal import Archive, Settings


@pytest.fixture(autouse=True)
def released(tmp_path, monkeypatch, small_effort):
    zipfile.ZipFile(Path(__file__).with_name("release3.zip")).extractall(tmp_path)
    monkeypatch.chdir(tmp_path)


def steps(path):
    with Archive(path) as archive:
        return [(c.code, c.accepted, c.objective, c.stage, c.at, c.classes()) for c in archive]


def test_errors_are_still_counted_and_decoded_as_they_were():
    narrow, voting = (Settings.from_archive(name) for name in ("checked.h5", "gallager.h5"))
    assert (narrow.count, narrow.decoder.posterior_bits) == ("all", 7)
    assert (voting.count, voting.interleaver, voting.decoder.name) == ("all", "none", "majority")


def test_a_checked_run_shows_its_gain(cli):
    floor = cli("show", "checked.h5", "--json").json["floor"]
    assert (floor["candidate"], floor["fer"], floor["confirmed"]) == (15, 1e-5, True)
    assert "all bits count" in cli("show", "checked.h5").out


@pytest.mark.parametrize("name", ["checked.h5", "gallager.h5", "instance.h5"])
def test_a_run_is_verified_and_goes_on_from_its_best_code(cli, name):
    before = steps(name)
    assert not cli("verify", name, "--json").json["partial"]
    with Archive(name) as archive:
        best, unchecked = archive.best, ("--check", 0) if archive.settings["channel"] else ()
    assert cli("run", "--resume", "--moves", len(before) + 2, *unchecked, "-o", name).status == 0
    assert steps(name)[: len(before)] == before
    with Archive(name) as archive:
        restart = archive[len(before)]
        assert (restart.origin, restart.code, restart.at) == (best.index, best.code, best.at)
    assert cli("verify", name, "--json").json["ok"]


def test_an_objective_that_was_given_as_an_object_has_its_name():
    settings = Settings.from_archive("instance.h5")
    assert (settings.objective, settings.eps, settings.terms) == ("floor", 0.1, 20)


@pytest.mark.slow
def test_a_floor_study_goes_on_and_its_old_values_do_not_compete(cli):
    before = steps("study.h5")
    result = cli("study", "--resume", "--trials", 4, "-o", "study.h5", "--json").json
    assert steps("study.h5")[: len(before)] == before
    stored = optuna.load_study(study_name=result["study"], storage=result["storage"])
    assert (len(stored.trials), stored.best_trial.number) == (4, 3)
    assert cli("verify", "study.h5", "--sample", 6, "--json").json["ok"]
