"""The searches that a report adds to what the archive holds, all within one time limit."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from anneal._archive import Archive, Candidate
from anneal._archive.layout import STOPPING
from objectives import BitDistances, ErrorBounds, Family, SetList, bit_distances, error_bounds
from objectives.internal import Clock, Question, limits, pass_on_interrupt, set_list

_SIZES_PAST_DISTANCE = 4
_MOST_SETS = 200_000
_LEAST_SECONDS = 0.01
_EPS = np.geomspace(0.01, 0.3, 6)


@dataclass(frozen=True)
class Evidence:
    """`codes` and each family's `spectra` have "start" and "best". The rest is of the best."""

    codes: dict[str, Candidate]
    spectra: dict[Family, dict[str, SetList]]
    bits: BitDistances
    bounds: ErrorBounds


def investigate(
    archive: Archive, time_limit: float, threads: int | None, symmetry: bool
) -> Evidence:
    assert archive.start and archive.best
    codes, best = {"start": archive.start, "best": archive.best}, archive.best
    clock, searches_left = Clock(time_limit), 2 * len(archive.families) + 2

    def options() -> Any:
        """Each search gets an equal share of the time that those before it have left."""
        nonlocal searches_left
        searches_left -= 1
        limit = max(clock.left / (searches_left + 1), _LEAST_SECONDS)
        return {"time_limit": limit, "threads": threads, "symmetry": symmetry}

    def spectrum(candidate: Candidate, family: Family) -> SetList:
        distance = best.distance(family)
        size = limits.MAX_SET_SIZE if distance is None else distance + _SIZES_PAST_DISTANCE
        question = Question(candidate.listed_code, family, list_cap=_MOST_SETS)
        found = set_list(question, min(size, limits.MAX_SET_SIZE, candidate.code.n), options())
        pass_on_interrupt(found.stopped)
        if found.exhausted_to < candidate.exhausted_to(family):
            return replace(candidate._listed(family), stopped=found.stopped)
        return found

    spectra = {f: {name: spectrum(c, f) for name, c in codes.items()} for f in archive.families}
    bits, for_bits = _bits_in(spectra[STOPPING]["best"], best.code.n), options()
    if None in bits.distances and bits.stopped != "time":
        deeper = bit_distances(best.listed_code, **for_bits)
        pass_on_interrupt(deeper.stopped)
        bits = max(bits, deeper, key=lambda b: (None not in b.distances, b.exhausted_to))
    bounds = error_bounds(best.code, _EPS, **options())
    pass_on_interrupt(bounds.stopped)
    return Evidence(codes, spectra, bits, bounds)


def _bits_in(spectrum: SetList, n: int) -> BitDistances:
    """Each transmitted bit's stopping distance, as far as a whole list tells it."""
    distances: list[int | None] = [None] * n
    multiplicities = [0] * n
    for members in spectrum.sets or ():
        for bit in members:
            if distances[bit] in (None, len(members)):
                distances[bit] = len(members)
                multiplicities[bit] += 1
    reach = spectrum.exhausted_to
    return BitDistances(tuple(distances), tuple(multiplicities), reach, 0.0, spectrum.stopped)
