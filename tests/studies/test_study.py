import os
import shutil
import signal
from dataclasses import replace
from pathlib import Path

import msgspec
import numpy as np
import optuna
import pytest

from anneal import Archive, Settings, run, study
from anneal._annealer.state import VERSION
from anneal._archive import writer
from anneal._cluster.workers import Workers, WorkersFailed
from anneal._problem.defaults import with_defaults
from anneal._study import search
from anneal._study.plan import RANGES, StudyPlan
from anneal._study.space import Space, with_usual_ranges
from anneal._study.trial import is_weak
from objectives import Code, Decoder, InputError, InputWarning, error_floor

SMALL = Settings(regular=(3, 6), length=24, lift=1, moves=40, seed=3, wander=0.1)
FLAGS = ("--regular", "3,6", "--length", 24, "--moves", 20, "--seed", 1)


def stored_trials(path):
    storage = f"sqlite:///{Path(path).with_suffix('.optuna.db')}"
    return optuna.load_study(study_name=None, storage=storage).trials


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    path = tmp_path_factory.mktemp("study") / "study.h5"
    return study(
        SMALL, path, trials=8, plan={"go_on": 0.25, "restart": False, "temperature": [0.1, 50]}
    )


def test_every_trial_is_in_the_archive_and_in_optuna(finished, cli):
    with Archive(finished.path) as archive:
        trials, history = archive.trials, archive.history()
        assert np.bincount(history.trial).tolist() == [trial.candidates for trial in trials]
        assert archive.best.objective == min(trial.values[0] for trial in trials)
        assert all(archive[trial.best].objective == trial.values[0] for trial in trials)
    assert all((trial.candidates == 41) == (trial.state == "complete") for trial in trials)
    stored = optuna.load_study(study_name=finished.name, storage=finished.storage).trials
    assert [(each.state.name.lower(), each.value, each.params) for each in stored] == [
        (trial.state, trial.values[0] if trial.state == "complete" else None, trial.parameters)
        for trial in trials
    ]
    assert all("wander" not in trial.parameters for trial in trials)
    assert len({trial.parameters["temperature"] for trial in trials}) == 8
    assert cli("verify", finished.path, "--sample", 25, "--seed", 0).status == 0
    assert cli("show", finished.path, "--trials").out.count("\n") == 9


def test_late_trials_go_on_from_the_best_code(finished):
    with Archive(finished.path) as archive:
        assert [trial.origin is not None for trial in archive.trials] == [False] * 6 + [True] * 2
        start = archive[archive.find(6, 0)]
        assert start.code == archive[start.origin].code
        assert start.objective == min(trial.values[0] for trial in archive.trials[:6])


def test_a_fresh_trial_is_the_run_of_its_settings(finished, tmp_path):
    with Archive(finished.path) as archive:
        trial, history = archive.trials[2], archive.history()
    run(replace(SMALL, seed=trial.seed, **trial.parameters), tmp_path / "run.h5")
    with Archive(tmp_path / "run.h5") as archive:
        assert (
            archive.history().objective.tolist() == history.objective[history.trial == 2].tolist()
        )


@pytest.mark.slow
def test_resume_rebuilds_a_lost_storage_and_repeats_no_trial(finished, tmp_path, cli):
    path = shutil.copy(finished.path, tmp_path)
    assert cli("study", "--resume", "--length", 48, "-o", path).refused("length")
    assert cli("study", "--resume", "--pareto", "-o", path).refused("pareto")
    assert cli("run", "--resume", "-o", path).refused("holds a study")
    assert "raise --trials" in cli("study", "--resume", "-o", path).err
    result = cli("study", "--resume", "--trials", 9, "-o", path, "--json").json
    assert (result["trials"], result["candidates"]) == (9, finished.candidates + 41)
    assert (result["rate"], result["stopped"]) == (1 - result["rank"] / 24, "trials")
    before, after = stored_trials(finished.path), stored_trials(path)
    facts = [(each.state, each.params, each.values) for each in after]
    assert facts[:8] == [(each.state, each.params, each.values) for each in before]
    assert after[8].params not in [each.params for each in before]


@pytest.mark.slow
def test_ctrl_c_leaves_trials_waiting_and_resume_ends_them(finished, tmp_path):
    def press(now):
        if now.candidates > 41 and not pressed:
            pressed.append(os.kill(os.getpid(), signal.SIGINT))

    pressed = []
    path, plan = tmp_path / "study.h5", {"go_on": 0, "temperature": [0.1, 50]}
    assert study(SMALL, path, trials=3, plan=plan, progress=press).stopped == "interrupt"
    assert [each.state.name for each in stored_trials(path)] == ["COMPLETE", "RUNNING"]
    with Archive(path) as archive:
        assert [trial.state for trial in archive.trials] == ["complete", "waiting"]
    study(None, path, resume=True)
    assert [each.state.name for each in stored_trials(path)] == ["COMPLETE"] * 3
    with Archive(path) as resumed, Archive(finished.path) as whole:
        assert resumed.history().objective.tolist() == whole.history(stop=123).objective.tolist()


def test_a_pareto_front_in_a_given_storage(cli, tmp_path):
    storage, path = f"sqlite:///{tmp_path}/shared.db", tmp_path / "study.h5"
    flags = ("--objective", "ts+ss", "--pareto", "--trials", 4, "--storage", storage)
    result = cli("study", *FLAGS, *flags, "-o", path, "--json").json
    stored = optuna.load_study(study_name=result["study"], storage=storage)
    front = {tuple(stored.trials[each["trial"]].values) for each in result["front"]}
    assert front == {tuple(each.values) for each in stored.best_trials}
    for member in result["front"]:
        values = [
            np.log10(each["multiplicity"]) / 10 - each["distance"] for each in member["lists"]
        ]
        assert values == pytest.approx(stored.trials[member["trial"]].values)
    assert not path.with_suffix(".optuna.db").exists()


@pytest.mark.slow
def test_ranges_for_the_lift_and_the_degrees(cli, tmp_path):
    (file := tmp_path / "study.toml").write_text(
        "length = 48\nmoves = 12\nseed = 2\n"
        "[study]\ntrials = 5\nrate = 0.5\nthreshold = 0.44\nlift = [2, 5]\ngo_on = 0.2\n"
        "[study.lambda]\n2 = [0, 0.4]\n3 = [0, 1]\n6 = [0, 0.6]\n"
    )
    assert cli("study", file, "-o", tmp_path / "study.h5", "--json").json["threshold"] >= 0.44
    with Archive(tmp_path / "study.h5") as archive:
        codes = [archive[trial.best].code for trial in archive.trials]
        assert {(code.n, code.m) for code in codes} == {(48, 24)}
        assert len({code.lift for code in codes}) > 1 < len({code.edges for code in codes})
        for trial, code in zip(archive.trials, codes, strict=True):
            assert code.lift == trial.parameters["lift"] in (2, 3, 4)
            H, erased = code.H.toarray(), 0.44
            variables, checks = H.sum(axis=0).astype(int), H.sum(axis=1).astype(int)
            for _ in range(3000):
                unknown = 1 - checks @ (1 - erased) ** (checks - 1) / code.edges
                erased = 0.44 * variables @ unknown ** (variables - 1) / code.edges
            assert erased < 1e-4
    assert cli("verify", tmp_path / "study.h5", "--sample", 20, "--seed", 0).status == 0


@pytest.mark.slow
def test_a_target_ends_the_study_and_force_replaces_it(cli, tmp_path):
    flags = ("--target", 4, "--time", 1000, "--workers", 1, "-o", tmp_path / "study.h5", "--json")
    result = cli("study", *FLAGS, *flags).json
    assert (result["stopped"], result["trials"]) == ("target", 1)
    assert cli("study", *FLAGS, *flags).refused("--force")
    assert cli("study", *FLAGS, *flags, "--force").json["study"] != result["study"]
    assert len(stored_trials(tmp_path / "study.h5")) == 1


@pytest.mark.parametrize(
    "table, flags, cause",
    [
        ("", ("--trials", 0), "trials must be"),
        ("", ("--workers", "many"), "workers must be"),
        ("", ("--pareto",), "ts+ss"),
        ("", ("--storage", "study.db"), "database URL"),
        ("", ("--storage", "nosuch://"), "storage failed"),
        ("", ("--scheduler", " "), "address"),
        ("", ("--lift", 5), "does not divide"),
        ("temprature = [0.1, 1]", (), "did you mean temperature"),
        ("seed = 4", (), "above [study]"),
        ("temperature = [1, 0.1]", (), "[low, high]"),
        ("cooling = [0.5, 2]", (), "cooling must be"),
        ("lift = [7, 11]", (), "no lift"),
        ("threshold = 0.51", (), "capacity"),
        ("threshold = 0.45", (), "0.4294"),
        ("rate = 0.75", (), "no graph has these degrees"),
        ("lambda = {2 = [0, 0.2], 3 = [0, 0.3]}", (), "add up to 1"),
        ("threshold = 0.49\nlambda = {2 = [0, 0.1], 3 = [0.9, 1]}", (), "highest BEC threshold"),
    ],
)
def test_bad_input_is_refused_and_leaves_nothing(cli, tmp_path, table, flags, cause):
    (file := tmp_path / "study.toml").write_text(f"[study]\n{table}\n")
    assert cli("study", file, *FLAGS, *flags, "-o", tmp_path / "study.h5").refused(cause)
    assert list(tmp_path.iterdir()) == [file]


def test_weak_trials_are_pruned_but_never_the_last(tmp_path, monkeypatch):
    monkeypatch.setattr(search, "is_weak", lambda values, peers: bool(peers))
    study(SMALL, tmp_path / "study.h5", trials=3, plan={"go_on": 0})
    with Archive(tmp_path / "study.h5") as archive:
        trials = [(trial.state, trial.candidates) for trial in archive.trials]
    assert trials == [("complete", 41), ("pruned", 11), ("complete", 41)]
    assert stored_trials(tmp_path / "study.h5")[1].state.name == "PRUNED"


def test_the_usual_ranges_hold_the_defaults():
    low, high = RANGES["temperature"]
    assert low <= Settings.temperature <= high
    assert RANGES["form"][0] == "free"


@pytest.mark.slow
def test_a_stalled_study_may_start_afresh(tmp_path):
    result = study(replace(SMALL, moves=0), tmp_path / "s.h5", trials=9, plan={"go_on": 0.8})
    with Archive(result.path) as archive:
        fresh = [trial.origin is None for trial in archive.trials]
    assert fresh[:4] == [True, True, False, True]  # with no move, trial 2 cannot gain


@pytest.mark.slow
def test_it_finds_the_smallest_free_lift_and_then_ends(cli, tmp_path):
    """13 is the least lift of a full 3 × 5 base graph that has no 6-cycle."""
    sets = ("--objective", "classes", "--kind", "leafless", "--max-size", 3, "--max-odd", 3)
    asked = ("study", "--regular", "3,5", "--lifts", "13-15", *sets, "-o", tmp_path / "s.h5")
    ended = cli(*asked, "--moves", 3000, "--trials", 60, "--seed", 1, "--json").json
    assert (ended["lift"], ended["n"], ended["girth"], ended["stopped"]) == (13, 65, 8, "no sets")
    assert cli(*asked, "--resume", "--json").json["trials"] == ended["trials"]
    assert cli("verify", tmp_path / "s.h5", "--sample", 5).status == 0


@pytest.mark.slow
def test_the_trials_of_a_floor_compare_by_their_fer_and_optunas_best_wins(tmp_path, small_effort):
    link = {"channel": "awgn", "at": 7, "decoder": Decoder(iterations=5), "max_loss": 1}
    settings = replace(SMALL, length=48, lift=4, moves=25, check=0, **link)
    result = study(settings, tmp_path / "s.h5", trials=5)
    stored = optuna.load_study(study_name=result.name, storage=result.storage)
    with Archive(result.path) as archive:
        assert archive.best.index == archive.trials[stored.best_trial.number].best
        assert len({archive[trial.best].stage for trial in archive.trials}) > 1
        assert Code.load(result.path) == result.code == archive.best.code
        codes = [archive[trial.best].code for trial in archive.trials]
    for code, trial in zip(codes, stored.trials, strict=True):
        how = {"decoder": link["decoder"], "count": "all", "samples": 300_000, "seed": 9}
        assert trial.value == pytest.approx(
            np.log10(error_floor(code, "awgn", 7, **how).points[0].fer), abs=0.3
        )


def test_the_pruning_rule():
    assert is_weak([3], [[1], [2], [4]])
    assert not is_weak([2], [[1], [2], [4]])
    assert not is_weak([9], [[1], [2]])
    assert is_weak([2, 2], [[1, 2], [2, 1], [3, 0]])
    assert not is_weak([2, 2], [[1, 3], [2, 1], [3, 0]])


@pytest.mark.parametrize(
    ("given", "lifts"),
    [
        ({"regular": (3, 6), "length": 64}, [1, 2, 4, 8]),
        ({"lambda_": "2:0.41667,3:0.16667,6:0.41667", "rho": "6:1", "length": 72}, [1, 3]),
        ({"regular": (3, 6), "length": 64, "lift": 1}, None),
        ({"regular": (3, 6), "length": 64, "full_rank": True}, None),
    ],
)
def test_lifts_that_keep_the_degrees_are_tried_unasked(given, lifts):
    settings = with_defaults(Settings(**given))
    drawn = Space(settings, with_usual_ranges(StudyPlan(), settings, given)).distributions()
    assert (list(drawn["lift"].choices) if "lift" in drawn else None) == lifts


def test_a_trial_that_fails_before_any_has_a_value_does_not_end_the_study(tmp_path, monkeypatch):
    problem_of = search.StudySearch._problem_of

    def refusing(self, trial):
        if trial == 1:
            raise InputError("no such graph")
        return problem_of(self, trial)

    monkeypatch.setattr(search.StudySearch, "_problem_of", refusing)
    monkeypatch.setattr(Workers, "slots", 2)
    with pytest.warns(InputWarning, match="trial 1 failed: no such graph"):
        study(replace(SMALL, moves=4), tmp_path / "s.h5", trials=3, plan={"go_on": 0})
    with Archive(tmp_path / "s.h5") as archive:
        assert [trial.state for trial in archive.trials] == ["complete", "failed", "complete"]


def test_no_trial_is_lost_when_the_workers_fail(finished, tmp_path, monkeypatch):
    work, path = Workers._run, tmp_path / "s.h5"

    def failing(self, task, send):
        if task.args[0].trial == 1:
            raise WorkersFailed("the connection to the scheduler is lost")
        return work(self, task, send)

    with monkeypatch.context() as patch, pytest.raises(InputError, match="scheduler is lost"):
        patch.setattr(Workers, "_run", failing)
        study(SMALL, path, trials=2, plan={"go_on": 0, "temperature": [0.1, 50]})
    study(None, path, resume=True)
    with Archive(path) as resumed, Archive(finished.path) as whole:
        assert resumed.history().objective.tolist() == whole.history(stop=82).objective.tolist()


def test_wherever_a_kill_falls_the_trials_and_the_state_agree(tmp_path, monkeypatch):
    agreements, write = [], writer.write_part

    def checking(file, encoder):
        if encoder.state():
            saved = msgspec.msgpack.decode(encoder.state().removeprefix(VERSION))["schedules"]
            trials = encoder.head.trials.items()
            agreements.append(set(saved) == {n for n, x in trials if x.study["state"] == "running"})
        write(file, encoder)

    monkeypatch.setattr(writer, "PART_BYTES", 0)
    monkeypatch.setattr(writer, "write_part", checking)
    study(replace(SMALL, moves=0), tmp_path / "s.h5", trials=1)
    assert len(agreements) > 4 and all(agreements)
