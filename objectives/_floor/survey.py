"""Chooses the (a, b) ranges: it always widens the one that has been cheapest so far."""

from collections import defaultdict
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from objectives._clock import Clock
from objectives._code import Code
from objectives._errors import InputError
from objectives._exhaustion.queries import trapping_classes
from objectives._family import ClassKind
from objectives._floor.noise import cost
from objectives._floor.orbits import Orbits
from objectives._floor.suspects import MARGIN, Suspects
from objectives._graph import Integers
from objectives._limits import MAX_SET_SIZE
from objectives._stops import pass_on_interrupt

FIRST_SETS, MOST_SETS = 5_000, 300_000
MOST_ODD = 16
LITTLE = 0.01  # of the sum of all scores
FIRST_SHARE = 0.025  # of the time, for a range's first step
GROWTH = 3  # of a step's time and list over those of the last
MOST_NEW_SIZES = 12
DEAR = 0.08  # of the time: after so long a step, a range whose last classes add little is done
RELUCTANCE = 4  # a step counts so many times while they add little, or there are none
SIZE_FOR_NEXT_RANGE = 6


@dataclass(eq=False)
class _Range:
    odd: int
    size: int = 0
    seconds: float = 0.0
    """Of its last step."""
    sets: int = FIRST_SETS
    """The cap on its next list."""
    ended: bool = False


class Survey:
    def __init__(self, suspects: Suspects, orbits: Orbits, executor: Executor | None) -> None:
        self._suspects, self._orbits, self._executor = suspects, orbits, executor
        code = suspects.link.code
        self._code = Code(code.H, lift=code.lift)  # punctured bits are members like any other
        degrees = code._graph.degrees
        # A leaf of degree 3 or more adds odd checks, and a shift of the rest covers the set.
        self.kind: ClassKind = "leafless" if degrees.min() >= 3 else "elementary"
        self._stride = 1 if (degrees % 2).any() else 2
        first = min(max(int(degrees.min()) + self._stride, 2), MOST_ODD)
        self._ranges = [_Range(odd) for odd in range(0, first + 1, self._stride)]
        self._listed: set[tuple[int, int]] = set()

    def exhausted_to(self) -> dict[int, int]:
        """A range holds the sets of fewer odd checks too, though not every codeword."""
        codewords, *others = self._ranges
        sizes = {r.odd: max(wider.size for wider in others[i:]) for i, r in enumerate(others)}
        return {0: codewords.size} | {odd: size for odd, size in sizes.items() if size}

    def edges(self) -> dict[int, int]:
        """The least size in each range's last classes. Nothing lies beyond the code's length."""
        n = self._code.n
        return {odd: size - 1 if size < n else n + 1 for odd, size in self.exhausted_to().items()}

    def take_in(self, sets: Iterable[Iterable[int]], n: int, clock: Clock) -> None:
        """Try a caller's sets, of a code of n bits. Those with a shortened bit are no sets."""
        link, by_size = self._suspects.link, defaultdict(list)
        for bits in map(tuple, sets):
            by_size[len(bits)].append(bits)
        tables: dict[tuple[int, int], Integers] = {}
        for size, rows in by_size.items():
            table = np.sort(np.array(rows), axis=1)
            if not (size and table.dtype.kind in "iu" and 0 <= table.min() <= table.max() < n):
                raise InputError(f"each suspect must be some of the bits from 0 to {n - 1}")
            table = np.searchsorted(link.names, table[np.isin(table, link.names).all(axis=1)])
            starts = np.arange(len(table) + 1) * size
            members = sparse.csr_array(
                (np.ones(table.size), table.ravel(), starts), (len(table), link.code.n)
            )
            checks: Any = members @ link.code._graph.matrix.T
            checks.data %= 2
            odd = checks.sum(axis=1).astype(int)
            tables |= {(b, size): table[odd == b] for b in np.unique(odd).tolist()}
        for (b, _), table in sorted(tables.items()):
            if clock.left:
                self._suspects.try_out(self._orbits.of_list(table.astype(np.int32), b), clock)

    def widen(self, clock: Clock) -> None:
        budget, degrees = clock.left, self._code._graph.degrees
        for degree in np.unique(degrees).tolist():  # a saturated decoder can fail on one bit
            bits = np.flatnonzero(degrees == degree)[:, np.newaxis]
            self._suspects.try_out(self._orbits.of_list(bits, degree), clock)
        while clock.left:
            shares = self._suspects.shares()
            self._open_next(shares)
            prices = {}
            for r in filter(self._can_matter, self._ranges):
                now, before = (self._share(r.odd, size, shares) for size in (r.size, r.size - 2))
                fading = now is not None and now < LITTLE and now <= (before or 0)
                if r.seconds < min(clock.left, DEAR * budget if fading else budget):
                    unseen = all(odd != r.odd for _, odd in self._listed)
                    prices[r] = r.seconds * (RELUCTANCE if fading or unseen else 1)
            if not prices:
                return
            chosen = min(reversed(prices), key=prices.__getitem__)
            self._extend(chosen, max(GROWTH * chosen.seconds, FIRST_SHARE * budget), clock)

    def _open_next(self, shares: dict[tuple[int, int], float]) -> None:
        last = self._ranges[-1]
        share = sum(share for (_, odd), share in shares.items() if odd >= last.odd)
        wanted = share >= LITTLE or not self._listed & shares.keys()
        known = last.ended or last.size >= SIZE_FOR_NEXT_RANGE
        if wanted and known and last.odd < min(MOST_ODD, self._code.m):
            self._ranges.append(_Range(last.odd + self._stride))

    def _can_matter(self, r: _Range) -> bool:
        """No set is taken to fail sooner than a codeword with as many transmitted bits does."""
        sent = r.size - min(len(self._suspects.link.code.punctured), r.size / 2)
        least_cost = sent * float(cost(self._suspects.noise, np.ones(1))[0])
        return not r.ended and least_cost < MARGIN - self._suspects.total

    def _share(self, odd: int, size: int, shares: dict[tuple[int, int], float]) -> float | None:
        """Of the classes of this size and the one below. None if there are no such sets."""
        kinds = {(size, odd), (size - 1, odd)} & self._listed
        return sum(shares.get(kind, 0) for kind in kinds) if kinds else None

    def _extend(self, r: _Range, seconds: float, clock: Clock) -> None:
        began, most = clock.elapsed, min(MAX_SET_SIZE, self._code.n)
        r.size = self.exhausted_to().get(r.odd, 0)
        found = trapping_classes(
            self._code,
            min(r.size + MOST_NEW_SIZES, most),
            r.odd,
            kind=self.kind if r.odd else "codeword",
            max_sets=r.sets,
            time_limit=min(seconds, clock.limit(0.7) or seconds),
            threads=self._suspects.threads,
            executor=self._executor,
            progress=lambda _: clock.tick(),
        )
        pass_on_interrupt(found.stopped)
        reached = found.exhausted_to
        for (size, odd), sets in sorted((found.sets or {}).items()):
            if r.size < size <= reached:
                orbits = self._orbits.of_list(np.array(sets, np.int32), odd)
                self._listed.add((size, odd))
                if self._suspects.try_out(orbits, clock) < len(orbits):
                    reached = size - 1
        r.size, r.seconds = max(r.size, reached), clock.elapsed - began
        r.ended = r.size == most or (found.stopped == "cap" and r.sets == MOST_SETS)
        if found.stopped == "cap":
            r.sets = min(GROWTH * r.sets, MOST_SETS)
