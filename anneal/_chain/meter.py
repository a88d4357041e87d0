"""The real error rates by which a run steers: its operating point, and its waterfall."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from anneal._chain.budget import Budget
from anneal._curve import WATERFALL_RATE, simulated_above, waterfall_point
from anneal._problem.problem import Problem
from anneal._settings.parts import DEFAULT_SECONDS
from objectives import (
    Code,
    Decoder,
    FloorPoint,
    InputError,
    Link,
    SimulatedPoint,
    error_floor,
    simulate,
)
from objectives.internal import derived_seed

EDGE_FRAMES_PER_SECOND = 5e7  # frames times edges, of an estimate on two cores
LEAST_FRAMES = 3000
ERRORS_TIMES_LENGTH = 1e6  # a long code's waterfall is steep, so fewer errors place it
LEAST_ERRORS, MOST_ERRORS = 100, 2000
SECONDS_TO_FIND_WATERFALL = 600  # only a user's decoder could take so long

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

    def required(self, code: Code, target: Mapping[str, Any], seconds: float) -> float:
        """The point at which the code has the error rate of `Scenario.target`."""
        for longer in (1, 6, 36):
            effort = self._effort(code, longer * seconds)
            if found := error_floor(code, self.link, **target, **effort, **self.options).required:
                return found.at
        raise InputError(
            f"the start was not followed down to an error rate of {min(target.values()):g};"
            " `anneal floor` shows its curve, and --at gives the run a point to begin with"
        )

    def estimate(self, code: Code, at: float, seconds: float) -> FloorPoint | None:
        floor = error_floor(code, self.link, at, **self._effort(code, seconds), **self.options)
        return floor.points[0] if floor.points else None

    def waterfall(self, code: Code) -> float:
        """The point at which the code has a FER of 0.01."""
        curve = simulated_above(
            code, self.link, SECONDS_TO_FIND_WATERFALL, WATERFALL_RATE, **self.options
        )
        at = waterfall_point(curve) or curve.points[-1].at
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
        rough = _margin(code, self.simulated(code, at, LEAST_ERRORS))
        is_clear = abs(rough) * waterfall_slope(code) > 3 / math.sqrt(LEAST_ERRORS)
        return rough if is_clear else _margin(code, self.simulated(code, at, errors_for(code)))

    def simulated(
        self, code: Code, at: float, errors: int, seconds: float | None = None
    ) -> SimulatedPoint:
        if seconds is None and not isinstance(self.link.decoder, Decoder):
            seconds = self._shortened(errors / LEAST_ERRORS)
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


def floor_slope(rate: float) -> float:
    """In nats for each dB. In a floor, the logarithm of the rate follows the signal's power."""
    return -math.log(rate) * math.log(10) / 10


def _margin(code: Code, point: SimulatedPoint) -> float:
    fer = max(point.frame_errors, 0.5) / max(point.frames, 1)
    return math.log(WATERFALL_RATE / fer) / waterfall_slope(code)
