"""Turning batches into rows of the archive's columns."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from anneal._archive import hdf5
from anneal._archive.head import Head, TrialEntry
from anneal._archive.layout import (
    AUXILIARY_STAGE,
    BATCH,
    COLUMNS,
    SNAPSHOT,
    Array,
    Columns,
    index_among,
    row_shape,
    stored,
)
from anneal._archive.records import NO_SETS, Batch, Place, Scale, Sets
from anneal._archive.segments import Segments
from objectives.internal import Graph

# Rebuilding a candidate reads every row since its snapshot. This bounds those rows, unless the
# snapshots would then take more than a small share of the file.
BYTES_BETWEEN_SNAPSHOTS = 2**19
LEAST_GAP_IN_SNAPSHOTS = 8

State = Callable[[], bytes]  # to resume from; it is encoded only when a part is written


@dataclass(frozen=True)
class _Anchor:
    """A trial's latest snapshot, and how many bytes the encoder must have seen for the next."""

    snapshot: int
    due: int


class Encoder:
    """Keeps the head up to date, and the rows that are not yet on disk."""

    def __init__(self, head: Head) -> None:
        self.head = head
        self.state: State = bytes
        self.waiting_bytes = 0
        self._lengths = dict.fromkeys(COLUMNS, 0)
        self._rows: dict[str, list[Array]] = {name: [] for name in COLUMNS}
        self._batches: list[tuple[int, ...]] = []
        self._anchors: dict[int, _Anchor] = {}
        self._seen_bytes = 0

    @classmethod
    def after(cls, segments: Segments) -> Self:
        """One that goes on from the end of an archive."""
        encoder, state = cls(segments.head), segments.state()
        encoder.state = lambda: state
        encoder._lengths = {name: segments.length(name) for name in COLUMNS}
        with hdf5.reading(segments.path):
            encoder._batches = segments.read("batches").tolist()
        return encoder

    @property
    def candidates(self) -> int:
        return self._lengths["candidates/trial"]

    def index_of(self, place: Place) -> int:
        return index_among(np.array(self._batches, BATCH), *place)

    def trial(self, number: int) -> TrialEntry:
        return self.head.trials.setdefault(number, TrialEntry(number))

    def describe(self, trial: int, study: dict[str, Any], state: State) -> None:
        self.trial(trial).study, self.state = study, state

    def add(self, batch: Batch, state: State) -> None:
        trial, stage, count = self.trial(batch.trial), self._stage(batch.scale), len(batch)
        first, anchor = self.candidates, self._anchors.get(batch.trial)
        if batch.is_start:
            trial.current = -1
            nothing = (NO_SETS,) * len(self.head.families)
            anchor = self._snapshot(first, batch.graph, nothing, batch.origin)
        elif anchor is None or self._seen_bytes >= anchor.due:
            anchor = self._snapshot(trial.current, batch.graph, batch.lists, None)
        self._anchors[batch.trial] = anchor

        offsets = (self._lengths[name] for name in ("edits", "added/sizes", "added/members"))
        row = (first, batch.trial, batch.first, *offsets, anchor.snapshot)
        self._batches.append(row)
        self._extend("batches", np.array([row], BATCH))
        accepted = np.where(batch.accepted, np.arange(first, first + count), -1)
        current = np.maximum.accumulate(np.concatenate(([trial.current], accepted)))
        for name, values in {
            "trial": np.full(count, batch.trial, np.int32),
            "parent": current[:-1],
            "accepted": batch.accepted,
            "auxiliary": np.full(count, stage == AUXILIARY_STAGE),
            "objective": batch.objective,
            "stage": np.full(count, stage),
            "best": self._note_improvements(batch, stage),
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

        trial.candidates += count
        trial.current, trial.seconds = int(current[-1]), float(batch.seconds)
        self.state = state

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

    def _stage(self, scale: Scale | None) -> int:
        """The archive's number for a scale."""
        if scale is None:
            return AUXILIARY_STAGE
        stages = self.head.stages
        known = [number for number, each in stages.items() if each == scale]
        number = known[0] if known else max(stages, default=-1) + 1
        stages[number] = scale
        return number

    def _note_improvements(self, batch: Batch, stage: int) -> Array:
        """Marks those that beat the other trials of their stage. Of two equals the earlier wins."""
        trial, marks = self.trial(batch.trial), np.zeros(len(batch), bool)
        rivals = [
            each.best_key
            for each in self.head.trials.values()
            if each is not trial and each.best_key and each.best_stage == stage
        ]
        for row, score in batch.improvements.items():
            trial.best_number, trial.best_stage = batch.first + row, stage
            trial.best_key = [float(value) for value in score.key]
            marks[row] = all(trial.best_key < key for key in rivals)
        if marks.any():
            self.head.leader = batch.trial
        return marks

    def _extend_sets(self, group: str, sets: Sets) -> None:
        for name in ("sizes", "members", "chances"):
            self._extend(f"{group}/{name}", getattr(sets, name))

    def _snapshot(
        self, candidate: int, graph: Graph, lists: tuple[Sets, ...], origin: Place | None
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
