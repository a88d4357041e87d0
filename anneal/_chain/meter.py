"""The real error rates by which a run steers: its operating point, and its waterfall."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

from anneal._chain.budget import Budget
from anneal._curve import WATERFALL_RATE, grid_from_top
from anneal._problem.problem import Problem
from anneal._settings.parts import DEFAULT_SECONDS
from objectives import Code, Decoder, FloorPoint, Link, SimulatedPoint, error_floor, simulate
from objectives.internal import Clock, derived_seed

EDGE_FRAMES_PER_SECOND = 1e8  # frames times edges, of an estimate on two cores
LEAST_FRAMES = 8000
ERRORS_TIMES_LENGTH = 1e6  # a long code's waterfall is steep, so fewer errors place it
FEW_ERRORS, LEAST_ERRORS, MOST_ERRORS = 12, 25, 2000
OWN_ERRORS_PER_SECOND = 100  # a user's decoder gets the time for so many
MOST_STEPS = 20  # towards the waterfall, each by its usual slope
FLATTENING = 1.15  # a good code's curve takes so much longer to fall than a pure waterfall

# Measurements for different purposes share no samples.
CALIBRATING, STEERING, DESIGNING, CHOOSING, CHECKING = range(5)


@dataclass(frozen=True)
class ErrorRateMeter:
    """With a built-in decoder, seconds are turned into a number of frames, so that a seed repeats
    a run. Each method raises Spent once the budget is."""

    link: Link
    seed: int
    budget: Budget

    @classmethod
    def of(cls, problem: Problem, budget: Budget, *purpose: int) -> ErrorRateMeter:
        assert problem.scenario
        return cls(
            problem.scenario.link, derived_seed([problem.tuning.seed or 0, *purpose]), budget
        )

    @property
    def options(self) -> dict[str, Any]:
        """The keywords that `simulate` and `error_floor` share."""
        return {"seed": self.seed, "threads": self.budget.threads, "progress": self.budget.check}

    def estimate(self, code: Code, at: float, seconds: float) -> FloorPoint | None:
        floor = error_floor(code, self.link, at, **self._effort(code, seconds), **self.options)
        return floor.points[0] if floor.points else None

    def waterfall(self, code: Code) -> float:
        """The point at which the code has a FER of 0.01."""
        at = grid_from_top(code, self.link, Clock(None), **self.options)[0]
        for _ in range(MOST_STEPS):
            point = self.simulated(code, at, FEW_ERRORS)
            at = self.waterfall_near(code, point)
            if WATERFALL_RATE / 3 < point.fer < 3 * WATERFALL_RATE:
                break
        for errors in (errors_for(code) // 4, errors_for(code)):
            at = self.waterfall_near(code, self.simulated(code, at, errors))
        return at

    def waterfall_near(self, code: Code, point: SimulatedPoint) -> float:
        """The same, extrapolated from one point."""
        axis = self.link.channel.axis
        return axis.at(axis.decibels(point.at) - _margin(code, point))

    def margin(self, code: Code, at: float) -> float:
        """About by how many dB `at` is quieter than the point where the code's FER is 0.01. It
        takes only as many errors as the sign needs."""
        errors = max(errors_for(code) // 16, FEW_ERRORS)
        rough = _margin(code, self.simulated(code, at, errors))
        is_clear = abs(rough) * waterfall_slope(code) > 3 / math.sqrt(errors)
        return rough if is_clear else _margin(code, self.simulated(code, at, errors_for(code)))

    def simulated(
        self, code: Code, at: float, errors: int, seconds: float | None = None
    ) -> SimulatedPoint:
        if seconds is None and not isinstance(self.link.decoder, Decoder):
            seconds = self._shortened(errors / OWN_ERRORS_PER_SECOND)
        frames = int(2 * errors / WATERFALL_RATE)
        limits: dict[str, Any] = {"errors": errors, "frames": frames, "time_limit": seconds}
        return simulate(code, self.link, at, **limits, **self.options).points[0]

    def _effort(self, code: Code, seconds: float) -> dict[str, Any]:
        seconds = self._shortened(seconds)
        if not isinstance(self.link.decoder, Decoder):
            return {"time_limit": seconds}
        return {"samples": max(int(seconds * EDGE_FRAMES_PER_SECOND / code.edges), LEAST_FRAMES)}

    def _shortened(self, seconds: float) -> float:
        return seconds * min(self.budget.whole_seconds / DEFAULT_SECONDS, 1)


def errors_for(code: Code) -> int:
    """So many place the waterfall to about 0.005 dB."""
    return int(min(max(ERRORS_TIMES_LENGTH / code.n, LEAST_ERRORS), MOST_ERRORS))


def waterfall_slope(code: Code) -> float:
    """The usual fall of the FER near 0.01, in nats for each dB."""
    return math.sqrt(code.n) / 4.5


def tail_decibels(code: Code, target: Mapping[str, float]) -> float:
    """About how far past a FER of 0.01 a good code reaches the error rate of `Scenario.target`. The
    FER is taken as Q(x), with x linear in dB, and a failure as a few dozen wrong bits."""
    fer = target.get("fer") or min(target["ber"] * max(code.n / 30, 1), WATERFALL_RATE)
    normal = NormalDist()
    first, last = normal.inv_cdf(WATERFALL_RATE), normal.inv_cdf(min(fer, WATERFALL_RATE))
    nats_per_unit = normal.pdf(first) / WATERFALL_RATE
    return FLATTENING * (first - last) * nats_per_unit / waterfall_slope(code)


def floor_slope(rate: float) -> float:
    """In nats for each dB. In a floor, the logarithm of the rate follows the signal's power."""
    return -math.log(rate) * math.log(10) / 10


def _margin(code: Code, point: SimulatedPoint) -> float:
    fer = max(point.frame_errors, 0.5) / max(point.frames, 1)
    return math.log(WATERFALL_RATE / fer) / waterfall_slope(code)
