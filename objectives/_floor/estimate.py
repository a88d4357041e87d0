"""From the samples of both methods at one point to a rate, its interval, and its causes.

The mixture of sets counts the failures up to some weight. The populations count the heavier ones,
which the mixture meets too seldom. So every failure is counted once, whatever the mixture is.
"""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from objectives._floor import constants
from objectives._floor.intervals import Rate, gamma_rate, next_largest
from objectives._floor.results import FloorPoint
from objectives._floor.weights import Example, Sample, effective_count, family_sums


@dataclass
class PointSamples:
    """`pushed` are the frames of the mixture, and `carried` the populations."""

    pushed: Sample = field(default_factory=Sample)
    carried: Sample = field(default_factory=Sample)
    unfound: float = 0.0
    """So many times the mixture's rate may be in sets that were not found."""


class PointEstimate:
    """`bits` count in a frame. It is `whole` if some population got far enough."""

    def __init__(self, samples: PointSamples, bits: int, confidence: float) -> None:
        self._samples, self._bits, self._confidence = samples, bits, confidence
        pushed, carried = samples.pushed.rates(), samples.carried.rates()
        self._limit = _dividing_weight(pushed, carried, samples.pushed.frames)
        self._light = pushed[pushed["weight"] <= self._limit]
        self._heavy = carried[carried["weight"] > self._limit]
        # Both methods measure the light failures, and the mixture does it better. The more of their
        # rate these are, the more of the populations' error on them is taken to be on the others.
        both, self._correction = carried[carried["weight"] <= self._limit], 1.0
        self._sees_sets = effective_count(both) >= constants.LEAST_FAMILIES
        if self._sees_sets and effective_count(self._light) > effective_count(both):
            ratio = self._light["mass"].sum() / both["mass"].sum()
            self._correction = float(ratio ** (both["mass"].sum() / carried["mass"].sum()))
        self._heavy["mass"] *= self._correction
        self.whole = bool(samples.carried.frames and len(self._light) + len(self._heavy))

    def parts(self, *, of_bits: bool = False) -> tuple[Rate, Rate]:
        """That of the mixture, and that of the populations."""
        unit = 1 / self._bits if of_bits else 1
        light, heavy = (
            unit * family_sums(table, of_bits=of_bits) for table in (self._light, self._heavy)
        )
        largest = self._limit / max(self._samples.pushed.frames, 1)
        if of_bits:
            largest *= float(np.quantile([0, *self._light["bit_errors"]], 0.9)) * unit
        pushed = gamma_rate(light, largest, self._confidence)
        if not self._sees_sets:
            pushed = pushed.plus(Rate(high=self._samples.unfound * pushed.middle))
        return pushed, gamma_rate(heavy, next_largest(heavy), self._confidence)

    def rate(self, *, of_bits: bool = False) -> Rate:
        pushed, carried = self.parts(of_bits=of_bits)
        return pushed.plus(carried)

    @property
    def is_precise(self) -> bool:
        rate = self.rate()
        return self.whole and rate.high < rate.low * math.exp(2 * constants.PRECISION)

    def examples(self) -> list[Example]:
        """Of both methods, with their masses as parts of the rate, the largest key first."""
        pushed, carried, limit = self._samples.pushed, self._samples.carried, self._limit
        kept = [each.scaled(1 / pushed.frames) for each in pushed.examples if each.weight <= limit]
        factor = self._correction / max(carried.frames, 1)
        kept += [each.scaled(factor) for each in carried.examples if each.weight > limit]
        return sorted(kept, key=lambda each: -each.key)

    def point(self, at: float, frames: int, ceiling: float) -> FloorPoint | None:
        """The failures that no set explains are known to be rarer than `ceiling`."""
        fer, ber = self.rate(), self.rate(of_bits=True)
        counts = frames, self._samples.pushed.failures + self._samples.carried.failures
        if not (self.whole and fer.low):
            limit = fer.high + ceiling
            return (
                FloorPoint(at, None, (0.0, limit), {}, *counts, ("waterfall",))
                if limit < 1
                else None
            )
        shares = self._shares()
        unexplained = shares.pop((0, 0), 0.0)
        return FloorPoint(
            at,
            fer.middle,
            (fer.low, fer.high),
            shares,
            *counts,
            doubts=("weights",) if fer.high > constants.WIDE * fer.low else (),
            ber=ber.middle,
            unexplained=unexplained,
            ber_interval=(ber.low, ber.high),
        )

    def _shares(self) -> dict[tuple[int, int], float]:
        table = np.concatenate([self._light, self._heavy])
        causes, numbers = np.unique(table["cause"], axis=0, return_inverse=True)
        shares = (np.bincount(numbers.ravel(), table["mass"]) / table["mass"].sum()).round(12)
        order = np.argsort(-shares, kind="stable")
        return dict(zip(map(tuple, causes[order].tolist()), shares[order].tolist(), strict=True))


def _dividing_weight(pushed: NDArray[Any], carried: NDArray[Any], frames: float) -> float:
    """A failure is left to the method in which it would be the smaller part of the rate.

    In the populations that is a typical family's part. But they may hardly see the failures of
    small sets, so a family stands for at least its share of what the mixture found. The mixture
    gets nothing that is much heavier than all that it has seen.
    """
    if not len(pushed):
        return 0.0
    reach = next_largest(pushed["weight"])
    part = carried["mass"].sum() / max(effective_count(carried), 1)
    seen = effective_count(carried[carried["weight"] <= reach])
    part = max(part, pushed["mass"].sum() / max(seen, 1))
    return min(frames * float(part), 1.001 * reach)  # equal weights may differ by rounding
