import csv
import os
import shutil

import h5py
import numpy as np
import pytest
from archive.toy import Toy

from anneal._archive import Writer, write_sets
from objectives import Code, Family


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    toy, path = Toy(4, lift=2, ks=(0, 1)), tmp_path_factory.mktemp("archive") / "run.h5"
    with Writer.create(
        path, settings={"seed": 4, "time": float("inf")}, families=list(map(Family.k_out, toy.ks))
    ) as writer:
        writer.append(toy.batch(12))
    return path, toy


@pytest.fixture
def path(recorded, tmp_path):
    return shutil.copy(recorded[0], tmp_path / "run.h5")


def test_show(cli, recorded):
    path, toy = recorded
    shown = cli("show", path, "--json").json
    assert (shown["candidates"], shown["best"]["candidate"]) == (12, toy.best)
    assert f"best        candidate {toy.best}: " in cli("show", path).out
    rejected = next(index for index, truth in enumerate(toy.truths) if not truth.accepted)
    shown, truth = cli("show", path, "--candidate", rejected, "--json").json, toy.truths[rejected]
    assert (shown["accepted"], shown["exhausted_to"]) == (False, truth.exhausted_to[0])
    assert [list(map(tuple, each["sets"])) for each in shown["lists"]] == truth.lists
    assert shown["sets"] == shown["lists"][0]["sets"]
    lines = cli("show", path, "--candidate", rejected, "--list").out.splitlines()
    assert {" ".join(map(str, members)) for members in truth.lists[1]} < set(lines)
    for name in (12, -1, "x"):
        assert cli("show", path, "--candidate", name).refused("from 0 to 11")
    assert cli("show", path, "--trials").refused("not from a study")


@pytest.mark.parametrize("name, cell", [("=1+1", "'=1+1"), ("@a;=b", "'@a;=b"), ("λ", "λ")])
def test_history_as_csv_keeps_a_name_text(cli, recorded, tmp_path, name, cell):
    path, output = shutil.copy(recorded[0], tmp_path / f"{name}.h5"), tmp_path / "history.csv"
    assert cli("show", path, "-o", output).status == 0
    rows = list(csv.DictReader(output.read_text().splitlines()))
    assert {row["run"] for row in rows} == {cell}
    assert ";" not in name or f'"{cell}"' in output.read_text()
    assert [row["candidate"] for row in rows] == [str(index) for index in range(12)]
    truths = recorded[1].truths
    assert [row["accepted"] == "1" for row in rows] == [truth.accepted for truth in truths]
    assert [int(row["exhausted_to_k1"]) for row in rows] == [t.exhausted_to[1] for t in truths]
    assert cli("show", path, "-o", output).refused("--force")
    (alias := tmp_path / "alias.csv").symlink_to(path)
    assert cli("show", path, "-o", alias, "--force").refused("overwrite an input")


def test_export(cli, recorded, tmp_path):
    (path, toy), output = recorded, tmp_path / "code.alist"
    assert cli("export", path, "-o", output, "--json").json["candidate"] == toy.best
    assert Code.load(output, lift=2) == toy.truths[toy.best].code
    assert cli("export", path, "--candidate", 5, "-o", output).refused("--force")
    assert cli("export", path, "--candidate", 5, "-o", output, "--force").status == 0
    assert Code.load(output, lift=2) == toy.truths[5].code


@pytest.mark.parametrize("command", ["show", "verify", "export"])
def test_what_is_not_an_archive_is_refused(cli, path, tmp_path, command):
    flags = ["-o", tmp_path / "out.alist"] if command == "export" else []
    (tmp_path / "text").write_text("96 48\n")
    (tmp_path / "empty").touch()
    (tmp_path / "cut").write_bytes(path.read_bytes()[:-100])
    os.mkfifo(tmp_path / "pipe")
    h5py.File(tmp_path / "other", "w").close()
    for name in ("text", "empty", "other", "pipe", "."):
        assert cli(command, tmp_path / name, *flags).refused("not an archive")
    assert cli(command, tmp_path / "cut", *flags).refused("damaged", "truncated")
    assert cli(command, tmp_path / "absent", *flags).refused("No such file")


def newer(file):
    file.attrs["format_version"] = 5


def bomb(file):
    file["added/members"].resize((2**40,))


def huge_matrix(file):
    entry = file["snapshots/index"][0]
    entry["n"] = 10**9
    file["snapshots/index"][0] = entry


def link(file):
    del file["edits"]
    file["edits"] = h5py.ExternalLink("other.h5", "/edits")


def short(file):
    file["candidates/objective"].resize((3,))


@pytest.mark.parametrize(
    "spoil, cause",
    [
        (newer, "format version 5"),
        (bomb, "claim to unpack"),
        (huge_matrix, "past the limit"),
        (link, "edits is missing"),
        (short, "3 rows, not 12"),
    ],
)
def test_a_spoilt_archive_is_refused(cli, path, spoil, cause):
    with h5py.File(path, "r+") as file:
        spoil(file)
    assert cli("show", path).refused(cause)


def test_a_flipped_bit_never_changes_an_answer(cli, path):
    arguments = ("show", path, "--candidate", "last", "--json")
    sound, answer = path.read_bytes(), cli(*arguments).out
    places = np.random.default_rng(0).choice(np.flatnonzero(np.frombuffer(sound, np.uint8)), 15)
    outcomes = []
    for at in places:
        path.write_bytes(sound[:at] + bytes([sound[at] ^ 4]) + sound[at + 1 :])
        outcomes.append(cli(*arguments))
    assert all(outcome.out == answer or outcome.refused() for outcome in outcomes)
    assert any(outcome.status for outcome in outcomes)


def test_verify_passes_a_true_archive(cli, path):
    assert cli("verify", path).out.splitlines()[:2] == [
        "ok: 12 of 12 candidates searched afresh",
        "12 by the plain search and 0 by the fast one; the best by the plain one",
    ]
    result = cli("verify", path, "--sample", 5, "--json").json
    assert (result["ok"], result["checked"]) == (True, 5)
    assert cli("verify", path, "--sample", 0).refused("at least 1")
    cut = cli("verify", path, "--time", 1e-9, "--json").json
    assert (cut["partial"], cut["checked"], cut["stopped"]) == (True, 0, "time")


@pytest.mark.parametrize(
    "name, fault",
    [
        ("added/members", "candidate "),
        ("edits", "candidate 11: "),
        ("candidates/multiplicity", "candidate 11: k = 1: (distance, multiplicity) is"),
        ("candidates/distance", "candidate 11: k = 1: (distance, multiplicity) is"),
        ("candidates/exhausted_to", "candidate 11: k = 1: the list lacks"),
        ("best/rows", "/best is not a true copy"),
    ],
)
def test_verify_finds_a_false_entry(cli, path, name, fault):
    with h5py.File(path, "r+") as file:
        values = file[name][:]
        values.flat[-1] = (values.flat[-1] + 1) % 8
        file[name][:] = values
    outcome = cli("verify", path)
    assert outcome.status == 1
    assert fault in outcome.out
    assert "FAILED" in outcome.out


def test_a_list_of_sets_as_plain_hdf5(tmp_path):
    sets = [(0, 1, 2), (), (4, 9), (1, 2, 3)]
    write_sets(tmp_path / "sets.h5", {"sets": sets}, {"exhausted_to": 3, "code": "golay"})
    with h5py.File(tmp_path / "sets.h5") as file:
        assert dict(file.attrs) == {"exhausted_to": 3, "code": "golay"}
        tables = {size: table[:].tolist() for size, table in file["sets"].items()}
    assert tables == {"0": [[]], "2": [[4, 9]], "3": [[0, 1, 2], [1, 2, 3]]}
