import warnings

import numpy as np
import pytest
from brute_force import k_out_sets, matrices
from chains import problem_of
from hypothesis import given, settings

from anneal._problem.design import Design
from anneal._problem.ensemble import least_multiplicity, random_base, random_lift
from anneal._schedules.augmented import augmented, without_augmentation
from anneal._settings.settings import Settings
from objectives import Code, FloorObjective, InputError, InputWarning, suppressing_weight
from objectives._code import code_of, graph_of


def degree_counts(**ensemble):
    H = code_of(problem_of(Settings(**ensemble, seed=1)).start).H
    return [dict(zip(*np.unique(H.sum(axis=a), return_counts=True), strict=True)) for a in (0, 1)]


@pytest.mark.parametrize("lift", [1, 24, 8])
def test_the_papers_first_ensemble(lift):
    got = degree_counts(lambda_="2:0.41667,3:0.16667,6:0.41667", rho="6:1", length=576, lift=lift)
    assert got == [{2: 360, 3: 96, 6: 120}, {6: 288}]


def test_the_papers_second_ensemble_has_rate_one_half():
    with warnings.catch_warnings(action="error"):
        variables, checks = degree_counts(
            lambda_={2: 0.31961, 3: 0.27603, 6: 0.01453, 7: 0.38983},
            rho={6: 0.50847, 7: 0.49153},
            length=512,
        )
    assert (variables, checks) == ({2: 264, 3: 152, 6: 4, 7: 92}, {6: 140, 7: 116})


def test_a_distribution_that_does_not_fit_is_noted():
    with pytest.warns(InputWarning, match="does not fit"):
        degree_counts(lambda_="3:1", rho="7:1", length=30)


@settings(max_examples=40)
@given(matrices())
def test_degrees_of_any_matrix_are_realised(H):
    variables, checks = (np.sort(H.sum(axis=a, dtype=int))[::-1] for a in (0, 1))
    for most in (1, 3) * bool(H.any()):
        random = np.random.RandomState(1)
        needed = least_multiplicity(variables * most, checks * most)
        assert needed <= most
        base = random_base(variables * most, checks * most, random)
        lifted = code_of(random_lift(base, needed, random).graph()).H
        assert (lifted.sum(axis=0)[::needed] == variables * most).all()
        assert (lifted.sum(axis=1)[::needed] == checks * most).all()


def test_a_complete_graph_is_found():
    assert degree_counts(regular=(20, 40), length=40) == [{20: 40}, {40: 20}]


@pytest.mark.parametrize(
    ("ensemble", "cause"),
    [
        ({"regular": (3, 6), "length": 63}, "multiple of 2"),
        ({"regular": (3, 6), "length": 4}, "double edges"),
        ({"regular": (6, 3), "length": 60}, "design rate"),
        ({"regular": (3, 6), "length": 64, "lift": 5}, "does not divide the length"),
        ({"regular": (3, 6), "length": 64, "lift": 64}, "does not divide the number of checks"),
        ({"regular": (100, 200), "length": 10**6}, "past the limit"),
        ({"lambda_": "2:0.5,40:0.5", "rho": "8:1", "length": 40}, "double edges"),
        ({"lambda_": "2:0.5,3:0.4", "rho": "6:1", "length": 64}, "add up to 0.9"),
    ],
)
@pytest.mark.filterwarnings("ignore::objectives.InputWarning")
def test_impossible_degrees(ensemble, cause):
    with pytest.raises(InputError, match=cause):
        degree_counts(**ensemble)


@settings(max_examples=40)
@given(matrices())
def test_augmentation_is_undone(H):
    base = graph_of(Code(H))
    grown = augmented(base, 2)
    assert code_of(grown).n == base.n + 2 * np.maximum(H.sum(axis=0, dtype=int) - 2, 0).sum()
    assert code_of(without_augmentation(grown, base.n)) == code_of(base)


def test_suppressing_weight_of_a_whole_base_graph():
    base = code_of(Design.of(graph_of(Code.load("tanner155"))).base)
    assert suppressing_weight(base, range(5)) == 15 / 2 - 5 + 3 / 2


def test_floor_sums_the_smallest_sets():
    value = FloorObjective(0.1, terms=6).evaluate(Code.load("golay", shortened=range(6, 16)))
    kept = [*range(6), *range(16, 23)]
    sets = k_out_sets(Code(Code.load("golay").H[:, kept]))[:6]
    assert 10**value == pytest.approx(sum(0.1 ** len(members) for members in sets))
