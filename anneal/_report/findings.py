"""The searches that a report adds to what the archive holds, all within one time limit."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from anneal._archive import Archive, Candidate
from objectives import (
    BitDistances,
    ErrorBounds,
    SetList,
    bit_distances,
    error_bounds,
    trapping_sets,
)
from objectives._exhaustion.symmetry import load_libraries
from objectives._limits import MAX_SET_SIZE

T = TypeVar("T", SetList, BitDistances, ErrorBounds)

_SIZES_PAST_DISTANCE = 4
_MOST_SETS = 200_000
_LEAST_SECONDS = 0.01
_EPS = np.geomspace(0.01, 0.3, 6)


@dataclass(frozen=True)
class Findings:
    """`codes` and each of `spectra` (by k) have "start" and "best". The rest is of the best."""

    codes: dict[str, Candidate]
    spectra: dict[int, dict[str, SetList]]
    bits: BitDistances
    bounds: ErrorBounds


class _Searches:
    """Gives each search an equal share of the time that those before it have left."""

    def __init__(self, count: int, seconds: float, threads: int | None, symmetry: bool) -> None:
        load_libraries()  # which would take the first search's share
        self._count, self._deadline = count, time.monotonic() + seconds
        self._options = {"threads": threads, "symmetry": symmetry}

    def run(self, search: Callable[..., T], *arguments: object, **options: object) -> T:
        share = max((self._deadline - time.monotonic()) / self._count, _LEAST_SECONDS)
        self.skip()
        result = search(*arguments, time_limit=share, **options, **self._options)
        if result.stopped == "interrupt":
            raise KeyboardInterrupt
        return result

    def skip(self) -> None:
        self._count -= 1


def investigate(
    archive: Archive, time_limit: float, threads: int | None, symmetry: bool
) -> Findings | None:
    """None if the archive has no real code yet."""
    if archive.start is None or archive.best is None:
        return None
    codes, best = {"start": archive.start, "best": archive.best}, archive.best
    ks = sorted({0, *archive.ks})
    searches = _Searches(2 * len(ks) + 2, time_limit, threads, symmetry)

    def spectrum(candidate: Candidate, k: int) -> SetList:
        distance = best.distance(k) if k in archive.ks else None
        size = MAX_SET_SIZE if distance is None else distance + _SIZES_PAST_DISTANCE
        size = min(size, MAX_SET_SIZE, candidate.code.n)
        found = searches.run(trapping_sets, candidate.code, k, size, max_sets=_MOST_SETS)
        if k in archive.ks and found.exhausted_to < (stored := candidate.exhausted_to(k)):
            return SetList(candidate.counts(k), stored, candidate.sets(k), 0.0, found.stopped)
        return found

    spectra = {k: {name: spectrum(code, k) for name, code in codes.items()} for k in ks}
    bits = _bits_in(spectra[0]["best"], best.code.n)
    if None in bits.distances and bits.stopped != "time":
        deeper = searches.run(bit_distances, best.code)
        bits = max(bits, deeper, key=lambda b: (None not in b.distances, b.exhausted_to))
    else:
        searches.skip()
    return Findings(codes, spectra, bits, searches.run(error_bounds, best.code, _EPS))


def _bits_in(spectrum: SetList, n: int) -> BitDistances:
    """Each bit's distance, as far as a whole list tells it. It is silent on punctured bits."""
    distances: list[int | None] = [None] * n
    multiplicities = [0] * n
    for members in spectrum.sets or ():
        for bit in members:
            if distances[bit] in (None, len(members)):
                distances[bit] = len(members)
                multiplicities[bit] += 1
    reach = spectrum.exhausted_to
    return BitDistances(tuple(distances), tuple(multiplicities), reach, 0.0, spectrum.stopped)
