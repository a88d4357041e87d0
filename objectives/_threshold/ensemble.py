"""An ensemble as types of nodes and of edges, which covers degree distributions and protographs."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from objectives._code import Code, graph_of
from objectives._errors import InputError
from objectives._exhaustion.symmetry import find_lift
from objectives._graph import SHORTENED, Graph
from objectives._values import Distribution

KNOWN = -1  # in place of the times that a bit is sent, if it is shortened
MOST_EDGE_TYPES = 2000  # a larger base graph is taken by its degrees

Sendings = Mapping[int, float]
"""The shares of some bits by how often each is sent."""


@dataclass(frozen=True)
class NodeType:
    count: float
    edges: Mapping[int, int]
    """How many of each type of edge one such node has."""


@dataclass(frozen=True)
class Ensemble:
    variables: Sequence[NodeType]
    checks: Sequence[NodeType]
    sendings: Sequence[Sendings]
    """For each type of variable."""
    rate: float
    base: Graph | None = None
    """If it is a protograph."""


def of_degrees(lambda_: Distribution, rho: Distribution) -> Ensemble:
    variables, checks = (
        [NodeType(share / degree / sum(dict(side).values()), {0: degree}) for degree, share in side]
        for side in (lambda_, rho)
    )
    return _with_design_rate(Ensemble(variables, checks, [{1: 1}] * len(variables), 0))


def of_protograph(table: Sequence[Sequence[int]], punctured: Iterable[int] = ()) -> Ensemble:
    counts, punctured = np.array(table), set(punctured)
    if max(punctured, default=0) >= counts.shape[1]:
        raise InputError(
            f"punctured takes columns of the protograph, from 0 to {len(counts.T) - 1}"
        )
    sendings = [{int(column not in punctured): 1} for column in range(counts.shape[1])]
    return _with_design_rate(_of_counts(counts, sendings))


def of_code(code: Code) -> Ensemble:
    """Its base graph, or its degrees if it is not lifted."""
    graph, lift = graph_of(code), find_lift(code)
    times = np.where(graph.roles == SHORTENED, KNOWN, np.bincount(graph.sent, minlength=code.n))
    if not (code.edges and (rate := code.rate()) > 0):
        raise InputError("the code has no checks or carries no information, so it has no threshold")
    if lift > 1 and code.edges // lift <= MOST_EDGE_TYPES:
        counts, ones = np.zeros((code.m // lift, code.n // lift), int), code.H[:, ::lift].tocoo()
        np.add.at(counts, (ones.row // lift, ones.col), 1)
        sendings = [_shares(block) for block in times.reshape(-1, lift)]
        return replace(_of_counts(counts, sendings), rate=rate)
    degrees, row_degrees = graph.degrees, np.diff(code.H.indptr)
    variables, checks = (
        [NodeType(count, {0: degree} if degree else {}) for degree, count in sorted(tally.items())]
        for tally in (Counter(degrees.tolist()), Counter(row_degrees.tolist()))
    )
    sendings = [_shares(times[degrees == degree]) for degree in np.unique(degrees)]
    return Ensemble(variables, checks, sendings, rate)


def _shares(times: Iterable[int]) -> Sendings:
    tally = Counter(map(int, times))
    return {sent: count / tally.total() for sent, count in tally.items()}


def _of_counts(counts: np.ndarray, sendings: Sequence[Sendings]) -> Ensemble:
    numbers = np.cumsum(counts > 0).reshape(counts.shape) - 1
    variables, checks = (
        [
            NodeType(1, dict(zip(kinds[line > 0].tolist(), line[line > 0].tolist(), strict=True)))
            for line, kinds in zip(*sides, strict=True)
        ]
        for sides in ((counts.T, numbers.T), (counts, numbers))
    )
    return Ensemble(variables, checks, sendings, 0, Graph.of_counts(counts))


def _with_design_rate(ensemble: Ensemble) -> Ensemble:
    pairs = zip(ensemble.variables, ensemble.sendings, strict=True)
    sent = sum(node.count * times.get(1, 0) for node, times in pairs)
    free = sum(n.count for n in ensemble.variables) - sum(n.count for n in ensemble.checks)
    if not 1e-9 < free < sent:
        raise InputError(
            "the design rate must lie between 0 and 1, and with these nodes it does not; the"
            " variables' degrees come first"
        )
    return replace(ensemble, rate=free / sent)
