"""The time limit, resuming, the steps between stages, and the choice of the result."""

import os
import signal
import time
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from chains import problem_of
from msgspec import structs

from anneal import Archive, Settings, run
from anneal._annealer import check, choice
from anneal._archive.records import Place, Scale, Score
from anneal._chain import budget
from anneal._chain.budget import Budget
from anneal._chain.chain import Scored
from anneal._chain.meter import ErrorRateMeter
from anneal._problem.design import Design
from anneal._schedules import FloorSchedule, floor
from objectives import Code, Decoder, InputWarning, decode

pytestmark = pytest.mark.filterwarnings("ignore::objectives.InputWarning")

QUICK = Decoder("min-sum", iterations=10)
SHIFTS = np.random.RandomState(2).randint(8, size=(3, 6))[:, [0, 0, 2, 3, 4, 5]]
WEAK = Code.from_shifts(SHIFTS, 8)  # two equal columns give it codewords of weight 2
FLOOR = Settings(code=WEAK, channel="awgn", at=7, decoder=QUICK, seed=1, moves=12, check=1)


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch, small_effort):
    monkeypatch.chdir(tmp_path)


def test_values_on_two_scales_refuse_to_compare():
    one, other = (Score(0, value, 0, Scale((4, 4), at)) for value, at in ((-8, 5), (-7, 4.5)))
    assert one.beats(replace(other, scale=one.scale))
    with pytest.raises(ValueError, match="do not compare"):
        one.beats(other)


def test_a_frame_error_rate_alone_means_the_floor_on_awgn(cli):
    flags = ("--regular", "3,6", "--length", 24, "--fer", 1e-3, "--moves", 1, "--check", 0)
    assert cli("run", *flags, "-o", "a.h5").status == 0
    settings = Settings.from_archive("a.h5")
    assert (settings.objective, settings.channel, settings.max_loss) == ("floor", "awgn", 0.05)


def test_the_time_limit_ends_the_calibration_and_the_run_says_so_and_goes_on(monkeypatch):
    """The clock jumps while the waterfall is sought."""
    wanted = replace(FLOOR, at=None, fer=1e-3, time_limit=600, check=0)

    def watch(now):
        if "waterfall" in now.phase:
            monkeypatch.setattr(budget, "time", SimpleNamespace(monotonic=lambda: 1e18))

    with pytest.warns(InputWarning, match="while finding the start's waterfall.*--time"):
        result = run(wanted, "a.h5", progress=watch)
    assert (result.stopped, result.code, result.candidates) == ("time", WEAK, 1)
    monkeypatch.setattr(budget, "time", time)
    assert run(wanted, "a.h5", resume=True).stopped == "moves"
    monkeypatch.setattr(ErrorRateMeter, "waterfall", lambda *_: pytest.fail("it was saved"))
    assert run(replace(wanted, moves=wanted.moves + 1), "a.h5", resume=True).stopped == "moves"


def judged(archive):
    return [(each.code, each.objective) for each in archive if each.objective < np.inf]


@pytest.mark.slow
@pytest.mark.parametrize("phase", ["designing", "choosing how far", "simulating the waterfall"])
def test_a_run_that_is_stopped_between_stages_goes_on_as_the_same_run(monkeypatch, phase):
    monkeypatch.setattr(floor, "FALL", 1.01)
    wanted = replace(FLOOR, max_ones=WEAK.edges, max_loss=1, balance=0.5, moves=15, check=0)

    def press(now):
        if now.phase.startswith(phase) and not pressed:
            pressed.append(os.kill(os.getpid(), signal.SIGINT))

    pressed = []
    assert run(wanted, "a.h5", progress=press).stopped == "interrupt"
    run(wanted, "a.h5", resume=True)
    run(wanted, "b.h5")
    with Archive("a.h5") as stopped, Archive("b.h5") as whole:
        assert judged(stopped) == judged(whole)


def test_the_old_verdict_stands_until_there_is_a_new_one():
    first = run(replace(FLOOR, waterfall_at=1), "a.h5")
    assert first.floor.dropped and first.code == WEAK

    def press(now):
        if now.phase.startswith("estimating") and not pressed:
            pressed.append(os.kill(os.getpid(), signal.SIGINT))

    pressed = []
    again = replace(FLOOR, waterfall_at=1, moves=20, check=30)
    second = run(again, "a.h5", resume=True, progress=press)
    assert (second.stopped, second.candidates, second.floor) == ("interrupt", 21, first.floor)
    assert second.code == Code.load("a.h5") == WEAK


@pytest.mark.parametrize(
    ("gain", "is_start", "words"),
    [
        ((0.4, 0.3, 0.5), False, "needs 0.40 dB less"),
        ((0.4, -0.1, 0.9), False, "unconfirmed"),
        (None, False, "unconfirmed"),
        ((-0.2, -0.3, -0.1), True, "nothing better was found"),
    ],
)
def test_the_start_is_returned_only_if_the_candidate_is_shown_to_be_no_better(
    monkeypatch, gain, is_start, words
):
    monkeypatch.setattr(check, "gain_of", lambda *_: gain)
    result = run(replace(FLOOR, fer=1e-3, max_loss=1, check=0.5), "a.h5")
    assert (result.code == WEAK) == is_start and words in result.floor.verdict
    assert result.floor.confirmed == (gain is not None and gain[1] > 0)


def test_a_run_at_one_point_guards_the_waterfall_and_drops_a_worse_code(monkeypatch):
    rates = iter([(1e-6, 2e-6), (1e-5, 2e-5)])

    def point_at(floor, at):
        low, high = next(rates)
        return replace(floor.points[0], fer=low, fer_interval=(low, high))

    monkeypatch.setattr(check, "_point_at", point_at)
    result = run(FLOOR, "a.h5")
    assert result.code == WEAK and "higher than the start's" in result.floor.verdict
    with Archive("a.h5") as archive:
        assert archive._head.stages[archive[-1].stage].waterfall_at is not None


def test_among_finalists_the_lowest_error_rate_wins_unless_it_loses_the_waterfall(monkeypatch):
    problem, scale = problem_of(FLOOR), Scale((), 7, 6)
    good = Code.from_shifts(np.outer([0, 1, 3], [0, 1, 2, 4, 5, 7]) % 8, 8)
    codes = [WEAK, Code.from_shifts(SHIFTS[::-1], 8), good]
    finalists = [
        Scored(Place(0, place), Design.of(code._graph), Score(0, 0, 0, scale), (), True)
        for place, code in enumerate(codes)
    ]
    monkeypatch.setattr(choice, "LEAST_SECONDS_TO_COMPARE", 0)
    monkeypatch.setattr(choice, "SECONDS_PER_FINALIST", 0.1)

    def within(seconds):
        return Budget(2).until(time.monotonic() + seconds)

    assert choice.chosen(problem, finalists, scale, within(5)) is finalists[2]
    untested = [replace(each, holds_waterfall=False) for each in finalists]
    assert choice.chosen(problem, untested, replace(scale, waterfall_at=1), within(5)) is None
    kept = [untested[2], finalists[1]]
    assert choice.chosen(problem, kept, replace(scale, waterfall_at=1), within(5)) is finalists[1]


@pytest.mark.parametrize("pays", [True, False])
def test_an_added_edge_stays_only_if_it_lowers_the_sum(monkeypatch, pays):
    monkeypatch.setattr(floor, "LEAST_PATIENCE", 3)
    monkeypatch.setattr(floor, "MOST_STRENGTHENED", 1)
    strengthen, tried = FloorSchedule._strengthen, []

    def against_a_known_sum(self, problem, budget):
        schedule = strengthen(self, problem, budget)
        if not schedule.on_trial:  # the column that was drawn could take no edge
            return structs.replace(schedule, strengthened=0)
        *earlier, last = schedule.accepted
        last = replace(last, score=replace(last.score, value=0 if pays else -999))
        tried.append((last.design, schedule.chain.design))
        return structs.replace(schedule, accepted=(*earlier, last))

    monkeypatch.setattr(FloorSchedule, "_strengthen", against_a_known_sum)
    monkeypatch.setattr("anneal._schedules.balance.MOVES", 0)
    link = {"channel": "awgn", "at": 7, "decoder": QUICK, "max_loss": 3, "check": 0, "seed": 1}
    lists = {"sizes": (5, 5, 5, 5, 4), "widen": False, "balance": 0.5, "max_ones": 400}
    run(Settings(length=96, rate=0.5, lift=8, moves=300, **link, **lists), "a.h5")
    ((before, after),) = tried
    assert len(after.checks) == len(before.checks) + 1
    with Archive("a.h5") as archive:
        assert archive[-1].code.edges == 8 * len((after if pays else before).checks)


def test_a_run_from_a_rate_resumes_with_its_own_settings():
    link = {"channel": "awgn", "at": 6, "decoder": QUICK, "check": 0, "seed": 1}
    wanted = Settings(length=48, rate=0.5, balance=0.3, moves=3, **link)
    before = run(wanted, "a.h5").candidates
    assert run(replace(wanted, moves=6), "a.h5", resume=True).candidates == before + 3


def own_decoder(code, llrs):
    return decode(code, llrs, QUICK, threads=1).bits


def test_a_run_with_your_own_decoder_is_repeated_from_its_archive():
    wanted = replace(FLOOR, decoder=own_decoder, waterfall_at=9, moves=1, check=0)
    run(wanted, "a.h5")
    assert Settings.from_archive("a.h5", decoder=own_decoder).decoder is own_decoder


def test_flags_replace_what_a_run_file_says_of_another_objective(cli, tmp_path):
    text = 'regular = "3,6"\nlength = 24\nfer = 1e-3\ndecoder = "min-sum"\niterations = 5\n'
    (tmp_path / "a.toml").write_text(text + "max_odd = 3\nmoves = 2\ncheck = 0\nmax_loss = 1\n")
    assert cli("run", "a.toml", "--objective", "ss", "-o", "a.h5", "--json").json["best"][
        "distance"
    ]
    assert cli("run", "a.toml", "--at", 6, "-o", "b.h5").status == 0
    settings = Settings.from_archive("b.h5")
    assert (settings.fer, settings.at) == (1e-3, 6)


def test_a_floor_in_frozen_columns_ends_the_run_before_any_move(cli):
    WEAK.save("weak.qc")
    flags = ("--frozen", "0-15", "--channel", "awgn", "--at", 9, "--check", 0, "--moves", 999)
    outcome = cli("run", "--from", "weak.qc", *flags, "--json", "-o", "a.h5")
    assert (outcome.json["stopped"], outcome.json["candidates"]) == ("frozen", 1)
    assert "the floor lies in the frozen columns" in outcome.err


@pytest.mark.slow
def test_runs_that_have_no_harmful_set_have_a_report(cli):
    for seed in (1, 2):
        lists = {"code": Code.load("tanner155"), "max_size": 2, "check": 0, "seed": seed}
        assert run(replace(FLOOR, **lists), f"{seed}.h5").stopped == "no sets"
    assert cli("report", "1.h5", "2.h5", "-o", "both.html").status == 0
    assert cli("report", "1.h5", "--time", 1, "-o", "one.html").status == 0
