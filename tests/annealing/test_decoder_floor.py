"""The objective `floor` for a decoder: its lists, its ranges, and the check at its end."""

from dataclasses import replace

import numpy as np
import pytest

from anneal import Archive, FloorCheck, Settings, run
from objectives import Code, Decoder, DecoderFloorObjective, ErrorFloor, FloorPoint

SMALL = Settings(
    protograph=[[1, 2, 0, 1, 1], [2, 1, 1, 1, 1]],
    punctured=[1],
    length=60,
    lift=6,
    objective="floor",
    channel="awgn",
    at=8,
    decoder=Decoder(iterations=8),
    check=0,
    moves=30,
    seed=1,
)


@pytest.fixture(autouse=True)
def short_stages(monkeypatch):
    monkeypatch.setattr("anneal._schedules.floor.LEAST_PATIENCE", 5)
    monkeypatch.setattr("anneal._schedules.lists.FIRST_WORK", 0.008)
    monkeypatch.setattr("anneal._chain.meter.MOST_ERRORS", 200)


def steps(path):
    with Archive(path) as archive:
        return [(c.code, c.accepted, c.objective, c.classes()) for c in archive], archive.best.index


@pytest.mark.slow
def test_threads_and_resuming_do_not_matter_and_the_lists_are_true(cli, tmp_path):
    run(SMALL, tmp_path / "a.h5", threads=1)
    for moves in (0, 7, 19, 30):
        run(replace(SMALL, moves=moves), tmp_path / "b.h5", threads=3, resume=moves > 0)
    assert steps(tmp_path / "a.h5") == steps(tmp_path / "b.h5")
    assert cli("verify", tmp_path / "b.h5", "--sample", 8, "--json").json["ok"]
    with Archive(tmp_path / "a.h5") as archive:
        starts = [candidate for candidate in archive if candidate.parent is None]
        sizes = np.array([list(map(c.exhausted_to, archive.families)) for c in starts])
        assert (np.diff(sizes, axis=0) >= 0).all() and sizes[-1].sum() > sizes[0].sum()
        assert archive.best.index >= starts[-1].index


@pytest.mark.filterwarnings("ignore:the time ran out")
def test_a_survey_cut_short_is_done_again(tmp_path):
    assert run(replace(SMALL, time_limit=1e-9), tmp_path / "a.h5").stopped == "time"
    run(replace(SMALL, moves=4), tmp_path / "a.h5", resume=True)
    run(replace(SMALL, moves=4), tmp_path / "b.h5")
    assert steps(tmp_path / "a.h5")[0][1:] == steps(tmp_path / "b.h5")[0]


@pytest.mark.slow
@pytest.mark.parametrize("channel", [("awgn", 8), ("bsc", 0.002)])
def test_a_run_ends_by_sampling_both_codes(channel, cli, tmp_path):
    start = ("--regular", "3,6", "--length", 48, "--lift", 8, "--start", "plain", "--seed", 2)
    flags = ("--objective", "floor", "--channel", channel[0], "--at", channel[1], "--check", 5)
    decoder = ("--decoder", "min-sum", "--bits", 5, "--step", 1, "--iterations", 10)
    path = tmp_path / "run.h5"
    ended = cli("run", *start, *flags, *decoder, "--moves", 25, "-o", path, "--json").json
    floor, (low, high) = ended["floor"], ended["floor"]["start_interval"]
    assert low <= floor["start"] <= high and floor["candidate"] == ended["best"]["candidate"] > 0
    assert floor["better"] and "times lower" in cli("show", path).out
    answer, *rows = cli("show", path).out.splitlines()
    assert answer.startswith("The best code's floor is") and any("caught in (" in x for x in rows)
    unmoved = cli("run", *start, *flags, *decoder, "--moves", 0, "-o", path, "--force", "--json")
    assert not unmoved.json["floor"]["confirmed"] and "Nothing better" in cli("show", path).out


@pytest.mark.slow
def test_the_summary_and_the_report_show_what_the_check_blamed(cli, monkeypatch, tmp_path):
    def estimate(code, link, at, seed, **_):
        connected = code.H.toarray()[0].nonzero()[0][:3].tolist()
        culprits = ((7, tuple(connected), 1),)
        point = FloorPoint(at, 1e-9, (9e-10, 2e-9), {(3, 7): 1.0}, 9, 9, ("weights",), culprits)
        return ErrorFloor(link, 0.5, seed, 0.95, "leafless", {}, (point,), 0, None)

    monkeypatch.setattr("anneal._annealer.check.error_floor", estimate)
    flags = ("--objective", "floor", "--channel", "awgn", "--at", 8, "--check", 0.1, "--moves", 0)
    path, page = tmp_path / "run.h5", tmp_path / "run.html"
    summary = cli("run", "--regular", "3,6", "--length", 48, *flags, "-o", path).out
    assert "caught in (3,7) sets 100% 100%" in " ".join(summary.split())
    cli("report", path, "-o", page, "--time", 0.1)
    headline, rest = page.read_text().split("<table>", 1)
    doubt = "The true rate may be higher, since the estimate rests on a few samples."
    assert doubt in summary and doubt in headline and "(9.0e-10 to 2.0e-09)" in headline
    assert "start: a (3,7) set" in rest and "best: a (3,7) set" in rest
    row = rest.split("<td>(3,7)</td>")[1].split("</tr>")[0]
    assert row.count("<td>100%</td>") == 2


def test_no_gain_is_said_plainly():
    same = FloorCheck(1e-8, 9e-9, (8e-9, 2e-8), (7e-9, 1.5e-8), (), None, 3)
    assert not same.confirmed and not same.is_no_better and "unconfirmed" in same.verdict
    worse = replace(same, best=5e-8, best_interval=(4e-8, 6e-8))
    assert worse.is_no_better and "higher" in worse.verdict
    unknown = replace(same, start=None, start_interval=(0, 1e-4))
    assert not unknown.confirmed and not unknown.is_no_better


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--objective floor", "--fer"),
        ("--channel bec --at 0.1", "--eps"),
        ("--fer 1e-5 --check inf", "check must be"),
        ("--fer 1e-5 --time 5 --check 5", "whole command"),
        ("--fer 1e-5 --waterfall-at 99", "waterfall_at"),
        ("--fer 1e-5 --balance 0.3", "--max-ones"),
        ("--fer 1e-5 --ber 1e-7", "one error rate"),
        ("--from golay --from tanner155", "twice"),
        ("--objective floor --channel awgn", "--at"),
        ("--objective floor --channel bsc --at 0.7", "crossover"),
        ("--objective floor --channel awgn --at 4 --eps 0.1", "or else"),
        ("--objective floor --channel awgn --at 4 --target 9", "target is for the objective ss"),
        ("--objective floor --channel awgn --at 4 --offset 1", "min-sum"),
        ("--decoder min-sum", "floor with --channel"),
        ("--max-size 4", "classes"),
        ("--objective classes --max-size 4", "--kind"),
        ("--objective classes --kind all --max-size 4 --max-odd 3", "(1,3)"),
        ("--punctured 1", "--protograph"),
        ("--product 2", "lift"),
    ],
)
def test_flags_that_do_not_fit(flags, cause, cli, tmp_path):
    outcome = cli(
        "run", "--regular", "3,6", "--length", 24, *flags.split(), "-o", tmp_path / "r.h5"
    )
    assert outcome.refused(cause) and not list(tmp_path.iterdir())


def test_sizes_that_are_due_may_hold_more_sets_than_a_size_that_is_chosen(monkeypatch):
    objective = DecoderFloorObjective("awgn", 6, "min-sum", max_odd=4, sizes=(4, 4, 4, 4, 4))
    value = objective.evaluate(code := Code.load("tanner155"))
    monkeypatch.setattr("objectives._failure.planner.MOST_ORBITS", 15)  # of its 465 (4,4) sets
    assert objective.evaluate(code) == value
