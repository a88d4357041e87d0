"""Noise that is tilted on one set drawn at random, and the weight of each failure under it.

With p the density of plain noise and q that of the whole mixture, a failure weighs 1 / (q/p + λ).
Splitting counts the same failure λ times that. The two parts add up to 1 whatever the sets are.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from objectives._channels.base import Floats
from objectives._code import graph_of
from objectives._failure.planner import usual_sets
from objectives._floor import constants
from objectives._floor.noise import SLOPES, Noise, Reals
from objectives._floor.orbits import Orbit
from objectives._floor.splitting import Population
from objectives._floor.weights import Kind, Weights
from objectives._native._kernel import ffi, lib
from objectives._native.calls import Stop, checked, pointer, use_vector_path
from objectives._simulation.failures import FAILURE_BITS, Failures
from objectives._simulation.remote import Shared
from objectives._simulation.transmission import Transmission


class Mixture(Shared):
    """Orbit i is drawn with `chances[i]`, and tilted by `slopes[i]`. `handover` is λ."""

    def __init__(
        self, noise: Noise, orbits: Sequence[Orbit], chances: Reals, slopes: Reals, handover: float
    ) -> None:
        self.noise, self.handover, self.transmission = noise, handover, noise.transmission
        self.kinds, self.examples = [o.kind for o in orbits], [o.example for o in orbits]
        self._known = set(self.kinds)
        sets, sizes = np.array([orbit.places.shape for orbit in orbits]).T
        owners, steps = np.repeat(np.arange(len(orbits)), sets), noise.steps(slopes)
        self._starts, self._steps = np.cumsum(np.pad(sizes[owners], (1, 0))), steps[owners]
        self._places = np.concatenate([orbit.places.ravel() for orbit in orbits])

        # Within an orbit, a set is drawn in proportion to e^ψ, so more often if it is weak.
        # Then all its sets have one intercept.
        within = self._places % noise.normalisers.shape[1]
        each = noise.normalisers[self._steps.repeat(sizes[owners]), within] * (self._places >= 0)
        of_set = np.add.reduceat(each, self._starts[:-1])
        intercepts = np.log(chances) - np.logaddexp.reduceat(of_set, np.cumsum(sets) - sets)
        self._cumulative = np.cumsum(np.exp(of_set + intercepts[owners]))[:-1]
        self._arrays = (  # of la_mixture, with λ as an empty set, and a last place that is always 0
            np.array([*sets, 1]).astype(np.int32),
            np.array([*sizes, 0]).astype(np.int32),
            (self._places % (len(self.transmission.sent) + 1)).astype(np.int32),
            np.array([*-SLOPES[steps], 0]).astype(np.float32),
            np.array([*intercepts, math.log(handover)]).astype(np.float32),
        )

    def sample(self, frames: int, examples: int, seed: int, stop: Stop | None = None) -> Weights:
        transmission, random, weights = self.transmission, np.random.default_rng(seed), Weights()
        batch = max(constants.BATCH_BITS // transmission.code.n, 2 * constants.LEAST_CHAINS)
        while count := min(frames - weights.frames, batch):
            llrs = self._drawn(random, count)
            end, failures = transmission.failures(
                transmission.gathered(llrs), int(random.integers(2**63)), stop=stop
            )
            if end < count:
                break
            found = self._weighed(llrs[failures["frame"]], failures, examples, random)
            weights.add(found, examples=examples)
            weights.frames += count
        return weights

    def rest(self, population: Population, examples: int) -> Weights:
        """The part of a population's rate that this mixture leaves to splitting."""
        llrs, result = population.llrs, Weights()
        found = self._weighed(llrs, population.failures, examples, np.random.default_rng(0))
        result.add(found, population.rate * self.handover / len(llrs), examples)
        return result

    def _drawn(self, random: np.random.Generator, count: int) -> Floats:
        sets = np.searchsorted(self._cumulative, random.random(count), side="right")
        sizes = self._starts[sets + 1] - self._starts[sets]
        frames = np.repeat(np.arange(count), sizes)
        offsets = self._starts[sets] - (np.cumsum(sizes) - sizes)
        places = self._places[np.arange(len(frames)) + offsets[frames]]
        real = places >= 0
        steps = self._steps[sets][frames]
        return self.noise.frames(random, count, (frames[real], places[real], steps[real]))

    def _weighed(
        self, llrs: Floats, failures: Failures, examples: int, random: np.random.Generator
    ) -> Weights:
        count, orbits = len(llrs), len(self.kinds)
        padded, sums = np.pad(llrs, ((0, 0), (0, 1))), np.zeros((2, orbits + 1))
        weights, likeliest = np.empty(count), np.empty(count, np.int32)
        mixture = (padded.shape[1], orbits + 1, *map(pointer, self._arrays))
        arrays: tuple[NDArray[Any], ...] = padded, weights, likeliest, sums[0], sums[1]
        weighing = (count, *map(pointer, arrays))
        records = ffi.new("la_mixture *", mixture), ffi.new("la_weighing *", weighing)
        checked(lib.la_weigh(*records, use_vector_path()))
        # A failure goes to the class that caught it. If the mixture has none such, as when the
        # decoder swings widely, it goes to that of the set which best explains its noise.
        likeliest[weights > constants.TELLING_WEIGHT] = orbits
        causes = [
            caught if caught in self._known or orbit == orbits else self.kinds[orbit]
            for caught, orbit in zip(
                _caught(self.transmission, failures), likeliest.tolist(), strict=True
            )
        ]
        result = _summed(weights, llrs, failures, causes, examples, random)
        result.blame, result.llr_sums = sums[:, :-1]
        return result


def whole_rate(transmission: Transmission, population: Population, examples: int) -> Weights:
    """As `Mixture.rest`, where there is no mixture."""
    llrs, failures = population.llrs, population.failures
    weights, random = np.full(len(llrs), population.rate / len(llrs)), np.random.default_rng(0)
    return _summed(weights, llrs, failures, _caught(transmission, failures), examples, random)


def simulated(transmission: Transmission, failures: Failures, frames: int) -> Weights:
    """Failures of plain simulation, which each weigh 1."""
    weights, no_llrs = np.ones(len(failures)), np.empty((len(failures), 0), np.float32)
    causes, random = _caught(transmission, failures), np.random.default_rng(0)
    return replace(_summed(weights, no_llrs, failures, causes, 0, random), frames=frames)


def _caught(transmission: Transmission, failures: Failures) -> list[Kind | None]:
    """The class of each set that caught the decoder, or None if it is no small trapping set."""
    most = usual_sets(graph_of(transmission.code))[1]
    kinds = zip(
        failures["caught"]["size"].tolist(), failures["caught"]["odd"].tolist(), strict=True
    )
    return [(a, b) if 0 < a <= FAILURE_BITS and b <= most else None for a, b in kinds]


def _summed(
    weights: Reals,
    llrs: Floats,
    failures: Failures,
    causes: list[Kind | None],
    examples: int,
    random: np.random.Generator,
) -> Weights:
    result = Weights(0, len(weights), float(weights.sum()), float((weights**2).sum()))
    result.largest = float(weights.max(initial=0))
    result.bit_errors = float((weights * failures["counted"]).sum())
    for weight, cause in zip(weights.tolist(), causes, strict=True):
        if cause:
            result.classes[cause] = result.classes.get(cause, 0) + weight
    for i in np.argsort(-weights)[: constants.LEAST_CHAINS]:
        size, odd, bits = failures["caught"][i]
        if size <= FAILURE_BITS:
            result.sightings.append((float(weights[i]), int(odd), tuple(bits[:size].tolist())))
    keys = weights / random.standard_exponential(len(weights))
    result.examples = [(float(keys[i]), llrs[i].copy()) for i in np.argsort(-keys)[:examples]]
    return result
