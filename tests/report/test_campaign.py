"""`show` and `report` on several archives."""

import csv
import os
import shutil
from dataclasses import asdict, replace

import pytest
from matplotlib.figure import Figure

import anneal
from anneal import Archive, FloorCheck, Settings, write_report
from anneal._archive import Writer
from anneal._campaign import tables
from anneal._campaign.groups import SameObjective, by_objective
from anneal._campaign.results import read_results
from anneal._report.campaign import _draw_values
from objectives import Code, Decoder, InputError, StoppingObjective

BASE = {"regular": (3, 6), "length": 24, "moves": 30, "seed": 1}
FLOOR = {"objective": "floor", "channel": "awgn", "at": 7, "check": 0, "moves": 2, "max_odd": 1}
FLOOR |= {"sizes": (5, 5), "widen": False, "decoder": Decoder(iterations=3)}


def made(path, **settings):
    anneal.run(Settings(**BASE | settings), path, threads=1)
    return path


@pytest.fixture(scope="module")
def seeds(tmp_path_factory):
    """Three seeds each of two lengths, of which the second gives the better codes."""
    folder = tmp_path_factory.mktemp("seeds")
    return [made(folder / f"{n}-{s}.h5", length=n, seed=s) for n in (24, 48) for s in range(3)]


def test_seeds_are_summarised_together(seeds, cli):
    shown = cli("show", *seeds, "--json").json
    assert shown["archives"] == [cli("show", path, "--json").json for path in seeds]
    assert [(row["group"], row["length"]) for row in shown["runs"]] == [(1, 24)] * 3 + [(2, 48)] * 3
    assert "temperature" not in shown["runs"][0]
    for path, row in zip(seeds, shown["runs"], strict=True):
        with Archive(path) as archive:
            best, seconds = archive.best, archive.history().seconds
        assert (row["value"], row["distance"]) == (best.objective, best.distance())
        assert row["seconds_to_best"] == pytest.approx(seconds[best.index], abs=1e-3)
    values = sorted(row["value"] for row in shown["runs"][3:])
    assert list(shown["groups"][1]["value"].values()) == values
    summary = cli("show", *seeds).out.split("median seconds to best\n")[1].splitlines()
    assert [line.split()[:3] for line in summary[:2]] == [["2", "48", "3"], ["1", "24", "3"]]


def test_the_plot_has_each_groups_median(seeds):
    (same,) = by_objective(runs := read_results(seeds))
    _draw_values(same, runs, axes := Figure().add_subplot())
    ticks = {tick.get_position()[1]: tick.get_text() for tick in axes.get_yticklabels()}
    medians, names = axes.get_legend_handles_labels()
    assert names == ["1: length 24", "2: length 48"]
    ends = [ticks[line.get_ydata()[-1]] for line in reversed(medians)]
    assert ends == [row["median value"] for row in tables.group_table(same)]


def test_only_values_that_compare_share_a_scale(cli, tmp_path):
    scales = [
        [{}, {"objective": StoppingObjective()}, {"temperature": 2}],
        [{"objective": "ts+ss"}],
        [{"objective": "floor", "eps": 0.1}],
        [{"objective": "floor", "eps": 0.2}],
        [FLOOR],
        [FLOOR | {"sizes": (6, 5)}],
        [FLOOR | {"at": 6}],
        [FLOOR | {"decoder": None}, FLOOR | {"decoder": Decoder()}],
    ]
    asked = [(number, each) for number, scale in enumerate(scales, 1) for each in scale]
    paths = [made(tmp_path / f"{i}.h5", **each) for i, (_, each) in enumerate(asked)]
    rows = cli("show", *paths, "--json").json["runs"]
    assert [row["scale"] for row in rows] == [number for number, _ in asked]
    assert rows[0]["group"] == rows[1]["group"] != rows[2]["group"]
    assert cli("show", *paths).out.count("Objective ") == 7


def test_floor_runs_with_other_lists_are_ranked_only_by_their_estimates(cli, tmp_path):
    sizes = [(6, 6), (6, 6), (5, 5)]
    paths = [
        made(tmp_path / f"{i}.h5", **FLOOR | {"sizes": s}, seed=i) for i, s in enumerate(sizes)
    ]
    (same,) = by_objective(read_results(paths))
    backwards = SameObjective(same.groups[::-1])
    assert same.ranked() == same.groups and backwards.ranked() == backwards.groups
    shown = cli("show", *paths).out
    assert "do not compare" in shown and "median value" not in shown

    for path, rate in zip(paths, (2e-5, 3e-5, 1e-5), strict=True):
        with Archive(path) as archive:
            interval, best = (rate / 2, rate * 2), archive.best.index
        check = FloorCheck(1e-3, rate, (1e-4, 1e-2), interval, (), None, best)
        with Writer.resume(path) as writer:
            writer.update_settings({"floor_check": asdict(check)})
    (same,) = by_objective(read_results(paths))
    assert [row["median FER"] for row in tables.group_table(same)] == ["1.0e-05", "3.0e-05"]
    write_report(paths, page := tmp_path / "page.html")
    assert page.read_text(encoding="utf-8").count('alt="The best value against time"') == 2


def test_a_code_that_misses_its_girth_ranks_last(seeds):
    first, *others = sorted(read_results(seeds[:3]), key=lambda run: run.value)
    (same,) = by_objective([replace(first, unmet=("the girth is 4",)), *others])
    assert tables.group_table(same)[0]["worst value"].endswith("*")


def test_two_starts_with_one_name_are_told_apart(seeds, tmp_path):
    for seed in (0, 1):
        with Archive(seeds[seed]) as archive:
            archive.best.code.save(file := tmp_path / "start.alist", force=True)
        made(tmp_path / f"{seed}.h5", regular=None, code=Code.load(file), girth=4)
    (same,) = by_objective(read_results(tmp_path.glob("*.h5")))
    assert len({row["from"] for row in tables.run_table(same)}) == len(same.groups) == 2


def test_a_studys_time_is_that_of_all_its_trials(tmp_path):
    anneal.study(Settings(**BASE), path := tmp_path / "study.h5", trials=3)
    with Archive(path) as archive:
        history = archive.history(stop=archive.best.index + 1)
    so_far = dict(zip(history.trial, history.seconds, strict=True))
    assert read_results([path])[0].seconds_to_best == pytest.approx(sum(so_far.values()))


def test_names_stay_text_and_an_empty_archive_has_a_row(seeds, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = ["=1+1;<script>.h5", os.fsdecode(b"caf\xe9.h5"), "empty.h5"]
    for name, path in zip(names[:2], seeds, strict=False):
        shutil.copy(path, name)
    with Archive(seeds[0]) as archive:
        Writer.create(tmp_path / names[2], settings={}, families=archive.families).close()
    assert "caf?.h5" in cli("show", *names, "-o", "runs.csv").out
    rows = list(csv.DictReader((tmp_path / "runs.csv").read_text().splitlines()))
    assert [row["run"] for row in rows] == ["'=1+1;<script>.h5", "caf?.h5", "empty.h5"]
    assert float(rows[0]["value"]) < 0 and rows[2]["value"] == ""
    assert cli("report", *names, "-o", "runs.html").status == 0
    page = (tmp_path / "runs.html").read_text(encoding="utf-8")
    assert "=1+1;&lt;script&gt;.h5" in page and "<script" not in page and "caf?.h5" in page


def test_refusals(seeds, cli, tmp_path):
    assert cli("show", *seeds, "--candidate", 0).refused("one archive")
    assert cli("show", seeds[0], tmp_path / "absent.h5").refused("absent.h5")
    twice = cli("show", seeds[0], seeds[0], "--json")
    assert "counts once" in twice.err and len(twice.json["runs"]) == 1
    for nothing in ([], [3], None):
        with pytest.raises(InputError, match="path of an archive"):
            write_report(nothing, tmp_path / "page.html")


def test_runs_for_a_frame_error_rate_compare_by_the_point_that_they_need(cli, tmp_path):
    paths = []
    for seed, (at, needed) in enumerate([(7, 6.5), (7.1, 6.3), (6.9, 6.4)]):
        measured = {"fer": 1e-5, "at": at, "waterfall_at": at - 1, "seed": seed, "moves": 0}
        paths.append(made(tmp_path / f"{seed}.h5", **FLOOR | measured))
        found = FloorCheck(1e-4, 1e-5, (1e-5, 1e-3), (1e-6, 1e-4), (), None, 0, fer=1e-5, gain=0.5)
        required = {"best": [needed, needed - 0.1, needed + 0.1]}
        found = replace(found, gain_interval=(0.4, 0.6), required=required)
        with Writer.resume(paths[-1]) as writer:
            writer.update_settings({"floor_check": asdict(found)})
    (group,) = cli("show", *paths, "--json").json["groups"]
    assert list(group["required"].values()) == [6.3, 6.4, 6.5] and group["fer"] is None
    assert "0.50 (0.40 to 0.60)" in cli("show", *paths).out
    assert cli("report", *paths, "-o", tmp_path / "all.html").status == 0


def test_floor_runs_that_ended_with_no_sets_have_a_page(cli, tmp_path):
    flags = "--regular 3,6 --length 96 --lift 8 --channel awgn --at 6 --waterfall-at 5"
    flags += " --kind codeword --max-size 4 --moves 20 --check 0 --json"
    paths = [tmp_path / "a.h5", tmp_path / "b.h5"]
    for seed, path in enumerate(paths, 1):
        assert cli("run", *flags.split(), "--seed", seed, "-o", path).json["stopped"] == "no sets"
    assert cli("report", *paths, "-o", tmp_path / "page.html").status == 0
    assert "b.h5" in (tmp_path / "page.html").read_text(encoding="utf-8")
