"""What each decoder's checks do to the densities of their messages, on a grid of LLRs.

Each rule has a linear transform under which a check multiplies the densities that it hears.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft
from scipy.special import expit

from objectives._channels.distribution import Reals
from objectives._errors import InputError
from objectives._simulation.decoder import Decoder

STEP, LEVELS = 0.1, 160
MOST_FIXED_LEVELS = 255  # a finer fixed point is as good as floating point
# Sum-product adds −log tanh(|LLR| / 2). Past the end of this grid, a message is as good as erased.
TANH_STEP, TANH_BINS, TANH_DAMPING = 0.002, 2048, 10

Spectra = NDArray[Any]


class Rule:
    """Min-sum, on the `levels` multiples of `step` on each side of 0. A density is a row."""

    def __init__(self, step: float, levels: int) -> None:
        self.step, self.levels = step, levels
        self.sizes = step * np.arange(levels + 1)
        self.answers = np.eye(2 * levels + 1)  # from the least of the others to the message

    def arrivals(self, llrs: Reals) -> Reals:
        """What the decoder makes of the channel's LLRs."""
        return llrs

    def spread(self, llrs: Reals) -> tuple[NDArray[np.intp], Reals]:
        """The place below each, and the share that goes to the next place to keep the mean."""
        places = np.clip(np.round(llrs / self.step, 9), -self.levels, self.levels) + self.levels
        below = np.minimum(places.astype(np.intp), 2 * self.levels - 1)
        return below, places - below

    def onto_grid(self, llrs: Reals) -> Reals:
        """The density of each."""
        (below, share), rows = self.spread(llrs), np.arange(len(llrs))
        densities = np.zeros((len(llrs), 2 * self.levels + 1))
        densities[rows, below], densities[rows, below + 1] = 1 - share, share
        return densities

    def answering(self, sizes: Reals) -> "Rule":
        """With this size of message for each least size heard."""
        self.answers = self.onto_grid(np.concatenate([-sizes[:0:-1], sizes]))
        return self

    def transformed(self, densities: Reals) -> Spectra:
        """The chance of each size or more, and the same with the wrong signs taken off."""
        right, wrong = densities[:, : self.levels : -1], densities[:, : self.levels]
        return np.hstack([np.cumsum(right + wrong, axis=1), np.cumsum(right - wrong, axis=1)])

    def restored(self, spectra: Spectra) -> Reals:
        both, excess = (np.diff(half, prepend=0) for half in np.hsplit(spectra, 2))
        zero = 1 - both.sum(axis=1, keepdims=True)
        least = np.hstack([(both - excess) / 2, zero, (both + excess)[:, ::-1] / 2])
        return np.asarray(least @ self.answers)


class _FixedPoint(Rule):
    def __init__(self, decoder: Decoder, step: float, most: int) -> None:
        super().__init__(step, most)
        clip, offset = (
            min(round(x / step), most) for x in (decoder.clip or 1e9, decoder.offset or 0)
        )
        scaled = (
            np.minimum(np.arange(most + 1), clip) * round(256 * (decoder.scale or 1)) + 128
        ) // 256
        self.answering(step * np.maximum(scaled - offset, 0.0))

    def arrivals(self, llrs: Reals) -> Reals:
        return np.asarray(self.step * np.rint(llrs / self.step))


class _GallagerB(Rule):
    """A vote is 1, and what arrived counts 1.5."""

    def __init__(self) -> None:
        super().__init__(0.5, 3)
        self.answering(np.sign(self.sizes))

    def arrivals(self, llrs: Reals) -> Reals:
        return np.asarray(1.5 * np.sign(llrs))


class _SumProduct(Rule):
    """Its densities are symmetric, so the sizes say how often the signs are wrong."""

    def __init__(self, clip: float | None) -> None:
        super().__init__(STEP, LEVELS)
        sizes = abs(np.concatenate([-self.sizes[:0:-1], self.sizes]))
        places = _log_tanh(np.minimum(sizes, clip or math.inf)) / TANH_STEP
        bins: Reals = np.arange(TANH_BINS, dtype=np.float64)
        damping = np.exp(-TANH_DAMPING * bins / TANH_BINS)  # keeps large sums from wrapping round
        self._into = np.maximum(1 - abs(places[:, None] - bins), 0) * damping
        llrs = np.minimum(_log_tanh(TANH_STEP * bins), self.sizes[-1])
        signed = (
            self.onto_grid(llrs) * expit(llrs)[:, None]
            + self.onto_grid(-llrs) * expit(-llrs)[:, None]
        )
        self._back = signed / damping[:, None]

    def transformed(self, densities: Reals) -> Spectra:
        return np.asarray(fft.rfft(densities @ self._into))

    def restored(self, spectra: Spectra) -> Reals:
        densities: Reals = fft.irfft(spectra) @ self._back
        densities[:, self.levels] += 1 - densities.sum(axis=1)
        return densities


def _log_tanh(x: NDArray[Any]) -> Reals:
    """−log tanh(x / 2), which is its own inverse."""
    return np.asarray(-np.log(np.tanh(np.maximum(x, 1e-30) / 2)))


def rule_of(decoder: Decoder | None) -> Rule:
    """None stands for peeling, whose messages are certain or erased."""
    if decoder is None:
        return Rule(1, 1)
    if decoder.name == "sum-product":
        return _SumProduct(decoder.clip)
    if decoder.name == "gallager-b":
        return _GallagerB()
    if decoder.name != "min-sum":
        raise InputError(f"density evolution has no rule for the decoder {decoder.name}")
    clip = decoder.clip or math.inf
    if decoder.bits and decoder.step:
        if (most := 2 ** (decoder.bits - 1) - 1) <= MOST_FIXED_LEVELS:
            return _FixedPoint(decoder, decoder.step, most)
        clip = min(clip, most * decoder.step)
    rule = Rule(STEP, LEVELS)
    scaled = np.minimum(rule.sizes, clip) * (decoder.scale or 1)
    return rule.answering(np.maximum(scaled - (decoder.offset or 0), 0))
