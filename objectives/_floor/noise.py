"""A channel's symbols as a table, and the noise that pushes one of their bits towards error.

The slope s on a place multiplies the chance of its symbol by e^(−sL − ψ), where L is the place's
signed LLR and ψ keeps the sum at 1. On AWGN this shifts the noise, and on the BSC it raises the
crossover probability. At s = 1/2 a bit is as often wrong as right.
"""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import logsumexp, softmax

from objectives._channels.base import Floats
from objectives._floor import constants
from objectives._graph import Integers
from objectives._native.calls import Stop, ffi, lib, pointer
from objectives._simulation.failures import Failures
from objectives._simulation.transmission import Transmission

Reals = NDArray[np.floating[Any]]
Frames = NDArray[np.uint16]
"""For each frame, the row of the table that each of its symbols has."""

SLOPES = np.arange(97) / 32


class Noise:
    """`llrs` has a row for each symbol that can arrive, and `logs` the logarithm of its chance.
    `normalisers` has ψ for each of SLOPES and each place of a symbol."""

    def __init__(self, transmission: Transmission, at: float) -> None:
        self.transmission, self.at = transmission, at
        distribution = transmission.distribution(at)
        self.typical = float(distribution.reliabilities.mean())
        self.llrs = np.ascontiguousarray(distribution.llrs)
        self.logs: Reals = distribution.log_chances
        self.width = self.llrs.shape[1]
        self.symbols = len(transmission.sent) // self.width
        self.normalisers, means = np.empty((2, len(SLOPES), self.width))
        for place in range(self.width):
            llrs, logs = _merged(distribution.llrs[:, place], distribution.log_chances)
            chances, self.normalisers[:, place] = normalised(logs - SLOPES[:, None] * llrs)
            means[:, place] = (chances * llrs).sum(axis=1)
        if self.width == 1:
            self.llrs, self.logs = llrs[:, None], logs
        # A weak place of a symbol fails more often, so it counts for more.
        self._means = (softmax(self.normalisers, axis=1) * means).sum(axis=1)
        pooled = logsumexp(self.normalisers, axis=1) - np.log(self.width)
        self._costs = -SLOPES * self._means - pooled
        shifts = self._means[0] - self._means
        self._usable = slice(np.count_nonzero(shifts <= constants.MOST_SHIFT * shifts[-1]) or 1)

    def cost(self, slopes: Reals) -> Reals:
        """Plain noise looks like this on k places with a chance near e^(−k · cost)."""
        return np.asarray(np.interp(slopes, SLOPES[self._usable], self._costs[self._usable]))

    def slope_of_cost(self, costs: Reals) -> Reals:
        return np.asarray(np.interp(costs, self._costs[self._usable], SLOPES[self._usable]))

    def mean(self, slopes: Reals) -> Reals:
        """Of an LLR under that slope."""
        return np.asarray(np.interp(slopes, SLOPES[self._usable], self._means[self._usable]))

    def slope_of_mean(self, means: Reals) -> Reals:
        return np.asarray(np.interp(-means, -self._means[self._usable], SLOPES[self._usable]))

    def steps(self, slopes: Reals) -> Integers:
        """The nearest places in SLOPES."""
        return np.asarray(np.rint(np.minimum(slopes, SLOPES[self._usable][-1]) / SLOPES[1]), int)

    def pushed(self, random: np.random.Generator, places: Integers, steps: Integers) -> Integers:
        """A row of the table for each place, with the slope of that step on the place."""
        tables, uniform = steps * self.width + places % self.width, random.random(len(steps))
        rows = np.empty(len(steps), int)
        for table in np.unique(tables).tolist():
            cumulative = _cumulative(self, *divmod(table, self.width))
            rows[tables == table] = np.searchsorted(cumulative, uniform[tables == table], "right")
        return rows

    def of_bits(self, frames: Frames) -> Floats:
        """The signed LLRs that the decoder gets."""
        return self._sums(frames, self.transmission.sent, self.transmission.code.n)

    def of_places(self, frames: Frames) -> Floats:
        """The signed LLR at each place on the channel, followed by a 0."""
        places = len(self.transmission.sent)
        return self._sums(frames, np.arange(places), places + 1)

    def failures(self, frames: Frames, random: np.random.Generator, stop: Stop | None) -> Failures:
        """Each frame is sent as a fresh random word, as behind a scrambler. Raises
        InterruptedError if it was stopped."""
        if stop and stop.requested():
            raise InterruptedError
        seed = int(random.integers(2**63))
        count, failures = self.transmission.failures(self.of_bits(frames), seed, stop=stop)
        if count < len(frames):
            raise InterruptedError
        return failures

    def _sums(self, frames: Frames, targets: Integers, count: int) -> Floats:
        sums = np.empty((len(frames), count), np.float32)
        arrays = pointer(self.llrs), pointer(targets.astype(np.int32))
        layout = ffi.new("la_symbol_layout *", (self.width, self.symbols, count, *arrays))
        lib.la_sum_llrs(layout, len(frames), pointer(frames), pointer(sums))
        return sums


def normalised(logs: Reals) -> tuple[Reals, Reals]:
    """The chances that are in proportion to e^logs along the last axis, and the log of that sum."""
    largest = logs.max(axis=-1, keepdims=True)
    chances = np.exp(np.maximum(logs - largest, -80))  # denormal numbers are slow
    sums = chances.sum(axis=-1, keepdims=True, dtype=float)
    return chances / sums.astype(logs.dtype), (largest + np.log(sums))[..., 0]


def _merged(llrs: Floats, logs: Reals) -> tuple[Floats, Reals]:
    """LLRs that agree in their eight leading binary digits become one, so that tables fit in the
    cache. A quantiser whose step is a power of 2 has its thresholds between such groups."""
    groups = (llrs.view(np.uint32) >> 16).astype(np.uint16)
    order = np.argsort(groups, kind="stable")
    _, starts, counts = np.unique(groups[order], return_index=True, return_counts=True)
    means = np.add.reduceat(llrs[order], starts, dtype=float) / counts
    return means.astype(np.float32), np.logaddexp.reduceat(logs[order], starts)


@lru_cache(128)
def _cumulative(noise: Noise, step: int, place: int) -> Reals:
    return np.cumsum(normalised(noise.logs - SLOPES[step] * noise.llrs[:, place])[0][:-1])
