"""The command, and a dask cluster on loopback, as real processes."""

import json
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).parents[1]
PATIENCE_SECONDS = 120.0

Process = subprocess.Popen[str]


def start_anneal(*arguments: object) -> Process:
    command = [sys.executable, "-m", "anneal", *map(str, arguments)]
    pipe = subprocess.PIPE
    return subprocess.Popen(command, cwd=ROOT, stdout=pipe, stderr=pipe, text=True)


def wait_until(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError("a process did not get as far as it should")
        time.sleep(0.05)


class Cluster:
    def __init__(self, folder: Path) -> None:
        self.address = ""
        self.processes: list[Process] = []
        self._folder = folder

    def start_scheduler(self) -> Process:
        file = self._folder / "scheduler.json"
        scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", str(file))
        wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        self.address = json.loads(file.read_text())["address"]
        return scheduler

    def start_worker(self) -> Process:
        """Without a nanny, so that a killed worker stays dead."""
        flags = ("--nthreads", "1", "--no-nanny", "--local-directory", str(self._folder))
        return self._start("worker", self.address, *flags)

    def _start(self, *arguments: str) -> Process:
        loopback = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
        command = [sys.executable, "-m", "dask", *arguments, *loopback]
        quiet = subprocess.DEVNULL
        process = subprocess.Popen(command, cwd=ROOT, stdout=quiet, stderr=quiet, text=True)
        self.processes.append(process)
        return process


@contextmanager
def loopback_cluster(folder: Path) -> Iterator[Cluster]:
    """A `dask scheduler` that has no worker yet."""
    cluster = Cluster(folder)
    try:
        cluster.start_scheduler()
        yield cluster
    finally:
        for process in cluster.processes:
            process.kill()
            process.wait()
