"""Sums of a point's failures, in memory that does not grow with the length of the run."""

import math
from collections import Counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from objectives._simulation.failures import FAILURE_BITS, Failures
from objectives._simulation.intervals import burst_interval, rate_interval
from objectives._simulation.results import SimulatedPoint
from objectives._simulation.transmission import Transmission
from objectives._simulation.vectors import MOST_FRAMES
from objectives._stops import Stopped

KEPT_SETS = 1000


class _Sightings:
    """`names` gives the code's own number for each simulated variable."""

    def __init__(self, names: NDArray[np.intp]) -> None:
        self._names = names
        self._classes: Counter[tuple[int, int]] = Counter()
        self._sets: Counter[tuple[int, ...]] = Counter()
        self._largest_kept = FAILURE_BITS

    def add(self, sets: NDArray[Any]) -> None:
        keys, counts = np.unique(sets["size"].astype(int) << 32 | sets["odd"], return_counts=True)
        for key, count in zip(keys.tolist(), counts.tolist(), strict=True):
            self._classes[divmod(key, 2**32)] += count
        small = sets[sets["size"] <= self._largest_kept]
        for size in np.unique(small["size"]):
            members = self._names[small["bits"][small["size"] == size, :size]]
            self._sets.update(map(tuple, members.tolist()))
        if len(self._sets) > 2 * KEPT_SETS:
            # A set that is dropped can never be among the smallest again, so counts stay exact.
            self._sets = Counter(self.smallest())
            self._largest_kept = max(map(len, self._sets))

    def classes(self) -> dict[tuple[int, int], int]:
        return dict(sorted(self._classes.items()))

    def smallest(self) -> dict[tuple[int, ...], int]:
        order = sorted(self._sets, key=lambda members: (len(members), members))
        return {members: self._sets[members] for members in order[:KEPT_SETS]}


class Tally:
    def __init__(self, transmission: Transmission) -> None:
        self.frames = self.errors = self._bit_errors = self._squares = 0
        self.first_failures: list[int] = []  # the numbers of as many frames as can be kept
        self._bits = int(transmission.counted.sum())
        self._last, self._caught = _Sightings(transmission.names), _Sightings(transmission.names)

    def add(self, frames: int, failures: Failures) -> None:
        """Take in the failures since the last call; `frames` counts from the start."""
        self.frames, self.errors = frames, self.errors + len(failures)
        self.first_failures += failures["frame"][: MOST_FRAMES - len(self.first_failures)].tolist()
        self._bit_errors += int(failures["counted"].sum())
        self._squares += int((failures["counted"] ** 2).sum())
        self._last.add(failures["last"])
        self._caught.add(failures["caught"])

    def point(
        self, at: float, seconds: float, ending: Stopped, confidence: float
    ) -> SimulatedPoint:
        frames, errors = self.frames, self.errors
        fer_interval = rate_interval(errors, frames, confidence, ended_on_error=ending == "errors")
        bits, bit_errors, ber_interval = self._bits, self._bit_errors, fer_interval
        if bits > 1:
            ber_interval = burst_interval(bit_errors, self._squares, frames, bits, confidence)
        return SimulatedPoint(
            at=at,
            frames=frames,
            frame_errors=errors,
            fer=errors / frames if frames else math.nan,
            fer_interval=fer_interval,
            bit_errors=bit_errors,
            ber=bit_errors / (frames * bits) if frames else math.nan,
            ber_interval=ber_interval,
            seconds=seconds,
            ended_by=ending,
            classes=self._last.classes(),
            sets=self._last.smallest(),
            caught=self._caught.classes(),
            caught_sets=self._caught.smallest(),
        )
