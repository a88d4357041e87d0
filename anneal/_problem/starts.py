"""The graph that a run begins with."""

from dataclasses import replace

import numpy as np

from anneal._problem.design import Design
from anneal._problem.ensemble import (
    base_degrees,
    code_of_rate,
    lift_of,
    product_lift,
    random_base,
    random_lift,
)
from anneal._problem.protograph import protograph_base, with_punctured_columns
from anneal._settings.parts import Source, Tuning
from objectives import Code
from objectives.internal import Graph, code_of, graph_of, lifted_form

_BASE_GRAPH, _SHIFTS = 0, 1  # each has its own random numbers


def first_graph(source: Source, tuning: Tuning) -> Graph:
    """A given code must have its lift already, unless it is one that `lacks_an_edge`."""
    if source.code:
        graph = graph_of(source.code)
        return lifted_form(graph).graph if lacks_an_edge(source) else graph
    random, lift = _random(tuning, _BASE_GRAPH), lift_of(source)
    if source.rate:
        return code_of_rate(source, random)
    if source.protograph:
        design = lifted(protograph_base(source, lift, random), lift, tuning)
        return with_punctured_columns(source, design.graph())
    return lifted(random_base(*base_degrees(source), random), lift, tuning).graph()


def lifted(base: Graph, lift: int, tuning: Tuning) -> Design:
    """The base graph with random shifts."""
    if tuning.product:
        return product_lift(base, lift, tuning.product, _random(tuning, _SHIFTS))
    return random_lift(base, lift, _random(tuning, _SHIFTS))


def lacks_an_edge(source: Source) -> bool:
    """Whether the given code has the run's lift only with one more edge, as those of DVB do."""
    if not source.code or source.lift in (None, source.code.lift):
        return False
    form = lifted_form(graph_of(source.code))
    return form.missing is not None and form.graph.lift == source.lift


def with_lift(code: Code, lift: int) -> Code:
    """A file need not state its lift."""
    if lift == code.lift or lacks_an_edge(Source(code=code, lift=lift)):
        return code
    return code_of(replace(graph_of(code), lift=lift))


def _random(tuning: Tuning, purpose: int) -> np.random.RandomState:
    """numpy keeps this generator's streams the same in every version."""
    assert tuning.seed is not None
    return np.random.RandomState([*divmod(tuning.seed, 2**32), purpose])
