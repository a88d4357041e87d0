"""A quick guide to a base graph's thresholds, whatever the run's channel and decoder."""

import numpy as np

from anneal._problem.problem import Problem
from objectives import Decoder
from objectives.internal import Approximation, Graph

# A finite code works some way from its threshold, where decoding takes no more iterations.
MOST_ITERATIONS, ERROR_RATE = 20, 1e-3


def waterfall_guide(problem: Problem, graph: Graph) -> Approximation:
    assert problem.scenario
    decoder = problem.scenario.link.decoder
    if not isinstance(decoder, Decoder):
        decoder = Decoder()
    iterations = decoder.iterations * (2 if decoder.schedule == "layered" else 1)
    # At a very high rate the channel alone would meet a fixed error rate.
    error_rate = min(ERROR_RATE, graph.m / graph.n / 100)
    return threshold_guide(problem, graph, min(iterations, MOST_ITERATIONS), error_rate)


def threshold_guide(
    problem: Problem, graph: Graph, iterations: int, error_rate: float
) -> Approximation:
    """Each block is as good as its middle bit."""
    gains = np.bincount(graph.sent, minlength=graph.n).astype(float)
    gains[list(graph.shortened)] = Approximation.KNOWN_GAIN
    gains = np.sort(gains.reshape(-1, graph.lift))[:, graph.lift // 2]
    # Decoding goes on until all bits agree, but one of degree 1 holds up no other.
    counted = graph.degrees[:: graph.lift] >= min(graph.degrees.max(), 2)
    counted[first_uncounted_block(problem) :] = False
    return Approximation(gains, counted, iterations, error_rate)


def first_uncounted_block(problem: Problem) -> int:
    """Errors in this block and the later ones do not make a frame wrong."""
    start = problem.start
    counts_all = not problem.scenario or problem.scenario.link.count == "all"
    counted = start.n if counts_all or start.information is None else start.information
    return -(-counted // start.lift)
