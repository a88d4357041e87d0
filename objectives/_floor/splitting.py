"""Multilevel splitting (Au and Beck, 2001), which needs no list of sets and no view into a decoder.

A population of failing frames is carried from a noisy channel to quieter ones. The rate falls at
each level by the share of them that still fail.
"""

import math
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from objectives._channels.base import Bits, Floats
from objectives._floor import constants
from objectives._floor.budget import Budget
from objectives._native.calls import Stop
from objectives._simulation.failures import Failures
from objectives._simulation.kernel import random_draws
from objectives._simulation.transmission import Transmission


@dataclass(frozen=True)
class Population:
    """The estimated rate at a point, and some of the frames that failed there."""

    rate: float
    correction: float
    """The factor in `rate` for the frames that fail at one level and not at the noisier one."""
    llrs: Floats
    """Signed, at each place on the channel."""
    failures: Failures


@dataclass
class Descent:
    """One run. It is `finished` if the rate is negligible at the points that it did not reach."""

    chains: int
    levels: list[tuple[float, float]] = field(default_factory=list)
    """The place of each on the axis in dB, and the rate there."""
    points: dict[float, Population] = field(default_factory=dict)
    finished: bool = False
    frames: int = 0
    seconds: float = 0.0


@dataclass
class _Frames:
    """The channel's draws, the bits on the channel, and the word that the decoder looks for.

    The last two are independent, as they are behind a scrambler.
    """

    draws: Floats
    bits: Bits
    words: Bits

    @staticmethod
    def joined(parts: "list[_Frames]") -> "_Frames":
        return _Frames(*map(np.concatenate, zip(*(vars(p).values() for p in parts), strict=True)))

    def rows(self, chosen: object) -> "_Frames":
        return _Frames(*(array[chosen] for array in vars(self).values()))


def waterfall_top(transmission: Transmission, seed: int, budget: Budget) -> float:
    """About where the rate passes TOP_RATE, in dB."""
    axis = transmission.channel.axis
    noisy, quiet = sorted(map(axis.decibels, axis.floor_span))

    def search(stop: Stop) -> float:
        low, high, sampler = noisy, quiet, _Sampler(transmission, seed, budget.frames, stop)
        with suppress(InterruptedError):
            while high - low > first_step(transmission) / 3:
                middle, frames = (low + high) / 2, sampler.fresh(constants.LEAST_CHAINS)
                rate = len(sampler.failing(frames, axis.at(middle))) / constants.LEAST_CHAINS
                low, high = (middle, high) if rate >= constants.TOP_RATE else (low, middle)
        budget.spend(sampler.decoded)
        return low

    return budget.run(search)


def descend(
    transmission: Transmission,
    start: float,
    points: Sequence[float],
    lowest: float,
    chains: int,
    most_frames: float,
    seed: int,
    stop: Stop | None = None,
) -> Descent:
    """From `start`, in dB, through the points, which run from noisy to quiet, or to the `lowest`
    rate. Points before the start are simulated."""
    began, axis, descent = time.monotonic(), transmission.channel.axis, Descent(chains)
    sampler = _Chains(transmission, seed, most_frames, stop, chains)
    with suppress(InterruptedError):
        for at in points:
            if axis.decibels(at) <= start or not descent.levels:
                sampler.collect(at if axis.decibels(at) <= start else axis.at(start))
                descent.levels.append((axis.decibels(sampler.at), sampler.rate))
            while sampler.at != at and sampler.rate >= lowest:
                sampler.step_towards(at)
                descent.levels.append((axis.decibels(sampler.at), sampler.rate))
            if sampler.at != at or not sampler.rate:
                break
            descent.points[at] = sampler.population()
        descent.finished = True
    descent.frames, descent.seconds = sampler.decoded, time.monotonic() - began
    return descent


def least_chains(transmission: Transmission) -> int:
    """A vector holds more frames in fixed point."""
    return constants.LEAST_CHAINS * (
        4 if transmission.built_in and transmission.built_in.bits else 1
    )


def first_step(transmission: Transmission) -> float:
    """In dB. The waterfall narrows with the root of the length."""
    return min(constants.FIRST_STEP / math.sqrt(transmission.code.n), 1)


class _Sampler:
    """Raises InterruptedError when it has decoded `most_frames`, or is asked to stop."""

    def __init__(
        self, transmission: Transmission, seed: int, most_frames: float, stop: Stop | None
    ) -> None:
        self.transmission, self._most_frames, self._stop = transmission, most_frames, stop
        self.random, self.decoded = np.random.default_rng(seed), 0

    def normals(self, count: int) -> Floats:
        return random_draws(
            int(self.random.integers(2**63)), range(count), self.transmission.draw_count, 0
        )[0]

    def random_bits(self, count: int, width: int) -> Bits:
        return random_draws(int(self.random.integers(2**63)), range(count), 0, width)[1]

    def random_words(self, count: int) -> Bits:
        """The built-in decoders can look for any word, which saves the encoding."""
        bits = self.random_bits(count, self.transmission.code.n)
        return bits if self.transmission.built_in else self.transmission.codewords(bits)

    def fresh(self, count: int) -> _Frames:
        bits = self.random_bits(count, len(self.transmission.sent))
        return _Frames(self.normals(count), bits, self.random_words(count))

    def failing(self, frames: _Frames, at: float) -> Failures:
        transmission = self.transmission
        if self.decoded >= self._most_frames:
            raise InterruptedError
        llrs = transmission.gathered(transmission.on_channel(frames.draws, frames.bits, at))
        count, failures = transmission.failures(llrs, 0, words=frames.words, stop=self._stop)
        self.decoded += count
        if count < len(llrs):
            raise InterruptedError
        return failures


class _Chains(_Sampler):
    """Markov chains whose frames all fail at the point `at`, where the estimate is `rate`."""

    def __init__(
        self,
        transmission: Transmission,
        seed: int,
        most_frames: float,
        stop: Stop | None,
        count: int,
    ) -> None:
        super().__init__(transmission, seed, most_frames, stop)
        self._chains, self._count = count, count * constants.STATES
        self._step, self._move = first_step(transmission), 0.5

    def collect(self, at: float) -> None:
        """By plain simulation. The count of failures ends it, so the last one is left out."""
        parts, records, tried, wanted = [], [], 0, self._count
        batch = max(
            self._chains, min(constants.BATCH_BITS // self.transmission.code.n, self._count)
        )
        while wanted:
            frames = self.fresh(batch)
            records.append(self.failing(frames, at)[:wanted])
            parts.append(frames.rows(records[-1]["frame"]))
            wanted -= len(records[-1])
            tried += batch if wanted else int(records[-1]["frame"][-1])
        self._frames = _Frames.joined(parts)
        self._failures, self.at = np.concatenate(records), at
        self.rate, self._correction = (self._count - 1) / tried, 1.0

    def step_towards(self, goal: float) -> None:
        """One level. A frame may fail on the quieter channel and not on the noisier one, so the
        ratio of the rates is that of the shares which fail on both."""
        axis, before = self.transmission.channel.axis, self.at
        distance = axis.decibels(goal) - axis.decibels(before)
        levels = max(round(distance / self._step), 1)
        at = goal if levels == 1 else axis.at(axis.decibels(before) + distance / levels)
        survivors = self.failing(self._frames, at)
        if not len(survivors):
            self._step = distance / levels / 2
            if self._step < first_step(self.transmission) / 100:  # the rate jumps here
                self.rate = 0
            return
        self.at = at
        self._spread(survivors)
        both = max(len(self.failing(self._frames, before)), 1)
        ratio, self._correction = len(survivors) / both, self._correction * self._count / both
        self.rate = min(self.rate * ratio, 1)
        fall = max(-math.log(ratio), constants.LEVEL_NATS / 4)
        ideal = distance / levels * constants.LEVEL_NATS / fall
        self._step = min((self._step * ideal**2) ** (1 / 3), 2) or self._step

    def _spread(self, survivors: Failures) -> None:
        """Start the chains from the survivors, and take the new population from their later moves.

        The survivors failed at two levels, so they are no fair sample until they have moved.
        """
        starts = np.resize(self.random.permutation(survivors), self._chains)
        self._frames, self._failures = self._frames.rows(starts["frame"]), starts
        frames, failures = [], []
        for number in range(constants.MOVES)[::-1]:
            self._shake(new_words=(number + 1) % constants.MOVES_PER_WORD == 0)
            if number % constants.SPACING == 0 and number < constants.SPACING * constants.STATES:
                frames.append(self._frames.rows(np.arange(self._chains)))
                failures.append(self._failures.copy())
        self._frames, self._failures = _Frames.joined(frames[::-1]), np.concatenate(failures[::-1])

    def population(self) -> Population:
        count = int(
            np.clip(constants.BATCH_BITS // (4 * self.transmission.code.n), *constants.KEPT_FRAMES)
        )
        kept = self._frames.rows(slice(count))
        llrs = self.transmission.on_channel(kept.draws, kept.bits, self.at)
        return Population(self.rate, self._correction, llrs, self._failures[:count].copy())

    def _shake(self, new_words: bool) -> None:
        """A move that keeps the distribution of plain frames, and is kept if the frame fails."""
        old, size = self._frames, self._move
        draws = self.normals(self._chains)
        draws *= np.float32(size)
        draws += np.float32(math.sqrt(1 - size**2)) * old.draws
        new = _Frames(draws, old.bits, self.random_words(self._chains) if new_words else old.words)
        if not self.transmission.channel.symmetric:
            new.bits, count = old.bits.copy(), self.random.poisson(old.bits.size * size**2 / 4)
            new.bits.flat[self.random.integers(old.bits.size, size=count)] ^= 1
        failures = self.failing(new, self.at)
        kept = failures["frame"]
        self._failures[kept] = failures
        for array, moved in zip(vars(old).values(), vars(new).values(), strict=True):
            if array is not moved:
                array[kept] = moved[kept]
        if not new_words:
            size *= math.exp(len(kept) / self._chains - constants.ACCEPTANCE)
            self._move = float(np.clip(size, constants.LEAST_MOVE, 1))
