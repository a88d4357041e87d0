"""Rebuilding a candidate from a snapshot and the moves accepted since, all moves in one pass."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from anneal._archive.candidate import Candidate, StoredList
from anneal._archive.head import TrialEntry
from anneal._archive.layout import COLUMNS, Array, index_among
from anneal._archive.records import Sets
from anneal._archive.segments import Segments
from objectives.internal import Graph, limits, rotated


class Replay:
    """Random access to the candidates. Damage shows as ValueError or IndexError."""

    def __init__(self, segments: Segments) -> None:
        self._segments = segments
        self._window: _Window | None = None

    @cached_property
    def batches(self) -> Array:
        return self._segments.read("batches")

    def find(self, trial: int, number: int) -> int:
        return index_among(self.batches, trial, number)

    def start(self) -> Candidate | None:
        """The first candidate that is not auxiliary, of the first trial that has one."""
        snapshots = self._segments.read("snapshots/index")
        batches = self.batches[snapshots["batch"]]
        starts = batches[snapshots["candidate"] == batches["candidate"]]
        for index in np.sort(starts, order=["trial", "candidate"])["candidate"].tolist():
            if not self._segments.read("candidates/auxiliary", index, index + 1)[0]:
                return self.candidate(index)
        return None

    def best(self) -> Candidate | None:
        head = self._segments.head
        index = head.chosen
        if index is None and head.leader is not None:
            index = self.best_of(head.trials[head.leader])
        return None if index is None else self.candidate(index)

    def best_of(self, trial: TrialEntry) -> int | None:
        """A trial that was measured names its result, since its last code may have lost."""
        number = (trial.study or {}).get("result")
        number = trial.best_number if number is None else number
        return None if number is None else self.find(trial.trial, number)

    def candidate(self, index: int) -> Candidate:
        batch = int(np.searchsorted(self.batches["candidate"], index, side="right")) - 1
        if self._window is None or self._window.batch != batch:
            self._window = _Window(self._segments, self.batches, batch)
        window = self._window
        row = index - window.first
        facts = {name: column[row] for name, column in window.rows.items()}
        lineage = window.rows["accepted"][:row] & (window.rows["trial"][:row] == facts["trial"])
        steps = np.concatenate([np.flatnonzero(lineage), [row]])
        edits, edit_steps = window.edits_of(steps)
        graph = edited(window.graph, edits)
        last_edit = np.full(graph.n // graph.lift, -1)
        np.maximum.at(last_edit, edits[:, 0] // graph.lift, edit_steps)
        lists = {
            family: StoredList(
                int(facts["exhausted_to"][place]),
                int(facts["distance"][place]),
                int(facts["multiplicity"][place]),
                window.surviving_sets(place, steps, np.repeat(last_edit, graph.lift)),
            )
            for place, family in enumerate(self._segments.head.families)
        }
        head = self._segments.head
        start, origin = facts["parent"] < 0, window.origin
        return Candidate(
            index=index,
            trial=int(facts["trial"]),
            parent=None if start else int(facts["parent"]),
            accepted=bool(facts["accepted"]),
            objective=float(facts["objective"]),
            origin=self.find(*origin) if start and origin[0] >= 0 else None,
            auxiliary=bool(facts["auxiliary"]),
            move=tuple(
                (variable, *(None if check == graph.m else check for check in checks))
                for variable, *checks in edits[edit_steps == len(steps) - 1].tolist()
            ),
            stage=int(facts["stage"]),
            partial=bool(facts["partial"]),
            at=head.stages[int(facts["stage"])].at if head.unpunctured else None,
            _lacks_an_edge=bool(head.settings.get("from_lacks_an_edge")),
            _graph=graph,
            _lists=lists,
            _searched=graph.unpunctured() if head.unpunctured else graph,
        )


class _Window:
    """A batch's snapshot, and the rows of every trial from there to the batch's end."""

    def __init__(self, segments: Segments, batches: Array, batch: int) -> None:
        self.batch = batch
        self._segments, self._rated = segments, segments.head.unpunctured
        begin = batches[self._read_snapshot(int(batches["snapshot"][batch]))]
        self.first = int(begin["candidate"])
        end = segments.length("candidates/trial")
        if batch + 1 < len(batches):
            end = int(batches["candidate"][batch + 1])
        self.rows = {
            name.removeprefix("candidates/"): self._read(name, self.first, end - self.first)
            for name in COLUMNS
            if name.startswith("candidates/")
        }
        self._edit_starts = _starts(self.rows["edit_count"])
        self._edits = self._read("edits", begin["edit"], self._edit_starts[-1]).astype(np.int64)
        self._set_starts = _starts(self.rows["added_count"].ravel())
        self._added = self._read_sets("added", begin, self._set_starts[-1])
        self._member_starts = _starts(self._added.sizes)

    def edits_of(self, steps: Array) -> tuple[Array, Array]:
        """The edits of the given rows, and for each the place of its row in `steps`."""
        counts = self.rows["edit_count"][steps]
        edits = self._edits[_ranges(self._edit_starts[steps], counts)]
        return edits, np.repeat(np.arange(len(steps)), counts)

    def surviving_sets(self, place: int, steps: Array, last_edit: Array) -> Sets:
        """A set lasts from the step that adds it until one edits a member or drops its size."""
        counts = self.rows["added_count"][steps, place]
        chosen = _ranges(self._set_starts[steps * len(self._lists) + place], counts)
        old, new_sizes = self._lists[place], self._added.sizes[chosen]
        new_members = self._added.members[_ranges(self._member_starts[chosen], new_sizes)]
        new_chances = self._added.chances[chosen if self._rated else chosen[:0]]
        sets = Sets(
            np.concatenate((old.sizes, new_sizes)).astype(np.int64),
            np.concatenate((old.members, new_members)),
            np.concatenate((old.chances, new_chances)),
        )
        born = np.repeat(np.arange(-1, len(steps)), [len(old.sizes), *counts])

        kept_to = self.rows["exhausted_to"][steps, place]
        kept_to = np.where(self.rows["whole"][steps, place], -1, kept_to)
        kept_to = np.concatenate([kept_to, [limits.MAX_SET_SIZE]])
        alive = sets.sizes <= np.minimum.accumulate(kept_to[::-1])[::-1][born + 1]
        owner = np.repeat(np.arange(len(sets.sizes)), sets.sizes)
        alive[owner[last_edit[sets.members] > born[owner]]] = False
        return _latest(sets.taken(alive)) if self._rated else sets.taken(alive)

    def _read_snapshot(self, number: int) -> int:
        entry = self._read("snapshots/index", number, 1)[0]
        n, m, lift = (int(entry[name]) for name in ("n", "m", "lift"))
        limits.check_dimensions(n, m)
        if min(n, m, lift) < 1 or n % lift or m % lift:
            raise ValueError(f"a matrix has n = {n}, m = {m} and a lift of {lift}")
        starts = _starts(self._read("snapshots/degrees", entry["variable"], n))
        limits.check_dimensions(n, m, int(starts[-1]))
        roles = self._read("snapshots/roles", entry["variable"], n)
        checks = self._read("snapshots/checks", entry["edge"], starts[-1])
        self.graph = Graph(m, starts, checks, lift).with_roles(roles)
        self.graph = self.graph.with_facts(self._segments.head.settings)
        self.origin = int(entry["origin_trial"]), int(entry["origin_number"])

        ends = _starts(self._read("snapshots/set_count", number, 1)[0])
        sets = self._read_sets("snapshots", entry, ends[-1])
        places = np.repeat(np.arange(len(ends) - 1), np.diff(ends))
        self._lists = [sets.taken(places == place) for place in range(len(ends) - 1)]
        return int(entry["batch"])

    def _read_sets(self, group: str, offsets: Array, count: int) -> Sets:
        sizes = self._read(f"{group}/sizes", offsets["set"], count)
        if sizes.max(initial=0) > limits.MAX_SET_SIZE:
            raise ValueError(f"a set has more than {limits.MAX_SET_SIZE} members")
        members = self._read(f"{group}/members", offsets["member"], sizes.sum())
        first = offsets["set"] * self._rated
        return Sets(sizes, members, self._read(f"{group}/chances", first, count * self._rated))

    def _read(self, name: str, start: int | Array, count: int) -> Array:
        if count > limits.MAX_FILE_BYTES // 2:
            raise ValueError(f"one candidate needs {count:,} rows of {name}")
        return self._segments.read(name, int(start), int(start) + int(count))


def _latest(sets: Sets) -> Sets:
    """Of a set that stands several times, only the last entry."""
    keys = (members.tobytes() for members in np.split(sets.members, np.cumsum(sets.sizes))[:-1])
    last = {key: place for place, key in enumerate(keys)}
    return sets.taken(np.isin(np.arange(len(sets.sizes)), list(last.values())))


def graph_after(before: Graph, accepted: Array, counts: Array, edits: Array, row: int) -> Graph:
    """A batch's candidate, given the graph that the batch's first move applies to."""
    rows = np.arange(len(accepted))
    lineage = np.repeat((accepted & (rows < row)) | (rows == row), counts)
    return edited(before, edits[lineage].astype(np.int64))


def edited(graph: Graph, edits: Array) -> Graph:
    """Tally each edge as +1 when it comes and −1 when it goes, on the first column of its block."""
    lift, m = graph.lift, graph.m
    if graph.checks.max(initial=0) >= m or edits[:, 1:].max(initial=0) > m:
        raise ValueError("an edge ends outside its matrix")
    owners = graph.owners
    leading = owners % lift == 0
    coming, going = edits[edits[:, 2] < m], edits[edits[:, 1] < m]
    variables = np.concatenate((owners[leading], coming[:, 0], going[:, 0]))
    checks = np.concatenate((graph.checks[leading], coming[:, 2], going[:, 1]))
    keys = variables // lift * m + rotated(checks, -variables, lift)
    edges, which = np.unique(keys, return_inverse=True)
    tally = np.bincount(which, np.repeat([1, -1], [len(keys) - len(going), len(going)]))
    if not ((tally == 0) | (tally == 1)).all():
        raise ValueError("a move does not fit its parent")
    blocks, checks = np.divmod(edges[tally == 1], m)
    shifts = np.arange(lift)[:, None]
    keys = np.sort(((blocks * lift + shifts) * m + rotated(checks, shifts, lift)).ravel())
    starts = _starts(np.bincount(keys // m, minlength=graph.n))
    return replace(graph, starts=starts, checks=keys % m)


def _starts(counts: Array) -> Array:
    if counts.min(initial=0) < 0:
        raise ValueError("a count is negative")
    return np.concatenate(([0], np.cumsum(counts, dtype=np.int64)))


def _ranges(starts: Array, counts: Array) -> Array:
    """The ranges start, start + 1, ... of the given lengths, end to end."""
    offsets = _starts(counts)
    return np.asarray(np.repeat(starts - offsets[:-1], counts) + np.arange(offsets[-1]))
