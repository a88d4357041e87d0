"""An archive's history in a few numbers for each trial, read in slices however long it is."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from anneal._archive import Archive, History
from anneal._archive.layout import AUXILIARY_STAGE
from anneal._plots.scale import least_value

Array = NDArray[Any]

_SLICE = 2**20
_BINS_PER_DECADE = 24


class Course:
    """One trial. Bin b holds its candidates edges[b] to edges[b + 1] - 1, counted from 1."""

    def __init__(self, edges: Array, settings: Mapping[str, Any]) -> None:
        self._least, self._stage = least_value(settings), 0
        self.edges, self.count, bins = edges, 0, len(edges) - 1
        self.moves, self.accepted, self.seconds = np.zeros((3, bins))
        self.low, self.high = np.full((2, bins), np.nan)  # of the accepted codes' objective
        # (number, objective) of the last code in each bin that beat all before it
        self.records: dict[int, tuple[int, float]] = {}
        self.best = math.inf

    def add(self, history: History, rows: Array) -> None:
        """Values compare only within a stage, so each sets its own records."""
        stages = history.stage[rows]
        for part in np.split(rows, np.flatnonzero(np.diff(stages)) + 1):
            if history.stage[part[0]] not in (self._stage, AUXILIARY_STAGE):
                self.best, self._stage = math.inf, history.stage[part[0]]
            self._add(history, part)

    def _add(self, history: History, rows: Array) -> None:
        numbers = self.count + 1 + np.arange(len(rows))
        bins, size = np.searchsorted(self.edges, numbers, "right") - 1, len(self.moves)
        self.count += len(rows)
        moved, accepted = history.parent[rows] >= 0, history.accepted[rows]
        self.moves += np.bincount(bins[moved], minlength=size)
        self.accepted += np.bincount(bins[moved & accepted], minlength=size)
        np.maximum.at(self.seconds, bins, history.seconds[rows].astype(float))
        values = np.maximum(history.objective[rows], self._least)
        real = ~history.auxiliary[rows] & ~history.partial[rows] & np.isfinite(values)
        values, numbers, bins, accepted = values[real], numbers[real], bins[real], accepted[real]
        np.fmin.at(self.low, bins[accepted], values[accepted])
        np.fmax.at(self.high, bins[accepted], values[accepted])
        so_far = np.minimum.accumulate(np.r_[self.best, values])
        better = np.flatnonzero(values < so_far[:-1])
        for at in better[np.diff(bins[better], append=size) > 0]:
            self.records[int(bins[at])] = int(numbers[at]), float(values[at])
        self.best = float(so_far[-1])


def courses(archive: Archive) -> dict[int, Course]:
    steps = np.arange(math.ceil(math.log10(len(archive) + 1) * _BINS_PER_DECADE) + 2)
    edges = np.unique(np.ceil(10 ** (steps / _BINS_PER_DECADE)))
    found: dict[int, Course] = {}
    for history in _slices(archive):
        order = np.argsort(history.trial, kind="stable")
        trials, firsts = np.unique(history.trial[order], return_index=True)
        for trial, rows in zip(trials.tolist(), np.split(order, firsts[1:]), strict=True):
            found.setdefault(trial, Course(edges, archive.settings)).add(history, rows)
    return found


def improvements(archive: Archive) -> list[tuple[float, float]]:
    """The time and the value of each candidate that became the best of the best code's stage, up
    to that code. A study's time is the sum of the times of all its trials so far."""
    found: list[tuple[float, float]] = []
    latest: dict[int, float] = {}
    total, first, best = 0.0, 0, archive.best
    for history in _slices(archive) if best else ():
        assert best
        numbers = first + np.arange(len(history))
        is_record = (history.best & (history.stage == best.stage)) | (numbers == best.index)
        # The candidates of one batch share their time, so most rows add nothing.
        new_batch = np.r_[True, (np.diff(history.trial) != 0) | (np.diff(history.seconds) != 0)]
        for row in np.flatnonzero((new_batch | is_record) & (numbers <= best.index)).tolist():
            trial, seconds = int(history.trial[row]), float(history.seconds[row])
            total += seconds - latest.get(trial, 0.0)
            latest[trial] = seconds
            if is_record[row]:
                found.append((total, float(history.objective[row])))
        first += len(history)
    return found


def are_trials_measured(archive: Archive) -> bool:
    """Whether each trial's `values` hold log10 of its estimated FER. In a study for a decoder's
    floor they do, unless an earlier release began it."""
    if not archive.settings.get("channel"):
        return False
    records = (entry.study for entry in archive._head.trials.values() if entry.study)
    return all(record.get("comparable") for record in records)


def _slices(archive: Archive) -> Iterator[History]:
    for start in range(0, len(archive), _SLICE):
        yield archive.history(start=start, stop=start + _SLICE)
