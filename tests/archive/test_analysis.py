"""The recipes of docs/analyse.md, repeats and rows of sets, on every kind of archive."""

import csv
import doctest
import math
import re
import shlex
import shutil
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from anneal import Archive, Settings, run, study
from anneal._problem.defaults import with_defaults
from anneal.cli.show import _print_candidate
from objectives import Code, Decoder, Family, FloorObjective, InputError, Objective

PAGE = (Path(__file__).parents[2] / "docs/analyse.md").read_text(encoding="utf-8")


class Weighted(Objective):
    ranges = {Family("absorbing", 2, 2): 4}  # noqa: RUF012

    def __init__(self, weight=1):
        self.weight = weight

    def value(self, lists):
        return self.weight * len(lists[0].sets) - 1000 * len(lists[0].sets[0])


BASE = {"regular": (3, 6), "length": 24, "moves": 40, "seed": 1}
DECODER = {"channel": "awgn", "at": 8, "decoder": Decoder("min-sum", iterations=10), "check": 0}
DECODER |= {"length": 48, "lift": 4, "start": "plain", "sizes": (5, 5, 5), "max_odd": 2}
KINDS = {
    "ss": {},
    "ts+ss": {"objective": "ts+ss", "lift": 2, "augment": 1, "base_moves": 5},
    "eps": {"objective": "floor", "eps": 0.1},
    "instance": {"objective": FloorObjective(0.1, terms=20)},
    "classes": {"objective": "classes", "kind": "absorbing", "max_size": 4, "max_odd": 2},
    "decoder": {"objective": "floor", **DECODER},
    "own": {"objective": Weighted()},
    "study": {},
}


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    @cache
    def make(kind):
        path, settings = tmp_path_factory.mktemp("kind") / "run.h5", Settings(**BASE | KINDS[kind])
        if kind == "study":
            study(settings, path, trials=3)
        else:
            run(settings, path, threads=1)
        return path

    return make


def candidates(path):
    with Archive(path) as archive:
        return [(each.move, each.accepted, each.objective, each.stage) for each in archive]


@pytest.mark.slow
@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "instance"])
def test_every_recipe(kind, made, cli, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(made(kind), "run.h5")
    page = re.sub(r"Code\(n=48.*", "Code(...)", PAGE)
    if kind == "own":
        page = page.replace('from_archive("run.h5")', 'from_archive("run.h5", objective=own)')
    names = {"own": Weighted()}
    _, *recipes = re.findall(r"(?ms)^```(\w+)\n(.*?)^```", page)  # the first makes run.h5
    for language, text in recipes:
        if language == "sh":
            for line in text.replace("--sample 50", "--sample 2").splitlines():
                outcome = cli(*shlex.split(line)[1:])
                assert outcome.status == 0, (line, outcome)
        else:
            test = doctest.DocTestParser().get_doctest(text, names, kind, None, 0)
            result = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(
                test, clear_globs=False
            )
            assert not result.failed, capsys.readouterr().out
            names = test.globs
    if kind == "decoder":  # whose least value is not the best code's
        assert names["history"]["stage"].nunique() > 1
        assert names["history"]["objective"].min() < names["best"].objective


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "study"])
def test_a_repeat_has_the_same_candidates(kind, made, tmp_path):
    settings = Settings.from_archive(made(kind), objective=Weighted() if kind == "own" else None)
    run(settings, tmp_path / "again.h5", threads=1)
    assert candidates(tmp_path / "again.h5") == candidates(made(kind))


@pytest.mark.parametrize("start", [None, "ace"])
@pytest.mark.parametrize("lift", [1, 4])
def test_a_repeat_needs_no_file_of_its_start(start, lift, tmp_path):
    drawn = run(Settings(**BASE | {"moves": 0}, lift=lift, start="plain"), tmp_path / "drawn.h5")
    drawn.code.save(file := tmp_path / "given.npz")
    given = Code.load(file, punctured=range(4))
    run(Settings(code=given, start=start, moves=30), first := tmp_path / "first.h5")
    file.unlink()
    run(Settings.from_archive(first), again := tmp_path / "again.h5")
    assert candidates(again) == candidates(first)
    with Archive(first) as one, Archive(again) as other:
        assert one.start.code == other.start.code and (one.start.code == given) == (start is None)
        assert one.settings["from_name"] == other.settings["from_name"]


def test_a_study_gives_the_settings_it_began_with(made):
    assert Settings.from_archive(made("study")) == with_defaults(Settings(**BASE))


@pytest.mark.parametrize(
    ("kind", "objective", "cause"),
    [
        ("own", None, "Weighted; give it again"),
        ("own", Weighted(2), "its weight is 2"),
        ("own", "own.py:Weighted", "instance of Objective"),
        ("ss", Weighted(), "its objective is ss"),
    ],
)
def test_a_repeat_refuses_another_objective(kind, objective, cause, made):
    with pytest.raises(InputError, match=cause):
        Settings.from_archive(made(kind), objective=objective)


def test_rows_have_true_classes_and_chances_that_add_up_to_the_value(made):
    with Archive(made("decoder")) as archive:
        best = archive.best
    rows, H = best.rows(), best.code.H.toarray()
    for row in rows:
        odd = (H[:, row["members"]].sum(axis=1) % 2).sum()
        assert (row["a"], row["b"]) == (row["size"], odd)
    assert len({row["members"] for row in rows}) == len(rows) == sum(best.classes().values())
    total = np.nansum([row["chance"] for row in rows])
    assert math.log10(total) == pytest.approx(best.objective, abs=1e-3)


def test_rows_have_a_class_only_where_there_is_one(made):
    with Archive(made("ss")) as plain, Archive(made("own")) as mixed:
        rows = [{"family": "stopping", "size": len(s), "members": s} for s in plain.best.sets()]
        assert plain.best.rows() == rows
        found = {(row["family"], row["b"]) for row in mixed.start.rows()}
    assert found == {("stopping", None), ("absorbing (a,2)", 2)}


def test_the_history_as_csv_ends_with_stage_best_and_partial(made, cli, tmp_path):
    output = tmp_path / "history.csv"
    assert cli("show", made("decoder"), "-o", output).status == 0
    header, *rows = csv.reader(output.read_text().splitlines())
    with Archive(made("decoder")) as archive:
        history = archive.history()
    assert header[-3:] == ["stage", "best", "partial"]
    marks = np.column_stack([history.stage, history.best, history.partial])
    assert np.array_equal(np.array(rows)[:, -3:].astype(int), marks)


def test_show_words_an_edge_that_is_added_or_removed(made, capsys):
    with Archive(made("ss")) as archive:
        _print_candidate(replace(archive[1], move=((1, None, 2), (3, 4, None), (5, 6, 7))), False)
    words = "bit 1 added to check 2; bit 3 removed from check 4; bit 5 from check 6 to 7"
    assert words in capsys.readouterr().out
