"""SIGKILL runs and studies at random moments, and check what is left.

Each archive is killed and resumed until it is complete. After every kill it must open, pass
`verify` and hold no less than before. At the end it must equal one that was never killed or, with
several workers, hold each trial once and whole. Parts are written and merged 30 times as often as
usual, so that many kills fall into a write.
"""

import argparse
import multiprocessing
import os
import random
import signal
import sys
import tempfile
import threading
import time
from collections import Counter
from contextlib import ExitStack, redirect_stderr, redirect_stdout, suppress
from functools import partial
from io import StringIO
from multiprocessing.process import BaseProcess
from pathlib import Path

import optuna
from tqdm import tqdm

from anneal import Archive
from anneal._archive import merger, writer
from anneal._archive.layout import parts_folder
from anneal._verification.verify import verify
from anneal.cli import main as anneal
from experiments._processes import Cluster, loopback_cluster, wait_until

CODE = ("--regular", "3,6", "--length", "48", "--seed", "1")
TRIALS, MOVES = 6, 1500
STUDY = ("study", *CODE, "--trials", str(TRIALS), "--moves", str(MOVES))
EARLY_SHARE = 0.25  # of the sittings, whose kill is timed from their launch and not their work
KINDS = {
    "run": ("run", *CODE, "--moves", "15000", "--threads", "1"),
    "study": STUDY,
    "processes": (*STUDY, "--no-prune", "--workers", "2"),
    "cluster": (*STUDY, "--no-prune"),
}

# Victims are forked from a server that has loaded the libraries, which makes a kill cheap.
_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(["h5py", "alembic.command", "anneal._study.session"])


def sitting(arguments: tuple[str, ...], path: Path) -> None:
    tqdm.set_lock(threading.RLock())  # its own is a semaphore, which a kill would leak
    writer.PART_SECONDS, merger.FEWEST_PARTS = 0.05, 3
    with redirect_stdout(StringIO()), redirect_stderr(notes := StringIO()):
        try:
            anneal([*arguments, "--resume", "-o", str(path)])
        finally:
            if "anneal: " in notes.getvalue():
                print(notes.getvalue(), file=sys.__stderr__)


def children(pid: int) -> list[int]:
    with suppress(OSError):
        lists = [each.read_text() for each in Path(f"/proc/{pid}/task").glob("*/children")]
        return [int(child) for text in lists for child in text.split()]
    return []


def is_dead(pid: int) -> bool:
    with suppress(OSError):
        return "State:\tZ" in Path(f"/proc/{pid}/status").read_text()
    return True


def sound_length(path: Path) -> int:
    if not path.exists():
        return 0
    with Archive(path) as archive:
        result = verify(archive, sample=8, threads=1)
        assert result.ok, result
        return len(archive)


def outcome(path: Path) -> object:
    with Archive(path) as archive:
        history = archive.history()
        trials = [(t.state, t.parameters, t.values, t.candidates) for t in archive.trials]
    return history.objective.tolist(), history.parent.tolist(), trials


def check_trials(path: Path, *, whole: bool) -> None:
    storage = f"sqlite:///{path.with_suffix('.optuna.db')}"
    stored = optuna.load_study(study_name=None, storage=storage).trials
    with Archive(path) as archive:
        trials = archive.trials
    assert [(each.state.name.lower(), each.value) for each in stored] == [
        (trial.state, trial.values[0] if trial.values and trial.state == "complete" else None)
        for trial in trials
    ]
    assert len(stored) == TRIALS == len({repr(sorted(each.params.items())) for each in stored})
    assert all(each.state.is_finished() for each in stored)
    assert not whole or all(trial.candidates == MOVES + 1 for trial in trials)


def await_work(owner: BaseProcess, path: Path) -> None:
    """Return once the owner has written some parts of its own, or has ended."""
    seen = set(parts_folder(path).glob("*.h5"))
    enough = len(seen) + 3
    while len(seen) < enough and owner.is_alive():
        time.sleep(0.02)
        seen.update(parts_folder(path).glob("*.h5"))


def torment(
    arguments: tuple[str, ...],
    path: Path,
    most: int,
    longest_wait: float,
    cluster: Cluster | None = None,
) -> Counter[str]:
    """Complete one archive under at most `most` kills, and count those by their victim."""
    kills: Counter[str] = Counter()
    length, workers = 0, []
    while True:
        owner = _CONTEXT.Process(target=sitting, args=(arguments, path))
        owner.start()
        assert owner.pid
        try:
            if random.random() > EARLY_SHARE:
                await_work(owner, path)
            while owner.is_alive():
                owner.join(random.uniform(0, longest_wait) if kills.total() < most else None)
                workers = children(owner.pid)
                if not (workers or cluster) or random.random() < 0.5 or not owner.is_alive():
                    break
                if cluster:
                    victim = random.choice([p for p in cluster.processes[1:] if p.poll() is None])
                    victim.kill()
                    victim.wait()
                    cluster.start_worker()
                else:
                    with suppress(ProcessLookupError):
                        os.kill(random.choice(workers), signal.SIGKILL)
                kills["worker"] += 1
        finally:
            owner.kill()
            owner.join()
        before, length = length, sound_length(path)
        assert length >= before
        if owner.exitcode != -signal.SIGKILL:
            assert owner.exitcode == 0
            assert not parts_folder(path).exists()
            return kills
        kills["owner"] += 1
        for worker in workers:
            wait_until(partial(is_dead, worker))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*", default=list(KINDS), help=" ".join(KINDS))
    parser.add_argument("--kills", type=int, default=25, help="for each kind")
    parser.add_argument("--wait", type=float, default=0.5, help="longest time before a kill")
    options = parser.parse_args()
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    for kind in options.kinds:
        with tempfile.TemporaryDirectory() as name, ExitStack() as stack:
            folder, arguments, cluster, expected = Path(name), KINDS[kind], None, None
            began = time.monotonic()
            if kind == "cluster":
                cluster = stack.enter_context(loopback_cluster(folder))
                arguments += ("--scheduler", cluster.address)
                cluster.start_worker()
                cluster.start_worker()
            elif kind != "processes":
                torment(arguments, folder / "unharmed.h5", 0, 0)
                expected = outcome(folder / "unharmed.h5")
            kills: Counter[str] = Counter()
            archives = 0
            while (left := options.kills - kills.total()) > 0:
                path = folder / f"{archives}.h5"
                kills += torment(arguments, path, left, options.wait, cluster)
                assert expected is None or outcome(path) == expected
                if kind != "run":
                    check_trials(path, whole=expected is None)
                archives += 1
            seconds = time.monotonic() - began
            print(f"{kind}: kills {dict(kills)}; {archives} archives, all sound; {seconds:.0f} s")


if __name__ == "__main__":
    main()
