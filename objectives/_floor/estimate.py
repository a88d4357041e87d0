"""From the samples of both methods at one point to a rate, its interval, and its causes.

Importance sampling counts the failures up to some weight. Splitting counts the heavier ones, which
the mixture meets too seldom. So every failure is counted once, whatever the mixture is.
"""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from objectives._floor import constants
from objectives._floor.intervals import Rate, gamma_rate, next_largest
from objectives._floor.noise import Reals
from objectives._floor.results import FloorPoint
from objectives._floor.weights import Example, Sample


class _Division(NamedTuple):
    """Splitting counts the failures above `weight`, and their masses times `scale` are a rate."""

    weight: float = math.inf
    scale: float = 0.0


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
    unfound: float = 0.0
    """So many times the sampled rate may be in sets that were not found."""

    @property
    def is_precise(self) -> bool:
        rate = self.rate()
        return self.is_whole and rate.high < rate.low * math.exp(2 * constants.PRECISION)

    @property
    def effective_runs(self) -> float:
        """So many failures of equal weight would be as precise as splitting alone."""
        totals = np.array([run.mass for run in self.runs])
        if len(totals) < 2 or not totals.any():
            return 0.0
        return 1 / self._variance(totals / totals.sum())

    def need_of_splitting(self) -> float:
        """Its part of the distance to the upper end, or 0 if more runs would change little."""
        light, heavy = self._parts(of_bits=False)
        error = heavy.high - heavy.middle
        if not self._division().scale or error <= constants.PRECISION / 2 * light.middle:
            return 0.3 if len(self.runs) < constants.FIRST_RUNS else 0
        return error / (error + light.high - light.middle)

    def rate(self, *, of_bits: bool = False) -> Rate:
        light, heavy = self._parts(of_bits=of_bits)
        return light.plus(heavy)

    def examples(self) -> list[Example]:
        """Of both methods, with their masses as parts of the rate, the largest key first."""
        (weight, scale), sampled = self._division(), self.sampled
        kept = [
            each.scaled(1 / sampled.frames) for each in sampled.examples if each.weight <= weight
        ]
        for run in self.runs:
            kept += [each.scaled(scale) for each in run.examples if each.weight > weight]
        return sorted(kept, key=lambda each: -each.key)

    def point(self) -> FloorPoint | None:
        """None if nothing is known."""
        fer, ber, sampled = self.rate(), self.rate(of_bits=True), self.sampled
        counts = sampled.frames, sampled.failures
        if not (self.is_whole and fer.low):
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
    def is_whole(self) -> bool:
        if self._division().scale:
            return True
        least = np.interp(self.sampled.tilted_failures, *constants.LEAST_EFFECTIVE)
        return self.sampled.spans_waterfall and self.sampled.effective >= float(least)

    def _division(self) -> _Division:
        """Splitting takes over from as many of the heaviest sampled failures as would be equally
        precise, and from none if it has missed a floor."""
        if not self.effective_runs:
            return _Division()
        count = int(np.clip(self.effective_runs, 1, constants.MOST_HANDED_OVER))
        table, chains = self.sampled.table, sum(run.frames for run in self.runs)
        if len(table) <= count:
            return _Division(0, 1 / chains)
        # Failures of one kind may have the same weight, but for rounding.
        weight = 1.001 * float(np.partition(table["weight"], -count - 1)[-count - 1])
        sampled = table["mass"][table["weight"] <= weight].sum() / self.sampled.frames
        split = np.concatenate([run.table for run in self.runs])
        whole = split["mass"].sum() / chains
        if constants.BLIND * whole < sampled:
            return _Division()
        # Both methods measure the light failures, and sampling does it better. The more of its
        # rate they are, the more of splitting's error on them is taken to be on the others too.
        light = split["mass"][split["weight"] <= weight].sum() / chains
        correction = (sampled / light) ** (light / whole) if light else 1
        return _Division(weight, float(correction) / chains)

    def _tables(self) -> list[NDArray[Any]]:
        """The failures that sampling counts, and those of each run, with masses as rates."""
        (weight, scale), sampled = self._division(), self.sampled
        tables = [sampled.table[sampled.table["weight"] <= weight]]
        tables[0]["mass"] /= max(sampled.frames, 1)
        for run in self.runs:
            tables.append(run.table[run.table["weight"] > weight])
            tables[-1]["mass"] *= scale
        return tables

    def _parts(self, *, of_bits: bool) -> tuple[Rate, Rate]:
        """That of importance sampling, and the rest."""

        def masses(table: NDArray[Any]) -> Reals:
            return np.asarray(table["mass"] * (table["bit_errors"] / self.bits if of_bits else 1))

        (weight, scale), (light, *runs) = self._division(), map(masses, self._tables())
        unseen = min(min(weight, self.largest) / max(self.sampled.frames, 1), 1)
        if len(light) and (of_bits or not scale):
            unseen = min(unseen, next_largest(light))
        sampled = gamma_rate(light, float((light**2).sum()), unseen, self.confidence)
        if not scale:
            return sampled, Rate(high=self.unfound * sampled.middle)
        # One more run may be as high as the highest, or keep a kind of failure that none has kept.
        heavy = np.array([each.sum() for each in runs])
        one_frame = scale * np.concatenate([masses(run.table) for run in self.runs]).mean()
        split = gamma_rate(heavy, self._variance(heavy), heavy.max() + one_frame, self.confidence)
        return sampled, split._replace(high=split.high + constants.SHORTFALL * split.middle)

    def _variance(self, parts: Reals) -> float:
        """Of the sum of a part from each run. A few runs may agree by chance, so it is never less
        than one more run would add that found nothing."""
        chains = np.array([run.frames for run in self.runs])
        return float(((parts - parts.sum() * chains / chains.sum()) ** 2).sum() + parts.mean() ** 2)

    def _shares(self) -> dict[tuple[int, int], float]:
        table = np.concatenate(self._tables())
        causes, numbers = np.unique(table["cause"], axis=0, return_inverse=True)
        shares = (np.bincount(numbers.ravel(), table["mass"]) / table["mass"].sum()).round(12)
        order = np.argsort(-shares, kind="stable")
        return dict(zip(map(tuple, causes[order].tolist()), shares[order].tolist(), strict=True))
