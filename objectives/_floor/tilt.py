"""The whole channel, tilted towards noise in many small levels.

A signed LLR L does the harm log(1 + e^(−L/4)), and a long frame fails when the sum of that is
high. The tilt θ multiplies the chance of each symbol by e^(θ · harm) for each of its bits.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from objectives._floor import constants
from objectives._floor.noise import Frames, Noise, Reals, normalised
from objectives._native.calls import ffi, lib, pointer
from objectives._simulation.remote import Shared


class _LevelTable(NamedTuple):
    columns: Reals
    """Room for an `la_alias` is that of a double."""
    normaliser: float
    """The logarithm of the sum by which a frame's tilted chance is divided."""


class Tilt(Shared):
    """`strengths` has θ for each level. Level 0 is the real channel, and from one level to the next
    the mean harm of a frame grows by a fixed part of its standard deviation."""

    def __init__(self, noise: Noise) -> None:
        self.noise = noise
        self.harms = np.logaddexp(0, -constants.STEEPNESS * noise.llrs).sum(axis=1)
        grid = np.arange(0, constants.MOST_STRENGTH, constants.LARGEST_LEVEL)
        chances = normalised((noise.logs + grid[:, None] * self.harms).astype(np.float32))[0]
        variances = np.maximum(chances @ self.harms**2 - (chances @ self.harms) ** 2, 0)
        deviations = np.sqrt(noise.symbols * (variances[1:] + variances[:-1]) / 2)
        levels = np.maximum(deviations * np.diff(grid) / constants.LEVEL_DEVIATIONS, 1)
        reached = np.cumsum(np.pad(levels, (1, 0)))
        self.strengths: Reals = np.interp(np.arange(reached[-1]), reached, grid)

    def drawn(self, level: int, count: int, random: np.random.Generator) -> tuple[Frames, Reals]:
        """Fresh frames, and the harm of each."""
        frames, harms = np.empty((count, self.noise.symbols), np.uint16), np.empty(count)
        self.redraw(level, frames, harms, 0, random)
        return frames, harms

    def redraw(
        self, level: int, frames: Frames, harms: Reals, changes: int, random: np.random.Generator
    ) -> None:
        """So many random symbols of each frame, or with 0 all."""
        columns = ffi.from_buffer("la_alias[]", _table(self, level).columns)
        table = ffi.new("la_symbol_table *", (len(self.harms), columns, pointer(self.harms)))
        room = ffi.new("la_symbol_frames *", (*frames.shape, pointer(frames), pointer(harms)))
        lib.la_draw_symbols(table, int(random.integers(2**63)), changes, room)

    def log_ratios(self, level: int, harms: Reals) -> Reals:
        """Of the chance of frames with these harms at this level, over that at the one above."""
        normalisers = _table(self, level + 1).normaliser - _table(self, level).normaliser
        return np.asarray(normalisers - (self.strengths[level + 1] - self.strengths[level]) * harms)


@lru_cache(128)
def _table(tilt: Tilt, level: int) -> _LevelTable:
    exponents = tilt.noise.logs + tilt.strengths[level] * tilt.harms.astype(float)
    chances, normaliser = normalised(exponents)
    columns = np.empty_like(chances)
    lib.la_alias_columns(len(chances), pointer(chances), ffi.from_buffer("la_alias[]", columns))
    return _LevelTable(columns, tilt.noise.symbols * float(normaliser))
