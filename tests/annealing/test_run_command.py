import json
import os
import pickle
import signal
from pathlib import Path

import pytest

from anneal import Archive, run
from anneal._settings.record import from_json, to_json
from anneal._settings.settings import SETTINGS, Settings
from objectives import Code

SMALL = ["--regular", "3,6", "--length", 32]
OWN = """
from objectives import Objective

class Few(Objective):
    def value(self, lists):
        return sum(count / 9**size for size, count in lists[0].counts.items())
"""


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_result_has_the_true_rank_and_rate(cli):
    result = cli("run", "--regular", "4,8", "--length", 32, "--moves", 50, "-o", "a.h5", "--json")
    with Archive("a.h5") as archive:
        best = archive.best
        assert result.json["best"]["distance"] == best.distance()
        assert result.json["seed"] == archive.settings["seed"]
        assert result.json["rank"] == best.code.rank() < 16
    assert (result.json["candidates"], result.json["rate"]) == (51, 1 - result.json["rank"] / 32)


def test_resume_keeps_the_settings_and_takes_a_new_budget(cli):
    assert "does not exist" in cli("run", *SMALL, "--moves", 5, "--resume", "-o", "a.h5").err
    assert cli("run", *SMALL, "-o", "a.h5").refused("exists already")
    assert "made already" in cli("run", "--resume", "-o", "a.h5").err
    assert cli("run", "--resume", "--moves", 9, "-o", "a.h5", "--json").json["candidates"] == 10
    assert cli("run", "--resume", "--length", 34, "-o", "a.h5").refused("length = 34", "32")
    more = cli("run", *SMALL, "--resume", "--time", 0.05, "-o", "a.h5", "--json").json
    assert more["stopped"] == "time"
    assert cli("run", "--resume", "-o", "b.h5").refused("b.h5")


def test_run_file_as_windows_saves_it_with_its_own_code_and_objective(cli, tmp_path):
    (folder := tmp_path / "job").mkdir()
    Code.load("golay").save(folder / "mine.alist")
    (folder / "own.py").write_text(OWN)
    text = 'from = "mine.alist"\npunctured = "0"\nobjective = "own.py:Few"\nmoves = 3\n'
    (folder / "run.toml").write_text(text, "utf-8-sig", newline="\r\n")
    assert cli("run", "job/run.toml", "--moves", 6, "-o", "a.h5", "--json").json["candidates"] == 7
    assert Settings.load("job/run.toml").code.punctured == (0,)
    assert cli("run", "job/run.toml", "--resume", "--moves", 7, "-o", "a.h5").status == 0
    assert cli("run", "--resume", "-o", "a.h5").refused("objective is Few")
    (folder / "mine.alist").unlink()
    again = cli("run", "--resume", "--objective", "job/own.py:Few", "--moves", 8, "-o", "a.h5")
    assert again.status == 0


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("lenght = 3", "did you mean length"),
        ("length = ", "line 1"),
        ("length = true", "whole number"),
        ("temperature = nan", "temperature must be"),
        ("regular = [3, 6, 9]", "two degrees"),
        ("lambda = [0.5, 0.5]", "degree:fraction"),
        ("from = 3", "must be a string"),
        ("frozen = 3.5", "list"),
    ],
)
def test_bad_run_files(text, cause, cli, tmp_path):
    (tmp_path / "run.toml").write_text(text + "\n")
    assert cli("run", "run.toml", "-o", "a.h5").refused("run.toml", cause)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("", "exactly one of"),
        ("--regular 3,6 --from golay", "exactly one of"),
        ("--regular 3,6", "--length"),
        ("--lambda 3:1 --length 32", "go together"),
        ("--from golay --length 32", "n = 23"),
        ("--from golay --keep-base", "needs a lift"),
        ("--from golay --objective floor", "needs --eps"),
        ("--from golay --objective floor --eps 1", "between 0 and 1"),
        ("--from golay --objective girth", "ss, ts+ss, floor"),
        ("--from golay --objective absent.py:X", "absent.py"),
        ("--from golay --objective math:pi", "no Objective named pi"),
        ("--from golay --girth 7", "even"),
        ("--from golay --time 0", "above 0"),
        ("--from golay --moves -1", "moves must be"),
        ("--from golay --threads 0", "threads must be"),
        ("--from golay --resume --force", "choose one"),
        ("--regular 3,6 --length 32 --punctured 1", "needs --from"),
    ],
)
def test_bad_flags_leave_no_file(flags, cause, cli, tmp_path):
    assert cli("run", *flags.split(), "-o", "a.h5").refused(cause)
    assert not list(tmp_path.iterdir())


def test_ctrl_c_keeps_everything():
    seen = []

    def press(now):
        if now.candidates and not seen:
            seen.append(now)
            os.kill(os.getpid(), signal.SIGINT)

    result = run(Settings(regular=(3, 6), length=32), "a.h5", progress=press, threads=1)
    assert result.stopped == "interrupt" and result.candidates >= seen[0].candidates
    assert result.distance >= seen[0].distance
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_settings_survive_json_and_pickle():
    settings = Settings(lambda_={2: 0.5, 3: 0.5}, rho="6:1", length=99, frozen="1-3", target="8,2")
    assert from_json(json.loads(json.dumps(to_json(settings)))) == settings
    assert pickle.loads(pickle.dumps(settings)) == settings


def test_the_reference_page_has_every_setting_with_its_default():
    page = (Path(__file__).parents[2] / "docs/run-files.md").read_text(encoding="utf-8")
    rows = [line.split("|")[1:3] for line in page.splitlines() if line.startswith("| `")]
    for name, about in SETTINGS.items():
        stated = next(cell.strip(" `") for keys, cell in rows if f"`{about.key}`" in keys)
        if (default := getattr(Settings, name)) not in (None, ()):
            assert stated == str(default).lower().removesuffix(".0")
