"""A lifted graph and its base graph, and the degree augmentation of a base graph."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from objectives.internal import Graph, Integers, rotated


def with_base_edges(graph: Graph, base_checks: Integers) -> Graph:
    """`graph`, once the first variables of its blocks have these checks, end to end."""
    if (lift := graph.lift) == 1:
        return replace(graph, checks=base_checks)
    variables = graph.owners
    shifts = variables % lift
    places = np.arange(len(variables)) - graph.starts[variables]
    checks = base_checks[graph.starts[variables - shifts] // lift + places]
    return replace(graph, checks=rotated(checks, shifts, lift))


def from_base_edges(graph: Graph, degrees: Sequence[int], base_checks: Integers) -> Graph:
    """The same, where the blocks have other degrees."""
    starts = np.append(0, np.cumsum(np.repeat(degrees, graph.lift)))
    return with_base_edges(replace(graph, starts=starts), base_checks)


def base_checks_of(graph: Graph) -> Integers:
    """What `with_base_edges` takes."""
    return np.extract(graph.owners % graph.lift == 0, graph.checks)


def base_of(graph: Graph) -> Graph:
    """The graph of the blocks, in which a variable may meet a check more than once."""
    lift = graph.lift
    return Graph(graph.m // lift, graph.starts[::lift] // lift, base_checks_of(graph) // lift)


def has_parallel_edges(base: Graph) -> bool:
    return not np.diff(np.sort(base.owners * base.m + base.checks)).all()


def augmented(base: Graph, amount: int) -> Graph:
    """Tie amount × (d − 2) new variables to each variable of degree d, each by a new check.

    A stopping set then grows by `amount` times its variables' excess over degree 2, which is most
    of what its suppressing weight measures.
    """
    tied = np.repeat(np.arange(base.n), amount * np.maximum(base.degrees - 2, 0))
    extra = np.arange(len(tied))
    variables = np.concatenate([base.owners, tied, base.n + extra])
    checks = np.concatenate([base.checks, base.m + extra, base.m + extra])
    starts = np.concatenate([[0], np.cumsum(np.bincount(variables, minlength=base.n))])
    return Graph(base.m + len(tied), starts, checks[np.argsort(variables, kind="stable")])


def without_augmentation(graph: Graph, n: int) -> Graph:
    """The base graph of n variables from which `augmented` made this graph."""
    m = graph.m - (graph.n - n)
    kept = graph.checks < m
    starts = np.concatenate([[0], np.cumsum(kept)])[graph.starts[: n + 1]]
    return Graph(m, starts, graph.checks[kept])
