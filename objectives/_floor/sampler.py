"""Tunes a mixture at one point in trial rounds, and then samples it afresh."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import softmax

from objectives._floor import constants
from objectives._floor.allowance import Allowance, Executors
from objectives._floor.estimate import PointSamples
from objectives._floor.mixture import Mixture
from objectives._floor.noise import Noise, Reals
from objectives._floor.results import FloorPoint
from objectives._floor.set_mixture import NO_SETS, Parts, SetMixture
from objectives._floor.splitting import SplittingRun
from objectives._floor.suspects import Suspects
from objectives._floor.tilt import Groups, Ladder
from objectives._floor.weights import Lessons, Sample

_POWERS = (1, 0.8, 0.65, 0.5, 0.4, 0.3, 0.2, 0.1, 0.05, 0.02, 0)


class PointSampler:
    """`samples` has the last trial round, which is an estimate by itself, until the tuned mixture
    has given an estimate from half as many frames."""

    def __init__(
        self,
        noise: Noise,
        executors: Executors,
        examples: int,
        confidence: float,
        neighbour: "PointSampler | None",
    ) -> None:
        self.noise, self._executors, self._examples = noise, executors, examples
        self.samples = PointSamples(noise.at, int(noise.transmission.counted.sum()), confidence)
        self.quantiser: float | None = None
        self._groups, self._runs_taken = Groups(noise), 0
        self._strengths: Reals = np.zeros(self._groups.count)
        self._harms: Reals = self._groups.moments(self._strengths)[0]
        self._sets: SetMixture | None = None
        self._tuned: Mixture | None = None
        self._final, self._is_weak = replace(self.samples), False
        if neighbour:  # frames fail at about the same harm, whatever the point
            self._aim_at(neighbour._harms)
            self._sets = neighbour._sets and neighbour._sets.copy_for(noise)

    @property
    def is_precise(self) -> bool:
        return self.samples is self._final and self.samples.is_precise

    @property
    def share_of_sets(self) -> float:
        return float(self._sets.blame().sum()) if self._sets else 0.0

    def need_of_splitting(self) -> float:
        """The share of the work that it deserves."""
        samples = self.samples
        is_tilt_better = 2 * samples.sampled.effective > samples.effective_runs
        if self._is_weak or (is_tilt_better and self.share_of_sets < constants.WATERFALL_BLAME):
            return 0
        return samples.need_of_splitting()

    def point(self) -> FloorPoint | None:
        point = self.samples.point()
        if not (point and point.fer):
            return point
        culprits = self._sets.culprits() if self._sets else ()
        return replace(point, culprits=culprits, quantiser=self.quantiser)

    def tune(self, suspects: Suspects | None, rounds: int, allowance: Allowance) -> None:
        """Each round is twice as long as the one before."""
        if suspects and not self._sets:
            self._sets = SetMixture(suspects, self.noise)
            self.samples.sampled.tilted_failures = 0  # what it had lacks the sets
        self._find_waterfall(allowance)
        for left in range(rounds, 0, -1):
            part = allowance.part(1 / (2**left - 1))
            if not part.left:
                continue
            mixture = Mixture(Ladder(self._groups, self._strengths), *self._parts())
            sample, lessons = self._trial(mixture, part.part(0.8), 1000)
            if sample.frames:
                self.samples = replace(self.samples, sampled=sample, largest=mixture.largest)
            self._fit_tilt(sample, lessons)
            if self._sets and sample.mass:
                self._sets.fit(lessons, sample.mass, part)
                self.samples.unfound = self._sets.unfound()

    def estimate(
        self,
        suspects: Suspects | None,
        runs: Sequence[SplittingRun],
        rounds: int,
        allowance: Allowance,
    ) -> None:
        if not self._tuned:
            self.tune(suspects, rounds, allowance.part(rounds * constants.ROUND_SHARE))
            if not allowance.left:
                return
            self._begin(Mixture(Ladder(self._groups, self._strengths), *self._parts()))
            self.take_runs(runs)

        def take(result: tuple[Sample, Lessons]) -> bool:
            allowance.spend(result[0].frames)
            self._final.sampled.add(result[0], self._examples)
            is_larger = 2 * self._final.sampled.frames > self.samples.sampled.frames
            if is_larger and (self._final.is_whole or not self.samples.is_whole):
                self.samples = self._final
            return self.is_precise

        assert self._tuned
        task = partial(self._tuned.sample, self._examples)
        self._executors.repeat(task, self._task_sizes(allowance), allowance, take)

    def weaken(self, allowance: Allowance) -> None:
        """Begin again with a weak tilt and no splitting, if that promises to be as precise."""
        rate, speed = self.samples.rate(), 1 if allowance.counted else constants.WEAK_SPEED
        failures = constants.WEAK_GAIN * speed * self.samples.sampled.frames * rate.middle
        if failures < constants.LEAST_WEAK_FAILURES:
            return
        if rate.high < rate.low * math.exp(4 / math.sqrt(failures)):
            return
        orbits, chances, slopes = self._parts()
        ladder = Ladder(self._groups, constants.WEAK_TILT * self._strengths)
        self._begin(Mixture(ladder, orbits, constants.WEAK_SETS * chances, slopes))
        self._is_weak, self._final.unfound = True, 0

    def take_runs(self, runs: Sequence[SplittingRun]) -> None:
        """Weigh the new ones under the tuned mixture, if there is one yet."""
        if self._is_weak or not self._tuned:
            return
        place = self.noise.transmission.channel.axis.decibels(self.noise.at)
        for run in runs[self._runs_taken :]:
            if population := run.points.get(self.noise.at):
                self._final.runs.append(self._tuned.weighed(population, run.chains, self._examples))
            elif run.finished and run.place < place:
                self._final.runs.append(Sample(run.chains))
        self._runs_taken = len(runs)

    def _find_waterfall(self, allowance: Allowance) -> None:
        """Short rounds without sets, until some of the tilted frames fail and some do not."""
        for _ in range(20):
            if not allowance.left:
                return
            mixture = Mixture(Ladder(self._groups, self._strengths), *NO_SETS)
            sample, lessons = self._trial(mixture, allowance, 0)
            if not self.samples.sampled.frames:  # for an upper limit, since the sets are lacking
                limit = replace(sample, tilted_failures=0)
                self.samples = replace(self.samples, sampled=limit, largest=mixture.largest)
            if sample.spans_waterfall:
                return
            self._fit_tilt(sample, lessons)

    def _parts(self) -> Parts:
        return self._sets.parts() if self._sets else NO_SETS

    def _begin(self, mixture: Mixture) -> None:
        self._tuned = mixture
        self._final = replace(self.samples, sampled=Sample(), runs=[], largest=mixture.largest)

    def _trial(self, mixture: Mixture, allowance: Allowance, enough: int) -> tuple[Sample, Lessons]:
        """Sample up to `enough` effective failures."""
        sample, lessons = Sample(), Lessons()

        def take(result: tuple[Sample, Lessons]) -> bool:
            allowance.spend(result[0].frames)
            sample.add(result[0], 0)
            lessons.add(result[1])
            return sample.effective >= enough

        task, sizes = partial(mixture.sample, 0), self._task_sizes(allowance)
        self._executors.repeat(task, sizes, allowance, take, is_short=True)
        return sample, lessons

    def _fit_tilt(self, sample: Sample, lessons: Lessons) -> None:
        """By the cross-entropy method: give the tilt the mean harms of the failures that are its
        own. Their weights are raised to a power below 1 where too few would count otherwise."""
        if sample.tilted_frames >= constants.LEAST_FRAMES / 2 and not sample.tilted_failures:
            plain, covariance = self._groups.moments(np.zeros(self._groups.count))
            step = max((self._harms - plain).sum(), 3 * math.sqrt(abs(covariance.sum())), 1)
            self._aim_at((self._harms + 1e-9) * (1 + step / (self._harms + 1e-9).sum()))
        elif any(map(len, lessons.tilted)):
            table = np.concatenate(lessons.tilted)
            logs, shares, harms = np.log(table[:, 0]), np.log(table[:, 1]), table[:, 2:]
            for power in _POWERS:
                weights = softmax(shares + power * logs)
                effective = 1 / (weights**2).sum()
                if effective >= min(constants.FITTED_FAILURES, table[:, 1].sum() / 3):
                    break
            trust = effective / (effective + 5)
            self._aim_at(trust * weights @ harms + (1 - trust) * self._harms)

    def _aim_at(self, harms: Reals) -> None:
        self._strengths = self._groups.strengths_for(harms, self._strengths)
        self._harms = self._groups.moments(self._strengths)[0]

    def _task_sizes(self, allowance: Allowance) -> Iterator[int]:
        """They grow, so that a short round ends soon and a long one has little overhead."""
        frames, size = allowance.frames, constants.LEAST_FRAMES
        most = max(constants.TASK_BITS // self.noise.transmission.code.n, size)
        while frames >= 1:
            yield int(min(size, frames))
            frames -= size
            size = min(2 * size, most)
