"""Runs for a frame error rate: its point, the waterfall, the base graph and the result."""

from contextlib import ExitStack
from dataclasses import replace

import numpy as np
import pytest
from chains import problem_of
from distributed import LocalCluster

from anneal import Archive, FloorCheck, Settings, run, study
from anneal._annealer import check
from anneal._chain import meter
from anneal._chain.budget import Budget
from anneal._problem.design import Design
from anneal._problem.waterfall import waterfall_guide
from anneal._schedules.base_graph import BaseGraphEditor
from objectives import Code, Decoder, FloorPoint, InputError, simulate

pytestmark = pytest.mark.filterwarnings("ignore::objectives.InputWarning")

QUICK = Decoder("min-sum", iterations=10)
FLOOR = {"objective": "floor", "channel": "awgn", "decoder": QUICK, "seed": 1}


def weak_code():
    """Two equal columns of blocks give it codewords of weight 2."""
    shifts = np.random.RandomState(2).randint(8, size=(3, 6))
    shifts[:, 1] = shifts[:, 0]
    return Code(np.block([[np.roll(np.eye(8), s, axis=1) for s in row] for row in shifts]), lift=8)


def own_decoder(code, llrs):
    from objectives import decode

    return decode(code, llrs, QUICK, threads=1).bits


def codes_of(path):
    with Archive(path) as archive:
        return [(each.code, each.objective, each.origin) for each in archive]


def editor_of(settings):
    problem = problem_of(settings)
    return problem, BaseGraphEditor(problem, Design.of(problem.start), 1)


@pytest.mark.slow
def test_the_stated_gain_holds_in_plain_simulation(cli, tmp_path):
    weak_code().save(tmp_path / "weak.qc")
    flags = "--objective floor --channel awgn --fer 1e-4 --decoder min-sum --iterations 10"
    flags += " --moves 60 --check 5 --seed 1 --json"
    facts = cli("run", "--from", tmp_path / "weak.qc", *flags.split(), "-o", tmp_path / "a.h5").json
    floor, points = facts["floor"], []
    assert floor["better"] and floor["loss"] <= 0.05
    for code in (weak_code(), Code.load(tmp_path / "a.h5")):
        curve = simulate(code, "awgn", np.arange(4, 12), decoder=QUICK, frames=10**6, seed=5).points
        logs = [-np.log(max(point.fer, 1e-9)) for point in curve]
        points.append(np.interp(-np.log(1e-4), logs, [point.at for point in curve]))
    assert floor["gain"] == pytest.approx(points[0] - points[1], abs=0.25)
    assert floor["gain_interval"][0] < floor["gain"] < floor["gain_interval"][1]
    assert "dB less at 1e-4" in cli("show", tmp_path / "a.h5").out
    assert cli("verify", tmp_path / "a.h5", "--sample", 5).status == 0
    assert cli("report", tmp_path / "a.h5", "--time", 2, "-o", tmp_path / "a.html").status == 0


def test_the_sentence():
    found = FloorCheck(1, 1, (1, 1), (1, 1), (), None, 3, fer=1e-8, gain=0.42, loss=0.01)
    assert replace(found, gain_interval=(0.36, 0.48)).verdict.endswith(
        "needs 0.42 dB less at 1e-8 (0.36 to 0.48), and 0.01 dB more at 1e-2"
    )
    assert "unconfirmed" in replace(found, gain_interval=(-0.1, 0.9)).verdict


def test_a_waterfall_that_no_code_holds_undoes_each_stage_and_returns_the_start(
    tmp_path, small_effort
):
    wanted = Settings(
        code=weak_code(), at=7, max_loss=0, waterfall_at=1, moves=40, check=1, **FLOOR
    )
    result = run(wanted, tmp_path / "a.h5")
    assert result.code == weak_code() == Code.load(tmp_path / "a.h5")
    assert "nothing better was found" in result.floor.verdict and not result.floor.better
    starts = [origin for _, _, origin in codes_of(tmp_path / "a.h5") if origin is not None]
    assert len(starts) > 1 and set(starts) == {0}
    run(replace(wanted, moves=45, check=0), tmp_path / "a.h5", resume=True)
    with Archive(tmp_path / "a.h5") as archive:
        assert archive.best.index > 30


@pytest.mark.parametrize("reached", [(False, True), (True, False), (False, False)])
def test_a_check_that_lacks_a_point_of_either_curve_can_be_shown(
    cli, tmp_path, monkeypatch, small_effort, reached
):
    point = FloorPoint(7, 1e-5, (5e-6, 2e-5), {(2, 0): 1.0}, 0, 0, ())
    points = iter(point if each else None for each in reached)
    monkeypatch.setattr(check, "_point_at", lambda floor, at: next(points))
    monkeypatch.setattr(check, "gain_of", lambda *_: None)
    run(Settings(code=weak_code(), fer=1e-3, moves=5, check=1, **FLOOR), tmp_path / "a.h5")
    shown = cli("show", tmp_path / "a.h5").out
    assert "The best code is unconfirmed" in shown
    assert ("(2,0) sets" in shown, shown.count("not estimated")) == (any(reached), 2 - sum(reached))


def test_the_result_is_judged_by_samples_that_did_not_choose_it(
    tmp_path, monkeypatch, small_effort
):
    seeds, of = {True: set(), False: set()}, meter.ErrorRateMeter.of

    def spy(problem, budget, purpose, *more):
        seeds[purpose == meter.CHECKING].add((made := of(problem, budget, purpose, *more)).seed)
        return made

    monkeypatch.setattr(meter.ErrorRateMeter, "of", spy)
    run(
        Settings(code=weak_code(), at=7, max_loss=0.1, moves=20, check=1, **FLOOR),
        tmp_path / "a.h5",
    )
    assert seeds[True] and seeds[False] and not seeds[True] & seeds[False]


@pytest.mark.slow
def test_the_point_follows_and_a_resumed_run_is_the_same(tmp_path, monkeypatch, small_effort):
    monkeypatch.setattr("anneal._schedules.floor.FIRST_ESTIMATE", 1)
    wanted = Settings(code=weak_code(), fer=1e-5, moves=50, check=0, **FLOOR)
    run(wanted, tmp_path / "a.h5", threads=1)
    run(replace(wanted, moves=7), tmp_path / "b.h5", threads=2)
    run(wanted, tmp_path / "b.h5", threads=2, resume=True)
    assert codes_of(tmp_path / "a.h5") == codes_of(tmp_path / "b.h5")
    with Archive(tmp_path / "a.h5") as archive:
        # Eight codewords of weight 2 give 1e-5 at about 10 dB.
        assert 9.5 < archive.start.at < 11
        assert archive.best.at < 9.5


def test_a_new_base_graph_keeps_the_ones_the_rank_and_the_encoder(cli, tmp_path, small_effort):
    start = Code.load("wimax:576,1/2")
    wanted = Settings(code=start, at=5, max_ones=start.edges, frozen="parity", balance=0.6, **FLOOR)
    code = run(replace(wanted, moves=6, check=0), tmp_path / "a.h5").code
    assert code.edges <= start.edges and code.rank() == code.m
    assert (code.H[:, -code.m :] != start.H[:, -code.m :]).nnz == 0
    assert sorted(code.H.sum(axis=0)) != sorted(start.H.sum(axis=0))
    assert cli("verify", tmp_path / "a.h5", "--sample", 3, "--time", 3).status == 0


@pytest.mark.parametrize(
    ("length", "rate", "lift"), [(96, 0.5, None), (120, 0.75, 6), (62, 0.45, 1)]
)
@pytest.mark.slow
def test_a_code_from_nothing_has_its_information_first(tmp_path, length, rate, lift, small_effort):
    wanted = Settings(length=length, rate=rate, lift=lift, at=6, moves=15, check=0, **FLOOR)
    code = run(wanted, tmp_path / "a.h5").code
    assert (code.n, code.n - code.m) == (length, round(length * rate))
    assert Code(code.H[:, -code.m :]).rank() == code.m


def test_the_balance_trades_the_waterfall_for_fewer_bits_of_degree_2():
    wanted = Settings(code=Code.load("wimax:576,1/2"), at=5, max_ones=1824, **FLOOR)
    wanted, results = replace(wanted, frozen="none", count="all"), []
    for balance in (0, 0.8):
        problem, editor = editor_of(wanted)
        editor.anneal(balance, 500, Budget(1))
        base = editor.design().base
        results.append(
            (
                waterfall_guide(problem, problem.start).needed(base),
                np.count_nonzero(base.degrees == 2),
            )
        )
    assert results[0][0] < results[1][0] and results[0][1] > results[1][1]


def test_parity_bits_may_have_degree_1_only_if_their_errors_do_not_count():
    for count, allowed in (("all", False), ("information", True)):
        wanted = Settings(length=128, rate=0.5, at=5, max_ones=512, count=count, **FLOOR)
        _, design = editor_of(wanted)
        design.anneal(0.1, 500, Budget(1))
        degrees = design.counts.sum(axis=0)
        assert degrees[:8].min() >= 2 and (degrees[8:].min() == 1) == allowed


def test_the_points_are_measured_on_the_start_that_the_archive_holds(tmp_path, monkeypatch):
    measured = []
    monkeypatch.setattr(
        meter.ErrorRateMeter, "waterfall", lambda _, code: measured.append(code) or 5.0
    )
    wanted = Settings(regular=(3, 6), length=48, at=6, max_loss=0.1, moves=0, check=0, **FLOOR)
    start = run(wanted, tmp_path / "a.h5").code
    assert measured == [start]


def test_an_edge_goes_from_the_least_blamed_column_to_the_most():
    wanted = Settings(code=Code.load("wimax:576,1/2"), at=5, max_ones=1824, **FLOOR)
    _, design = editor_of(replace(wanted, frozen="none"))
    before, blame = design.counts.sum(axis=0), np.full(24, 1e-9)
    blame[15], blame[2] = 1, 0
    assert design.strengthen(blame)
    assert (design.counts.sum(axis=0) - before).tolist() == [
        (j == 15) - (j == 2) for j in range(24)
    ]


@pytest.mark.parametrize(
    "link",
    [
        {"modulation": "16qam", "interleaver": "5g", "at": 11},
        {"reads": (-0.3, 0.3), "at": 8},
        {"channel": "rayleigh", "at": 14},
        {"channel": "bsc", "at": 0.002},
        {"decoder": own_decoder, "at": 7},
    ],
    ids=lambda link: "-".join(link),
)
def test_every_channel_and_decoder_removes_the_lightest_codewords(tmp_path, link):
    wanted = Settings(code=weak_code(), moves=15, check=0, **FLOOR | link)
    run(replace(wanted, moves=5), tmp_path / "a.h5")
    run(wanted, tmp_path / "a.h5", resume=True)
    with Archive(tmp_path / "a.h5") as archive:
        assert (2, 0) in archive.start.classes() and (2, 0) not in archive.best.classes()


def test_an_archive_never_runs_the_decoder_that_it_names(tmp_path):
    wanted = Settings(code=weak_code(), moves=1, check=0, at=7, **FLOOR | {"decoder": own_decoder})
    run(wanted, tmp_path / "a.h5")
    with pytest.raises(InputError, match="own_decoder; give it again"):
        run(None, tmp_path / "a.h5", resume=True)


@pytest.mark.slow
@pytest.mark.parametrize("on_cluster", [False, True])
def test_a_study_chooses_the_lift_and_the_balance(tmp_path, small_effort, on_cluster):
    wanted = Settings(length=96, rate=0.5, fer=1e-5, moves=15, check=2, **FLOOR)
    with ExitStack() as stack:
        local = {"host": "127.0.0.1", "dashboard_address": None, "protocol": "tcp://"}
        cluster = on_cluster and stack.enter_context(
            LocalCluster(n_workers=1, processes=False, **local)
        )
        address = cluster.scheduler_address if cluster else None
        result = study(wanted, tmp_path / "a.h5", trials=4, scheduler=address)
    assert result.code.rank() == 48 and result.floor.fer == 1e-5
    with Archive(result.path) as archive:
        assert {"lift", "balance"} <= archive.trials[0].parameters.keys()


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        ({"code": weak_code(), "at": 5, "max_ones": 100}, "144 ones"),
        ({"code": weak_code(), "at": 5, "max_ones": 200, "keep_base": True}, "keep_base"),
        ({"code": weak_code()}, "--fer"),
        ({"code": weak_code(), "fer": 1e-5, "channel": "bec"}, "--eps"),
        ({"length": 96, "rate": 0.5, "lift": 5, "at": 5}, "does not divide"),
        ({"length": 96, "rate": 0.5, "lift": 24, "at": 5}, "smaller lift"),
        ({"length": 96, "rate": 0.5, "regular": (3, 6), "at": 5}, "exactly one"),
    ],
)
def test_refusals(tmp_path, asked, cause):
    with pytest.raises(InputError, match=cause):
        run(Settings(**FLOOR | asked), tmp_path / "a.h5")
