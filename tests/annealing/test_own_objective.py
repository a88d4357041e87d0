"""A user's objective: where it is found, how it reaches workers, and when a run takes it back."""

import subprocess
import sys
from pathlib import Path

import pytest

from anneal import Settings, run
from anneal._cluster.packing import packed, send_source_of
from anneal._settings.objective_file import load_objective
from objectives import InputError, Objective

CODE = ("--regular", "3,6", "--length", "24", "--moves", "10", "--seed", "1")
MINE = """
import functools
from objectives import Objective
from helpers_{tag} import weight

@functools.cache
def power(size):
    return weight(1) * power(size - 1) if size else 1

class Mine(Objective):
    @functools.cached_property
    def factor(self):
        return 2

    def value(self, lists):
        return self.factor * sum(count / power(size) for size, count in lists[0].counts.items())
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())


def write_mine(tag, name):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(MINE.format(tag=tag))
    helper = "import functools\n@functools.lru_cache(8)\ndef weight(x):\n    return 4 * x\n"
    Path(name).with_name(f"helpers_{tag}.py").write_text(helper)


class Weighted(Objective):
    def __init__(self, ratio=4, ks=(0,), window=0):
        self.ratio, self.ks, self.window = ratio, ks, window

    def value(self, lists):
        return sum(
            n / self.ratio**size for each in lists.values() for size, n in each.counts.items()
        )


def go_on(objective, moves=20):
    settings = Settings(regular=(3, 6), length=24, moves=moves, objective=objective)
    return run(settings, "run.h5", resume=Path("run.h5").exists())


@pytest.mark.parametrize(
    ("other", "cause"),
    [
        (Weighted(ks=(0,)), "lists"),
        (Weighted(ks=(0, 2)), "lists"),
        (Weighted(ks=(0, 1, 2)), "lists"),
        (Weighted(ks=(0, 1), window=1), "window is 1"),
        (Weighted(5, ks=(0, 1)), "ratio is 5"),
    ],
)
def test_resume_refuses_other_lists_or_parameters(other, cause):
    go_on(Weighted(ks=(0, 1)), 10)
    before = Path("run.h5").read_bytes()
    with pytest.raises(InputError, match=f"not the run's own.*{cause}"):
        go_on(other)
    assert Path("run.h5").read_bytes() == before
    assert go_on(Weighted(ks=(0, 1))).candidates == 21


def test_resume_refuses_an_objective_that_was_edited(monkeypatch):
    go_on(Weighted(), 10)
    monkeypatch.setattr(Weighted, "value", lambda self, lists: -min(lists[0].counts))
    with pytest.raises(InputError, match="value is"):
        go_on(Weighted())


def test_a_module_in_the_working_directory_and_its_values_verified(cli):
    write_mine("a", "mine_a.py")
    assert cli("run", *CODE, "--objective", "mine_a:Mine", "-o", "run.h5").status == 0
    unknown = cli("verify", "run.h5", "--json").json
    assert (unknown["ok"], unknown["partial"], unknown["unchecked"]) == (
        True,
        True,
        ["objective values"],
    )
    assert not cli("verify", "run.h5", "--objective", "mine_a:Mine", "--json").json["partial"]


@pytest.mark.slow
def test_caches_and_siblings_on_workers_even_in_a_file_named_objectives(cli):
    write_mine("b", "sub/objectives.py")
    flags = ("--objective", "sub/objectives.py:Mine", "--workers", 2, "--trials", 2)
    assert cli("study", *CODE, *flags, "-o", "s.h5", "--json").json["candidates"] == 22


@pytest.mark.slow
def test_a_machine_without_the_files_gets_the_siblings_too():
    write_mine("c", "sub/mine.py")
    send_source_of(objective := load_objective("sub/mine.py:Mine"), with_siblings=True)
    program = "import pickle, sys, objectives as o\n"
    program += "print(pickle.load(sys.stdin.buffer).evaluate(o.Code.load('golay')))"
    said = subprocess.check_output([sys.executable, "-c", program], input=packed(objective))
    assert float(said) == 2 * 130 / 4**4


def test_a_file_that_hides_the_package_is_named(cli):
    Path("objectives.py").write_text("from objectives import Objective\n")
    ended = subprocess.run(
        [sys.executable, "-m", "anneal", "info", "golay"], capture_output=True, text=True
    )
    assert (ended.returncode, ended.stderr.count("\n")) == (2, 1)
    assert "objectives.py hides" in ended.stderr
    outcome = cli("run", *CODE, "--objective", "objectives:Mine", "-o", "run.h5")
    assert outcome.refused("write objectives.py:Mine")
