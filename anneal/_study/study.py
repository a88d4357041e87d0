"""The public `study`."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from anneal._annealer.session import Outcome, Progress
from anneal._archive import FloorCheck, Trial
from anneal._settings.settings import Settings, chosen
from anneal._study.plan import StudyOptions
from objectives import Code, InputError, Stopped


@dataclass(frozen=True, repr=False)
class Study(Outcome):
    """A finished study and its best code. `Archive(path)` has every trial and candidate.

    `optuna.load_study(study_name=name, storage=storage)` opens it in Optuna; a password in
    `storage` is starred out. `front` holds the trials on the Pareto front of a two-objective study.
    `stopped` is "trials", "time", "target", "no sets", "frozen" or "interrupt".
    """

    path: Path
    candidates: int
    trials: int
    code: Code | None  # None only if no trial got as far as a code
    distance: int | None
    multiplicity: int
    front: tuple[Trial, ...]
    seed: int
    name: str
    storage: str
    stopped: Stopped
    unmet: tuple[str, ...] = ()  # as in a Run
    floor: FloorCheck | None = None  # as in a Run


def study(
    settings: Settings | None,
    path: str | os.PathLike[str],
    *,
    trials: int | None = None,
    plan: Mapping[str, Any] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    storage: str | None = None,
    resume: bool = False,
    force: bool = False,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Study:
    """Anneal many times, with the settings that Optuna proposes, into the one HDF5 file `path`.

    Settings of the annealer that are left at their defaults are tuned. `settings.moves` holds for
    each trial and `settings.time_limit` for the whole study. `plan` is what a run file's [study]
    table holds (docs/studies.md). `workers` are processes here, or with `scheduler` the most
    threads to take of that dask cluster; each runs a trial on `threads` threads, by default one.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     settings = Settings(regular=(3, 6), length=48, moves=100, seed=1)
    ...     result = study(settings, f"{folder}/study.h5", trials=2)
    >>> result.trials, result.candidates
    (2, 202)
    """
    if not isinstance(settings, Settings) and not (resume and settings is None):
        raise InputError(f"study takes a Settings first, not {type(settings).__name__}")
    given = chosen(settings) if settings else {}
    flags = {"trials": trials, "workers": workers}
    table = dict(plan or {}) | {name: value for name, value in flags.items() if value is not None}
    from anneal._study.session import study_given  # which loads Optuna

    options = StudyOptions(scheduler, storage, resume, force, threads, progress)
    return Study(**study_given(given, table, Path(path), options))
