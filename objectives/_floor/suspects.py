"""The orbits that may make the floor, each with the least impulse on it that the decoder fails on.

The impulse is found by bisection, with every other bit at 0.7 of its value (Cole, Wilson, Hall
and Giallorenzi, 2006).
"""

import math
from collections import defaultdict
from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy.special import logsumexp

from objectives._clock import Clock
from objectives._floor.noise import Noise, Reals, cost
from objectives._floor.orbits import Orbit
from objectives._native.calls import Stop
from objectives._simulation.kernel import decode_frames
from objectives._simulation.link import Link
from objectives._stops import pass_on_interrupt

BACKGROUND = 0.7
BISECTIONS = 6
MARGIN = 12.0  # nats by which an orbit may fall short of all the others together
BITS_AT_ONCE = 2**18


class Suspects:
    """A score is the logarithm of a rough chance of failure, good only for ranking."""

    def __init__(self, link: Link, noise: Noise, threads: int) -> None:
        self.link, self.noise, self.threads = link, noise, threads
        self.impulses: dict[Orbit, float] = {}
        self.scores: dict[Orbit, float] = {}
        self.total = self.worst = -math.inf  # of all scores, and the score of the worst one set

    def ranked(self) -> list[Orbit]:
        """By the score of one set, the worst first."""
        return sorted(self.scores, key=lambda orbit: math.log(len(orbit.sent)) - self.scores[orbit])

    def shares(self) -> dict[tuple[int, int], float]:
        shares: dict[tuple[int, int], float] = defaultdict(float)
        for orbit, score in self.scores.items():
            shares[orbit.kind] += math.exp(score - self.total)
        return shares

    def under(self, noise: Noise, clock: Clock) -> "Suspects":
        """The same orbits at another noise level. The worst are tried again, while time lasts."""
        other, orbits = Suspects(self.link, noise, self.threads), self.ranked()
        tried = other.try_out(orbits, clock) if noise != self.noise else 0
        other._add(orbits[tried:], np.array([self.impulses[orbit] for orbit in orbits[tried:]]))
        return other

    def try_out(self, orbits: list[Orbit], clock: Clock) -> int:
        """Keep those that fail soon enough to matter. Returns how many there was time for."""
        step = max(BITS_AT_ONCE // self.link.code.n, 32)
        for first in range(0, len(orbits), step):
            done, cut = clock.run(partial(self._bisect, orbits[first : first + step]))
            pass_on_interrupt(cut)
            if not done:
                return first
        return len(orbits)

    def _bisect(self, orbits: list[Orbit], stop: Stop) -> bool:
        """False if it was stopped."""
        sets, sizes = np.array([orbit.sent.shape for orbit in orbits]).T
        high = self.noise.impulse(np.maximum(MARGIN + np.log(sets) - self.total, 0) / sizes)
        failing = self._fails(orbits, high, stop)
        orbits = [orbit for orbit, fails in zip(orbits, failing, strict=True) if fails]
        high = high[failing]
        low = np.zeros_like(high)
        for _ in range(BISECTIONS if orbits else 0):
            middle = (low + high) / 2
            failing = self._fails(orbits, middle, stop)
            low, high = np.where(failing, low, middle), np.where(failing, middle, high)
        if stop.requested():
            return False
        self._add(orbits, (low + high) / 2)
        return True

    def _fails(self, orbits: list[Orbit], impulses: Reals, stop: Stop) -> NDArray[np.bool_]:
        count, strength = len(orbits), self.noise.strength
        llrs = np.full((count, self.link.code.n), BACKGROUND * strength, np.float32)
        for row, orbit, impulse in zip(llrs, orbits, impulses, strict=True):
            row[orbit.sent[0]] = (1 - impulse) * strength
        _, failures = decode_frames(
            self.link, self.noise.level, 0, range(count), count, self.threads, stop, llrs=llrs
        )
        return np.isin(np.arange(count), failures["frame"])

    def _add(self, orbits: list[Orbit], impulses: Reals) -> None:
        if orbits:
            sets, sizes = np.array([orbit.sent.shape for orbit in orbits]).T
            scores = np.log(sets) - sizes * cost(self.noise, impulses)
            self.impulses.update(zip(orbits, impulses.tolist(), strict=True))
            self.scores.update(zip(orbits, scores.tolist(), strict=True))
            self.total = float(np.logaddexp(self.total, logsumexp(scores)))
            self.worst = max(self.worst, float((scores - np.log(sets)).max()))
