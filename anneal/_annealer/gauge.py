"""The real error rates by which a run steers: its operating point, and its waterfall."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from anneal._curve import WATERFALL_RATE, simulated_above, waterfall_point
from anneal._settings.settings import Settings, channel_in
from objectives import Code, Decoder, FloorPoint, InputError, SimulatedPoint, error_floor, simulate
from objectives.internal import Channel, derived_seed, pass_on_interrupt

EDGE_FRAMES_PER_SECOND = 1.5e8  # frames times edges, of an estimate on two cores
LEAST_FRAMES = 3000
WATERFALL_ERRORS, LEAST_ERRORS = 1e6, 100  # the first is over the length: a long code's is steep
MOST_ERRORS = 2000
SECONDS_TO_FIND_WATERFALL = 600  # only a user's decoder could take so long


@dataclass(frozen=True)
class Gauge:
    """With a built-in decoder, seconds are turned into a number of frames, so that a seed repeats
    a run. Each method raises InterruptedError once `must_stop` says so."""

    settings: Settings
    threads: int | None
    purpose: int
    """Measurements for different purposes share no samples."""
    must_stop: Callable[[], bool] = bool

    @property
    def channel(self) -> Channel:
        return channel_in(vars(self.settings))

    def arguments(self, code: Code) -> dict[str, Any]:
        """Those that `simulate` and `error_floor` share."""
        settings = self.settings
        return {
            "code": code,
            "channel": self.channel,
            "decoder": settings.decoder or Decoder(),
            "count": settings.count,
            "seed": derived_seed([settings.seed or 0, self.purpose]),
            "threads": self.threads,
            "progress": self._watch,
        }

    def required(self, code: Code, seconds: float) -> float:
        """The point at which the code has the run's frame error rate."""
        for longer in (1, 4, 16):
            budget = self._budget(code, longer * seconds)
            floor = error_floor(fer=self.settings.fer, **budget, **self.arguments(code))
            pass_on_interrupt(floor.stopped)
            if floor.required:
                return floor.required.at
        raise InputError(
            f"the start was not followed down to a frame error rate of {self.settings.fer:g};"
            " `anneal floor` shows its curve, and --at gives the run a point to begin with"
        )

    def estimate(self, code: Code, at: float, seconds: float) -> FloorPoint | None:
        floor = error_floor(at=at, **self._budget(code, seconds), **self.arguments(code))
        pass_on_interrupt(floor.stopped)
        return floor.points[0] if floor.points else None

    def waterfall(self, code: Code) -> float:
        """The point at which the code has a frame error rate of 0.01."""
        axis, how = self.channel.axis, self.arguments(code)
        curve = simulated_above(time_limit=SECONDS_TO_FIND_WATERFALL, down_to=WATERFALL_RATE, **how)
        pass_on_interrupt(curve.points[-1].ended_by)
        at = waterfall_point(curve) or curve.points[-1].at
        for errors in (errors_for(code) // 4, errors_for(code)):
            at = axis.at(axis.decibels(at) - self.headroom(code, at, errors))
        return at

    def headroom(self, code: Code, at: float, errors: int) -> float:
        """About by how many dB `at` is quieter than the point where the code's rate is 0.01."""
        point = self.simulated(code, at, errors)
        rate = max(point.frame_errors, 0.5) / max(point.frames, 1)
        return math.log(WATERFALL_RATE / rate) / waterfall_slope(code)

    def holds_waterfall(self, code: Code, at: float) -> float:
        """`headroom`, from only as many errors as its sign needs."""
        rough = self.headroom(code, at, LEAST_ERRORS)
        clear = abs(rough) * waterfall_slope(code) > 3 / math.sqrt(LEAST_ERRORS)
        return rough if clear else self.headroom(code, at, errors_for(code))

    def simulated(self, code: Code, at: float, errors: int) -> SimulatedPoint:
        limit = None if self._is_built_in else errors / LEAST_ERRORS
        how: dict[str, Any] = {
            "errors": errors,
            "frames": int(2 * errors / WATERFALL_RATE),
            "time_limit": limit,
        }
        (point,) = simulate(at=at, **how | self.arguments(code)).points
        pass_on_interrupt(point.ended_by)
        return point

    @property
    def _is_built_in(self) -> bool:
        return isinstance(self.settings.decoder, Decoder | None)

    def _budget(self, code: Code, seconds: float) -> dict[str, Any]:
        frames = max(int(seconds * EDGE_FRAMES_PER_SECOND / code.edges), LEAST_FRAMES)
        return {"samples": frames} if self._is_built_in else {"time_limit": seconds}

    def _watch(self, *_: object) -> None:
        if self.must_stop():
            raise InterruptedError


def errors_for(code: Code) -> int:
    """So many place the waterfall to about 0.005 dB."""
    return int(min(max(WATERFALL_ERRORS / code.n, LEAST_ERRORS), MOST_ERRORS))


def waterfall_slope(code: Code) -> float:
    """The usual fall of the rate near 0.01, in nats for each dB."""
    return math.sqrt(code.n) / 4.5


def floor_slope(rate: float) -> float:
    """In nats for each dB. In a floor, the logarithm of the rate follows the signal's power."""
    return -math.log(rate) * math.log(10) / 10
