"""The public reader."""

from __future__ import annotations

import operator
import os
import warnings
from collections.abc import Iterator
from dataclasses import asdict, dataclass, fields
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import msgspec
import numpy as np
from numpy.typing import NDArray

from anneal._archive import hdf5
from anneal._archive.candidate import Candidate, chosen_family
from anneal._archive.floor_check import FloorCheck
from anneal._archive.layout import STOPPING, parts_folder
from anneal._archive.passwords import masked
from anneal._archive.replay import Replay
from anneal._archive.segments import Segments
from anneal._archive.unmet import unmet_constraints
from objectives import Family, InputError, InputWarning
from objectives.internal import Tabular


@dataclass(frozen=True, eq=False, repr=False)
class History(Tabular):
    """One entry for each candidate. `parent` is −1 for a start, `distance` −1 where it is past
    `exhausted_to`, and `seconds` is how long the trial had run when it handed the candidate in.

    Values of `objective` compare only within one `stage`, which is −1 for auxiliary graphs. `best`
    marks each candidate that became the best of its stage, and `partial` each value that was not
    computed to its end.
    """

    trial: NDArray[np.int32]
    parent: NDArray[np.int64]
    accepted: NDArray[np.bool_]
    auxiliary: NDArray[np.bool_]
    objective: NDArray[np.float64]
    seconds: NDArray[np.float32]
    exhausted_to: NDArray[np.int8]
    distance: NDArray[np.int8]
    multiplicity: NDArray[np.int64]
    stage: NDArray[np.int32]
    best: NDArray[np.bool_]
    partial: NDArray[np.bool_]

    def __len__(self) -> int:
        return len(self.trial)

    def rows(self) -> list[dict[str, Any]]:
        columns = {name: column.tolist() for name, column in vars(self).items()}
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def __repr__(self) -> str:
        return f"History({len(self)} candidates: {', '.join(f.name for f in fields(self))})"


@dataclass(frozen=True)
class Trial:
    """One trial of a study. `state` is "running", "waiting", "complete", "pruned" or "failed".

    `parameters` and `seed` replace the study's settings. `origin` is the trial from whose best code
    it goes on, if any. `values` are what Optuna was told (lower is better), and `best` is the index
    of its best candidate.
    """

    number: int
    state: str
    parameters: dict[str, Any]
    seed: int
    origin: int | None
    values: tuple[float, ...] | None
    candidates: int
    seconds: float
    best: int | None


class Archive:
    """The archive of a run or a study, as it stood when opened. `archive[i]` is a `Candidate`.

    It may be opened while the run goes on, or after the run was killed.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        self._segments = Segments(self.path)
        self._head, self._replay = self._segments.head, Replay(self._segments)
        if not self._head.finished and not parts_folder(self.path.resolve()).is_dir():
            warnings.warn(
                f"{self.path}: its run had not ended, and {parts_folder(self.path).name} is not"
                " beside it, so the latest candidates may be missing",
                InputWarning,
                stacklevel=2,
            )

    def close(self) -> None:
        self._segments.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"Archive({str(self.path)!r}, candidates={len(self)})"

    def __len__(self) -> int:
        return self._segments.length("candidates/trial")

    def __iter__(self) -> Iterator[Candidate]:
        return (self[index] for index in range(len(self)))

    def __getitem__(self, index: int) -> Candidate:
        index = operator.index(index)
        if not -len(self) <= index < len(self):
            raise IndexError(
                f"{self.path}: has {len(self):,} candidates, so none is number {index}"
            )
        with self._reading():
            return self._replay.candidate(index % len(self))

    @property
    def settings(self) -> dict[str, Any]:
        """The run's settings, with its seed. No password shows, whoever wrote the file."""
        settings, study = self._head.settings, self._head.settings.get("study")
        if isinstance(study, dict) and isinstance(study.get("storage"), str):
            return settings | {"study": study | {"storage": masked(study["storage"])}}
        return settings

    @property
    def version(self) -> str:
        """The version of ldpc-anneal that began the run."""
        return self._head.version

    @property
    def families(self) -> tuple[Family, ...]:
        """The families of sets of which each candidate has a list."""
        return self._head.families

    @property
    def ks(self) -> tuple[int, ...]:
        """The values of k for which each candidate has a list of k-out sets."""
        return tuple(family.k for family in self.families if family.has_k)

    @property
    def finished(self) -> bool:
        """False if the run is still going, or was killed."""
        return self._head.finished

    @cached_property
    def start(self) -> Candidate | None:
        """The first candidate that is not auxiliary. None if there is none yet."""
        with self._reading():
            return self._replay.start()

    @cached_property
    def best(self) -> Candidate | None:
        """The best candidate of all trials. None if there is none yet.

        A run for a decoder's floor ends by choosing it for its error rates.
        """
        with self._reading():
            return self._replay.best()

    @cached_property
    def floor(self) -> FloorCheck | None:
        """What the check at the end of a run for a decoder's floor found of the best code."""
        check = self._head.settings.get("floor_check")
        if not check or not self.best or check["candidate"] != self.best.index:
            return None
        with self._reading():
            return msgspec.convert(check, FloorCheck)

    @cached_property
    def unmet(self) -> tuple[str, ...]:
        """What the best code lacks of the girth and the rank that the settings ask for."""
        with self._reading():
            return unmet_constraints(self.best.code, self.settings) if self.best else ()

    @cached_property
    def trials(self) -> tuple[Trial, ...]:
        """The trials of a study. A plain run has none."""
        with self._reading():
            return tuple(
                Trial(
                    number,
                    str(trial.study["state"]),
                    dict(trial.study["parameters"]),
                    int(trial.study["seed"]),
                    int(trial.study["origin"][0]) if trial.study["origin"] else None,
                    tuple(trial.study["values"]) if trial.study.get("values") else None,
                    trial.candidates,
                    trial.seconds,
                    self._replay.best_of(trial),
                )
                for number, trial in self._head.trials.items()
                if trial.study
            )

    def history(
        self, *, k: int | Family | None = None, start: int = 0, stop: int | None = None
    ) -> History:
        """The facts of the candidates `start:stop` as arrays, with the lists' figures for one k."""
        place = self.families.index(chosen_family(k, self.families))
        start, stop, _ = slice(start, stop).indices(len(self))
        with self._reading():
            columns = [
                self._segments.read(f"candidates/{field.name}", start, max(start, stop))
                for field in fields(History)
            ]
        return History(*(each if each.ndim == 1 else each[:, place].copy() for each in columns))

    def find(self, trial: int, number: int) -> int:
        """The index of a trial's candidate `number`, where each trial counts its own from 0."""
        if trial not in self._head.trials or not 0 <= number < self._head.trials[trial].candidates:
            raise IndexError(f"{self.path}: trial {trial} has no candidate {number}")
        with self._reading():
            return self._replay.find(trial, number)

    def summary(self) -> dict[str, Any]:
        """What `anneal show --json` prints."""
        facts: dict[str, Any] = {"candidates": len(self), "best": None, "finished": self.finished}
        if best := self.best:
            facts["best"] = {"candidate": best.index, **figures(best), "lists": lists_of(best)}
            if any(family.by_class for family in self.families):
                facts["best"]["classes"] = {f"{a},{b}": n for (a, b), n in best.classes().items()}
        facts["unmet"] = list(self.unmet)
        if self.trials:
            facts["trials"] = len(self.trials)
        return facts

    def _reading(self) -> Any:
        if not self._segments.files:
            raise InputError(f"{self.path}: the archive has been closed")
        return hdf5.reading(self.path)


def lists_of(candidate: Candidate) -> list[dict[str, Any]]:
    return [
        ({"k": family.k} if family.has_k else asdict(family)) | figures(candidate, family)
        for family in candidate._lists
    ]


def figures(candidate: Candidate, family: Family = STOPPING) -> dict[str, Any]:
    if family not in candidate._lists:
        return {"distance": None, "multiplicity": 0, "exhausted_to": -1}
    return {
        "distance": candidate.distance(family),
        "multiplicity": candidate.multiplicity(family),
        "exhausted_to": candidate.exhausted_to(family),
    }
