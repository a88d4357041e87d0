"""Trial rounds that fit a mixture to the failures at a point. Their samples enter no estimate."""

from functools import partial

import numpy as np
from scipy.special import softmax

from objectives._floor import constants
from objectives._floor.budget import Budget, Workers
from objectives._floor.mixture import Mixture
from objectives._floor.noise import Noise, Reals
from objectives._floor.suspects import Suspects
from objectives._floor.weights import Kind, Weights
from objectives._graph import Integers


def sample(
    mixture: Mixture,
    into: Weights,
    workers: Workers,
    budget: Budget,
    pace: float,
    precision: float,
    examples: int = 0,
) -> None:
    """Until the budget ends, or two standard errors are within `precision`."""

    def take(weights: Weights) -> bool:
        into.add(weights, examples=examples)
        return into.effective >= (2 / precision) ** 2

    most = 50 * (2 / precision) ** 2 / constants.TASKS  # so that the precision can end it early
    frames = int(np.clip(budget.frames_at(pace) / constants.TASKS, constants.LEAST_CHAINS, most))
    if into.effective < (2 / precision) ** 2:
        workers.repeat(partial(mixture.sample, frames, examples), budget, take)


class Tuner:
    """What it learns at one point is its first guess at the next."""

    def __init__(self, suspects: Suspects, workers: Workers, pace: float) -> None:
        self._suspects, self._workers, self._pace = suspects, workers, pace
        self._blamed: Reals = np.zeros(0)
        self._factors: dict[Kind, float] = {}

    def tune(self, noise: Noise, rate: float, rounds: int, budget: Budget) -> float:
        """`rate` is a guess that may be far too low. Returns a better one."""
        guess = rate
        for left in range(rounds, 0, -1):
            if not (budget.left and self._suspects.orbits):
                break
            part, weights, chosen = budget.part(1 / left), Weights(), self._chosen(noise)
            mixture = self._mixture(noise, chosen, guess * part.frames_at(self._pace))
            work = self._workers, part.part(constants.ROUND_SAMPLING), self._pace
            sample(mixture, weights, *work, precision=3 * constants.PRECISION)
            if weights.total:
                guess = max(rate, weights.total / weights.frames)
                self._learn(noise, chosen, weights)
                self._suspects.meet({bits: odd for _, odd, bits in weights.sightings}, part)
        return guess

    def mixture(self, noise: Noise, rate: float, frames: float) -> Mixture:
        """For about so many frames."""
        return self._mixture(noise, self._chosen(noise), rate * frames)

    def _mixture(self, noise: Noise, chosen: Integers, plain_failures: float) -> Mixture:
        """Orbits are drawn in equal parts by score, by their blame, and by their class's."""
        suspects = self._suspects
        scores = constants.FLATTENING * suspects.scores(noise) + np.log(suspects.sets)
        chances = np.maximum(softmax(scores[chosen]), 1e-20)
        if (blame := self._blame()[chosen]).any():
            classes = self._classes(chosen)[1]
            spread = (
                chances * (np.bincount(classes, blame) / np.bincount(classes, chances))[classes]
            )
            chances += (blame + spread) / blame.sum()
        handover = min(constants.HANDOVER / plain_failures, 1e300) if plain_failures else 1.0
        orbits = [suspects.orbits[i] for i in chosen]
        return Mixture(noise, orbits, chances / chances.sum(), self._slopes(chosen), handover)

    def _chosen(self, noise: Noise) -> Integers:
        """As many as fit: those with most blame for each place, measured or guessed."""
        suspects, blame = self._suspects, self._blame()
        likely = softmax(suspects.scores(noise) + np.log(suspects.sets))
        members = suspects.sets * suspects.sizes
        order = np.argsort(-(likely + blame) / members, kind="stable")
        room = max(
            constants.MOST_MEMBERS, constants.MEMBERS_PER_EDGE * suspects.transmission.code.edges
        )
        return order[: np.count_nonzero(np.cumsum(members[order]) < room) + 1]

    def _blame(self) -> Reals:
        return np.pad(self._blamed, (0, len(self._suspects.orbits) - len(self._blamed)))

    def _classes(self, chosen: Integers) -> tuple[list[Kind], Integers]:
        numbers: dict[Kind, int] = {}
        orbits = self._suspects.orbits
        each = [numbers.setdefault(orbits[i].kind, len(numbers)) for i in chosen.tolist()]
        return list(numbers), np.array(each)

    def _slopes(self, chosen: Integers) -> Reals:
        kinds, classes = self._classes(chosen)
        factors = np.array([self._factors.get(kind, 1) for kind in kinds])
        return np.asarray(self._suspects.slopes[chosen] * factors[classes])

    def _learn(self, noise: Noise, chosen: Integers, weights: Weights) -> None:
        """Move each class's tilt towards the mean noise of its failures, by cross-entropy."""
        self._blamed = self._blame() / 2
        self._blamed[chosen] += weights.blame / weights.total / 2
        (kinds, classes), places = (
            self._classes(chosen),
            weights.blame * self._suspects.sizes[chosen],
        )
        totals = np.bincount(classes, places)
        seen, expected = (
            noise.slope_of_mean(np.bincount(classes, sums) / np.where(totals, totals, 1))
            for sums in (weights.llr_sums, places * noise.mean(self._slopes(chosen)))
        )
        most = constants.MOST_TILT_CHANGE
        for i in np.flatnonzero(totals * expected):
            change = float(np.clip(seen[i] / expected[i], 1 / most, most)) ** 0.5
            self._factors[kinds[i]] = self._factors.get(kinds[i], 1) * change
