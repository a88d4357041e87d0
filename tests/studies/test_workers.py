"""Workers are real processes here, and they really die."""

import os
import socket

import pytest

from anneal import Archive
from anneal._cluster import remote
from experiments._processes import loopback_cluster, start_anneal, wait_until
from objectives import InputError
from objectives.internal import Shared

pytestmark = pytest.mark.slow

FLAGS = ("--regular", "3,6", "--length", 24, "--moves", 20, "--trials", 3, "--no-prune")

# The first worker to judge 4 candidates dies in the middle of its slice.
FATAL_OBJECTIVE = """
import os, signal
from objectives import StoppingObjective

class Fatal(StoppingObjective):
    calls = 0

    def value(self, lists):
        self.calls += 1
        if self.calls == 4 and os.getpid() != {owner}:
            try:
                os.mkdir({grave!r})
                os.kill(os.getpid(), signal.SIGKILL)
            except FileExistsError:
                pass
        return super().value(lists)
"""


def study_that_loses_a_worker(cli, folder, *flags):
    grave, path = folder / "grave", folder / "study.h5"
    (folder / "fatal.py").write_text(FATAL_OBJECTIVE.format(owner=os.getpid(), grave=str(grave)))
    objective = f"{folder}/fatal.py:Fatal"
    result = cli("study", *FLAGS, "--objective", objective, *flags, "-o", path, "--json").json
    assert grave.exists()
    with Archive(path) as archive:
        trials = [(trial.state, trial.candidates) for trial in archive.trials]
    assert (result["candidates"], trials) == (63, [("complete", 21)] * 3)
    assert cli("verify", path, "--sample", 10).status == 0


def test_a_lost_process_is_replaced_and_its_work_counted_once(cli, tmp_path):
    study_that_loses_a_worker(cli, tmp_path, "--workers", 2)


def test_a_cluster_from_its_start_to_its_loss(cli, tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    from objectives._exhaustion import deepening, shares

    with loopback_cluster(tmp_path) as cluster:
        workers = [cluster.start_worker() for _ in range(2)]
        study_that_loses_a_worker(cli, tmp_path, "--scheduler", cluster.address)
        assert sum(worker.poll() is None for worker in workers) == 1

        # The survivor dies in a share of a search, and a late worker ends it.
        search = shares.search_share
        grave = tmp_path / "second grave"

        def fatal_share(question, plan, cut, share):
            if share == 3 and not grave.exists():
                grave.mkdir()
                os.kill(os.getpid(), 9)
            return search(question, plan, cut, share)

        cluster.start_worker()
        with monkeypatch.context() as patch:
            patch.setattr(deepening, "NODES_FOR_EXECUTOR", 0)
            patch.setattr(deepening, "LEAST_REMOTE_SHARES", 5)
            patch.setattr(shares, "search_share", fatal_share)
            flags = ("--scheduler", cluster.address, "--json")
            assert cli("sets", "golay", "--max-size", 5, *flags).json["counts"] == {
                "4": 130,
                "5": 2017,
            }
            assert cli("distance", "golay", *flags).json["multiplicity"] == 130
        assert grave.exists()

        point = ("golay", "--channel", "bsc", "--at", 0.02, "--seed", 1)
        (here,), (there,) = (
            cli("simulate", *point, *more).json["points"] for more in (flags[2:], flags)
        )
        assert (here["frames"], here["ber"]) == (there["frames"], there["ber"])
        (estimate,) = cli("floor", *point, "--time", 3, *flags).json["points"]
        assert 0.5 < estimate["fer"] / here["fer"] < 2

        with remote.Cluster(cluster.address) as executor:
            assert executor.submit(pow, 2, 10).result() == 1024

            # Each worker gets one copy of shared data, so its later tasks see the earlier ones.
            def visit(data):
                data.visits = getattr(data, "visits", 0) + 1
                return data.visits

            data = Shared()
            assert max(executor.submit(visit, data).result() for _ in range(6)) >= 3
            cluster.processes[0].kill()
            with pytest.raises(InputError, match="connection to the scheduler is lost"):
                executor.submit(pow, 2, 10).result()


def test_a_lost_scheduler_ends_a_study_and_fails_no_trial(cli, tmp_path):
    pytest.importorskip("distributed")
    path = tmp_path / "study.h5"

    def states():
        with Archive(path) as archive:
            return [trial.state for trial in archive.trials if trial.candidates]

    with loopback_cluster(tmp_path) as cluster:
        cluster.start_worker()
        flags = ("--moves", 10**9, "--scheduler", cluster.address, "-o", path)
        process = start_anneal("study", *FLAGS, *flags)
        try:
            wait_until(lambda: path.exists() and states())
            cluster.processes[0].kill()
            wait_until(lambda: process.poll() is not None)
        finally:
            process.kill()
    said = process.communicate()[1]
    assert (process.returncode, states()) == (2, ["running"])
    assert said.endswith("the connection to the scheduler is lost\n") and "Traceback" not in said


def test_an_address_without_a_scheduler(cli, tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(remote, "CONNECT_SECONDS", 0.2)
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unheard.getsockname()[1]}"
        outcome = cli("study", *FLAGS, "--scheduler", address, "-o", tmp_path / "study.h5")
    assert outcome.refused(address, "no dask scheduler")
    assert not list(tmp_path.iterdir())
