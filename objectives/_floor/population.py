"""Carries a population of failing frames from a tilted channel to the real one.

This is a sequential Monte Carlo sampler (Del Moral, Doucet and Jasra, 2006), which needs no list of
sets and no view into a decoder. Whether a frame fails does not depend on the tilt. So from level to
level each frame only changes its weight, and the sum of the weights is the level's error rate.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from objectives._floor import constants
from objectives._floor.noise import Frames, Reals
from objectives._floor.tilt import Tilt
from objectives._graph import Integers
from objectives._native.calls import Stop
from objectives._simulation.failures import Failures


@dataclass(frozen=True)
class DescentPlan:
    size: int
    """Of the population."""
    renewal: float
    """How often each symbol is renewed at each level, on average."""
    first_level: int | None
    """None for one at which many frames fail."""
    lowest: float
    """An error rate that no longer matters."""
    most_frames: float


@dataclass(frozen=True)
class Population:
    """Frames are of one family if they descend from the same first failure."""

    frames: Frames
    harms: Reals
    failures: Failures
    families: Integers
    weights: Reals

    def chosen(self, numbers: Integers) -> "Population":
        """These share the whole weight equally."""
        return Population(
            self.frames[numbers],
            self.harms[numbers],
            self.failures[numbers],
            self.families[numbers],
            np.full(len(numbers), self.weights.sum() / len(numbers)),
        )


@dataclass
class Descent:
    """`rates` and `moves` have an entry for each level that it reached. It is `finished` if it has
    its `population` on the real channel, or if the rate fell below the lowest on the way."""

    plan: DescentPlan
    rates: dict[int, float] = field(default_factory=dict)
    moves: dict[int, float] = field(default_factory=dict)
    """That would renew each symbol once."""
    decoded: int = 0
    finished: bool = False
    population: Population | None = None
    bit_errors: Reals = field(default_factory=lambda: np.zeros(0))
    """Of each of its frames: the mean over the last level's moves."""


def carry(tilt: Tilt, plan: DescentPlan, seed: int, stop: Stop | None = None) -> Descent:
    carrier = _Carrier(tilt, plan, seed, stop)
    with suppress(InterruptedError):
        carrier.descend()
        carrier.run.finished = True
    return carrier.run


class _Carrier:
    """Raises InterruptedError when it has decoded the most frames, or is asked to stop."""

    def __init__(self, tilt: Tilt, plan: DescentPlan, seed: int, stop: Stop | None) -> None:
        self._tilt, self._plan, self._stop = tilt, plan, stop
        self._random, self.run = np.random.default_rng(seed), Descent(plan)
        self._share = constants.FIRST_SHARE_REDRAWN  # of a frame's symbols, in one move
        self._renewal_due = 0.0

    def descend(self) -> None:
        first = self._plan.first_level
        first = self._waterfall_level() if first is None else first
        population = self._collected(first)
        self.run.rates[first] = float(population.weights.sum())
        self.run.bit_errors = population.failures["counted"].astype(float)
        for level in range(first)[::-1]:
            population.weights[:] *= np.exp(self._tilt.log_ratios(level, population.harms))
            rate = self.run.rates[level] = float(population.weights.sum())
            if rate < self._plan.lowest:
                return
            population = self._resampled(population)
            self._renew(population, level)
        self.run.population = population

    def _waterfall_level(self) -> int:
        """The lowest at which about TOP_RATE of the frames fail, by doubling and then halving."""
        size, last = self._plan.size, len(self._tilt.strengths) - 1
        quiet, noisy, level = -1, last, min(8, last)
        while noisy - quiet > 1:
            frames = self._tilt.drawn(level, size, self._random)[0]
            if len(self._failing(frames)) >= constants.TOP_RATE * size:
                noisy = level
            else:
                quiet = level
            level = min(2 * level, (quiet + noisy) // 2)
        return noisy

    def _collected(self, level: int) -> Population:
        """By plain simulation of the tilted channel, up to a fixed number of failures."""
        size, tried, found = self._plan.size, 0, 0
        kept: list[tuple[Frames, Reals, Failures]] = []
        while found < size:
            frames, harms = self._tilt.drawn(level, size, self._random)
            failures = self._failing(frames)[: size - found]
            kept.append((frames[failures["frame"]], harms[failures["frame"]], failures))
            found += len(failures)
            tried += size if found < size else int(failures["frame"][-1]) + 1
        frames, harms, failures = map(np.concatenate, zip(*kept, strict=True))
        rate = (size - 1) / (tried - 1)  # unbiased, though the last frame always failed
        return Population(frames, harms, failures, np.arange(size), np.full(size, rate / size))

    def _resampled(self, population: Population) -> Population:
        """If the weights have become uneven, heavy frames are copied in place of light ones."""
        shares, size = population.weights / population.weights.sum(), self._plan.size
        if 1 / (shares**2).sum() > constants.EVEN_WEIGHTS * size:
            return population
        marks = (np.arange(size) + self._random.random()) / size
        return population.chosen(np.searchsorted(np.cumsum(shares)[:-1], marks))

    def _renew(self, population: Population, level: int) -> None:
        """A move draws some symbols anew, and is kept if the frame still fails. That leaves the
        distribution of the failing frames as it is, and lets copies drift apart."""
        symbols, bit_errors = self._tilt.noise.symbols, [population.failures["counted"].copy()]
        self._renewal_due += self._plan.renewal
        while self._renewal_due > 0:
            frames, harms = population.frames.copy(), population.harms.copy()
            self._tilt.redraw(level, frames, harms, math.ceil(self._share * symbols), self._random)
            failures = self._failing(frames)
            kept = failures["frame"]
            population.frames[kept], population.harms[kept] = frames[kept], harms[kept]
            population.failures[kept] = failures
            bit_errors.append(population.failures["counted"].copy())
            self._renewal_due -= self._renewal_of_move()
            self._share *= math.exp(1.5 * (len(kept) / len(frames) - constants.ACCEPTANCE))
            self._share = min(max(self._share, 1 / symbols), 1)
        self.run.moves[level] = 1 / self._renewal_of_move()
        self.run.bit_errors = np.mean(bit_errors, axis=0)

    def _renewal_of_move(self) -> float:
        return constants.ACCEPTANCE * max(self._share, constants.LEAST_SHARE_REDRAWN)

    def _failing(self, frames: Frames) -> Failures:
        if self.run.decoded >= self._plan.most_frames:
            raise InterruptedError
        self.run.decoded += len(frames)
        return self._tilt.noise.failures(frames, self._random, self._stop)
