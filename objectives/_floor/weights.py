"""Weighted failures, from either method."""

from dataclasses import dataclass, field
from heapq import nlargest
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from objectives._channels.base import Floats
from objectives._floor import constants
from objectives._floor.noise import Reals

WEIGHED = np.dtype(
    [
        ("weight", float),  # the density of plain noise over that of the mixture
        ("mass", float),  # what it adds to a sum: for a frame of the mixture, its weight
        ("bit_errors", np.int32),
        ("cause", np.int16, 2),  # the class (a, b) of small sets that explains it, or (0, 0)
    ]
)


class Example(NamedTuple):
    """A failing frame. `key` is its mass over an exponential draw, so that those with the largest
    keys are drawn in their true proportions (Efraimidis and Spirakis, 2006)."""

    key: float
    mass: float
    weight: float
    llrs: Floats

    def scaled(self, factor: float) -> "Example":
        return self._replace(key=factor * self.key, mass=factor * self.mass)


@dataclass
class Sample:
    """The mass of its failures, over `frames`, is the rate."""

    frames: int = 0
    failures: int = 0
    tilted_frames: int = 0
    tilted_failures: int = 0
    table: NDArray[Any] = field(default_factory=lambda: np.empty(0, WEIGHED))
    examples: list[Example] = field(default_factory=list)

    @property
    def mass(self) -> float:
        return float(self.table["mass"].sum())

    @property
    def effective(self) -> float:
        """So many failures of equal mass would give the same precision."""
        return 1 / float(((self.table["mass"] / self.mass) ** 2).sum()) if self.mass else 0.0

    @property
    def spans_waterfall(self) -> bool:
        """Whether the ladder reached from frames that are decoded to frames that fail. Otherwise
        the sum may lack the failures that no set explains, unless plain frames often fail too."""
        if self.mass > constants.TOP_RATE * self.frames:
            return True
        return 0 < self.tilted_failures <= constants.MOST_FAILING * self.tilted_frames

    def add(self, other: "Sample", examples: int) -> None:
        self.frames += other.frames
        self.failures += other.failures
        self.tilted_frames += other.tilted_frames
        self.tilted_failures += other.tilted_failures
        self.examples = sorted(self.examples + other.examples, key=lambda each: -each.key)[
            :examples
        ]
        self.table = np.concatenate([self.table, other.table])
        if len(self.table) > 2 * constants.MOST_ROWS:
            # A light failure is kept with the chance that gives it the least mass on average.
            least = self.mass / constants.MOST_ROWS
            luck = np.random.default_rng(self.frames).random(len(self.table))
            self.table = self.table[self.table["mass"] > least * luck]
            self.table["mass"] = np.maximum(self.table["mass"], least)


@dataclass
class Lessons:
    """What the failures under one mixture say about a better one."""

    blame: Any = 0.0
    """For each orbit, the weights times the chance that it gave their noise."""
    llr_sums: Any = 0.0
    """The same, times the sum of the LLRs on the set."""
    sightings: list[tuple[float, Any]] = field(default_factory=list)
    """The weights of the heaviest failures, and the sets that caught them."""
    tilted: list[Reals] = field(default_factory=list)
    """A row for a failure: its weight, the chance that the ladder gave its noise, and its harms."""

    def add(self, other: "Lessons") -> None:
        self.blame = self.blame + other.blame
        self.llr_sums = self.llr_sums + other.llr_sums
        self.sightings = nlargest(
            constants.SIGHTINGS, self.sightings + other.sightings, itemgetter(0)
        )
        if sum(map(len, self.tilted)) < constants.MOST_ROWS:
            self.tilted += other.tilted
