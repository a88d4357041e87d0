"""Optuna's storage may fail, move or have a password, and the study loses nothing."""

import sqlite3
from pathlib import Path

import optuna
import pytest

from anneal._archive import Writer
from objectives._family import STOPPING

pytestmark = pytest.mark.slow

DATABASE = optuna.storages._CachedStorage  # through which every call of a study goes
FLAGS = ("--regular", "3,6", "--length", 24, "--moves", 8, "--seed", 1, "--no-prune", "--json")


def states(result):
    trials = optuna.load_study(study_name=result["study"], storage=result["storage"]).trials
    return [trial.state.name for trial in trials]


@pytest.mark.parametrize("method", ["create_new_trial", "set_trial_state_values"])
def test_a_failing_storage_ends_nothing(cli, tmp_path, monkeypatch, method):
    calls, usual = [], getattr(DATABASE, method)

    def failing(*arguments, **keywords):
        calls.append(1)
        if len(calls) > 2:
            raise sqlite3.OperationalError("database is locked")
        return usual(*arguments, **keywords)

    with monkeypatch.context() as patch:
        patch.setattr(DATABASE, method, failing)
        outcome = cli("study", *FLAGS, "--trials", 4, "-o", tmp_path / "s.h5")
    assert (outcome.json["trials"], outcome.json["stopped"]) == (4, "trials")
    assert "database is locked; the study goes on" in outcome.err
    assert states(outcome.json) != ["COMPLETE"] * 4
    outcome = cli("study", "--resume", "--json", "-o", tmp_path / "s.h5")
    assert states(outcome.json) == ["COMPLETE"] * 4


@pytest.mark.parametrize("relative", [True, False])
def test_a_moved_study_goes_on(cli, tmp_path, monkeypatch, relative):
    (tmp_path / "old/db").mkdir(parents=True)
    monkeypatch.chdir(tmp_path / "old")
    file = "db/s.db" if relative else tmp_path / "old/s.db"
    assert cli("study", *FLAGS, "--trials", 1, "--storage", f"sqlite:///{file}", "-o", "s.h5").json
    for trials, (old, new) in enumerate([("old", "new"), ("new", "newer")], 2):
        monkeypatch.chdir(tmp_path)
        Path(old).rename(new)
        result = cli("study", "--resume", "--trials", trials, "--json", "-o", f"{new}/s.h5").json
        assert result["storage"] == f"sqlite:///{tmp_path}/{new}/{'db/' * relative}s.db"
        assert states(result) == ["COMPLETE"] * trials


@pytest.mark.filterwarnings("ignore:Query string argument")
def test_a_password_in_the_query_shows_nowhere(cli, tmp_path):
    path, storage = tmp_path / "s.h5", f"sqlite:///{tmp_path}/s.db?timeout=9&password=hunter2"
    first = cli("study", *FLAGS, "--trials", 1, "--storage", storage, "-o", path)
    assert first.json["storage"].endswith("?password=***&timeout=9")
    assert b"hunter2" not in path.read_bytes() and "hunter2" not in first.out + first.err
    assert cli("study", "--resume", "-o", path).refused("give --storage again")
    failed = cli(
        "study", *FLAGS, "--storage", "nosuch://me:hunter2@/db?pwd=hunter2", "-o", tmp_path / "b.h5"
    )
    assert failed.refused("storage failed") and "hunter2" not in failed.err


def test_a_password_that_an_archive_already_holds_is_not_shown(cli, tmp_path):
    settings = {"study": {"storage": "postgresql://host/db?password=hunter2"}}
    Writer.create(tmp_path / "s.h5", settings=settings, families=[STOPPING]).close()
    assert "password=***" in cli("show", tmp_path / "s.h5", "--json").out
