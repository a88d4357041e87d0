"""Frames that are tilted as a whole or pushed on one set, and the weight of each failure.

With p the density of plain noise and q that of the whole mixture, a failure weighs p/q. So the mean
weight of a frame is the error rate, whatever the tilt and the sets are.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from objectives._channels.base import Floats
from objectives._code import graph_of
from objectives._failure.planner import usual_sets
from objectives._floor import constants
from objectives._floor.noise import SLOPES, Reals
from objectives._floor.orbits import Orbit
from objectives._floor.splitting import Population
from objectives._floor.tilt import PLAIN_RUNG, Ladder
from objectives._floor.weights import WEIGHED, Example, Lessons, Sample
from objectives._graph import Integers
from objectives._native._kernel import ffi, lib
from objectives._native.calls import Stop, checked, pointer, use_vector_path
from objectives._simulation.failures import FAILURE_BITS, Failures
from objectives._simulation.remote import Shared


class Mixture(Shared):
    """Orbit i is drawn with `chances[i]`, and pushed by `slopes[i]`. The ladder has the rest. No
    weight can exceed `largest`, which is that of a frame without harm."""

    def __init__(
        self, ladder: Ladder, orbits: Sequence[Orbit], chances: Reals, slopes: Reals
    ) -> None:
        self._ladder, self._noise = ladder, ladder.groups.noise
        self._transmission = self._noise.transmission
        self._ladder_chance = 1 - float(chances.sum())
        self._kinds = np.array([orbit.kind for orbit in orbits], int).reshape(-1, 2)
        self._known = np.unique(self._kinds @ [2**16, 1])
        self._most_odd = usual_sets(graph_of(self._transmission.code))[1]
        harmless = ladder.log_densities(np.zeros((1, ladder.groups.count)))[0]
        self.largest = math.exp(-harmless) / self._ladder_chance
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

        # These are the arrays of `la_mixture`. Two places follow a frame's own. The first is 0, and
        # fills up a set. The second has the ladder's log density, and makes a last set by itself.
        count = len(self._transmission.sent)
        self._arrays = (
            np.array([*sets, 1], np.int32),
            np.array([*sizes, 1], np.int32),
            np.concatenate([self._places % (count + 1), np.full(1, count + 1, np.int32)]),
            np.array([*-SLOPES[steps], 1], np.float32),
            np.array([*intercepts, math.log(self._ladder_chance)], np.float32),
        )

    def sample(
        self, examples: int, frames: int, seed: int, stop: Stop | None = None
    ) -> tuple[Sample, Lessons]:
        """Up to so many frames, of whose failures it keeps so many `examples`."""
        transmission, random = self._transmission, np.random.default_rng(seed)
        sample, lessons = Sample(), Lessons()
        batch = max(constants.BATCH_BITS // transmission.code.n, 2 * constants.LEAST_FRAMES)
        while sample.frames < frames and not (stop and stop.requested()):
            count = min(frames - sample.frames, batch)
            llrs, tilted = self._drawn(random, count)
            count, failures = transmission.failures(
                transmission.gathered(llrs), int(random.integers(2**63)), stop=stop
            )
            llrs = llrs[failures["frame"]]
            table, learned = self._weighed(llrs, failures)
            tilts = int(tilted[:count].sum()), int(tilted[failures["frame"]].sum())
            kept = _examples(table, llrs, examples, random)
            sample.add(Sample(count, len(table), *tilts, table, kept), examples)
            lessons.add(learned)
        return sample, lessons

    def weighed(self, population: Population, chains: int, examples: int) -> Sample:
        """The frames that a run of splitting kept, which share its rate equally."""
        table, _ = self._weighed(population.llrs, population.failures)
        table["mass"] = population.rate * chains / len(table)
        random = np.random.default_rng(int(table["bit_errors"].sum()))
        return Sample(
            chains, table=table, examples=_examples(table, population.llrs, examples, random)
        )

    def _drawn(self, random: np.random.Generator, count: int) -> tuple[Floats, NDArray[np.bool_]]:
        """The signed LLRs at each place, and which frames are the ladder's."""
        sets = np.searchsorted(self._cumulative, random.random(count), side="right")
        tilted = sets == len(self._cumulative)
        rungs = random.choice(PLAIN_RUNG + 1, count, p=constants.RUNG_CHANCES)
        llrs = self._ladder.frames(np.where(tilted, rungs, PLAIN_RUNG), int(random.integers(2**63)))

        sets = sets[~tilted]
        sizes = self._starts[sets + 1] - self._starts[sets]
        offsets = self._starts[sets] - (np.cumsum(sizes) - sizes)
        places = self._places[np.arange(sizes.sum()) + offsets.repeat(sizes)]
        frames, steps = np.flatnonzero(~tilted).repeat(sizes), self._steps[sets].repeat(sizes)
        real, width = places >= 0, self._noise.width
        pushed = self._noise.symbols(random, places[real], steps[real])
        llrs.reshape(count, -1, width)[frames[real], places[real] // width] = pushed
        return llrs, tilted

    def _weighed(self, llrs: Floats, failures: Failures) -> tuple[NDArray[Any], Lessons]:
        count, parts, harms = len(llrs), len(self._kinds) + 1, self._ladder.groups.harms(llrs)
        padded, sums = np.pad(llrs, ((0, 0), (0, 2))), np.zeros((2, parts))
        padded[:, -1] = self._ladder.log_densities(harms)
        weights, likeliest = np.empty(count), np.empty(count, np.int32)
        mixture = (padded.shape[1], parts, *map(pointer, self._arrays))
        arrays: tuple[NDArray[Any], ...] = padded, weights, likeliest, sums[0], sums[1]
        weighing = (count, *map(pointer, arrays))
        records = ffi.new("la_mixture *", mixture), ffi.new("la_weighing *", weighing)
        checked(lib.la_weigh(*records, use_vector_path()))
        weights = np.maximum(weights, 1e-300)
        of_ladder = np.exp(np.minimum(np.log(weights * self._ladder_chance) + padded[:, -1], 0))
        lessons = Lessons(sums[0, :-1], sums[1, :-1])
        lessons.tilted.append(np.column_stack([weights, of_ladder, harms])[of_ladder > 0.01])
        heaviest = np.argsort(-weights)[: constants.SIGHTINGS]
        lessons.sightings += zip(
            weights[heaviest].tolist(), failures["caught"][heaviest], strict=True
        )
        table = np.empty(count, WEIGHED)
        table["weight"] = table["mass"] = weights
        table["bit_errors"] = failures["counted"]
        likeliest[weights > constants.TELLING_WEIGHT] = len(self._kinds)
        table["cause"] = self._causes(failures["caught"], likeliest)
        return table, lessons

    def _causes(self, caught: NDArray[Any], likeliest: Integers) -> Integers:
        """A failure goes to the class of the small set that caught it. If the mixture has no such
        class, as when the decoder swings widely, it goes to that of the `likeliest` orbit for its
        noise, unless that is the ladder."""
        small = (caught["size"] <= FAILURE_BITS) & (caught["odd"] <= self._most_odd)
        causes = np.where(small[:, None], np.column_stack([caught["size"], caught["odd"]]), 0)
        is_new = ~np.isin(causes @ [2**16, 1], self._known)
        by_noise = is_new & (likeliest < len(self._kinds))
        causes[by_noise] = self._kinds[likeliest[by_noise]]
        return causes


def _examples(
    table: NDArray[Any], llrs: Floats, count: int, random: np.random.Generator
) -> list[Example]:
    keys = table["mass"] / random.standard_exponential(len(table))
    kept = np.argsort(-keys)[:count].tolist()
    return [Example(keys[i], table["mass"][i], table["weight"][i], llrs[i].copy()) for i in kept]
