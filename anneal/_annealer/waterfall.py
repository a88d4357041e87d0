"""A quick guide to a base graph's waterfall, whatever the run's channel and decoder."""

import numpy as np

from anneal._annealer.constraints import first_parity_column
from anneal._settings.settings import Settings
from objectives import Decoder
from objectives.internal import KNOWN_GAIN, Approximation, Graph

# A finite code works some way from its threshold, where decoding takes no more iterations.
MOST_ITERATIONS, ERROR_RATE = 20, 1e-3


def waterfall_of(settings: Settings, graph: Graph) -> Approximation:
    decoder = settings.decoder if isinstance(settings.decoder, Decoder) else Decoder()
    iterations = decoder.iterations * (2 if decoder.schedule == "layered" else 1)
    return approximation(settings, graph, min(iterations, MOST_ITERATIONS), ERROR_RATE)


def approximation(
    settings: Settings, graph: Graph, iterations: int, error_rate: float
) -> Approximation:
    """Each block is as good as its middle bit."""
    gains = np.bincount(graph.sent, minlength=graph.n).astype(float)
    gains[list(graph.shortened)] = KNOWN_GAIN
    gains = np.sort(gains.reshape(-1, graph.lift))[:, graph.lift // 2]
    # Decoding goes on until all bits agree, but one of degree 1 holds up no other.
    counted = graph.degrees[:: graph.lift] >= min(graph.degrees.max(), 2)
    counted[first_uncounted_block(settings, graph) :] = False
    return Approximation(gains, counted, iterations, error_rate)


def first_uncounted_block(settings: Settings, graph: Graph) -> int:
    """Errors in this block and the later ones do not make a frame wrong."""
    parity = first_parity_column(settings, graph) if settings.count == "information" else 0
    return (parity or graph.n) // graph.lift
