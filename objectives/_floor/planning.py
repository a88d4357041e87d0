"""What the runs at one point have shown about the levels, and the plans that follow from it."""

import math

import numpy as np
from scipy.special import ndtr, ndtri

from objectives._floor import constants
from objectives._floor.population import Descent, DescentPlan
from objectives._simulation.transmission import Transmission


class Levels:
    """The error rate at each level of a tilt, and the moves that it takes. They are rough, and only
    guide later runs."""

    def __init__(self, transmission: Transmission) -> None:
        decoder = transmission.built_in
        self._least = constants.LEAST_POPULATION * (2 if decoder and decoder.bits else 1)
        most = min(constants.POPULATION_BITS // transmission.code.n, constants.MOST_POPULATION)
        self._most = max(most, self._least)
        self._rates: dict[int, float] = {}
        self._moves: dict[int, float] = {}
        self.are_known = False

    def learn(self, run: Descent) -> None:
        self._rates |= run.rates
        self._moves |= run.moves
        self.are_known |= run.finished and bool(run.rates)

    @property
    def last_rate(self) -> float:
        """At the lowest level that was reached, and so an upper limit."""
        return self._rates[min(self._rates)] if self._rates else 1.0

    @property
    def rough_rate(self) -> float:
        """On the real channel, or 0 if nothing is known. A rate is about Q(x), with x linear in the
        level, which carries it past the levels that were reached."""
        if not self._rates:
            return 0.0
        last, first = min(self._rates), max(self._rates)
        depths = -ndtri(np.clip([self._rates[first], self._rates[last]], 1e-300, 0.99))
        slope = (depths[1] - depths[0] + constants.LEVEL_DEVIATIONS) / (first - last + 1)
        return max(float(ndtr(-depths[1] - last * slope)), 1e-300)

    def first_plan(self, lowest: float, most_frames: float) -> DescentPlan:
        return DescentPlan(self._least, constants.RENEWALS[0], None, lowest, most_frames)

    def plans(self, frames: float, pieces: int, lowest: float) -> list[tuple[DescentPlan, float]]:
        """Runs for about so many frames in all, each with its own number. More frames go to larger
        populations, more moves and a weaker first tilt alike."""
        least_cost = self._least * self._start(constants.RENEWALS[0])[1]
        pieces = min(pieces, int(frames / least_cost))
        if not pieces:
            return []
        growth = math.sqrt(frames / pieces / least_cost)
        renewal = min(constants.RENEWALS[0] * growth, constants.RENEWALS[1])
        level, cost = self._start(renewal)
        size = min(frames / pieces / cost, self._most)
        size = self._least * max(round(size / self._least), 1)
        plan = DescentPlan(size, renewal, level, lowest, constants.OVERRUN * size * cost)
        return [(plan, size * cost)] * max(round(frames / (size * cost)), 1)

    def _start(self, renewal: float) -> tuple[int, float]:
        """The first level, and the frames for each member of a population that starts there. It is
        the lowest at which collecting failures costs no more than moving them."""
        level, moves = max(self._rates), renewal * sum(self._moves.values())
        while self._rates.get(level - 1, 0) * constants.COLLECTING * max(moves, 10) > 1:
            level -= 1
        moves = renewal * sum(count for at, count in self._moves.items() if at < level)
        return level, 1 / self._rates[level] + moves
