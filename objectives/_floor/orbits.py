"""Sorts sets into orbits under the code's automorphisms, each set once.

Orbits only save trials of the decoder. The estimate does not rest on their sets being alike.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from objectives._code import graph_of
from objectives._exhaustion.symmetry import generators, lift_group, orbit_labels
from objectives._floor.constants import MOST_EDGES_FOR_GROUP, MOST_IMAGES
from objectives._graph import Integers
from objectives._lifted import lifted_form
from objectives._simulation.transmission import Transmission


@dataclass(frozen=True, eq=False)
class Orbit:
    kind: tuple[int, int]
    """(a, b)."""
    places: Integers
    """A row for each set, with its places on the channel, one in each symbol; −1 fills a row."""
    size: float
    """The mean number of those places."""
    example: tuple[int, ...]
    """All the bits of one of the sets."""


class Orbits:
    def __init__(self, transmission: Transmission) -> None:
        self._places, self._width = transmission.places, transmission.channel.bits_per_symbol
        code, form = transmission.code, lifted_form(graph_of(transmission.code))
        colours = (2 * (self._places[0] < 0) + transmission.counted).astype(np.uint8)
        self._group = [form.rotation] if form.missing else lift_group(code, colours)
        if not self._group or code.edges <= MOST_EDGES_FOR_GROUP:
            self._group = generators(code, colours) or self._group
        self._keys = np.random.default_rng(0).integers(2**64, size=code.n, dtype=np.uint64)
        self._seen: set[int] = set()

    def of_list(self, sets: Integers, odd: int) -> list[Orbit]:
        """The new orbits among sets of one class."""
        sets = self._new(sets)
        if not len(sets):
            return []
        keys, images = self._key(sets), []
        for permutation in self._group:
            moved = self._key(permutation[sets])
            places = np.searchsorted(keys, moved) % len(keys)
            images.append(np.where(keys[places] == moved, places, np.arange(len(keys))))
        labels = orbit_labels(images, len(sets))
        order = np.argsort(labels, kind="stable")
        return self._orbits(sets[order], np.unique(labels[order], return_index=True)[1], odd)

    def of_set(self, bits: Integers, odd: int) -> list[Orbit]:
        """Its orbit, or a large part of that, if the set is new."""
        sets, known = bits[np.newaxis], 0
        if int(self._key(sets)[0]) in self._seen:
            return []
        while known < len(sets) < MOST_IMAGES:
            known = len(sets)
            for power in self._group:
                for _ in range(MOST_IMAGES.bit_length()):
                    before = len(sets)
                    if before < MOST_IMAGES:
                        sets = self._distinct(np.vstack([sets, power[sets]]))
                    if len(sets) == before:
                        break
                    power = power[power]
        return self._orbits(self._new(sets), np.zeros(1, int), odd)

    def unseen(self, sets: Integers, odd: int) -> list[Orbit]:
        """Each new set of one class as an orbit of its own. They stay new."""
        sets = self._distinct(sets)
        sets = sets[[key not in self._seen for key in self._key(sets).tolist()]]
        return self._orbits(sets, np.arange(len(sets)), odd)

    def _key(self, sets: Integers) -> NDArray[np.uint64]:
        keys: NDArray[np.uint64] = self._keys[sets].sum(axis=1)
        return keys

    def _distinct(self, sets: Integers) -> Integers:
        """In the order of their keys."""
        return sets[np.unique(self._key(sets), return_index=True)[1]]

    def _new(self, sets: Integers) -> Integers:
        sets = self._distinct(sets)
        keys = self._key(sets).tolist()
        new = [key not in self._seen for key in keys]
        self._seen.update(keys)
        return sets[new]

    def _orbits(self, sets: Integers, starts: Integers, odd: int) -> list[Orbit]:
        """Each has the sets from one of the starts to the next. Those that are never sent go."""
        places = np.sort(np.hstack(list(self._places[:, sets])), axis=1).astype(np.int32)
        places[:, 1:][np.diff(places // self._width) == 0] = -1
        counts, orbits = np.add.reduceat(places >= 0, starts, dtype=int), []
        for (first, end), used in zip(pairwise([*starts, len(sets)]), counts, strict=True):
            if size := int(used.sum()) / (end - first):
                own, example = places[first:end, used > 0], tuple(sorted(sets[first].tolist()))
                orbits.append(Orbit((sets.shape[1], odd), own, size, example))
        return orbits
