"""Codes that lack one edge to be quasi-cyclic, as those of DVB do."""

from dataclasses import replace

import numpy as np
import pytest

from objectives import Code, InputError
from objectives._code import graph_of
from objectives._graph import is_lifted, rotated
from objectives._lifted import lifted_form, opened_staircase


def test_an_ordinary_code_is_its_own_lifted_form():
    for name in "wifi:648,1/2", "golay":
        graph = graph_of(Code.load(name))
        form = lifted_form(graph)
        assert (form.graph, form.missing, form.restored(graph)) == (graph, None, graph)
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

    again = lifted_form(form.restored(turned(0)))
    assert not (again.graph.matrix - turned(0).matrix).count_nonzero()
    assert not np.array_equal(again.graph.checks, form.graph.checks)
    for parity in 14400, 16199:
        with pytest.raises(InputError, match="staircase"):
            form.restored(turned(parity))
