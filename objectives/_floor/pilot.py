"""Two small runs of splitting, which give a rough curve and the cost of following it."""

from functools import partial

from objectives._floor import constants
from objectives._floor.budget import Budget, Workers
from objectives._floor.curve import crossing
from objectives._floor.splitting import Descent, descend, first_step, least_chains, waterfall_top
from objectives._native.calls import Stop
from objectives._seeds import derived_seed
from objectives._simulation.transmission import Transmission


class Pilot:
    """It goes from `top` through the points, or to the `lowest` rate. Places are in dB."""

    def __init__(
        self,
        transmission: Transmission,
        points: list[float],
        lowest: float,
        workers: Workers,
        budget: Budget,
    ) -> None:
        self.top = waterfall_top(transmission, workers.seed, budget.part(0.5))
        chains, most = least_chains(transmission), budget.frames / constants.PILOT_RUNS
        run = partial(descend, transmission, self.top, points, lowest, chains, most)
        seeds = [derived_seed(workers.seed, 0, i) for i in range(constants.PILOT_RUNS)]

        def both(stop: Stop) -> list[Descent]:
            return list(workers.pool.map(run, seeds, [stop] * constants.PILOT_RUNS))

        self.runs = budget.run(both)
        budget.spend(sum(each.frames for each in self.runs))
        self._moved = [each for each in self.runs if len(each.levels) > 1]
        step = first_step(transmission)  # for a guess, if no run got anywhere
        self._guess = [(self.top, constants.TOP_RATE), (self.top + step, constants.TOP_RATE / 3)]

    def place(self, rate: float) -> float:
        """Where the curve seems to pass that rate."""
        curves = [each.levels for each in self._moved] or [self._guess]
        return sum(crossing(curve, rate) for curve in curves) / len(curves)

    def cost(self, place: float) -> float:
        """The frames for each chain of a run that ends there."""
        span = sum(each.levels[-1][0] - each.levels[0][0] for each in self._moved)
        frames = sum(each.frames / each.chains for each in self._moved)
        level = constants.MOVES + 2 * constants.STATES
        return level + frames * max(place - self.top, 0) / (span or 1)
