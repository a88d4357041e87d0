"""Every candidate's lists are true, and a seed fixes the whole run."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from brute_force import k_out_sets, matrices
from chains import FREE, batches, current_graph, problem_of
from hypothesis import given, settings, strategies as st

from anneal import Archive, Settings, run
from objectives import Code, FloorObjective, InputError, Objective, trapping_sets
from objectives._code import code_of

IRREGULAR = {"lambda_": "2:0.41667,3:0.16667,6:0.41667", "rho": "6:1"}


class SpareFirstBit(Objective):
    ks = (1,)
    window = 1

    def value(self, lists):
        return sum((1 + (0 in members)) / 3 ** len(members) for members in lists[1].sets) * 100


def small_lifted(**roles):
    shifts = np.random.default_rng(1).integers(4, size=(3, 6))
    blocks = [[np.roll(np.eye(4), shift, 1) for shift in row] for row in shifts]
    return Code(np.block(blocks), lift=4, **roles)


CASES = {
    "regular": {"regular": (3, 6), "length": 32},
    "wang": {"regular": (3, 6), "length": 32, "start": "plain", "focus": 1, "choices": 1},
    "lookahead": {**IRREGULAR, "length": 48, "lookahead": 2, "cooling": 0.1, "period": 7},
    "hot": {**IRREGULAR, "length": 48, "temperature": 100, "wander": 0.5},
    "lifted": {"regular": (3, 6), "length": 32, "lift": 4},
    "parallel edges": {"regular": (3, 6), "length": 32, "lift": 8},
    "ts+ss": {"regular": (3, 6), "length": 24, "objective": "ts+ss"},
    "floor": {**IRREGULAR, "length": 24, "objective": FloorObjective(0.1, terms=20)},
    "own": {"regular": (3, 6), "length": 24, "lift": 2, "objective": SpareFirstBit()},
    "augmented": {**IRREGULAR, "length": 48, "lift": 2, "augment": 1, "base_moves": 14},
    "augmented ts+ss": {
        **IRREGULAR,
        **{"length": 48, "lift": 2, "augment": 1, "base_moves": 9, "objective": "ts+ss"},
    },
    "light first": {**IRREGULAR, "length": 48, "light_first": True},
    "constrained": {"regular": (3, 6), "length": 40, "girth": 6, "full_rank": True},
    "punctured block": {**FREE, "code": small_lifted(punctured=range(4))},
    "shortened block": {**FREE, "code": small_lifted(shortened=range(4))},
    "shortened bit": {**FREE, "code": small_lifted(shortened=[5])},
    "punctured bit": {**FREE, "code": small_lifted(punctured=[2], shortened=[5, 6])},
}


def everything(path):
    with Archive(path) as archive:
        lists = [(c.code, c.accepted, c.objective, list(map(c.sets, archive.ks))) for c in archive]
        return lists, archive.best.index


@pytest.mark.parametrize("case", CASES)
def test_lists_equal_a_fresh_search(case, tmp_path):
    wanted = Settings(**CASES[case], moves=20, seed=3)
    assert run(wanted, tmp_path / "run.h5", threads=2).candidates == 21
    with Archive(tmp_path / "run.h5") as archive:
        history, degrees = archive.history(), set()
        for candidate in archive:
            code = candidate.code
            for k in archive.ks:
                if (size := candidate.exhausted_to(k)) >= 0:
                    assert candidate.sets(k) == trapping_sets(code, k, size, threads=1).sets != ()
            if not history.auxiliary[candidate.index]:
                degrees.add((code.lift, *code.H.sum(axis=0), *code.H.sum(axis=1)))
                if candidate.index % 10 == 0:
                    value = problem_of(wanted).objective.evaluate(code, threads=1)
                    assert candidate.objective == pytest.approx(value)
        assert len(degrees) == 1
        if case != "constrained":
            assert archive.best.objective == history.objective[~history.auxiliary].min()


def joined(chain):
    parts = [
        (b.accepted, b.objective, b.edits, b.exhausted_to, b.multiplicity, b.added.members)
        for b, _ in chain
    ]
    return [np.concatenate(arrays).tolist() for arrays in zip(*parts, strict=True)]


@pytest.mark.parametrize("case", CASES)
def test_threads_and_sittings_do_not_matter(case):
    wanted = Settings(**CASES[case], moves=60, seed=4)
    first = batches(replace(wanted, moves=9), threads=3)
    assert joined([*first, *batches(wanted, first[-1][1], threads=2)]) == joined(batches(wanted))


@pytest.mark.parametrize("case", ["lookahead", "augmented ts+ss", "punctured block"])
def test_a_resumed_archive_equals_an_unbroken_one(case, tmp_path):
    wanted = Settings(**CASES[case], moves=20, seed=4)
    run(wanted, tmp_path / "a.h5", threads=1)
    run(replace(wanted, moves=9), tmp_path / "b.h5", threads=3)
    run(wanted, tmp_path / "b.h5", threads=2, resume=True)
    assert everything(tmp_path / "a.h5") == everything(tmp_path / "b.h5")


@pytest.mark.filterwarnings("ignore:ts.ss cannot improve")
@settings(max_examples=40)
@given(matrices(max_n=10, max_m=7), st.data())
def test_any_small_matrix_against_brute_force(H, data):
    bits = data.draw(st.permutations(range(H.shape[1])))
    punctured, shortened = data.draw(st.sampled_from([(0, 0), (0, 0), (0, 1), (2, 1)]))
    code = Code(H, punctured=bits[1 : 1 + punctured], shortened=bits[:shortened])
    objective, lookahead = data.draw(st.sampled_from([("ss", 0), ("ss", 1), ("ts+ss", 0)]))
    wanted = Settings(code=code, objective=objective, lookahead=lookahead, moves=12, seed=1)
    for batch, schedule in batches(replace(wanted, temperature=3, lift=1, **FREE)):
        current, row = schedule.chain, schedule.chain.current.number - batch.first
        for k, sets in enumerate(current.lists if row >= 0 else ()):
            true = k_out_sets(code_of(current_graph(batch, schedule)), k)
            members = iter(sets.members.tolist())
            listed = [tuple(itertools.islice(members, size)) for size in sets.sizes]
            assert sorted(listed) == sorted(s for s in true if len(s) <= batch.exhausted_to[row, k])
            assert batch.distance[row, k] == (len(true[0]) if true else -1)


def test_scalar_and_vector_paths_give_one_run(monkeypatch):
    wanted = Settings(**CASES["lookahead"], moves=30, seed=1)
    usual = joined(batches(wanted))
    monkeypatch.setenv("ANNEAL_SCALAR", "1")
    assert joined(batches(wanted)) == usual


@pytest.mark.filterwarnings("ignore:the time ran out")
def test_a_start_cut_short_claims_only_what_it_proved_and_goes_on(tmp_path):
    path = tmp_path / "run.h5"
    wanted = Settings(regular=(3, 6), length=64, moves=10, seed=2)
    assert run(replace(wanted, time_limit=1e-9), path).stopped == "time"
    with Archive(path) as archive:
        assert (len(archive), archive.best.objective) == (1, math.inf)
    run(wanted, path, resume=True)
    run(wanted, tmp_path / "whole.h5")
    assert everything(path)[0][1:] == everything(tmp_path / "whole.h5")[0]


def test_zero_temperature_is_wangs_greedy_rule(tmp_path):
    wanted = Settings(**CASES["wang"], temperature=0, ratio=1e9, moves=300, seed=1)
    run(wanted, tmp_path / "run.h5")
    with Archive(tmp_path / "run.h5") as archive:
        history = archive.history()
    values = history.objective[history.accepted]
    assert (np.diff(values) <= 0).all() and values[-1] < values[0]
    rejected = ~history.accepted
    assert (history.exhausted_to[rejected] == history.distance[rejected]).all()


def test_chains_that_cannot_go_on_say_why(tmp_path):
    assert run(Settings(code=Code(np.ones((2, 4)))), tmp_path / "a.h5").stopped == "no move"
    assert run(Settings(code=Code(np.eye(4))), tmp_path / "b.h5").stopped == "no sets"


@pytest.mark.parametrize(
    ("late", "error"), [(lambda: 1 / 0, ZeroDivisionError), (lambda: None, InputError)]
)
def test_a_failing_objective_loses_nothing(late, error, tmp_path):
    calls = itertools.count()

    class Fragile(Objective):
        def value(self, lists):
            return 0 if next(calls) < 5 else late()

    with pytest.raises(error):
        run(Settings(**CASES["regular"], objective=Fragile()), tmp_path / "run.h5", threads=1)
    with Archive(tmp_path / "run.h5") as archive:
        assert len(archive) == 5


@pytest.mark.slow
def test_light_first_keeps_the_light_variables_once_they_are_clear(tmp_path):
    wanted = Settings(**IRREGULAR, length=96, lift=4, light_first=True, target=8, seed=1, moves=99)
    assert run(wanted, tmp_path / "whole.h5").stopped == "target"
    for moves in (0, 2, 99):
        run(replace(wanted, moves=moves), tmp_path / "run.h5", resume=moves > 0)
    assert everything(tmp_path / "run.h5") == everything(tmp_path / "whole.h5")
    with Archive(tmp_path / "run.h5") as archive:
        auxiliary, best = archive.history().auxiliary, archive.best
        cleared = archive[np.flatnonzero(auxiliary)[-1]].code
        assert (auxiliary[0], len(cleared.shortened), best.code.shortened) == (False, 20, ())
        assert (best.code.H[:, 20:] != cleared.H[:, 20:]).nnz == 0
        assert best.sets() == trapping_sets(best.code, 0, best.exhausted_to()).sets
    raised = run(replace(wanted, target=9, moves=999), tmp_path / "run.h5", resume=True)
    assert raised.distance == 9
