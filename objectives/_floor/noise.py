"""A channel's symbols, pushed towards error by exponential tilting.

Tilting a place by the slope θ multiplies the density of its symbol by e^(−θL − ψ), where L is the
place's signed LLR and ψ keeps the sum at 1. On AWGN this shifts the noise, and on the BSC it raises
the crossover probability. At θ = 1/2 a bit is as often wrong as right.
"""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import logsumexp, softmax

from objectives._channels.base import Floats
from objectives._floor import constants
from objectives._graph import Integers
from objectives._simulation.kernel import random_draws
from objectives._simulation.transmission import Transmission

Reals = NDArray[np.floating[Any]]

SLOPES = np.arange(97) / 32


class Noise:
    """`normalisers` has ψ for each of SLOPES and each place of a symbol."""

    def __init__(self, transmission: Transmission, at: float) -> None:
        self.transmission, self.at = transmission, at
        distribution = transmission.distribution(at)
        self.typical = float(distribution.reliabilities.mean())
        self._llrs, self._logs = distribution.llrs, distribution.log_chances.astype(np.float32)
        self.normalisers, means = np.empty((2, len(SLOPES), self._llrs.shape[1]))
        for place, llrs in enumerate(self._llrs.T.copy()):
            for step in range(len(SLOPES)):
                chances, self.normalisers[step, place] = self._tilted(step, llrs)
                means[step, place] = (chances * llrs).sum()
        # A weak place of a symbol fails more often, so it counts for more.
        self._means = (softmax(self.normalisers, axis=1) * means).sum(axis=1)
        pooled = logsumexp(self.normalisers, axis=1) - np.log(means.shape[1])
        self._costs = -SLOPES * self._means - pooled
        shifts = self._means[0] - self._means
        self._usable = slice(np.count_nonzero(shifts <= constants.MOST_TILT * shifts[-1]) or 1)

    def cost(self, slopes: Reals) -> Reals:
        """Plain noise looks like this on k places with a chance near e^(−k · cost)."""
        return np.asarray(np.interp(slopes, SLOPES[self._usable], self._costs[self._usable]))

    def slope_of_cost(self, costs: Reals) -> Reals:
        return np.asarray(np.interp(costs, self._costs[self._usable], SLOPES[self._usable]))

    def mean(self, slopes: Reals) -> Reals:
        """Of a tilted LLR."""
        return np.asarray(np.interp(slopes, SLOPES[self._usable], self._means[self._usable]))

    def slope_of_mean(self, means: Reals) -> Reals:
        return np.asarray(np.interp(-means, -self._means[self._usable], SLOPES[self._usable]))

    def steps(self, slopes: Reals) -> Integers:
        """The nearest places in SLOPES."""
        return np.asarray(np.rint(np.minimum(slopes, SLOPES[self._usable][-1]) / SLOPES[1]), int)

    def frames(
        self, random: np.random.Generator, count: int, tilted: tuple[Integers, Integers, Integers]
    ) -> Floats:
        """Signed LLRs at each place. `tilted` has the frame, place and step of each tilt."""
        transmission, width = self.transmission, self._llrs.shape[1]
        seed, (frames, places, steps) = int(random.integers(2**63)), tilted
        draws, bits = random_draws(
            seed, range(count), transmission.draw_count, len(transmission.sent)
        )
        symbols = transmission.on_channel(draws, bits, self.at).reshape(count, -1, width)
        tables, uniform = steps * width + places % width, random.random(len(steps), np.float32)
        nodes = np.empty(len(steps), int)
        for table in np.unique(tables).tolist():
            cumulative = _cumulative(self, *divmod(table, width))
            nodes[tables == table] = np.searchsorted(cumulative, uniform[tables == table], "right")
        symbols[frames, places // width] = self._llrs[nodes]
        return symbols.reshape(count, -1)

    def _tilted(self, step: int, llrs: Floats) -> tuple[Floats, float]:
        logs = self._logs - np.float32(SLOPES[step]) * llrs
        chances = np.exp(np.maximum(logs - logs.max(), -60))  # denormal numbers are slow
        return chances / chances.sum(), float(logs.max()) + float(np.log(chances.sum()))


@lru_cache(256)
def _cumulative(noise: Noise, step: int, place: int) -> Floats:
    sums = np.cumsum(noise._tilted(step, noise._llrs[:, place])[0], dtype=float)
    return np.asarray(sums[:-1] / sums[-1], np.float32)
