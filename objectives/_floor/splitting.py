"""Multilevel splitting (Au and Beck, 2001), which needs no list of sets and no view into a decoder.

A population of failing frames is carried from a noisy channel to quieter ones. The rate falls at
each level by the share of them that still fail.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from objectives._channels.base import Bits, Floats
from objectives._floor import constants
from objectives._native.calls import Stop
from objectives._simulation.failures import Failures
from objectives._simulation.kernel import random_draws
from objectives._simulation.transmission import Transmission


@dataclass(frozen=True)
class Route:
    """From `top`, in dB, through these points from noisy to quiet, or to the `lowest` rate."""

    top: float
    points: Sequence[float]
    lowest: float


@dataclass(frozen=True)
class Population:
    """The rate at a point, and the signed LLRs at each place of some frames that failed there."""

    rate: float
    llrs: Floats
    failures: Failures


@dataclass
class SplittingRun:
    """It is `finished` if the rate is negligible at the points that it did not reach."""

    chains: int
    place: float
    """How far it came, in dB."""
    points: dict[float, Population] = field(default_factory=dict)
    finished: bool = False
    frames: int = 0


def waterfall_width(n: int) -> float:
    """In dB: about so much lowers the rate tenfold, near the top of the waterfall."""
    return min(constants.WATERFALL_WIDTH / math.sqrt(n), 1)


def chain_count(transmission: Transmission, index: int) -> int:
    """Later runs are larger, and so scatter less. A vector holds more frames in fixed point."""
    decoder, n = transmission.built_in, transmission.code.n
    least = constants.LEAST_CHAINS * (4 if decoder and decoder.bits else 1)
    most = min(constants.MOST_CHAINS, 4 * constants.BATCH_BITS // n)
    return max(min(least * (1 + index // constants.FIRST_RUNS), most), least)


def split(
    transmission: Transmission,
    route: Route,
    most_frames: float,
    chains: int,
    seed: int,
    stop: Stop | None = None,
) -> SplittingRun:
    axis, run = transmission.channel.axis, SplittingRun(chains, route.top)
    frames = _Chains(transmission, chains, seed, most_frames, stop)
    with suppress(InterruptedError):
        frames.collect(axis.at(route.top))
        for at in route.points:
            while frames.at != at and frames.rate >= route.lowest:
                frames.step_towards(at)
                run.place = axis.decibels(frames.at)
            if frames.at != at:
                break
            run.points[at] = frames.population()
        run.finished = True
    run.frames = frames.decoded
    return run


class _Chains:
    """Markov chains whose frames all fail at the point `at`, where the estimate is `rate`.

    A frame is the channel's normal draws and the bits that were sent. Raises InterruptedError when
    it has decoded `most_frames`, or is asked to stop.
    """

    def __init__(
        self,
        transmission: Transmission,
        count: int,
        seed: int,
        most_frames: float,
        stop: Stop | None,
    ) -> None:
        self._transmission, self._most_frames, self._stop = transmission, most_frames, stop
        self._count, self._random, self.decoded = count, np.random.default_rng(seed), 0
        self._step, self._move = waterfall_width(transmission.code.n), 0.5

    def collect(self, at: float) -> None:
        """By plain simulation."""
        kept: list[tuple[Floats, Bits, Failures]] = []
        while (count := sum(len(failures) for _, _, failures in kept)) < 2 * self._count:
            draws, bits = self._fresh(len(self._transmission.sent))
            failures = self._failing(draws, bits, at)
            kept.append((draws[failures["frame"]], bits[failures["frame"]], failures))
        self._draws, self._bits, self._failures = map(np.concatenate, zip(*kept, strict=True))
        self.at, self.rate = at, count / self.decoded

    def step_towards(self, goal: float) -> None:
        """One level. A frame may fail on the quieter channel and not on the noisier one, so the
        ratio of the rates is that of the shares which fail on both."""
        axis, before = self._transmission.channel.axis, self.at
        distance = axis.decibels(goal) - axis.decibels(before)
        levels = max(round(distance / self._step), 1)
        at = goal if levels == 1 else axis.at(axis.decibels(before) + distance / levels)
        survivors = self._failing(self._draws, self._bits, at)
        if not len(survivors):
            self._step = distance / levels / 2
            if self._step < waterfall_width(self._transmission.code.n) / 100:  # the rate jumps here
                self.rate = 0
            return
        self.at, forward = at, len(survivors) / len(self._draws)
        self._spread(survivors)
        backward = max(len(self._failing(self._draws, self._bits, before)), 1) / len(self._draws)
        self.rate = min(self.rate * forward / backward, 1)
        fall = max(math.log(backward / forward), constants.LEVEL_NATS / 4)
        ideal = distance / levels * constants.LEVEL_NATS / fall
        self._step = min((self._step * ideal**2) ** (1 / 3), 2) or self._step

    def population(self) -> Population:
        count = np.clip(constants.BATCH_BITS // (4 * self._bits.shape[1]), *constants.KEPT_FRAMES)
        llrs = self._transmission.on_channel(self._draws[:count], self._bits[:count], self.at)
        return Population(self.rate, llrs, self._failures[:count].copy())

    def _spread(self, survivors: Failures) -> None:
        """Start the chains from the survivors, and take the new population from their later moves.

        The survivors failed at two levels, so they are no fair sample until they have moved.
        """
        self._failures = np.resize(self._random.permutation(survivors), self._count)
        starts = self._failures["frame"]
        self._draws, self._bits = self._draws[starts], self._bits[starts]
        kept = []
        for left in range(constants.MOVES)[::-1]:
            self._shake()
            if left % constants.SPACING == 0 and left < constants.SPACING * constants.STATES:
                kept.append((self._draws.copy(), self._bits.copy(), self._failures.copy()))
        self._draws, self._bits, self._failures = map(np.concatenate, zip(*kept[::-1], strict=True))

    def _shake(self) -> None:
        """A move that keeps the distribution of plain frames, and is kept if the frame fails."""
        draws, bits, size = self._fresh(0)[0], self._bits, self._move
        draws *= np.float32(size)
        draws += np.float32(math.sqrt(1 - size**2)) * self._draws
        if not self._transmission.channel.symmetric:
            bits, flips = bits.copy(), self._random.poisson(bits.size * size**2 / 4)
            bits.flat[self._random.integers(bits.size, size=flips)] ^= 1
        failures = self._failing(draws, bits, self.at)
        kept = failures["frame"]
        self._draws[kept], self._bits[kept], self._failures[kept] = (
            draws[kept],
            bits[kept],
            failures,
        )
        size *= math.exp(len(kept) / self._count - constants.ACCEPTANCE)
        self._move = min(max(size, constants.LEAST_MOVE), 1)

    def _fresh(self, bits: int) -> tuple[Floats, Bits]:
        seed = int(self._random.integers(2**63))
        return random_draws(seed, range(self._count), self._transmission.draw_count, bits)

    def _failing(self, draws: Floats, bits: Bits, at: float) -> Failures:
        """The word that the decoder looks for is drawn anew each time, as behind a scrambler."""
        transmission, seed = self._transmission, int(self._random.integers(2**63))
        if self.decoded >= self._most_frames:
            raise InterruptedError
        llrs = transmission.gathered(transmission.on_channel(draws, bits, at))
        count, failures = transmission.failures(llrs, seed, stop=self._stop)
        self.decoded += count
        if count < len(llrs):
            raise InterruptedError
        return failures
