"""A few real kills. experiments/kills.py makes a hundred."""

import resource
import subprocess
import sys

import optuna
import pytest

from anneal import Archive
from experiments._processes import ROOT, start_anneal, wait_until
from experiments.kills import children, is_dead

pytestmark = pytest.mark.slow

try:
    import psutil
except ImportError:
    psutil = None

CODE = ("--regular", "3,6", "--length", "32", "--seed", "1")


def length(path):
    if not path.exists():
        return 0
    with Archive(path) as archive:
        return len(archive)


def killed(path, *arguments):
    process = start_anneal(*arguments, *CODE, "--time", 600, "-o", path)
    try:
        wait_until(lambda: length(path))
        workers = children(process.pid)
        for pid in process.pid, *workers:
            assert not psutil or not psutil.Process(pid).net_connections("inet")
    finally:
        process.kill()
        process.communicate()
    return workers


@pytest.mark.parametrize(
    "objective",
    [
        "ss",
        "classes --kind absorbing --max-size 6 --max-odd 2",
        "floor --channel awgn --at 8 --iterations 5 --check 0 --lift 4",
    ],
)
def test_a_killed_run_goes_on_as_if_nothing_had_happened(objective, cli, tmp_path):
    flags = ("--objective", *objective.split())
    killed(path := tmp_path / "killed.h5", "run", *flags, "--threads", 1)
    shown = cli("show", path, "--json").json
    assert not shown["finished"]
    moves = ("--moves", shown["candidates"] + 20)
    assert cli("run", "--resume", *moves, "-o", path).status == 0
    assert cli("run", *CODE, *flags, *moves, "-o", tmp_path / "whole.h5").status == 0
    with Archive(path) as resumed, Archive(tmp_path / "whole.h5") as whole:
        assert resumed.history().objective.tolist() == whole.history().objective.tolist()
        assert (resumed[-1].code, resumed[-1].sets()) == (whole[-1].code, whole[-1].sets())


def test_a_killed_study_takes_its_workers_along_and_leaves_no_trial_running(cli, tmp_path):
    workers = killed(path := tmp_path / "study.h5", "study", "--workers", 2, "--trials", 3)
    wait_until(lambda: all(map(is_dead, workers)))
    assert len(workers) >= 2 or sys.platform != "linux"
    assert cli("verify", path, "--sample", 5).status == 0
    result = cli("study", "--resume", "--moves", 20, "-o", path, "--json").json
    trials = optuna.load_study(study_name=result["study"], storage=result["storage"]).trials
    assert [trial.state.name for trial in trials] == ["COMPLETE"] * 3
    assert len({repr(trial.params) for trial in trials}) == 3


def test_a_disk_that_really_refuses(cli, tmp_path):
    path = tmp_path / "run.h5"
    assert cli("run", *CODE, "--moves", 20, "-o", path).status == 0
    limit = path.stat().st_size + 1000
    ended = subprocess.run(
        [sys.executable, "-m", "anneal", "run", "--resume", "--moves", "2000", "-o", path],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    assert (ended.returncode, ended.stderr) == (2, f"anneal: {path}: File too large\n")
    assert cli("verify", path, "--sample", 5, "--json").json["checked"] == 5
    assert cli("run", "--resume", "-o", path, "--json").json["candidates"] in (21, 2001)
