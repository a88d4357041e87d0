"""Turning batches into rows of the archive's columns."""

from dataclasses import dataclass

import numpy as np

from anneal._archive.head import Head, TrialEntry
from anneal._archive.layout import (
    AUXILIARY_STAGE,
    BATCH,
    COLUMNS,
    SNAPSHOT,
    Array,
    Columns,
    row_shape,
    stored,
)
from anneal._archive.records import NO_SETS, Batch, Progress, Sets
from objectives.internal import Graph

# Rebuilding a candidate reads every row since its snapshot. This bounds those rows, unless the
# snapshots would then take more than a small share of the file.
BYTES_BETWEEN_SNAPSHOTS = 2**19
LEAST_GAP_IN_SNAPSHOTS = 8


@dataclass(frozen=True)
class _Anchor:
    """A chain's latest snapshot, and how many bytes the encoder must have seen for the next."""

    snapshot: int
    due: int


class Encoder:
    """Keeps the head up to date, and the rows that are not yet on disk."""

    def __init__(self, head: Head, progress: dict[int, Progress], lengths: dict[str, int]) -> None:
        self.head = head
        self.progress = progress
        self.waiting_bytes = 0
        self._lengths = lengths
        self._rows: dict[str, list[Array]] = {name: [] for name in COLUMNS}
        self._anchors: dict[int, _Anchor] = {}
        self._seen_bytes = 0

    def chain(self, number: int) -> TrialEntry:
        return self.head.chains.setdefault(number, TrialEntry(number))

    def add(self, batch: Batch) -> None:
        chain, count = self.chain(batch.chain), len(batch)
        first = self._lengths["candidates/trial"]
        anchor = self._anchors.get(batch.chain)
        if batch.start:
            chain.current, chain.stage = -1, batch.start.stage
            chain.auxiliary = chain.stage == AUXILIARY_STAGE
            nothing = (NO_SETS,) * len(self.head.families)
            anchor = self._snapshot(first, batch.start.graph, nothing, batch.start.origin)
        elif anchor is None or self._seen_bytes >= anchor.due:
            parent = self.progress[batch.chain].current
            anchor = self._snapshot(chain.current, parent.graph, parent.lists, None)
        self._anchors[batch.chain] = anchor

        offsets = (self._lengths[name] for name in ("edits", "added/sizes", "added/members"))
        row = (first, batch.chain, batch.first, *offsets, anchor.snapshot)
        self._extend("batches", np.array([row], BATCH))
        accepted = np.where(batch.accepted, np.arange(first, first + count), -1)
        current = np.maximum.accumulate(np.concatenate(([chain.current], accepted)))
        for name, values in {
            "trial": np.full(count, batch.chain, np.int32),
            "parent": current[:-1],
            "accepted": batch.accepted,
            "auxiliary": np.full(count, chain.auxiliary),
            "objective": batch.objective,
            "stage": np.full(count, chain.stage),
            "best": self._became_best(batch),
            "partial": batch.partial,
            "seconds": np.full(count, batch.seconds, np.float32),
            "edit_count": batch.edit_counts,
            "exhausted_to": batch.exhausted_to,
            "distance": batch.distance,
            "multiplicity": batch.multiplicity,
            "whole": batch.whole,
            "added_count": batch.added_counts,
        }.items():
            self._extend(f"candidates/{name}", values)
        self._extend("edits", batch.edits)
        self._extend_sets("added", batch.added)

        chain.candidates += count
        chain.current, chain.seconds = int(current[-1]), float(batch.seconds)
        self.head.chosen = None
        if batch.best:
            chain.best_number = int(batch.best.candidate)
            chain.best_key = [float(value) for value in batch.best.key]
        self.progress[batch.chain] = batch.progress

    def columns(self) -> Columns:
        """The rows added since `clear`."""
        return {
            name: np.concatenate(rows)
            if rows
            else np.empty((0, *row_shape(name, len(self.head.families))), COLUMNS[name][0])
            for name, rows in self._rows.items()
        }

    def clear(self) -> None:
        self._rows = {name: [] for name in COLUMNS}
        self.waiting_bytes = 0

    def _became_best(self, batch: Batch) -> Array:
        """Of all the trials. Of two equal candidates the earlier stays the best."""
        flags, chains = np.zeros(len(batch), bool), self.head.chains.values()
        for best in batch.improvements:
            others = (each.best for each in chains if each.trial != batch.chain)
            flags[best.candidate - batch.first] = all(best.rank < o.rank for o in others if o)
        return flags

    def _extend_sets(self, group: str, sets: Sets) -> None:
        for name in ("sizes", "members", "chances"):
            self._extend(f"{group}/{name}", getattr(sets, name))

    def _snapshot(
        self, candidate: int, graph: Graph, lists: tuple[Sets, ...], origin: tuple[int, int] | None
    ) -> _Anchor:
        number, before = self._lengths["snapshots/index"], self.waiting_bytes
        place = (candidate, self._lengths["batches"], graph.n, graph.m, graph.lift)
        offsets = (
            self._lengths[f"snapshots/{name}"] for name in ("degrees", "checks", "sizes", "members")
        )
        row = (*place, *(origin or (-1, -1)), *offsets)
        self._extend("snapshots/index", np.array([row], SNAPSHOT))
        self._extend("snapshots/set_count", np.array([[len(sets.sizes) for sets in lists]]))
        self._extend("snapshots/degrees", graph.degrees)
        self._extend("snapshots/roles", graph.roles)
        self._extend("snapshots/checks", graph.checks)
        for sets in lists:
            self._extend_sets("snapshots", sets)
        gap = max(BYTES_BETWEEN_SNAPSHOTS, LEAST_GAP_IN_SNAPSHOTS * (self.waiting_bytes - before))
        return _Anchor(number, self._seen_bytes + gap)

    def _extend(self, name: str, values: Array) -> None:
        rows = stored(name, values).reshape(-1, *row_shape(name, len(self.head.families)))
        self._rows[name].append(rows)
        self._lengths[name] += len(rows)
        self.waiting_bytes += rows.nbytes
        self._seen_bytes += rows.nbytes
