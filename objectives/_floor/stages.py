"""The stages of an estimate, in the order in which they share out the budget."""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from functools import lru_cache, partial

import numpy as np

from objectives._failure.planner import EDGE_SECONDS
from objectives._floor import constants
from objectives._floor.budget import Budget, Workers
from objectives._floor.curve import crossing, grid
from objectives._floor.estimate import PointSamples, split_rate
from objectives._floor.hunt import hunt
from objectives._floor.listing import SetLists
from objectives._floor.mixture import simulated
from objectives._floor.noise import Noise
from objectives._floor.pilot import Pilot
from objectives._floor.splitting import Descent, descend, least_chains
from objectives._floor.suspects import Suspects
from objectives._floor.tuning import Tuner, sample
from objectives._graph import Integers
from objectives._seeds import derived_seed
from objectives._simulation.decoder import Decoder
from objectives._simulation.frames import simulated_frames
from objectives._simulation.run import point_seed
from objectives._simulation.transmission import Transmission


class Estimator:
    """`points` run from noisy to quiet, and can be read at any stage. `fer` makes a curve."""

    def __init__(
        self,
        transmission: Transmission,
        at: Sequence[float],
        fer: float | None,
        examples: int,
        confidence: float,
    ) -> None:
        self._transmission, self._axis, self._fer = transmission, transmission.channel.axis, fer
        self._descents: list[Descent] = []
        self._point = partial(
            PointSamples,
            transmission,
            descents=self._descents,
            examples=examples,
            confidence=confidence,
        )
        self.points = [self._point(value) for value in sorted(set(at), key=self._axis.decibels)]
        self._noise = lru_cache(constants.CURVE_POINTS)(partial(Noise, transmission))
        self.lists, self.stage = SetLists(transmission), "the waterfall"

    def run(self, budget: Budget, workers: Workers, given: list[Integers]) -> None:
        self._workers, self._size = workers, (budget.frames, budget.seconds)
        focus = self._plan(budget.part(constants.PILOT_SHARE))
        if not (self._fer or all(run.finished for run in self._pilot.runs)):
            self._simulate(self.points, budget.part(constants.PILOT_SHARE))  # for an upper limit
        if not budget.left:
            return
        self.stage = "lists"
        in_turn = budget.counted or workers.threads == 1
        search = budget.part(constants.SEARCH_SHARE / (1 + in_turn))
        first_runs = budget.part(constants.SEARCH_SHARE / (1 + budget.counted))
        suspects = workers.pool.submit(self._suspects, focus, given, search)
        wanted = len(self._descents) + constants.FIRST_RUNS
        self._split(first_runs, lambda: len(self._descents) >= wanted)
        self._tune(suspects.result(), focus, budget)
        self._sample(budget.part(constants.SAMPLING_SHARE))
        self._simulate_where_possible(budget)
        self.stage = "splitting"
        if not self._is_split_enough():
            share = 1 if all(point.reached for point in self.points) else 1 - constants.PLAIN_SHARE
            self._split(budget.part(share), self._is_split_enough)
        self._simulate([point for point in self.points if not point.reached], budget)
        self._sample(budget)

    @property
    def _pace(self) -> float:
        """Frames in a second, on all threads."""
        runs = self._descents or self._pilot.runs
        seconds = sum(run.seconds for run in runs) or math.inf
        return self._workers.threads * sum(run.frames for run in runs) / seconds

    def _plan(self, budget: Budget) -> float:
        """Returns the point for which sets are listed."""
        axis, fer = self._axis, self._fer
        points = [max(axis.floor_span, key=axis.decibels)] if fer else [p.at for p in self.points]
        lowest = min(fer, constants.PILOT_RATE) if fer else constants.LOWEST_RATE
        self._pilot = Pilot(self._transmission, points, lowest, self._workers, budget)
        if not fer:
            self._descents += [run for run in self._pilot.runs if run.points or run.finished]
            return self.points[len(self.points) // 2].at
        self._grid = grid(axis, self._pilot.top, self._pilot.place(lowest))
        self.points = list(map(self._point, self._grid))
        return self._grid[self._index(self._pilot.place(fer))]

    def _index(self, place: float) -> int:
        """Of the first point of the grid at or past that place, or else of its last."""
        return min(bisect_left(self._grid, place, key=self._axis.decibels), len(self._grid) - 1)

    def _suspects(self, at: float, given: list[Integers], budget: Budget) -> Suspects:
        transmission, (frames, seconds) = self._transmission, self._size
        if budget.counted:
            # As long as the frames would take on two threads, with a third of their iterations.
            iterations = (transmission.built_in or Decoder()).iterations
            seconds = frames * transmission.code.edges * iterations * EDGE_SECONDS / 6
        suspects = Suspects(self._noise(at))
        suspects.take_in(given, budget.part(1 / 4))
        listed = self.lists.harmful_sets(at, constants.LIST_WORK * seconds, budget.part(1 / 2))
        suspects.take_in(listed, budget.part(1 / 2))
        # A saturated decoder can fail on one bit.
        suspects.take_in([transmission.names[:, None]], budget.part(1 / 4))
        hunt(suspects, self._workers.seed, budget)
        return suspects

    def _split(self, budget: Budget, enough: Callable[[], bool]) -> None:
        points, (frames, seconds) = [point.at for point in self.points], self._size
        lowest = self._fer / constants.OVERSHOOT if self._fer else constants.LOWEST_RATE
        if not budget.counted:  # more threads make more runs, not larger ones
            frames = seconds * self._pace / self._workers.threads * min(self._workers.threads, 2)
        if finished := [run for run in self._descents if run.finished]:
            cost = sum(run.frames for run in finished) / sum(run.chains for run in finished)
        else:
            cost = self._pilot.cost(min(self._axis.decibels(points[-1]), self._pilot.place(lowest)))
        most = min(constants.MOST_CHAINS, 8 * constants.BATCH_BITS // self._transmission.code.n)
        chains = max(
            min(int(constants.RUN_SHARE * frames / cost), most), least_chains(self._transmission)
        )

        def take(run: Descent) -> bool:
            self._descents.append(run)
            return enough()

        limit = constants.LONGEST_RUN * frames
        task = partial(descend, self._transmission, self._pilot.top, points, lowest, chains, limit)
        self._workers.repeat(task, budget, take)

    def _is_split_enough(self) -> bool:
        return not any(point.needs_splitting() for point in self._main_points())

    def _main_points(self) -> list[PointSamples]:
        """The ends of a curve matter most, since they give the operating point."""
        return self.points[-3:] if self._fer else self.points

    def _shares(self) -> list[float]:
        """For each point from the quietest, its share of what the points before it have left."""
        main = self._main_points()
        parts = np.array(
            [constants.MAIN_POINT_SHARE if point in main else 1 for point in self.points]
        )
        return [float(share) for share in (parts / np.cumsum(parts))[::-1]]

    def _tune(self, suspects: Suspects, focus: float, whole: Budget) -> None:
        self.stage, budget = "tuning", whole.part(constants.TUNING_SHARE)
        tuner = Tuner(suspects, self._workers, self._pace)
        rates: dict[float, float] = {}
        if self._fer:
            rates = self._end_curve(self._fer, focus, tuner, budget.part(constants.CURVE_END_SHARE))
        frames = (whole.frames_at(self._pace) - budget.frames_at(self._pace)) / 2
        for point, share in zip(self.points[::-1], self._shares(), strict=True):
            if not (suspects.orbits and whole.left):
                return
            noise = self._noise(point.at)
            # The rate at a quieter point is too low for this one, but better than no guess.
            quieter = [rate for at, rate in rates.items() if self._is_past(at, point.at)]
            guess = max([split_rate(self._descents, point.at) or 0, *quieter])
            rounds = constants.LATER_ROUNDS if rates else constants.ROUNDS
            rates[point.at] = tuner.tune(noise, guess, rounds, budget.part(share))
            point.mixture = tuner.mixture(noise, rates[point.at], share * frames)
            frames *= 1 - share

    def _is_past(self, at: float, other: float) -> bool:
        return self._axis.decibels(at) >= self._axis.decibels(other)

    def _end_curve(
        self, fer: float, focus: float, tuner: Tuner, budget: Budget
    ) -> dict[float, float]:
        """End the points where the rate is safely below `fer`. Returns the rates that it tried."""
        axis, goal = self._axis, fer / constants.END_MARGIN
        split = {at: split_rate(self._descents, at) for at in self._grid}
        index = next((i for i, r in enumerate(split.values()) if r is not None and r < goal), None)
        index = self._grid.index(focus) if index is None else index
        rates: dict[float, float] = {}
        while (at := self._grid[index]) not in rates and budget.left:
            rounds = constants.LATER_ROUNDS if rates else constants.ROUNDS
            rates[at] = tuner.tune(self._noise(at), split[at] or 0, rounds, budget.part(0.5))
            curve = sorted((axis.decibels(at), rate) for at, rate in rates.items())
            # In a floor, the logarithm of the rate is about in proportion to the signal's power.
            slope = -math.log(max(curve[-1][1], 1e-300)) * math.log(10) / 10
            index = self._index(crossing(curve, goal, slope))
        spacing = max(index // constants.CURVE_POINTS, 1)
        kept = {*range(0, index, spacing), *range(max(index - 2, 0), max(index, 1) + 1)}
        self.points = [point for i, point in enumerate(self.points) if i in kept]
        return rates

    def _sample(self, budget: Budget) -> None:
        for point, share in zip(self.points[::-1], self._shares(), strict=True):
            if point.mixture:
                self.stage = f"at {point.at:g}"
                work = self._workers, budget.part(share), self._pace
                sample(point.mixture, point.sampled, *work, constants.PRECISION, point.examples)

    def _simulate_where_possible(self, budget: Budget) -> None:
        self.stage, share = "simulating", constants.PLAIN_SHARE
        frames = constants.PLAIN_SPEED * share * budget.frames_at(self._pace)
        hopeful = [p for p in self.points if p.reached and p.estimate()[0] * frames > 1]
        main = self._main_points()
        # Where it should see none, a short look still shows an estimate that is far too low.
        look = share if hopeful else share / 4
        if not budget.counted:  # a small code that was soon done is not held up
            look *= min(self._size[1] / max(budget.seconds, 1e-9) - 1, 1)
        self._simulate(hopeful or main, budget.part(look))
        better = [point for point in main if point.is_simulated(growth=1 / share)]
        self._simulate(better, budget.part(len(better) / len(main)))

    def _simulate(self, points: list[PointSamples], budget: Budget) -> None:
        """Noisy points end early, and leave their share to the others."""
        seed, threads = derived_seed(self._workers.seed, 0, 2), self._workers.threads
        for index, point in enumerate(points):
            part, first = budget.part(1 / (len(points) - index)), point.plain.frames
            frames = range(first, first + int(min(part.frames, 2**60)))
            errors = int((2 / constants.PRECISION) ** 2) - point.plain.failures
            if part.left and errors:
                asked = (
                    self._transmission,
                    point.at,
                    point_seed(seed, point.at),
                    frames,
                    errors,
                    threads,
                )
                end, failures = part.run(partial(simulated_frames, *asked))
                point.plain.add(simulated(self._transmission, failures, end - first))
                part.spend(end - first)
