import json
import os
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from anneal.cli import main

settings.register_profile(
    "quick", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.register_profile("thorough", settings.get_profile("quick"), max_examples=3000)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.fixture(scope="session")
def corpus():
    """The folder of other authors' matrix files."""
    if not os.environ.get("ANNEAL_CORPUS"):
        pytest.skip("ANNEAL_CORPUS is not set")
    return Path(os.environ["ANNEAL_CORPUS"])


@pytest.fixture(params=["vector", "scalar"])
def cpu_path(request, monkeypatch):
    monkeypatch.setenv("ANNEAL_SCALAR", str(int(request.param == "scalar")))
    return request.param


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    def refused(self, *words):
        """Exit 2, no result, and one line that holds each of the words."""
        assert (self.status, self.out, self.err.count("\n")) == (2, "", 1), self
        return all(word in self.err for word in words)


@pytest.fixture
def cli(capsys, monkeypatch):
    """Runs the command in this process: cli("sets", "golay", "--max-size", 4)."""
    monkeypatch.setattr("anneal.cli._printing.QUIET_SECONDS", 1e9)  # whatever the machine's speed

    def run(*arguments):
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        return Outcome(ended.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def small_effort(monkeypatch):
    """A run for a decoder's floor measures with few frames, and designs with few moves."""
    monkeypatch.setattr("anneal._chain.meter.EDGE_FRAMES_PER_SECOND", 2e6)
    monkeypatch.setattr("anneal._chain.meter.MOST_ERRORS", 300)
    monkeypatch.setattr("anneal._schedules.balance.MOVES", 30)
