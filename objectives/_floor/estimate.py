"""From the samples of both methods at one point to a rate, its interval, and its causes.

Importance sampling counts the failures up to some weight. Splitting counts the heavier ones, which
the mixture meets too seldom. So every failure is counted once, whatever the mixture is.
"""

import math
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from objectives._floor import constants
from objectives._floor.intervals import Rate, gamma_rate, next_largest
from objectives._floor.noise import Reals
from objectives._floor.results import FloorPoint
from objectives._floor.weights import Example, Sample


@dataclass
class PointSamples:
    """`bits` count in a frame, and no weight can exceed `largest`. The `frames` of each of the
    `runs` of splitting are its chains."""

    at: float
    bits: int
    confidence: float
    largest: float = math.inf
    sampled: Sample = field(default_factory=Sample)
    runs: list[Sample] = field(default_factory=list)
    late_share: float = 0.0
    """The part of the rate from sets found late, which suggests that more are unknown."""

    @property
    def is_precise(self) -> bool:
        rate = self.rate()
        return self._is_whole and rate.high < rate.low * math.exp(2 * constants.PRECISION)

    def need_of_splitting(self) -> float:
        """Its part of the distance to the upper end, or 0 if more runs would change little."""
        light, heavy = self._parts()
        error, are_few = heavy.high - heavy.middle, len(self.runs) < constants.FIRST_RUNS
        if error <= constants.PRECISION / 2 * light.middle:
            return 0.3 if are_few else 0
        return error / (error + light.high - light.middle)

    def rate(self, *, of_bits: bool = False) -> Rate:
        light, heavy = self._parts(of_bits=of_bits)
        return light.plus(heavy)

    def _parts(self, *, of_bits: bool = False) -> tuple[Rate, Rate]:
        """That of importance sampling, and that of splitting."""
        handover, frames = self._handover(), max(self.sampled.frames, 1)

        def masses(table: NDArray[Any]) -> Reals:
            return np.asarray(table["mass"] * (table["bit_errors"] / self.bits if of_bits else 1))

        table = self.sampled.table[self.sampled.table["weight"] <= handover]
        light, unseen = masses(table) / frames, min(handover, self.largest) / frames
        if len(light) and of_bits:
            unseen *= table["bit_errors"].max() / self.bits
        if len(light) and (of_bits or handover == math.inf):
            unseen = min(unseen, next_largest(light))
        sampled = gamma_rate(light, float((light**2).sum()), min(unseen, 1), self.confidence)
        if handover == math.inf:
            return sampled, Rate(high=constants.UNFOUND * self.late_share * sampled.middle)
        heavy = np.array([masses(r.table[r.table["weight"] > handover]).sum() for r in self.runs])
        heavy /= self._chains
        # A kind of failure may also be in none of the frames that the runs kept.
        kept = np.concatenate([masses(run.table) for run in self.runs]) / self._chains
        unseen = float(heavy.max() + kept.mean())
        split = gamma_rate(heavy, self._variance(heavy), unseen, self.confidence)
        return sampled, split._replace(high=split.high + constants.SHORTFALL * split.middle)

    def examples(self) -> list[Example]:
        """Of both methods, with their masses as parts of the rate, the largest key first."""
        handover, frames = self._handover(), self.sampled.frames
        scaled = [(each, frames) for each in self.sampled.examples if each.weight <= handover]
        for run in self.runs:
            scaled += [(each, self._chains) for each in run.examples if each.weight > handover]
        examples = (each._replace(key=each.key / n, mass=each.mass / n) for each, n in scaled)
        return sorted(examples, key=lambda each: -each.key)

    def point(self) -> FloorPoint | None:
        """None if nothing is known."""
        fer, ber, sampled = self.rate(), self.rate(of_bits=True), self.sampled
        counts = sampled.frames, sampled.failures
        if not (self._is_whole and fer.middle):
            masses, frames = sampled.table["mass"], max(sampled.frames, 1)
            squares, unseen = float((masses**2).sum()), min(self.largest, frames)
            limit = gamma_rate(masses, squares, unseen, self.confidence).high / frames
            if limit >= 1:
                return None
            return FloorPoint(self.at, None, (0.0, limit), {}, *counts, ("waterfall",))
        shares = self._shares()
        unexplained = shares.pop((0, 0), 0.0)
        return FloorPoint(
            self.at,
            fer.middle,
            (fer.low, fer.high),
            shares,
            *counts,
            doubts=("weights",) if fer.high > constants.WIDE * fer.low else (),
            ber=ber.middle,
            unexplained=unexplained,
            ber_interval=(ber.low, ber.high),
        )

    @property
    def _chains(self) -> int:
        return sum(run.frames for run in self.runs)

    @property
    def _is_whole(self) -> bool:
        if self._handover() < math.inf:
            return True
        return self.sampled.spans_waterfall and self.sampled.effective >= constants.LEAST_EFFECTIVE

    def _handover(self) -> float:
        """The weight above which splitting counts. It takes over from as many of the heaviest
        sampled failures as would be equally precise, and from none if it has missed a floor."""
        totals = np.array([run.mass for run in self.runs]) / max(self._chains, 1)
        if len(totals) < 2 or not (variance := self._variance(totals)):
            return math.inf
        count = int(np.clip(totals.sum() ** 2 / variance, 1, constants.MOST_HANDED_OVER))
        table = self.sampled.table
        if len(table) <= count:
            return 0.0
        # Failures of one kind may have the same weight, but for rounding.
        handover = 1.001 * float(np.partition(table["weight"], -count - 1)[-count - 1])
        light = table["mass"][table["weight"] <= handover].sum() / self.sampled.frames
        return handover if constants.BLIND * totals.sum() > light else math.inf

    def _variance(self, parts: Reals) -> float:
        """Of the sum of a part from each run. A few runs may agree by chance, so it is never less
        than one more run would add that found nothing."""
        means = parts.sum() * np.array([run.frames for run in self.runs]) / self._chains
        return float(((parts - means) ** 2).sum() + parts.mean() ** 2)

    def _shares(self) -> dict[tuple[int, int], float]:
        handover, sampled = self._handover(), self.sampled
        tables = [(sampled.table[sampled.table["weight"] <= handover], sampled.frames)]
        tables += [(run.table[run.table["weight"] > handover], self._chains) for run in self.runs]
        masses: dict[tuple[int, int], Any] = Counter()
        for table, frames in tables:
            causes, numbers = np.unique(table["cause"] @ [2**16, 1], return_inverse=True)
            for cause, mass in zip(
                causes.tolist(), np.bincount(numbers, table["mass"]), strict=True
            ):
                masses[divmod(cause, 2**16)] += float(mass) / frames
        total = sum(masses.values())
        order = sorted(masses, key=masses.__getitem__, reverse=True)
        return {cause: round(masses[cause] / total, 12) for cause in order}
