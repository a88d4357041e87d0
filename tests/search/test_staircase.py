"""Codes that lack one edge to be quasi-cyclic, as those of DVB do."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from brute_force import classes, k_out_sets
from hypothesis import assume, given, settings, strategies as st

from objectives import Code, InputError, trapping_classes, trapping_sets
from objectives._code import graph_of
from objectives._exhaustion.forecast import Forecast
from objectives._exhaustion.queries import CLASS_KINDS
from objectives._exhaustion.question import Question
from objectives._family import STOPPING
from objectives._graph import is_lifted, rotated
from objectives._lifted import lifted_form, opened_staircase


def test_an_ordinary_code_is_its_own_lifted_form():
    for name in "wifi:648,1/2", "golay":
        graph = graph_of(Code.load(name))
        form = lifted_form(graph)
        assert (form.graph, form.missing) == (graph, None)
        assert form.bits.tolist() == list(range(graph.n))
        assert form.checks.tolist() == list(range(graph.m))


def test_a_dvb_code_is_a_lifted_graph_without_one_edge():
    graph = graph_of(Code.load("dvbs2:16200,8/9", punctured=[14401], shortened=[3]))
    graph = replace(graph, transmission=(14402, 7))
    form = lifted_form(graph)
    assert form.graph.lift == 360
    assert is_lifted(form.graph.matrix, 360)
    extra = form.graph.matrix - graph.matrix[:, form.bits][form.checks, :]
    assert list(zip(*extra.nonzero(), strict=True)) == [form.missing] == [(0, 16199)]
    assert form.bits[list(form.graph.punctured)].tolist() == [14401]
    back = opened_staircase(form.graph)
    assert not (back.matrix - graph.matrix).count_nonzero()
    for field in "lift", "punctured", "shortened", "information", "transmission":
        assert getattr(back, field) == getattr(graph, field)


def test_an_edited_graph_is_restored_unless_its_staircase_is_gone():
    form = lifted_form(graph_of(Code.load("dvbs2:16200,8/9")))

    def turned(first_bit):
        checks, edges = form.graph.checks.copy(), form.graph.owners // 360 == first_bit // 360
        checks[edges] = rotated(checks[edges], 7, 360)
        return replace(form.graph, checks=checks)

    again = lifted_form(opened_staircase(turned(0)))
    assert not (again.graph.matrix - turned(0).matrix).count_nonzero()
    assert not np.array_equal(again.graph.checks, form.graph.checks)
    for parity in 14400, 16199:
        with pytest.raises(InputError, match="staircase"):
            opened_staircase(turned(parity))


@st.composite
def staircase_codes(draw):
    """By DVB's rule. Half of them have a few punctured or shortened bits."""
    shapes = [(4, 1, 1), (4, 2, 1), (4, 1, 2), (5, 1, 1), (6, 1, 1)]
    group, groups, layers = draw(st.sampled_from(shapes))
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    k, m = group * groups, group * layers
    H = np.hstack([np.zeros((m, k)), np.eye(m) + np.eye(m, k=-1)]).astype(np.uint8)
    for first in range(0, k, group):
        addresses = random.choice(m, random.integers(1, 5), replace=False)
        for w in range(group):
            H[(addresses + w * layers) % m, first + w] = 1
    special = random.choice(k + m, random.integers(1, 4) * random.integers(2), replace=False)
    cut = random.integers(len(special) + 1)
    return Code(H, punctured=special[:cut], shortened=special[cut:])


@given(staircase_codes(), st.integers(0, 3), st.integers(0, 9), st.integers(1, 3), st.booleans())
def test_k_out_sets(eager, code, k, size, threads, irreducible):
    assume(Question(code, STOPPING).cover)
    options = {"threads": threads, "irreducible": irreducible}
    found = trapping_sets(code, k, size, **options)
    assert found.sets == trapping_sets(code, k, size, symmetry=False, **options).sets
    assert found.counts == trapping_sets(code, k, size, count_only=True, **options).counts
    if not irreducible:
        assert list(found.sets) == k_out_sets(code, k, max_size=size)


@pytest.mark.parametrize("kind", CLASS_KINDS)
@settings(max_examples=settings().max_examples // 3)
@given(staircase_codes(), st.integers(0, 9), st.integers(0, 4))
def test_classes(eager, kind, code, size, max_odd):
    expected = classes(code, size, max_odd, kind)
    found = trapping_classes(code, size, max_odd, kind=kind, threads=1)
    assert found.sets == expected
    assert found.counts == {key: len(sets) for key, sets in expected.items()}


@settings(max_examples=20)
@given(staircase_codes())
def test_the_shares_of_workers_add_up(eager, code):
    with ThreadPoolExecutor(1) as executor:
        found = trapping_sets(code, 1, 6, executor=executor)
    assert list(found.sets) == k_out_sets(code, 1, max_size=6)


def test_a_dvb_code_takes_a_small_part_of_the_nodes(monkeypatch):
    nodes, learn = [], Forecast.learn
    monkeypatch.setattr(Forecast, "learn", lambda *a: nodes.append(sum(a[2])) or learn(*a))
    code, results, last = Code.load("dvbs2:16200,3/4"), [], []
    for symmetry in (True, False):
        results.append(trapping_sets(code, 0, 9, symmetry=symmetry))
        last.append(nodes[-1])
    assert results[0] == results[1]
    assert results[0].sets
    assert 20 * last[0] < last[1]
