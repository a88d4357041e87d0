"""The files here stand for the archives that users already have. Never write them anew."""

import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest

from anneal import Archive, Settings, run
from anneal._annealer import state
from anneal._archive import Writer, hdf5, sets_file
from anneal._archive.replay import edited
from objectives import Code, Decoder, Family, InputError

FORMAT_1 = Path(__file__).with_name("format1.h5")
MANUAL = Path(__file__).parents[2] / "docs/archive.md"


def test_a_study_in_format_version_1_still_reads(cli):
    with Archive(FORMAT_1) as archive:
        assert (len(archive), archive.ks, archive.settings["lift"]) == (39, (0, 1), 4)
        assert [(trial.best, trial.origin) for trial in archive.trials] == [
            (0, None),
            (17, None),
            (26, 1),
        ]
        best, rejected = archive.best, archive[30]
    assert (best.index, best.distance(1), best.multiplicity(1)) == (17, 5, 196)
    assert (rejected.parent, rejected.move, rejected.accepted) == (26, ((20, 1, 2),), False)
    assert rejected.sets() == ((4, 9, 20, 26), (5, 10, 21, 27), (6, 11, 22, 24), (7, 8, 23, 25))
    assert cli("verify", FORMAT_1).status == 0


def test_a_run_in_format_version_2_still_reads_and_goes_on(cli, tmp_path):
    path = shutil.copy(FORMAT_1.with_name("format2.h5"), tmp_path)
    with Archive(path) as archive:
        assert archive.families == tuple(Family("absorbing", odd, odd) for odd in range(3))
        assert (archive.start.classes(), archive.best.classes()) == ({(2, 0): 4}, {(3, 1): 16})
        assert archive[3].move == ((28, 12, 11), (4, 9, 15))
    assert cli("run", "--resume", "--moves", 8, "-o", path, "--json").json["candidates"] == 9
    assert cli("verify", path).status == 0
    with h5py.File(path) as file:
        assert file.attrs["format_version"] == 4 and len(file["candidates/stage"]) == 9


def test_a_floor_run_in_format_version_3_still_reads_and_goes_on(cli, tmp_path):
    path = shutil.copy(FORMAT_1.with_name("format3.h5"), tmp_path)
    with Archive(path) as archive:
        assert len(archive) == 21 and archive.history().best[archive.best.index]
    assert cli("run", "--resume", "--moves", 24, "-o", path, "--json").json["candidates"] == 25
    assert cli("verify", path).status == 0


@pytest.mark.parametrize("name", ["format1.h5", "format2.h5", "format3.h5"])
def test_the_last_candidate_marked_best_is_the_best(name):
    with Archive(FORMAT_1.with_name(name)) as archive:
        assert np.flatnonzero(archive.history().best)[-1] == archive.best.index


def test_each_whole_value_of_a_floor_run_is_the_sum_of_its_stored_chances(monkeypatch, tmp_path):
    monkeypatch.setattr("anneal._schedules.lists.FIRST_WORK", 0.004)
    monkeypatch.setattr("anneal._archive.encoder.BYTES_BETWEEN_SNAPSHOTS", 0)
    link = {"channel": "awgn", "at": 7, "decoder": Decoder("min-sum", iterations=10)}
    start = {"regular": (3, 6), "length": 72, "start": "plain", "seed": 2}
    for moves in (20, 80):
        settings = Settings(**start, objective="floor", **link, check=0, moves=moves)
        run(settings, tmp_path / "run.h5", resume=moves > 20)
    with Archive(tmp_path / "run.h5") as archive:
        history = archive.history()
        assert history.stage.max() > 0 and (history.partial == ~history.accepted).all()
        for candidate in (each for each in archive if not each.partial):
            total = sum(stored.sets.chances.sum() for stored in candidate._lists.values())
            assert np.log10(total) == pytest.approx(candidate.objective)


def test_an_edit_may_add_or_remove_an_edge():
    graph = Code([[1, 0, 1, 0], [0, 1, 0, 1], [0, 0, 1, 0], [0, 0, 0, 1]], lift=2)._graph
    changed = edited(graph, np.array([[0, 4, 3], [2, 0, 4]])).matrix.toarray()
    assert changed.tolist() == [[1, 0, 0, 0], [0, 1, 0, 0], [0, 1, 1, 0], [1, 0, 0, 1]]


def with_state(path, data):
    run(Settings(regular=(3, 6), length=24, moves=9, seed=1), path)
    with h5py.File(path, "r+") as file:
        del file["state"]
        hdf5.put(file, "state", np.frombuffer(data, np.uint8))


def test_a_damaged_state_is_refused(tmp_path):
    with_state(tmp_path / "a.h5", state.VERSION + b"\x81")
    with pytest.raises(InputError, match="state to resume from is damaged"):
        run(None, tmp_path / "a.h5", resume=True)


def test_a_run_whose_state_has_another_version_goes_on_from_its_best_code(cli, tmp_path):
    with_state(path := tmp_path / "a.h5", b"state 99\n")
    best = cli("show", path, "--json").json["best"]["candidate"]
    assert cli("run", "--resume", "--moves", 12, "-o", path, "--json").json["candidates"] == 13
    with Archive(path) as archive:
        assert (archive[10].origin, archive[10].code) == (best, archive[best].code)


def test_the_manuals_example_finds_the_shifts_the_chances_the_gain_and_a_table(
    tmp_path, monkeypatch, small_effort
):
    pytest.importorskip("pandas")
    monkeypatch.chdir(tmp_path)
    link = {"channel": "awgn", "decoder": Decoder("min-sum", iterations=10), "fer": 1e-3}
    start = {"regular": (3, 6), "length": 48, "lift": 8, "start": "plain", "seed": 2}
    result = run(Settings(**start, **link, sizes=(4,) * 5, moves=9, check=2), "run.h5")
    with Archive(result.path) as archive:
        rows = [row for row in archive.best.rows() if row["b"] == 4 and row["a"] == 4]
        at = archive.best.at
    found = {}
    exec(MANUAL.read_text(encoding="utf-8").split("```py\n")[1].split("```")[0], found)
    assert Code.from_shifts(found["shifts"], found["lift"]) == result.code
    assert list(map(tuple, found["sets"]["4"])) == [row["members"] for row in rows] != []
    assert found["chances"]["4"].tolist() == [row["chance"] for row in rows]
    assert found["at"] == at
    gain = np.array([result.floor.gain, *(result.floor.gain_interval or (None, None))], float)
    np.testing.assert_array_equal([found["gain"], found["low"], found["high"]], gain)
    history = found["history"]
    assert history["accepted"].dtype == bool and len(history) == result.candidates


def test_a_figure_that_the_check_did_not_find_is_nan(tmp_path):
    check = {"start": None, "start_interval": [0, 1], "best": 1e-6, "best_interval": [1e-7, 1e-5]}
    with Writer.create(tmp_path / "a.h5", settings={}, families=[Family.k_out(0)]) as writer:
        writer.choose(None, check | {"required": {"best": [3.6, 3.5, 3.9]}})
    with h5py.File(tmp_path / "a.h5") as file:
        assert file["check/best_required_interval"][:].tolist() == [[3.5, 3.9]]
        assert np.isnan(file["check/gain_interval"]).tolist() == [[True, True]]
        assert np.isnan([file[f"check/{x}"] for x in ("gain", "start_fer", "start_required")]).all()


def test_a_huge_table_of_shifts_is_left_out(tmp_path, monkeypatch):
    monkeypatch.setattr(sets_file, "MOST_BLOCKS", 6 * 12 - 1)
    run(Settings(regular=(3, 6), length=24, lift=2, moves=1, seed=1), tmp_path / "a.h5")
    with h5py.File(tmp_path / "a.h5") as file:
        assert "shifts" not in file["best"] and len(file["best/rows"]) == 72
