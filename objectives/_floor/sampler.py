"""The work at one point, in rounds. The first rounds also fit the mixture of sets."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from objectives._floor import constants
from objectives._floor.allowance import Allowance, Task
from objectives._floor.estimate import PointEstimate, PointSamples
from objectives._floor.mixture import NO_SETS, Mixture
from objectives._floor.noise import Noise
from objectives._floor.planning import Levels
from objectives._floor.population import Descent, DescentPlan, carry
from objectives._floor.results import FloorPoint
from objectives._floor.set_mixture import SetMixture
from objectives._floor.tilt import Tilt
from objectives._floor.weights import Lessons, Sample, effective_count


class PointSampler:
    """It keeps so many `examples` of failing frames."""

    def __init__(
        self, noise: Noise, sets: SetMixture | None, examples: int, confidence: float
    ) -> None:
        self.noise, self.sets, self.levels = noise, sets, Levels(noise.transmission)
        self.quantiser: float | None = None
        self._tilt, self._examples = Tilt(noise), examples
        self._estimated: Callable[[PointSamples], PointEstimate] = partial(
            PointEstimate, bits=int(noise.transmission.counted.sum()), confidence=confidence
        )
        self._mixture = Mixture(self._tilt, *(sets.parts() if sets else NO_SETS))
        self._samples, self._lessons = PointSamples(), Lessons()
        self.estimate = self._estimated(self._samples)
        self._runs: list[tuple[Descent, float]] = []  # kept until the mixture is final
        self._is_fitting = bool(sets and sets.suspects.orbits)
        self._pushed_frames = self._carried_frames = 0
        self._unspent = 0.0  # frames that were too few for a run

    @property
    def is_precise(self) -> bool:
        return not self._is_fitting and self.estimate.is_precise

    @property
    def rough_rate(self) -> float:
        """Also before the estimate is whole."""
        if self.estimate.whole:
            return self.estimate.rate().middle
        return max(self.estimate.rate().middle, self.levels.rough_rate)

    @property
    def share_of_sets(self) -> float:
        return self.estimate.parts()[0].middle / max(self.rough_rate, 1e-300)

    def needs(self) -> tuple[float, float]:
        """Of the mixture and of the populations. Frames in these proportions, here and at other
        points, make the sum of the squared relative errors least."""
        if not self.estimate.whole:
            return 1.0, 1.0
        rate, spent = self.estimate.rate().middle, (self._pushed_frames, self._carried_frames)
        pushed, carried = (
            min((part.high - part.middle) / rate, 2) * math.sqrt(frames)
            for part, frames in zip(self.estimate.parts(), spent, strict=True)
        )
        least = constants.LEAST_SHARES[0] * carried if self._mixture.has_sets else 0
        return max(pushed, least), max(carried, constants.LEAST_SHARES[1] * pushed)

    def point(self) -> FloorPoint | None:
        ceiling = constants.CEILING_FACTOR * self.levels.last_rate
        frames = self._pushed_frames + self._carried_frames
        point = self.estimate.point(self.noise.at, frames, ceiling)
        if not (point and point.fer):
            return point
        culprits = self.sets.culprits() if self.sets else ()
        return replace(point, culprits=culprits, quantiser=self.quantiser)

    def pushes(self, frames: float, pieces: int) -> list[Task]:
        """About so many frames of the mixture."""
        if not self._mixture.has_sets:
            return []
        n = self.noise.transmission.code.n
        few = min(constants.FIRST_FRAMES, constants.FIRST_BITS / n)
        frames = max(frames, 0 if self._pushed_frames else few)
        pieces = math.ceil(max(min(pieces, frames / few), frames * n / constants.TASK_BITS))
        call = partial(self._mixture.sample, self._examples, math.ceil(frames / max(pieces, 1)))
        return [Task(call, self._take_pushed)] * pieces

    def runs(self, frames: float, pieces: int, lowest: float, allowance: Allowance) -> list[Task]:
        """A run ends where it can add little to the sets' rate, so the first waits for that."""
        if self._mixture.has_sets and not self._pushed_frames:
            return []
        lowest = max(lowest, constants.NEGLIGIBLE * self.estimate.parts()[0].middle)
        plans: list[tuple[DescentPlan, float]] = [
            (self.levels.first_plan(lowest, allowance.frames), 0)
        ]
        if self.levels.are_known:
            self._unspent += frames
            plans = self.levels.plans(self._unspent, pieces, lowest)
            self._unspent -= sum(cost for _, cost in plans)
        return [
            Task(partial(carry, self._tilt, plan), partial(self._take_run, cost))
            for plan, cost in plans
        ]

    def end_round(self, *, may_fit: bool, allowance: Allowance) -> None:
        """A fitted mixture is sampled afresh, so that no frames judge their own fit."""
        pushed = self._samples.pushed
        if pushed.frames or not self._mixture.has_sets:
            self.estimate = self._estimated(self._samples)
        if not (self._is_fitting and self.sets and pushed.frames and allowance.left):
            return
        self.sets.fit(self._lessons, self.share_of_sets, allowance)
        self._mixture = Mixture(self._tilt, *self.sets.parts())
        self._samples = PointSamples(unfound=self.sets.unfound())
        for run, cost in self._runs:
            self._weigh(run, cost)
        self._lessons = Lessons()
        self._is_fitting = may_fit and effective_count(pushed.table) < constants.FITTED_FAILURES
        if not self._is_fitting:
            self._runs = []

    def _take_pushed(self, result: tuple[Sample, Lessons]) -> int:
        sample, lessons = result
        self._samples.pushed.add(sample, self._examples)
        self._lessons.add(lessons)
        self._pushed_frames += int(sample.frames)
        return int(sample.frames)

    def _take_run(self, cost: float, run: Descent) -> int:
        """It counts in proportion to the frames that were planned for it."""
        self.levels.learn(run)
        self._carried_frames += run.decoded
        if run.finished:
            cost = cost or run.decoded / 2  # the first run spent the rest on finding its level
            self._weigh(run, cost)
            if self._is_fitting:
                self._runs.append((run, cost))
        return run.decoded

    def _weigh(self, run: Descent, cost: float) -> None:
        sample, lessons = self._mixture.weighed(run, cost, self._examples)
        self._samples.carried.add(sample, self._examples)
        self._lessons.add(lessons)
