"""From the samples of both methods at one point to a rate, its interval, and its causes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.special import gammaincinv, stdtrit

from objectives._floor import constants
from objectives._floor.listing import SetLists
from objectives._floor.mixture import Mixture, whole_rate
from objectives._floor.results import Doubt, FloorPoint
from objectives._floor.splitting import Descent
from objectives._floor.weights import Weights
from objectives._simulation.intervals import rate_interval
from objectives._simulation.transmission import Transmission

Estimate = tuple[float, float, float]
"""A rate, and the two ends of its interval."""


def split_rate(descents: Sequence[Descent], at: float) -> float | None:
    """The whole rate by splitting alone, or None if fewer than two runs got there."""
    if len(runs := _reaching(descents, at)) < 2:
        return None
    rates = [run.points[at].rate if at in run.points else 0 for run in runs]
    return float(np.average(rates, weights=[run.chains for run in runs]))


def _reaching(descents: Sequence[Descent], at: float) -> list[Descent]:
    return [run for run in descents if run.finished or at in run.points]


@dataclass(eq=False)
class PointSamples:
    transmission: Transmission
    at: float
    descents: list[Descent]
    """Shared by all points."""
    examples: int
    confidence: float
    mixture: Mixture | None = None
    sampled: Weights = field(default_factory=Weights)
    plain: Weights = field(default_factory=Weights)
    _rests: dict[tuple[int, bool], Weights] = field(default_factory=dict)

    @property
    def reached(self) -> bool:
        return split_rate(self.descents, self.at) is not None

    def needs_splitting(self) -> bool:
        if self.is_simulated():
            return False
        if not self.reached:
            return True
        (rest, _, high), (near, _, near_high) = self._rest()[1], self._near()
        return high - rest > max(constants.PRECISION * (rest + near), (near_high - near) / 2)

    def estimate(self) -> Estimate:
        """By the two methods."""
        return _sum(self._near(), self._rest()[1]) if self.reached else self._limited()

    def is_simulated(self, growth: float = 1) -> bool:
        """Whether plain simulation gives the answer: if it contradicts the estimate, or is more
        precise, once it has grown by that factor."""
        if not self.plain.failures:
            return False
        fer, low, high = self.estimate()
        spread = 4 / math.sqrt(growth * self.plain.failures)
        return self._simulated(constants.CONTRADICTION)[1] > fer or high > low * math.exp(spread)

    def weights(self) -> Weights:
        """Of both methods, scaled so that the total is the rate."""
        weights = Weights()
        weights.add(self.sampled, 1 / max(self.sampled.frames, 1), self.examples)
        if self.reached:
            rest = self._rest()[0]
            rest.blame = rest.llr_sums = 0.0
            weights.add(rest, 1, self.examples)
        return weights

    def point(self, lists: SetLists) -> FloorPoint | None:
        """None if nothing is known."""
        weights, whole = self.weights(), split_rate(self.descents, self.at)
        culprits, plain = self._culprits(weights), self.is_simulated()
        # Simulation is chosen by its own count of failures, so its interval may miss half as often.
        fer, low, high = self._simulated((1 + self.confidence) / 2) if plain else self.estimate()
        failures, weights = weights.failures + self.plain.failures, self.plain if plain else weights
        if not fer and high == 1:
            return None
        total = weights.total or 1
        classes = sorted(weights.classes.items(), key=lambda item: -item[1])
        at_edge = sum(weight for kind, weight in classes if lists.at_edge(*kind))
        unconfirmed = whole is not None and whole * constants.WIDE < fer
        doubts: dict[Doubt, bool] = {
            "ranges": not plain and unconfirmed and 2 * at_edge > total,
            "weights": (plain or self.reached) and fer > 0 and high > constants.WIDE * low,
            "waterfall": not (plain or self.reached),
        }
        runs = _reaching(self.descents, self.at)
        samples = self.sampled.frames + self.plain.frames + sum(run.frames for run in runs)
        if doubts["waterfall"] or not fer:
            return FloorPoint(self.at, None, (0.0, high), {}, samples, failures, ("waterfall",))
        return FloorPoint(
            at=self.at,
            fer=fer,
            fer_interval=(low, high),
            shares={kind: round(weight / total, 12) for kind, weight in classes if weight},
            samples=samples,
            failures=failures,
            doubts=tuple(doubt for doubt, holds in doubts.items() if holds),
            culprits=culprits,
            ber=fer * weights.bit_errors / total / int(self.transmission.counted.sum()),
            unexplained=abs(round((weights.total - sum(weights.classes.values())) / total, 12)),
        )

    def _near(self) -> Estimate:
        """The part of importance sampling, with the gamma interval of Fay and Feuer (1997). Its
        upper end allows for one more failure as heavy as the heaviest, or as any can be."""
        weights, tail = self.sampled, (1 - self.confidence) / 2
        if not (self.mixture and weights.frames):
            return 0.0, 0.0, 0.0
        if not weights.squares:
            return 0.0, 0.0, -math.log(tail) / self.mixture.handover / weights.frames

        def quantile(total: float, squares: float, chance: float) -> float:
            return float(gammaincinv(total**2 / squares, chance)) * squares / total / weights.frames

        total, squares, largest = weights.total, weights.squares, weights.largest
        high = quantile(total + largest, squares + largest**2, 1 - tail)
        return total / weights.frames, quantile(total, squares, tail), high

    def _rest(self) -> tuple[Weights, Estimate]:
        """The part of splitting. Runs are independent, and their errors are factors, so this is
        Student's interval on the logarithm."""
        runs, weights = _reaching(self.descents, self.at), Weights()
        shares = np.array([run.chains for run in runs]) / sum(run.chains for run in runs)
        parts = list(map(self._rest_of, runs))
        for part, share in zip(parts, shares.tolist(), strict=True):
            weights.add(part, share, self.examples)
        if not (rate := weights.total):
            return weights, (0.0, 0.0, constants.LIMIT_FACTOR * constants.LOWEST_RATE)
        variance = shares @ (np.array([part.total for part in parts]) / rate - 1) ** 2
        reach = (
            stdtrit(len(runs) - 1, (1 + self.confidence) / 2) * (variance / (len(runs) - 1)) ** 0.5
        )
        factor = math.exp(min(reach, 100))
        whole = split_rate(runs, self.at) or rate
        unkept = 3 * whole / weights.failures  # of a kind that is in none of the frames kept
        return weights, (rate, rate / factor, rate * factor * self._missed(rate, whole) + unkept)

    def _missed(self, rest: float, whole: float) -> float:
        """By what factor splitting may be too low, by the stronger of two signs.

        It finds less of the whole rate than both methods together. Or many frames fail at one level
        only: chains reach those slowly, so the true correction is larger than the measured one.
        """
        logs = [
            math.log(r.points[self.at].correction) for r in self.descents if self.at in r.points
        ]
        if (correction := math.exp(sum(logs) / len(logs))) > constants.NOTABLE_CORRECTION:
            correction *= constants.UNSEEN_CORRECTION
        return min(max((self._near()[0] + rest) / whole, correction), constants.MOST_MISSED)

    def _rest_of(self, run: Descent) -> Weights:
        mixture = self.mixture if self.sampled.frames else None
        if (key := (id(run), bool(mixture))) not in self._rests:
            if not (population := run.points.get(self.at)):
                self._rests[key] = Weights()
            elif mixture:
                self._rests[key] = mixture.rest(population, self.examples)
            else:
                self._rests[key] = whole_rate(self.transmission, population, self.examples)
        return self._rests[key]

    def _limited(self) -> Estimate:
        """Without splitting, the rate is only known to lie below those at noisier points."""
        (near, low, high), most = self._near(), self._simulated(self.confidence)[2]
        place = self.transmission.channel.axis.decibels(self.at)
        trails = [[rate for level, rate in run.levels if level <= place] for run in self.descents]
        if last := [trail[-1] for trail in trails if trail]:
            most = min(most, constants.LIMIT_FACTOR * max(last))
        return min(near, 1), min(low, 1), min(max(most, high if near else 0), 1)

    def _simulated(self, confidence: float) -> Estimate:
        errors, frames = self.plain.failures, self.plain.frames
        ends = rate_interval(errors, frames, confidence, ended_on_error=False)
        return errors / max(frames, 1), *ends

    def _culprits(self, weights: Weights) -> tuple[tuple[int, tuple[int, ...], float], ...]:
        if not (self.mixture and self.sampled.total):
            return ()
        kinds, examples, names = self.mixture.kinds, self.mixture.examples, self.transmission.names
        worst = np.argsort(-weights.blame, kind="stable")[: constants.MOST_CULPRITS]
        return tuple(
            (kinds[i][1], tuple(names[list(examples[i])].tolist()), float(share))
            for i, share in zip(worst, weights.blame[worst] / weights.total, strict=True)
            if share
        )


def _sum(first: Estimate, second: Estimate) -> Estimate:
    """The distances to each end add in quadrature (Zou and Donner, 2008)."""
    rate = first[0] + second[0]
    below = math.hypot(first[0] - first[1], second[0] - second[1])
    above = math.hypot(first[2] - first[0], second[2] - second[0])
    return min(rate, 1.0), min(max(rate - below, 0.0), 1.0), min(rate + above, 1.0)
