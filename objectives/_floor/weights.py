"""Weighted failures, from either method."""

from dataclasses import dataclass, field
from heapq import nlargest
from operator import attrgetter, itemgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from objectives._floor import constants
from objectives._floor.noise import Frames

WEIGHED = np.dtype(
    [
        ("weight", float),  # the density of plain noise over that of the mixture of sets
        ("mass", float),  # what it adds to a sum: for a frame of the mixture, its weight
        ("family", np.int64),  # failures of different families are independent
        ("bit_errors", np.float32),
        ("cause", np.int16, 2),  # the class (a, b) of small sets that explains it, or (0, 0)
    ]
)


class Example(NamedTuple):
    """A failing frame. `key` is its mass over an exponential draw, so that those with the largest
    keys are drawn in their true proportions (Efraimidis and Spirakis, 2006)."""

    key: float
    mass: float
    weight: float
    frame: Frames

    def scaled(self, factor: float) -> "Example":
        return self._replace(key=factor * self.key, mass=factor * self.mass)


@dataclass
class Sample:
    """The mass of its failures, over `frames`, is the rate."""

    frames: float = 0
    failures: int = 0
    table: NDArray[Any] = field(default_factory=lambda: np.empty(0, WEIGHED))
    examples: list[Example] = field(default_factory=list)

    @property
    def mass(self) -> float:
        return float(self.table["mass"].sum())

    def rates(self) -> NDArray[Any]:
        """The table, with each mass as a part of the rate."""
        table = self.table.copy()
        table["mass"] /= max(self.frames, 1)
        return table

    def add(self, other: "Sample", examples: int) -> None:
        table = other.table.copy()
        table["family"] += self.failures
        self.frames += other.frames
        self.failures += other.failures
        self.examples = nlargest(examples, self.examples + other.examples, attrgetter("key"))
        self.table = np.concatenate([self.table, table])
        if len(self.table) > 2 * constants.MOST_ROWS:
            # A light failure is kept with the chance that gives it the least mass on average.
            least = self.mass / constants.MOST_ROWS
            luck = np.random.default_rng(self.failures).random(len(self.table))
            self.table = self.table[self.table["mass"] > least * luck]
            self.table["mass"] = np.maximum(self.table["mass"], least)


def family_sums(table: NDArray[Any], *, of_bits: bool = False) -> NDArray[Any]:
    """Of the masses, or of the masses times the wrong bits."""
    masses = table["mass"] * table["bit_errors"] if of_bits else table["mass"]
    sums = np.bincount(np.unique(table["family"], return_inverse=True)[1], masses)
    return sums[sums > 0]


def effective_count(table: NDArray[Any]) -> float:
    """So many independent failures of equal mass would give the same precision."""
    sums = family_sums(table)
    return 1 / float(((sums / sums.sum()) ** 2).sum()) if len(sums) else 0.0


@dataclass
class Lessons:
    """What the failures under one mixture say about a better one."""

    blame: Any = 0.0
    """For each orbit, the weights times the chance that it gave their noise."""
    llr_sums: Any = 0.0
    """The same, times the sum of the LLRs on the set."""
    sightings: list[tuple[float, Any]] = field(default_factory=list)
    """The weights of the heaviest failures, and the sets that caught them."""
    frames: float = 0

    def add(self, other: "Lessons") -> None:
        self.frames += other.frames
        self.blame = self.blame + other.blame
        self.llr_sums = self.llr_sums + other.llr_sums
        self.sightings = nlargest(
            constants.SIGHTINGS, self.sightings + other.sightings, itemgetter(0)
        )
