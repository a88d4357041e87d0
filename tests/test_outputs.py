"""No command overwrites what it reads, and none loses its result with a file."""

import errno
import json
import os

import pytest

from objectives import Code, InputError

SETS = ("--max-size", 4, "--threads", 1)
SIMULATE = ("--channel", "bsc", "--at", 0.1, "--frames", 50, "--threads", 1)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Code.load("golay").save("a.csv")
    return tmp_path


@pytest.mark.parametrize("spelling", ["a.csv", "./a.csv", "soft.csv", "hard.csv", "here/a.csv"])
def test_an_input_is_never_overwritten(cli, folder, spelling):
    (folder / "soft.csv").symlink_to("a.csv")
    (folder / "hard.csv").hardlink_to("a.csv")
    (folder / "here").symlink_to(".")
    (folder / "run.toml").write_text('from = "a.csv"\n')
    before = (folder / "a.csv").read_bytes()
    for command in (
        ("sets", "a.csv", *SETS, "--force", "-o"),
        ("distance", "a.csv", "--checkpoint"),
        ("convert", "a.csv", "--transpose", "--force", "-o"),
        ("simulate", "a.csv", *SIMULATE, "--force", "--failures"),
        ("compare", "golay", "a.csv", "--channel", "awgn", "--force", "-o"),
        ("run", "run.toml", "--moves", 1, "--force", "-o"),
    ):
        assert cli(*command, spelling).refused("overwrite an input"), command
    assert (folder / "a.csv").read_bytes() == before


def test_a_users_decoder_is_an_input(cli, folder):
    (folder / "own.py").write_text("def decode(llrs): return llrs < 0\n")
    own = ("--decoder", "own.py:decode", "--force", "--failures", "own.py")
    assert cli("simulate", "golay", *SIMULATE, *own).refused("overwrite an input")


def test_two_outputs_need_two_names(cli, folder):
    said = cli("sets", "golay", *SETS, "-o", "s.csv", "--checkpoint", folder / "s.csv")
    assert said.refused("--output", "--checkpoint", "same file")


@pytest.mark.parametrize(
    ("command", "key"),
    [
        (("sets", "golay", *SETS, "-o", "s.csv"), "counts"),
        (("sets", "golay", *SETS, "--checkpoint", "s.csv"), "counts"),
        (("simulate", "golay", *SIMULATE, "--failures", "s.csv"), "points"),
        (("convert", "golay", "-o", "s.csv"), None),
    ],
)
def test_a_result_outlives_a_full_disk(cli, folder, monkeypatch, command, key):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", full)
    said = cli(*command, "--json")
    assert said.status == 2 and "s.csv: No space left" in said.err
    assert json.loads(said.out)[key] if key else not said.out
    assert [path.name for path in folder.iterdir()] == ["a.csv"]


def test_an_output_must_be_a_name():
    with pytest.raises(InputError, match="by its name, not as 5"):
        Code.load("golay").save(5)


def test_a_command_names_each_file_that_it_writes(cli, tmp_path):
    path = tmp_path / "golay.alist"
    assert cli("convert", "golay", "-o", path).err == f"wrote {path}\n"
    assert cli("convert", "golay", "-o", path, "--force", "--json").err == ""


@pytest.mark.parametrize(
    ("line", "phase"),
    [
        ("floor tanner155 --channel awgn --at 5 --time 1", "sampling at 5"),
        ("simulate tanner155 --channel awgn --at 9 --time 0.5", "simulating at 9"),
        ("sets margulis:11 --max-size 60 --time 0.5", "searching size"),
    ],
)
def test_a_pipe_is_told_of_each_long_phase_once(cli, monkeypatch, line, phase):
    monkeypatch.setattr("anneal.cli._printing.QUIET_SECONDS", 0)
    phases = [told.partition(" s: ")[2] for told in cli(*line.split()).err.splitlines()]
    phases = list(filter(None, phases))
    assert any(phase in each for each in phases) and len(set(phases)) == len(phases)
