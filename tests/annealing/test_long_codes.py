"""What a run does for long codes: its start from a rate, its limits, and its early end."""

from dataclasses import replace

import numpy as np
import pytest

from anneal import Archive, Settings, run
from anneal._problem.defaults import with_defaults
from anneal._problem.problem import Problem
from anneal._schedules import balance, floor
from objectives import Code, Decoder, InputError, InputWarning

CHIP = Decoder("min-sum", schedule="layered", iterations=4, bits=6, step=0.5, posterior_bits=8)
DESIGN = {"length": 192, "rate": 0.5, "channel": "awgn", "at": 6, "decoder": CHIP, "seed": 1}
DESIGN |= {"max_loss": 3, "check": 0, "sizes": (4, 4, 4), "moves": 5}


def test_the_checks_are_rounded_down_to_suit_a_usable_lift():
    with pytest.warns(InputWarning, match="lift 128 takes 896 checks, so the code rate is 0.9028"):
        settings = with_defaults(Settings(length=9216, rate=0.9, fer=1e-9))
    start = Problem.of(settings).start
    assert (start.lift, start.m, settings.girth) == (128, 896, 6)
    assert set(start.degrees[: start.n - start.m]) == {4}


@pytest.mark.parametrize(("length", "rate", "lift"), [(4000, 0.8, 100), (128, 0.5, 8)])
def test_a_lift_that_fits_exactly_is_kept(length, rate, lift):
    start = Problem.of(with_defaults(Settings(length=length, rate=rate, fer=1e-9))).start
    assert (start.lift, start.m) == (lift, round(length * (1 - rate)))


def test_the_design_keeps_to_the_limits_on_the_weights(tmp_path, monkeypatch):
    monkeypatch.setattr(balance, "MOVES", 300)
    heaviest = []
    for limits in {}, {"max_row_weight": 7, "max_column_weight": 4}:
        H = run(Settings(**DESIGN, **limits, balance=0.9), tmp_path / "a.h5", force=True).code.H
        heaviest.append((H.sum(axis=1).max(), H.sum(axis=0).max()))
    assert (np.array(heaviest[0]) > (7, 4)).any() and (np.array(heaviest[1]) <= (7, 4)).all()


def test_a_start_above_a_limit_is_refused(tmp_path):
    with pytest.raises(InputError, match="column of weight 6, above max_column_weight"):
        run(Settings(code=Code.load("wimax:576,1/2"), max_column_weight=5), tmp_path / "a.h5")


def test_the_best_design_so_far_is_taken_when_its_time_is_up(tmp_path, monkeypatch):
    monkeypatch.setattr(floor, "DESIGN_SHARE", 0)
    monkeypatch.setattr(balance, "_lasting_rate", lambda *_: pytest.fail("no time is left"))
    result = run(Settings(**DESIGN, time_limit=60), tmp_path / "a.h5")
    with Archive(result.path) as archive:
        assert result.code.edges > archive[0].code.edges


def test_a_run_ends_where_the_waterfall_makes_the_failures(tmp_path, monkeypatch):
    monkeypatch.setattr(floor, "FIRST_ESTIMATE", 1)
    monkeypatch.setattr(floor, "LEAST_PATIENCE", 5)
    lists = {"sizes": (8, 7, 6), "widen": False, "check": 0, "moves": 400, "seed": 1}
    link = {"fer": 1e-3, "decoder": replace(CHIP, iterations=9)}
    settings = Settings(code=Code.load("5g:1,96,8"), **link, **lists)
    assert run(settings, tmp_path / "a.h5").stopped == "waterfall"
