"""Frames that are pushed towards error on one small set, and the weight of each failure.

With p the density of plain noise and q that of the whole mixture, a failure weighs p/q. So the mean
weight of a frame is the error rate, whatever the sets are.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from objectives._code import graph_of
from objectives._failure.planner import usual_sets
from objectives._floor import constants
from objectives._floor.noise import SLOPES, Frames, Reals
from objectives._floor.orbits import Orbit
from objectives._floor.population import Descent
from objectives._floor.tilt import Tilt
from objectives._floor.weights import WEIGHED, Example, Lessons, Sample
from objectives._graph import Integers
from objectives._native.calls import Stop, checked, ffi, lib, pointer, use_vector_path
from objectives._simulation.failures import FAILURE_BITS, Failures
from objectives._simulation.remote import Shared

Parts = tuple[Sequence[Orbit], Reals, Reals]
"""Orbits, with their chances and slopes."""

NO_SETS: Parts = (), np.zeros(0), np.zeros(0)


class Mixture(Shared):
    """Orbit i is drawn with `chances[i]`, and pushed by `slopes[i]`. The other symbols come from
    level 0 of the tilt."""

    def __init__(self, tilt: Tilt, orbits: Sequence[Orbit], chances: Reals, slopes: Reals) -> None:
        self._tilt, self._noise, self.has_sets = tilt, tilt.noise, bool(orbits)
        self._transmission = self._noise.transmission
        self._kinds = np.array([orbit.kind for orbit in orbits], int).reshape(-1, 2)
        self._known = np.unique(self._kinds @ [2**16, 1])
        self._most_odd = usual_sets(graph_of(self._transmission.code))[1]
        sets, sizes = np.array([orbit.places.shape for orbit in orbits], int).reshape(-1, 2).T
        owners, steps = np.repeat(np.arange(len(orbits)), sets), self._noise.steps(slopes)
        self._starts, self._steps = np.cumsum(np.pad(sizes[owners], (1, 0))), steps[owners]
        self._places = np.concatenate([np.zeros(0, np.int32), *(o.places.ravel() for o in orbits)])

        # Within an orbit, a set is drawn in proportion to e^ψ, so more often if it is weak.
        # Then all its sets have one intercept.
        within = self._places % self._noise.width
        each = self._noise.normalisers[self._steps.repeat(sizes[owners]), within]
        of_set = np.add.reduceat(np.where(self._places >= 0, each, 0), self._starts[:-1])
        intercepts = np.log(chances) - np.logaddexp.reduceat(of_set, np.cumsum(sets) - sets)
        self._cumulative = np.cumsum(np.exp(of_set + intercepts[owners]))

        # These are the arrays of `la_mixture`. A set is filled up with the 0 after the last place.
        self._arrays = (
            sets.astype(np.int32),
            sizes.astype(np.int32),
            self._places % np.int32(len(self._transmission.sent) + 1),
            -SLOPES[steps].astype(np.float32),
            intercepts.astype(np.float32),
        )

    def sample(
        self, examples: int, count: int, seed: int, stop: Stop | None = None
    ) -> tuple[Sample, Lessons]:
        """Up to so many frames, of whose failures it keeps so many `examples`."""
        random, sample, lessons = np.random.default_rng(seed), Sample(), Lessons()
        batch = max(constants.BATCH_BITS // self._transmission.code.n, constants.LEAST_FRAMES)
        with suppress(InterruptedError):
            while sample.frames < count:
                frames = self._drawn(random, min(count - int(sample.frames), batch))
                failures = self._noise.failures(frames, random, stop)
                failing = frames[failures["frame"]]
                table, learned = self._weighed(failing, failures)
                kept = _examples(table, failing, examples, random)
                sample.add(Sample(len(frames), len(table), table, kept), examples)
                lessons.add(replace(learned, frames=len(frames)))
        return sample, lessons

    def weighed(self, run: Descent, frames: float, examples: int) -> tuple[Sample, Lessons]:
        """A finished run, as a sample of so many frames."""
        population = run.population
        if not population:
            return Sample(frames), Lessons()
        table, lessons = self._weighed(population.frames, population.failures)
        table["mass"], table["family"] = population.weights * frames, population.families
        table["bit_errors"] = run.bit_errors
        kept = _examples(table, population.frames, examples, np.random.default_rng(run.decoded))
        return Sample(frames, len(table), table, kept), Lessons(0, 0, lessons.sightings, frames)

    def _drawn(self, random: np.random.Generator, count: int) -> Frames:
        frames = self._tilt.drawn(0, count, random)[0]
        sets = np.searchsorted(self._cumulative[:-1], random.random(count), side="right")
        sizes = self._starts[sets + 1] - self._starts[sets]
        offsets = self._starts[sets] - (np.cumsum(sizes) - sizes)
        places = self._places[np.arange(sizes.sum()) + offsets.repeat(sizes)]
        real = places >= 0
        owners, steps = np.arange(count).repeat(sizes)[real], self._steps[sets].repeat(sizes)[real]
        pushed = self._noise.pushed(random, places[real], steps)
        frames[owners, places[real] // self._noise.width] = pushed
        return frames

    def _weighed(self, frames: Frames, failures: Failures) -> tuple[NDArray[Any], Lessons]:
        count, sums = len(frames), np.zeros((2, len(self._kinds)))
        weights, likeliest = np.full(count, np.inf), np.zeros(count, np.int32)
        if self.has_sets:
            llrs = self._noise.of_places(frames)
            mixture = (llrs.shape[1], len(self._kinds), *map(pointer, self._arrays))
            arrays: tuple[NDArray[Any], ...] = llrs, weights, likeliest, sums[0], sums[1]
            weighing = (count, *map(pointer, arrays))
            records = ffi.new("la_mixture *", mixture), ffi.new("la_weighing *", weighing)
            checked(lib.la_weigh(*records, use_vector_path()))
        table = np.empty(count, WEIGHED)
        table["weight"] = table["mass"] = np.maximum(weights, 1e-300)
        table["family"], table["bit_errors"] = np.arange(count), failures["counted"]
        likeliest[weights > constants.TELLING_WEIGHT] = len(self._kinds)
        table["cause"] = self._causes(failures["caught"], likeliest)
        small = np.flatnonzero(failures["caught"]["size"] <= FAILURE_BITS)
        heaviest = small[np.argsort(-weights[small])[: constants.SIGHTINGS]]
        sightings = zip(weights[heaviest].tolist(), failures["caught"][heaviest], strict=True)
        return table, Lessons(sums[0], sums[1], list(sightings))

    def _causes(self, caught: NDArray[Any], likeliest: Integers) -> Integers:
        """A failure goes to the class of the small set that caught it. If that is unlike a
        trapping set and the mixture has no such class, as when the decoder swings widely, it goes
        to that of the `likeliest` orbit for its noise, if there is one."""
        small = (caught["size"] <= FAILURE_BITS) & (caught["odd"] <= self._most_odd)
        causes = np.where(small[:, None], np.column_stack([caught["size"], caught["odd"]]), 0)
        is_new = ~np.isin(causes @ [2**16, 1], self._known)
        size, odd = causes.T
        is_trapping_set = (odd < size) & (size <= constants.MOST_TRUSTED_SIZE)
        by_noise = is_new & ~is_trapping_set & (likeliest < len(self._kinds))
        causes[by_noise] = self._kinds[likeliest[by_noise]]
        return causes


def _examples(
    table: NDArray[Any], frames: Frames, count: int, random: np.random.Generator
) -> list[Example]:
    keys = table["mass"] / random.standard_exponential(len(table))
    kept = np.argsort(-keys)[:count].tolist()
    return [Example(keys[i], table["mass"][i], table["weight"][i], frames[i].copy()) for i in kept]
