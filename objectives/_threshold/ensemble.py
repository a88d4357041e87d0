"""An ensemble as types of nodes and of edges, which covers degree distributions and protographs."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from objectives._bounds._kernel import largest_stopping_set
from objectives._channels.distribution import Reals
from objectives._code import code_of, graph_of
from objectives._errors import InputError
from objectives._exhaustion.symmetry import find_lift
from objectives._graph import PUNCTURED, SHORTENED, Graph, Integers
from objectives._lifted import lifted_form
from objectives._native.calls import new_graph
from objectives._simulation.transmission import Transmission
from objectives._values import Distribution

MOST_EDGE_TYPES = 2000  # a larger base graph is taken by its degrees


@dataclass(frozen=True)
class Side:
    """The variables or the checks. A node of the type `nodes[i]` has `times[i]` edges of the type
    `kinds[i]`, and `nodes` rises."""

    counts: Reals
    """How many nodes each type has."""
    nodes: Integers
    kinds: Integers
    times: Integers

    @property
    def degrees(self) -> Reals:
        return np.bincount(self.nodes, self.times, len(self.counts)).astype(float)


@dataclass(frozen=True)
class Ensemble:
    variables: Side
    checks: Side
    rate: float
    copies: Integers
    """A row for each way in which a bit is sent: how often at each place in a symbol. A single
    column stands for any place."""
    shares: Reals
    """For each type of variable, the share that is sent in each way. The rest is shortened."""
    counted: Reals
    """For each type of variable, how many count in the error rate."""
    base: Graph | None = None
    """If it is a protograph."""


def of_degrees(lambda_: Distribution, rho: Distribution) -> Ensemble:
    sides = []
    for side in lambda_, rho:
        degrees, shares = map(np.array, zip(*side, strict=True))
        sides.append(_of_degrees(degrees, shares / degrees / shares.sum()))
    return _designed(sides[0], sides[1], punctured=[])


def of_protograph(table: Sequence[Sequence[int]], punctured: Iterable[int] = ()) -> Ensemble:
    counts, punctured = np.array(table), list(punctured)
    if max(punctured, default=0) >= counts.shape[1]:
        raise InputError(
            f"punctured takes columns of the protograph, from 0 to {len(counts.T) - 1}"
        )
    return replace(_designed(*_of_counts(counts), punctured), base=Graph.of_counts(counts))


def of_code(transmission: Transmission) -> Ensemble:
    """Its base graph, or its degrees if it is not lifted."""
    code, link = transmission.whole, transmission.link
    if not (code.edges and (rate := transmission.rate or code.rate()) > 0):
        raise InputError("the code has no checks or carries no information, so it has no threshold")
    _check_punctured_bits(transmission)
    form, types = lifted_form(graph_of(code)), np.empty(code.n, int)
    graph, lift, base = form.graph, find_lift(code_of(form.graph)), None
    if lift > 1 and code.edges // lift <= MOST_EDGE_TYPES:
        counts, ones = (
            np.zeros((code.m // lift, code.n // lift), int),
            graph.matrix[:, ::lift].tocoo(),
        )
        np.add.at(counts, (ones.row // lift, ones.col), 1)
        types[form.bits] = np.arange(code.n) // lift
        (variables, checks), base = _of_counts(counts), Graph.of_counts(counts)
    else:
        degrees = graph.degrees
        if np.count_nonzero(degrees == 1) == 1:  # a staircase has only one end, however long it is
            degrees[degrees == 1] = 2
        degrees, types[form.bits] = np.unique(degrees, return_inverse=True)
        variables = _of_degrees(degrees, np.bincount(types))
        checks = _of_degrees(*np.unique(np.bincount(graph.checks), return_counts=True))

    width = 1 if link.interleaver == "random" else link.channel.bits_per_symbol
    sent, each = transmission.names[transmission.sent], np.zeros((code.n, width), int)
    np.add.at(each, (sent, np.arange(len(sent)) % width), 1)
    copies, ways = np.unique(each, axis=0, return_inverse=True)
    shares = np.zeros((len(variables.counts), len(copies)))
    np.add.at(shares, (types, ways.ravel()), graph_of(code).roles != SHORTENED)
    shares /= np.bincount(types)[:, None]
    counted = np.bincount(types[transmission.names], transmission.counted, len(shares)).astype(
        float
    )
    return Ensemble(variables, checks, rate, copies, shares, counted, base)


def _check_punctured_bits(transmission: Transmission) -> None:
    """The ensemble spreads them at random over a block, which can hide a stopping set."""
    graph = graph_of(transmission.code)
    unknown = largest_stopping_set(new_graph(graph), graph.roles == PUNCTURED)
    if lost := np.count_nonzero(unknown & transmission.counted):
        raise InputError(
            f"the code has no threshold: its punctured bits hold a stopping set, so {lost:,} of the"
            " bits that count stay unknown on every channel"
        )


def _of_degrees(degrees: Integers, counts: Integers | Reals) -> Side:
    nodes = np.flatnonzero(degrees)
    return Side(counts.astype(float), nodes, np.zeros_like(nodes), degrees[nodes])


def _of_counts(counts: Integers) -> tuple[Side, Side]:
    rows, columns = np.nonzero(counts)
    times, order = counts[rows, columns], np.argsort(columns, kind="stable")
    variables = Side(np.ones(counts.shape[1]), columns[order], order, times[order])
    return variables, Side(np.ones(len(counts)), rows, np.arange(len(rows)), times)


def _designed(variables: Side, checks: Side, punctured: list[int]) -> Ensemble:
    is_sent = ~np.isin(np.arange(len(variables.counts)), punctured)
    free, sent = variables.counts.sum() - checks.counts.sum(), variables.counts @ is_sent
    if not 1e-9 < free < sent:
        raise InputError(
            "the design rate must lie between 0 and 1, and with these nodes it does not; the"
            " variables' degrees come first"
        )
    copies, shares = np.array([[0], [1]]), np.column_stack([~is_sent, is_sent]).astype(float)
    return Ensemble(variables, checks, float(free / sent), copies, shares, variables.counts)
