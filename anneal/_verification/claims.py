"""What an archive claims besides its lists: the constraints, the best, and the whole copies."""

from collections.abc import Iterator

import numpy as np

from anneal._archive import hdf5
from anneal._archive.candidate import Candidate
from anneal._archive.layout import list_name
from anneal._archive.older import NEW_COPIES
from anneal._archive.reader import Archive
from anneal._archive.sets_file import whole_form
from anneal._archive.unmet import unmet_constraints
from anneal._problem.encoding import shares_information_set
from anneal._settings.values import frozen_columns
from objectives.internal import Graph


class StatedConstraints:
    """Holds each candidate against the first real code of its trial."""

    def __init__(self, archive: Archive) -> None:
        self._archive, self._settings = archive, archive.settings
        history = archive.history()
        real = np.flatnonzero(~history.auxiliary)
        trials, firsts = np.unique(history.trial[real], return_index=True)
        self._first = dict(zip(trials.tolist(), real[firsts].tolist(), strict=True))
        self._starts: dict[int, tuple[Candidate, bool]] = {}
        self._values, self._trials = (
            np.where(history.auxiliary, np.inf, history.objective),
            history.trial,
        )

    def faults(self, candidate: Candidate) -> Iterator[str]:
        if candidate.auxiliary:
            return
        (first, was_met), graph = self._start(candidate.trial), candidate._graph
        start = first._graph
        most_ones = self._settings.get("max_ones")
        if most_ones and len(graph.checks) > most_ones:
            yield f"it has {len(graph.checks):,} ones, and max_ones is {most_ones:,}"
        if _shape(graph, degrees=not most_ones) != _shape(start, degrees=not most_ones):
            yield "its degrees, lift, or punctured or shortened bits are not those of its start"
            return
        frozen = frozen_columns(self._settings.get("frozen"), graph.n, graph.m) // graph.lift
        changed = abs(graph.matrix.astype(int) - start.matrix).sum(axis=0)
        if np.isin(np.flatnonzero(changed) // graph.lift, frozen).any():
            yield "a frozen column has changed"
        if (
            self._settings.get("keep_base")
            and (graph.checks // graph.lift != start.checks // graph.lift).any()
        ):
            yield "its base graph has changed"
        if (
            (counts := self._settings.get("protograph"))
            and not most_ones
            and not _is_lift_of(graph, counts)
        ):
            yield "it is no lift of the protograph"
        # A new base graph gets its girth and its rank only as its shifts are annealed.
        if was_met and not most_ones and unmet_constraints(candidate.code, self._settings):
            yield "it lacks the girth or the rank that was asked for, and that its start had"
        keeps_rank = self._settings.get("from") and self._settings.get("full_rank", False) is None
        keeps_information = keeps_rank and self._settings.get("keep_information")
        if keeps_rank and candidate.code.rank() != first.code.rank():
            yield f"its rank is {candidate.code.rank()}, and its start's is {first.code.rank()}"
        elif keeps_information and not shares_information_set(candidate.code, first.code):
            yield "its start's information set is not one of its own"

    def best_faults(self) -> Iterator[str]:
        """A decoder's floor has values on many scales, and its error rates choose its best."""
        head, best = self._archive._head, self._archive.best
        if not best or head.unpunctured:
            return
        unmet, value, *_ = min(each.best_key for each in head.trials.values() if each.best_key)
        if value != best.objective:
            yield f"the best value is given as {value}, but the best code has {best.objective}"
        if not unmet and self._archive.unmet:
            yield f"the run is recorded as meeting its constraints, but {self._archive.unmet[0]}"
        # A lower value loses to a better girth or rank, so only trials that had those compete.
        met = [trial for trial in self._first if self._start(trial)[1]]
        values = np.where(np.isin(self._trials, met), self._values, np.inf)
        if values.min() < best.objective:
            yield f"candidate {values.argmin()} is better than the best, candidate {best.index}"

    def _start(self, trial: int) -> tuple[Candidate, bool]:
        """Its first code, and whether that has the wanted girth and rank."""
        if trial not in self._starts:
            start = self._archive[self._first[trial]]
            self._starts[trial] = start, not unmet_constraints(start.code, self._settings)
        return self._starts[trial]


def _is_lift_of(graph: Graph, counts: list[list[int]]) -> bool:
    size = graph.n // len(counts[0])
    met = np.zeros((graph.n, len(counts)), int)
    np.add.at(met, (graph.owners, graph.checks // size), 1)
    return np.array_equal(met, np.transpose(counts).repeat(size, axis=0))


def _shape(graph: Graph, *, degrees: bool) -> tuple[object, ...]:
    rows = np.bincount(graph.checks, minlength=graph.m)
    sizes = (graph.degrees.tolist(), rows.tolist()) if degrees else (graph.n, graph.m)
    return sizes, graph.lift, graph.punctured, graph.shortened


def whole_faults(archive: Archive) -> Iterator[str]:
    """/start and /best are what plain h5py users read, so they must be what they claim to copy."""
    root = archive._segments.files[0]
    for whole in ("start", "best"):
        with hdf5.reading(archive.path):
            if whole not in root:
                continue
            group = hdf5.member(root, whole)
            index = int(group.attrs["candidate"])
            datasets, attributes = whole_form(archive[index])
            tables = {
                f"{name}/{size}"
                for name in map(list_name, archive.families)
                for size in hdf5.member(group, name)
            }
            same = tables <= datasets.keys()
            for path, values in datasets.items():
                if path in group:
                    same &= np.array_equal(hdf5.get(group, path), values, equal_nan=True)
                elif not path.startswith(NEW_COPIES):
                    same = False
            for path, facts in attributes.items():
                same = same and dict(group[path].attrs) == facts
        if not same:
            yield f"/{whole} is not a true copy of candidate {index}"
