"""Which suspects a point's mixture draws, how often, and how hard it pushes them."""

from copy import copy

import numpy as np
from scipy.special import softmax

from objectives._floor import constants
from objectives._floor.allowance import Allowance
from objectives._floor.mixture import NO_SETS, Parts
from objectives._floor.noise import Noise, Reals
from objectives._floor.suspects import Suspects
from objectives._floor.weights import Lessons
from objectives._graph import Integers


class SetMixture:
    def __init__(self, suspects: Suspects, noise: Noise) -> None:
        self.suspects, self._noise = suspects, noise
        self._chosen: Integers = np.zeros(0, int)
        self._blamed: Reals | None = None
        self._factors: dict[tuple[int, int], float] = {}

    def copy_for(self, noise: Noise) -> "SetMixture":
        """What was learned at one point is the first guess at the next."""
        other = copy(self)
        other._noise, other._factors = noise, dict(self._factors)
        return other

    def blame(self) -> Reals:
        """Each orbit's share of the rate, by where the noise struck."""
        blamed = np.zeros(0) if self._blamed is None else self._blamed
        return np.pad(blamed, (0, len(self.suspects.orbits) - len(blamed)))

    def culprits(self) -> tuple[tuple[int, tuple[int, ...], float], ...]:
        blame, orbits, names = self.blame(), self.suspects.orbits, self._noise.transmission.names
        worst = np.argsort(-blame, kind="stable")[: constants.MOST_CULPRITS]
        return tuple(
            (orbits[i].kind[1], tuple(names[list(orbits[i].example)].tolist()), float(blame[i]))
            for i in worst
            if blame[i] >= constants.LEAST_BLAME
        )

    def unfound(self) -> float:
        return float(self.blame() @ self.suspects.unfound())

    def parts(self) -> Parts:
        """Orbits are drawn in equal parts by score, by their blame, and by their class's."""
        suspects = self.suspects
        if not suspects.orbits:
            return NO_SETS
        chosen = self._chosen = self._most_blamed()
        scores = constants.FLATTENING * suspects.scores(self._noise) + np.log(suspects.sets)
        chances, blame = np.maximum(softmax(scores[chosen]), 1e-20), self.blame()[chosen]
        if blame.sum() > 1e-100:
            classes = self._classes()[1]
            of_classes = np.bincount(classes, blame) / np.bincount(classes, chances)
            chances += (blame + chances * of_classes[classes]) / blame.sum()
        return [suspects.orbits[i] for i in chosen], chances / chances.sum(), self._slopes()

    def fit(self, lessons: Lessons, explained: float, allowance: Allowance) -> None:
        """After a round with the last `parts`, which `explained` such a share of the rate."""
        if np.any(lessons.blame):
            part = 1 if self._blamed is None else 0.5
            self._blamed = (1 - part) * self.blame()
            self._blamed[self._chosen] += part * explained * lessons.blame / lessons.blame.sum()
            self._fit_slopes(lessons)
        if sightings := lessons.sightings[: int(lessons.frames // constants.FRAMES_PER_SIGHTING)]:
            self.suspects.move_to(self._noise)
            self.suspects.meet(np.array([caught for _, caught in sightings]), allowance)

    def _most_blamed(self) -> Integers:
        """As many orbits as fit: those with most blame for each place, measured or guessed."""
        suspects = self.suspects
        likely = softmax(suspects.scores(self._noise) + np.log(suspects.sets))
        members = suspects.sets * suspects.sizes
        order = np.argsort(-(likely + self.blame()) / members, kind="stable")
        edges = suspects.transmission.code.edges
        room = max(constants.MOST_MEMBERS, constants.MEMBERS_PER_EDGE * edges)
        return order[: np.count_nonzero(np.cumsum(members[order]) < room) + 1]

    def _classes(self) -> tuple[list[tuple[int, int]], Integers]:
        numbers: dict[tuple[int, int], int] = {}
        orbits = self.suspects.orbits
        each = [numbers.setdefault(orbits[i].kind, len(numbers)) for i in self._chosen.tolist()]
        return list(numbers), np.array(each)

    def _slopes(self) -> Reals:
        kinds, classes = self._classes()
        factors = np.array([self._factors.get(kind, 1) for kind in kinds])
        return np.asarray(self.suspects.slopes[self._chosen] * factors[classes])

    def _fit_slopes(self, lessons: Lessons) -> None:
        """Move each class's slope towards the mean noise of its failures, by cross-entropy."""
        noise, (kinds, classes) = self._noise, self._classes()
        places = lessons.blame * self.suspects.sizes[self._chosen]
        totals = np.bincount(classes, places)
        seen, expected = (
            noise.slope_of_mean(np.bincount(classes, sums) / np.where(totals, totals, 1))
            for sums in (lessons.llr_sums, places * noise.mean(self._slopes()))
        )
        most = constants.MOST_SLOPE_CHANGE
        for i in np.flatnonzero(totals * expected):
            change = float(np.clip(seen[i] / expected[i], 1 / most, most)) ** 0.5
            self._factors[kinds[i]] = self._factors.get(kinds[i], 1) * change
