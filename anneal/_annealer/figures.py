"""What is known of a chain's best candidate without rebuilding it."""

from __future__ import annotations

from typing import NamedTuple

from anneal._archive import Candidate
from anneal._archive.records import Batch


class Figures(NamedTuple):
    value: float
    lists: tuple[tuple[int, int, int], ...]  # exhausted_to, distance, multiplicity

    @classmethod
    def stored(cls, candidate: Candidate) -> Figures:
        lists = candidate._lists.values()
        each = tuple((one.exhausted_to, one.distance, one.multiplicity) for one in lists)
        return cls(candidate.objective, each)

    @classmethod
    def within(cls, batch: Batch) -> Figures | None:
        """None if the best came before this batch."""
        if not batch.best or (row := batch.best.candidate - batch.first) < 0:
            return None
        columns = batch.exhausted_to[row], batch.distance[row], batch.multiplicity[row]
        each = tuple((int(a), int(b), int(c)) for a, b, c in zip(*columns, strict=True))
        return cls(float(batch.objective[row]), each)
