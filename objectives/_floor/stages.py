"""The stages of an estimate, in the order in which they share out the allowance."""

import math
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import wait
from functools import partial

import numpy as np

from objectives._failure.planner import EDGE_SECONDS
from objectives._floor import constants
from objectives._floor.allowance import Allowance, Executors
from objectives._floor.curve import Goal, Grid, crossing, rounded
from objectives._floor.hunt import hunt
from objectives._floor.listing import harmful_sets
from objectives._floor.noise import Noise
from objectives._floor.quantiser import examples_for_quantiser, quantiser_share
from objectives._floor.rounds import sample_in_rounds
from objectives._floor.sampler import PointSampler
from objectives._floor.set_mixture import SetMixture
from objectives._floor.suspects import Suspects
from objectives._graph import Integers
from objectives._native.calls import Stop
from objectives._simulation.decoder import Decoder
from objectives._simulation.frames import simulated_frames
from objectives._simulation.transmission import Transmission


class Estimator:
    """`points` can be read at any stage. `given` are tables of sets that are tried first."""

    def __init__(
        self,
        transmission: Transmission,
        executors: Executors,
        given: list[Integers],
        examples: int,
        confidence: float,
    ) -> None:
        self._transmission, self._axis = transmission, transmission.channel.axis
        self._executors, self._given, self._confidence = executors, given, confidence
        self._examples = max(examples, examples_for_quantiser(transmission))
        self._width = min(constants.WATERFALL_WIDTH / math.sqrt(transmission.code.n), 1)
        self._suspects: Suspects | None = None
        self._random = np.random.default_rng(executors.seed)
        self.points: dict[float, PointSampler] = {}
        self.exhausted_to = {0: 0}
        self.stage = "finding the waterfall"

    def estimate_points(self, points: Sequence[float], allowance: Allowance) -> None:
        points = sorted(set(points), key=self._axis.decibels)
        self._search(points[len(points) // 2], allowance.part(constants.SEARCH_SHARE))
        self._sample(lambda: dict.fromkeys(points, 1.0), constants.LOWEST_RATE, allowance)

    def follow_curve(self, goal: Goal, allowance: Allowance) -> None:
        """The two points on either side of the goal get most of the work."""
        rough = partial(allowance.part, constants.APPROACH_SHARE)
        top = self._waterfall_top(allowance)
        waterfall = self._waterfall_crossing(goal, top, rough())
        # A short hunt shows whether a floor lies above the goal, and so where sets matter.
        self._hunt(rounded(self._axis, waterfall), rough())
        place = self._floor_crossing(goal, waterfall, rough())
        self._search(rounded(self._axis, place), allowance.part(constants.SEARCH_SHARE))
        place = max(self._floor_crossing(goal, place, rough()), waterfall)
        grid = Grid(self._axis, top, place, goal)

        def importances() -> dict[float, float]:
            known = [each for each in self.points.values() if each.estimate.whole]
            points = grid.up_to(self._crossing(goal, top, known) if known else place)[::-1]
            return dict.fromkeys(points, constants.SIDE_POINT) | dict.fromkeys(points[:2], 1.0)

        self._sample(importances, goal.rate / constants.OVERSHOOT, allowance)

    def _waterfall_top(self, allowance: Allowance) -> float:
        """About where the frame error rate passes TOP_RATE, in dB, by plain simulation."""
        transmission, seed, frames = self._transmission, self._executors.seed, 16

        def bisect(stop: Stop) -> float:
            noisy, quiet = sorted(map(self._axis.decibels, self._axis.floor_span))
            while quiet - noisy > self._width / 3 and allowance.left:
                middle = (noisy + quiet) / 2
                _, failures = simulated_frames(
                    transmission, self._axis.at(middle), seed, range(frames), frames, stop=stop
                )
                allowance.spend(frames)
                if len(failures) >= constants.TOP_RATE * frames:
                    noisy = middle
                else:
                    quiet = middle
            return noisy

        return allowance.run(bisect)

    def _waterfall_crossing(self, goal: Goal, top: float, allowance: Allowance) -> float:
        """About where the waterfall passes the goal, from a few small runs."""
        place, tried = top + self._width * (1 - math.log10(goal.rate)) / 2, []
        for left in range(3, 0, -1):
            tried.append(self._new_sampler(rounded(self._axis, place)))
            part = allowance.part(1 / left)
            self._executors.run(tried[-1].runs(0, 1, goal.rate / 100, part), part)
            tried[-1].end_round(may_fit=False, allowance=part)
            before, place = place, self._crossing(goal, top, tried)
            if abs(place - before) < self._width / 2 or not allowance.left:
                break
        return place

    def _floor_crossing(self, goal: Goal, place: float, allowance: Allowance) -> float:
        """About where the known sets' rate passes the goal, if that is past `place`. In a floor,
        the logarithm of the rate is in proportion to the signal's power."""
        sampler = self._new_sampler(rounded(self._axis, place))
        self._executors.run(sampler.pushes(0, 1), allowance)
        sampler.end_round(may_fit=False, allowance=allowance)
        rate = min(sampler.estimate.rate(of_bits=goal.of_bits).middle, constants.TOP_RATE)
        if rate <= goal.rate:
            return place
        return place + min(10 * math.log10(math.log(goal.rate) / math.log(rate)), 3)

    def _crossing(self, goal: Goal, top: float, samplers: Sequence[PointSampler]) -> float:
        # At the top, a failed frame has about 2% of its bits wrong.
        wrong_bits = 0.02 if goal.of_bits else 1
        curve, in_floor = {top: constants.TOP_RATE * wrong_bits}, {}
        for sampler in samplers:
            rate = sampler.rough_rate * wrong_bits
            if sampler.estimate.whole:
                rate = sampler.estimate.rate(of_bits=goal.of_bits).middle
            if rate:
                place = self._axis.decibels(sampler.noise.at)
                curve[place], in_floor[place] = rate, sampler.share_of_sets > 0.5
        last = max(curve)
        if in_floor.get(last):
            curve[last + 1] = curve[last] ** (10**0.1)
        elif len(curve) == 1:
            curve[top + self._width] = curve[top] / 10
        # Rough rates can give any slope, so it looks only so far beyond them.
        farthest = last + 2 * max(last - top, 2 * self._width)
        return min(crossing(curve.items(), goal.rate), farthest)

    def _search(self, at: float, allowance: Allowance) -> None:
        """One thread lists sets, while another hunts for larger ones."""
        if not allowance.left:
            return
        transmission, seconds = self._transmission, allowance.seconds
        if allowance.counted:  # about as long as the frames would take
            iterations = (transmission.built_in or Decoder()).iterations
            seconds = allowance.frames * transmission.code.edges * iterations * EDGE_SECONDS
        together = allowance.part(0.75)
        listing = together.part(0.5) if self._executors.threads == 1 else together.part(1)
        work = constants.LIST_WORK * seconds
        lists = self._executors.pool.submit(harmful_sets, transmission, at, work, listing)
        if self._executors.threads == 1:
            wait([lists])
        suspects = self._hunt(at, together)
        self.exhausted_to, listed_to, listed, were_cut = lists.result()
        if suspects:
            suspects.listed_to, suspects.lists_were_cut = listed_to, were_cut
            suspects.take_in(listed, allowance.part(0.7))
            hunt(suspects, self._random, allowance)

    def _hunt(self, at: float, allowance: Allowance) -> Suspects | None:
        self.stage = "searching for harmful sets"
        if allowance.left:
            noise = Noise(self._transmission, at)
            self._suspects = self._suspects or Suspects(noise)
            self._suspects.move_to(noise)
            # A saturated decoder can fail on one bit.
            tables = [*self._given, self._transmission.names[:, None]]
            self._suspects.take_in(tables, allowance.part(0.5))
            hunt(self._suspects, self._random, allowance)
        return self._suspects

    def _new_sampler(self, at: float) -> PointSampler:
        """It starts from what the nearest point has learned about the sets."""
        noise, place = Noise(self._transmission, at), self._axis.decibels(at)
        nearest = min(self.points, key=lambda x: abs(self._axis.decibels(x) - place), default=None)
        sets = None if nearest is None else self.points[nearest].sets
        if sets:
            sets = sets.copy_for(noise)
        elif self._suspects:
            sets = SetMixture(self._suspects, noise)
        return PointSampler(noise, sets, self._examples, self._confidence)

    def _sample(
        self, importances: Callable[[], Mapping[float, float]], lowest: float, allowance: Allowance
    ) -> None:
        def samplers() -> dict[PointSampler, float]:
            wanted = importances()
            self.stage = f"sampling at {next(iter(wanted)):g}"
            for at in wanted:
                if at not in self.points and allowance.left:
                    self.points[at] = self._new_sampler(at)
            return {self.points[at]: wanted[at] for at in wanted if at in self.points}

        has_quantiser = bool(examples_for_quantiser(self._transmission))
        sampling = allowance.part(1 - constants.QUANTISER_SHARE * has_quantiser)
        sample_in_rounds(samplers, lowest, self._executors, sampling)
        self.stage = "decoding the failures again in floating point"
        for at in sorted(self.points, key=self._axis.decibels, reverse=True):
            if has_quantiser and allowance.seconds and not allowance.stop.requested():
                sampler = self.points[at]
                share = partial(quantiser_share, sampler.noise, sampler.estimate.examples())
                sampler.quantiser = allowance.run(share)
