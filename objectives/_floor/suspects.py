"""The orbits that may make the floor, each with the slope on it that makes the decoder fail."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.special import logsumexp, ndtri

from objectives._errors import InputError
from objectives._failure.model import FailureModel
from objectives._floor import constants
from objectives._floor.allowance import Allowance
from objectives._floor.noise import Noise, Reals
from objectives._floor.orbits import Orbit, Orbits
from objectives._graph import Integers
from objectives._limits import MAX_SET_SIZE
from objectives._simulation.failures import FAILURE_BITS


def as_tables(sets: Iterable[Iterable[int]], n: int) -> list[Integers]:
    """A table for each size, with a row for each set."""
    by_size = defaultdict(list)
    fault = InputError(f"each suspect must be a list of some of the bits from 0 to {n - 1}")
    try:
        for bits in map(tuple, sets):
            by_size[len(bits)].append(bits)
        tables = [np.sort(np.array(rows), axis=1) for _, rows in sorted(by_size.items())]
    except (TypeError, ValueError):
        raise fault from None
    for table in tables:
        whole = table.size and table.ndim == 2 and table.dtype.kind in "iu"
        if not (whole and 0 <= table.min() <= table.max() < n and np.diff(table).all()):
            raise fault
    return [table for table in tables if table.shape[1] <= MAX_SET_SIZE]


class Suspects:
    """`slopes`, `sets` and `sizes` have an entry for each of the `orbits`."""

    def __init__(self, noise: Noise) -> None:
        self.transmission, self.noise = noise.transmission, noise
        self._model, self._sorter = (
            FailureModel(self.transmission, noise.at),
            Orbits(self.transmission),
        )
        self.orbits: list[Orbit] = []
        self.slopes, self.sets, self.sizes, self._found_in = np.empty((4, 0))
        self._meetings, self.lists_were_cut = 0, False
        self.listed_to: dict[int, int] = {}
        self._total = self._worst = -math.inf  # of the scores

    def move_to(self, noise: Noise) -> None:
        """Further sets are tried at that point."""
        if noise is not self.noise:
            self.noise, self._model = noise, FailureModel(self.transmission, noise.at)
            self._add([])

    def scores(self, noise: Noise) -> Reals:
        """The logarithm of a rough failure chance of one set of each orbit, good only to rank."""
        return -self.sizes * noise.cost(self.slopes)

    def unfound(self) -> Reals:
        """For each orbit, how many times its rate may be in sets like it that were not found."""
        reach, n = self.listed_to, self.transmission.code.n
        kinds = (orbit.kind for orbit in self.orbits)
        at_edge = [reach.get(odd, 0) < min(size + 2, n) for size, odd in kinds]
        late = self._found_in > (0 if self.lists_were_cut else self._meetings / 2)
        return np.select([late, np.array(at_edge, bool)], constants.UNFOUND)

    def take_in(self, tables: Iterable[Integers], allowance: Allowance) -> None:
        """Try sets of the whole code. Those with a shortened bit are no sets."""
        names = self.transmission.names
        step = max(constants.BATCH_BITS // self.transmission.code.n, 32)
        for table in tables:
            if not allowance.left:
                return
            table = np.searchsorted(names, table[np.isin(table, names).all(axis=1)])
            odd = self._odd_checks(table)
            for b in np.unique(odd).tolist():
                orbits = self._sorter.of_list(table[odd == b].astype(np.int32), b)
                for first in range(0, len(orbits), step):
                    some = orbits[first : first + step]
                    sets = max(len(orbit.places) for orbit in some)
                    least = self._total - constants.MARGIN - math.log(sets)
                    self._add(self._failing(some, least, allowance))

    def meet(self, caught: NDArray[Any], allowance: Allowance) -> bool:
        """Try the sets that caught the decoder, as its failures have them. Returns whether any is
        new and harmful. Orbits are slow to make, so only the worst sets get theirs."""
        unseen: list[Orbit] = []
        for size, odd in sorted(set(caught[["size", "odd"]].tolist())):
            if 0 < size <= FAILURE_BITS:
                alike = caught[(caught["size"] == size) & (caught["odd"] == odd)]
                unseen += self._sorter.unseen(alike["bits"][:, :size], odd)
        singles = self._failing(unseen, self._worst - constants.NEAR, allowance)
        singles.sort(key=lambda pair: pair[0].size * float(self.noise.cost(np.array(pair[1]))))
        new: list[tuple[Orbit, float]] = []
        for single, slope in singles:
            if sum(len(orbit.places) for orbit, _ in new) < 2 * constants.MOST_IMAGES:
                orbits = self._sorter.of_set(np.array(single.example, np.int32), single.kind[1])
                new += [(orbit, slope) for orbit in orbits]
        self._meetings += 1
        self._add(new, self._meetings)
        return bool(new)

    def _odd_checks(self, table: Integers) -> Integers:
        code, starts = self.transmission.code, np.arange(len(table) + 1) * table.shape[1]
        members = sparse.csr_array(
            (np.ones(table.size), table.ravel(), starts), (len(table), code.n)
        )
        checks: Any = members @ code._graph.matrix.T
        checks.data %= 2
        return np.asarray(checks.sum(axis=1), int)

    def _failing(
        self, orbits: Sequence[Orbit], least: float, allowance: Allowance
    ) -> list[tuple[Orbit, float]]:
        """Those whose score reaches `least`, each with its slope."""
        if not (orbits and allowance.left):
            return []
        sets = [self.transmission.names[list(orbit.example)].tolist() for orbit in orbits]
        chances = allowance.run(partial(self._model.chances, sets, math.exp(least)))
        if chances is None:
            return []
        allowance.spend(len(sets) + 8 * int(np.count_nonzero(chances)))  # a bisection for each
        failing = [orbit for orbit, chance in zip(orbits, chances, strict=True) if chance]
        costs = ndtri(np.minimum(chances[chances > 0], 0.5)) ** 2 / 2 / [o.size for o in failing]
        return list(zip(failing, self.noise.slope_of_cost(costs).tolist(), strict=True))

    def _add(self, found: Sequence[tuple[Orbit, float]], meeting: int = 0) -> None:
        if found:
            self.orbits += [orbit for orbit, _ in found]
            new = [(slope, len(orbit.places), orbit.size, meeting) for orbit, slope in found]
            known = [self.slopes, self.sets, self.sizes, self._found_in]
            self.slopes, self.sets, self.sizes, self._found_in = np.hstack(
                [known, np.transpose(new)]
            )
        if self.orbits:
            scores = self.scores(self.noise)
            self._total, self._worst = float(logsumexp(scores, b=self.sets)), float(scores.max())
