"""From the weights of a round to a rate, its interval, and the reasons to doubt it."""

import numpy as np
from scipy.special import gammaincinv

from objectives._floor.mixture import Weights
from objectives._floor.results import Doubt, FloorPoint
from objectives._floor.sampling import LEAST_PLAIN, Sampling
from objectives._graph import Integers
from objectives._simulation.intervals import rate_interval

LEAST_EFFECTIVE = 30
MOST_CULPRITS = 6
MOST_AT_EDGE = 1 / 3
MOST_WATERFALL = 1 / 3


def estimated(
    at: float,
    weights: Weights,
    edges: dict[int, int],
    waterfall: float,
    confidence: float,
) -> FloorPoint:
    total = weights.total
    fer = min(total / weights.samples, 1.0)
    at_edge = sum(x for (a, b), x in weights.classes.items() if a >= max(edges.get(b, 0), 2))
    doubts: dict[Doubt, bool] = {
        "ranges": not total or at_edge > MOST_AT_EDGE * total,
        "weights": weights.effective < LEAST_EFFECTIVE,
        "waterfall": waterfall > MOST_WATERFALL * fer or 2 * weights.blame[0] > total,
    }
    classes = sorted(weights.classes.items(), key=lambda item: -item[1])
    whole = sum(weights.classes.values())
    return FloorPoint(
        at=at,
        fer=fer,
        fer_interval=_interval(weights, confidence),
        shares={kind: weight / whole for kind, weight in classes if weight},
        samples=weights.samples,
        failures=weights.failures,
        effective_failures=weights.effective,
        doubts=tuple(doubt for doubt, holds in doubts.items() if holds),
    )


def culprits(sampling: Sampling, names: Integers) -> tuple[tuple[int, tuple[int, ...], float], ...]:
    """`names` gives each bit its number in the code that has the shortened ones too."""
    blame, orbits = sampling.weights.blame, sampling.orbits
    worst = (i for i in np.argsort(-blame)[:MOST_CULPRITS] if i and blame[i])
    return tuple(
        (
            orbits[i].kind[1],
            tuple(names[list(orbits[i].example)].tolist()),
            float(blame[i] / blame.sum()),
        )
        for i in worst
    )


def _interval(weights: Weights, confidence: float) -> tuple[float, float]:
    """The gamma interval of Fay and Feuer (1997) for a weighted count. Its upper end allows for
    one more failure as heavy as the heaviest. With none, only the bound on a weight is left.
    """
    samples, tail = weights.samples, (1 - confidence) / 2
    if not weights.squares:
        most = rate_interval(weights.failures, samples, confidence, ended_on_error=False)[1]
        return 0.0, min(most / LEAST_PLAIN, 1.0)

    def quantile(total: float, squares: float, chance: float) -> float:
        count = float(gammaincinv(total**2 / squares, chance))
        return min(count * squares / total / samples, 1.0)

    total, squares, largest = weights.total, weights.squares, weights.largest
    return quantile(total, squares, tail), quantile(total + largest, squares + largest**2, 1 - tail)
