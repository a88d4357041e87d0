"""The stages of an estimate, in the order in which they share out the allowance."""

import math
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import wait
from functools import partial
from itertools import count

import numpy as np

from objectives._failure.planner import EDGE_SECONDS
from objectives._floor import constants
from objectives._floor.allowance import Allowance, Executors
from objectives._floor.curve import Goal, Grid, crossing, rounded
from objectives._floor.hunt import hunt
from objectives._floor.listing import harmful_sets
from objectives._floor.noise import Noise
from objectives._floor.quantiser import examples_for_quantiser, quantiser_share
from objectives._floor.sampler import PointSampler
from objectives._floor.splitting import Route, SplittingRun, chain_count, split, waterfall_width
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
        self._width = waterfall_width(transmission.code.n)
        self._suspects: Suspects | None = None
        self._random = np.random.default_rng(executors.seed)
        self._runs: list[SplittingRun] = []
        self._samplers: dict[float, PointSampler] = {}  # also of points that only showed the way
        self.points: dict[float, PointSampler] = {}
        self.exhausted_to = {0: 0}
        self.stage = "the waterfall"

    def estimate_points(self, points: Sequence[float], allowance: Allowance) -> None:
        points = sorted(set(points), key=self._axis.decibels)
        middle = points[len(points) // 2]
        self.points[middle] = self._sampler(middle)
        self.points[middle].tune(None, 0, allowance)
        route = self._route(self._waterfall_top(allowance), points, constants.LOWEST_RATE)
        self._search(middle, allowance.part(constants.SEARCH_SHARE))
        self._split_first(route, allowance.part(constants.FIRST_RUNS_SHARE))
        self._estimate(points, allowance.part(constants.FIRST_SHARE))
        self._split_more(route, points, allowance)
        self._finish(lambda: points, allowance)

    def follow_curve(self, goal: Goal, allowance: Allowance) -> None:
        """The two points on either side of the goal get most of the work."""
        rough = partial(allowance.part, constants.APPROACH_SHARE)
        top = self._waterfall_top(allowance)
        place = self._approach(goal, top, top + 2.5 * self._width, rough())
        # A short hunt shows whether a floor lies above the goal, and so where sets matter.
        self._hunt(rounded(self._axis, place), rough())
        place = self._approach(goal, top, place, rough())
        self._search(rounded(self._axis, place), allowance.part(constants.SEARCH_SHARE))
        place = self._approach(goal, top, place, allowance.part(3 * constants.APPROACH_SHARE))
        grid = Grid(self._axis, top, place, goal)
        route = self._route(top, grid.up_to(math.inf), goal.rate / constants.OVERSHOOT)

        def nearest() -> list[float]:
            return grid.up_to(self._crossing(goal, top, self.points.values()))[-2:]

        first = grid.up_to(place)
        self._split_first(route, allowance.part(constants.FIRST_RUNS_SHARE))
        self._estimate(first[-2:], allowance.part(constants.FIRST_SHARE))
        self._estimate(first[:-2][::-1], allowance.part(constants.FIRST_SHARE), rounds=1)
        self._split_more(route, first[-2:], allowance)
        self._finish(nearest, allowance)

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

    def _approach(self, goal: Goal, top: float, place: float, allowance: Allowance) -> float:
        """A better guess than `place` of where the rate passes the goal, from a few rough ones."""
        self.stage, tried = "the waterfall", dict[float, PointSampler]()
        for left in range(3, 0, -1):
            at = rounded(self._axis, place)
            if at in tried or not allowance.left:
                break
            tried[at] = self._sampler(at)
            tried[at].tune(self._suspects, 2, allowance.part(1 / left))
            before, place = place, self._crossing(goal, top, tried.values())
            if abs(place - before) < self._width / 2:
                break
        return place

    def _crossing(self, goal: Goal, top: float, samplers: Iterable[PointSampler]) -> float:
        # At the top, a failed frame has about 2% of its bits wrong.
        curve = {top: constants.TOP_RATE * (0.02 if goal.of_bits else 1)}
        in_floor = {}
        for sampler in samplers:
            if rate := sampler.samples.rate(of_bits=goal.of_bits).middle:
                place = self._axis.decibels(sampler.noise.at)
                curve[place] = rate
                in_floor[place] = sampler.share_of_sets > 0.5
        last = max(curve)
        if in_floor.get(last):  # there the logarithm of the rate is in proportion to the power
            curve[last + 1] = curve[last] ** (10**0.1)
        elif last == top:
            curve[top + self._width] = curve[top] / 10
        # Rough rates can give any slope, so it looks only so far beyond them.
        farthest = last + 2 * max(last - top, 2 * self._width)
        return min(crossing(curve.items(), goal.rate), farthest)

    def _route(self, top: float, points: list[float], lowest: float) -> Route:
        return Route(top, [at for at in points if self._axis.decibels(at) > top], lowest)

    def _search(self, at: float, allowance: Allowance) -> None:
        """One thread lists sets, while another hunts for larger ones."""
        if not allowance.left:
            return
        transmission, seconds = self._transmission, allowance.seconds
        if allowance.counted:  # as long as the frames would take, with a third of their iterations
            iterations = (transmission.built_in or Decoder()).iterations
            seconds = allowance.frames * transmission.code.edges * iterations * EDGE_SECONDS / 3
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
        self.stage = "sets"
        if allowance.left:
            self._suspects = self._suspects or Suspects(self._sampler(at).noise)
            self._suspects.move_to(self._sampler(at).noise)
            # A saturated decoder can fail on one bit.
            tables = [*self._given, self._transmission.names[:, None]]
            self._suspects.take_in(tables, allowance.part(0.5))
            hunt(self._suspects, self._random, allowance)
        return self._suspects

    def _split_first(self, route: Route, allowance: Allowance) -> None:
        self._split(route, allowance, lambda: len(self._runs) >= constants.FIRST_RUNS)

    def _split(self, route: Route, allowance: Allowance, enough: Callable[[], bool]) -> None:
        def take(run: SplittingRun) -> bool:
            allowance.spend(run.frames)
            self._runs.append(run)
            for sampler in self.points.values():
                sampler.take_runs(self._runs)
            return enough()

        if route.points:
            self.stage = "splitting"
            task = partial(split, self._transmission, route, allowance.frames)
            sizes = (chain_count(self._transmission, index) for index in count(len(self._runs)))
            self._executors.repeat(task, sizes, allowance, take)

    def _split_more(self, route: Route, points: list[float], allowance: Allowance) -> None:
        """Unless a weak tilt does as well, or the first runs were too slow to come half way."""
        samplers = [self.points[at] for at in points if at in self.points]
        for sampler in samplers:
            sampler.weaken(allowance)
        samplers = [each for each in samplers if each.noise.at in route.points]
        halfway = (route.top + self._axis.decibels(points[-1])) / 2
        if not (samplers and any(run.finished or run.place > halfway for run in self._runs)):
            return
        need = max(sampler.need_of_splitting() for sampler in samplers)
        part = allowance.part(float(np.clip(need, *constants.SPLITTING_SHARES)))

        def enough() -> bool:
            return not any(sampler.need_of_splitting() for sampler in samplers)

        if need:
            self._split(route, part, enough)

    def _estimate(
        self, points: Sequence[float], allowance: Allowance, rounds: int = constants.ROUNDS
    ) -> None:
        """A point that is soon precise leaves its share to the later ones."""
        points = [at for at in points if not (at in self.points and self.points[at].is_precise)]
        for index, at in enumerate(points):
            if allowance.left:
                self.stage = f"at {at:g}"
                self.points[at] = sampler = self._sampler(at)
                part = allowance.part(1 / (len(points) - index))
                sampler.estimate(self._suspects, self._runs, rounds, part)

    def _sampler(self, at: float) -> PointSampler:
        """A new one starts from what the nearest has learned."""
        if at not in self._samplers:
            place, others = self._axis.decibels(at), self.points or self._samplers
            nearest = min(others, key=lambda x: abs(self._axis.decibels(x) - place), default=None)
            neighbour = None if nearest is None else others[nearest]
            work = self._executors, self._examples, self._confidence
            self._samplers[at] = PointSampler(Noise(self._transmission, at), *work, neighbour)
        return self._samplers[at]

    def _finish(self, points: Callable[[], list[float]], allowance: Allowance) -> None:
        self._estimate(points(), allowance.part(0.5))
        self.stage, part = "the quantiser", allowance.part(0.5)
        for at in sorted(self.points, key=self._axis.decibels, reverse=True):
            if part.seconds and not part.stop.requested():
                examples = self.points[at].samples.examples()
                share = partial(quantiser_share, self._transmission, examples)
                self.points[at].quantiser = part.run(share)
        self._estimate(points(), allowance)
