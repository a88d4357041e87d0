"""The public `run`: one trial, recorded in an archive."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from anneal._annealer.opening import goes_on, open_writer, resumed_settings
from anneal._annealer.search import Search
from anneal._annealer.session import Outcome, Progress, Sitting, outcome
from anneal._annealer.state import RunState, saved_state
from anneal._annealer.timing import with_time
from anneal._archive import Archive, FloorCheck
from anneal._cluster.workers import Workers
from anneal._problem.defaults import with_defaults
from anneal._problem.design import Design
from anneal._problem.problem import Problem
from anneal._settings.parts import Limits
from anneal._settings.settings import Settings
from objectives import Code, InputError, Stopped
from objectives.internal import validate


@dataclass(frozen=True, repr=False)
class Run(Outcome):
    """A finished run and its best code. `Archive(path)` has every candidate.

    `distance` is None if no stopping set was found, as when the start could not be searched in
    time. `stopped` is "moves", "time", "target", "interrupt", "no sets", "no move", "frozen" (the
    floor lies in frozen columns) or "waterfall" (no small set causes the failures). `unmet` says
    what the code lacks of the girth and the rank that were asked for. `floor` compares the start
    with the best code, if the objective was a decoder's floor.
    """

    path: Path
    candidates: int
    code: Code | None  # None only if the run ended on an augmented base graph
    distance: int | None
    multiplicity: int
    seed: int
    stopped: Stopped
    unmet: tuple[str, ...] = ()
    floor: FloorCheck | None = None


def run(
    settings: Settings | None,
    path: str | os.PathLike[str],
    *,
    resume: bool = False,
    force: bool = False,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Run:
    """Anneal a code (Wang, ITW 2006), and record every candidate in the HDF5 file `path`.

    With `resume`, the run in that file goes on; `settings` may then be None, or may differ in
    `moves`, `time_limit`, `target` and `check`. Ctrl-C ends the run and keeps all of it.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     result = run(Settings(regular=(3, 6), length=48, target=6, seed=1), f"{folder}/run.h5")
    >>> result.stopped, result.distance >= 6
    ('target', True)
    """
    if not isinstance(settings, Settings) and not (resume and settings is None):
        raise InputError(f"run takes a Settings first, not {type(settings).__name__}")
    values = vars(settings) if settings else {}
    given = {name: value for name, value in values.items() if value is not None}
    return run_given(
        given, Path(path), resume=resume, force=force, threads=threads, progress=progress
    )


def run_given(
    given: Mapping[str, Any],
    path: Path,
    *,
    resume: bool,
    force: bool,
    threads: int | None,
    progress: Progress | None,
) -> Run:
    """`given` are the settings that the user named. A resumed run has the others already."""
    sitting, state, start = Sitting(validate.thread_count(threads), progress), RunState(), None
    resume = goes_on(given, path, resume=resume, force=force)
    if resume:
        with Archive(path) as archive:
            if archive.trials or "study" in archive.settings:
                raise InputError(f"{path}: holds a study; `anneal study --resume` goes on with it")
            settings, state = resumed_settings(given, archive), saved_state(archive)
            start = Design.of(archive.start._graph) if archive.start else None
    else:
        settings = with_defaults(Settings(**given))
    limits = with_time(settings._part(Limits), time_is_given="time_limit" in given)
    problem = Problem.of(settings)
    with (
        open_writer(settings, problem, path, resume=resume, force=force) as writer,
        Workers() as one,
    ):
        stopped = sitting.conduct(Search(problem, state), start, limits, one, writer)
    return Run(**outcome(path), stopped=stopped)
