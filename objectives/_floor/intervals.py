"""Estimated rates with their intervals."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv

from objectives._floor import constants
from objectives._floor.noise import Reals


class Rate(NamedTuple):
    middle: float = 0.0
    low: float = 0.0
    high: float = 0.0

    def plus(self, other: "Rate") -> "Rate":
        """The distances to each end add in quadrature (Zou and Donner, 2008)."""
        middle = self.middle + other.middle
        below = math.hypot(self.middle - self.low, other.middle - other.low)
        above = math.hypot(self.high - self.middle, other.high - other.middle)
        return Rate(min(middle, 1.0), min(max(middle - below, 0.0), 1.0), min(middle + above, 1.0))


def gamma_rate(parts: Reals, unseen: float, confidence: float) -> Rate:
    """The sum of the parts, with the interval of Fay and Feuer (1997). Its upper end allows for one
    more part of the size `unseen`."""
    total, tail = float(parts.sum()), (1 - confidence) / 2
    high = _gamma_quantile(np.append(parts, unseen), 1 - tail)
    return Rate(total, _gamma_quantile(parts, tail), high)


def next_largest(parts: Reals) -> float:
    """The mean beyond the largest of these, under Hill's (1975) power law for their tail."""
    if not len(parts):
        return 0.0
    largest = np.sort(parts)[-constants.TAIL_WEIGHTS :]
    exponent = float(np.log(largest[1:] / largest[0]).mean()) if len(largest) > 1 else 1
    return float(largest[-1]) / max(1 - exponent, 1 / constants.MOST_TAIL_FACTOR)


def _gamma_quantile(parts: Reals, chance: float) -> float:
    total = float(parts.sum())
    if not total:
        return 0.0
    shape = 1 / float(((parts / total) ** 2).sum())
    return float(gammaincinv(shape, chance)) * total / shape
