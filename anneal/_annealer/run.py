"""One chain, recorded in an archive."""

import os
import time
import warnings
from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from anneal._annealer.chain import batches
from anneal._annealer.check import check_floor
from anneal._annealer.figures import Figures
from anneal._annealer.frozen import frozen_sets
from anneal._annealer.opening import goes_on, open_writer, resumed_settings
from anneal._annealer.settling import settled
from anneal._annealer.signals import deferred_interrupt
from anneal._annealer.verdict import FloorCheck, stored_check
from anneal._archive import Archive, Writer
from anneal._archive.reader import figures
from anneal._settings.settings import Settings, objective_of
from objectives import Code, InputError, InputWarning
from objectives.internal import STOPPING, Stopped, Tabular, scoring_of, thread_count


@dataclass(frozen=True)
class RunProgress:
    """Where a run stands. The stopping distance and the multiplicity are the best candidate's.

    `standing` says it in words, for any objective.
    """

    candidates: int
    seconds: float  # of this call
    distance: int | None
    multiplicity: int
    standing: str = field(default="", compare=False)


class Outcome(Tabular):
    """How a Run and a Study show themselves."""

    def rows(self) -> list[dict[str, Any]]:
        row = {
            name: getattr(self, name)
            for name in ("candidates", "distance", "multiplicity", "stopped")
        }
        if check := vars(self)["floor"]:
            row |= {"start_floor": check.start, "best_floor": check.best}
        return [row]

    def __repr__(self) -> str:
        row = self.rows()[0]
        known = {
            name: x
            for name, x in row.items()
            if row["distance"] or name not in ("distance", "multiplicity")
        }
        shown = (
            f"{name}={x:.3g}" if isinstance(x, float) else f"{name}={x!r}"
            for name, x in known.items()
        )
        return f"{type(self).__name__}({str(vars(self)['path'])!r}, {', '.join(shown)})"


@dataclass(frozen=True, repr=False)
class Run(Outcome):
    """A finished run and its best code. `Archive(path)` has every candidate.

    `distance` is None if no stopping set was found, as when the start could not be searched in
    time. `stopped` is "moves", "time", "target", "interrupt", "no sets" or "no move". `unmet` says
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
    progress: Callable[[RunProgress], None] | None = None,
) -> Run:
    """Anneal a code (Wang, ITW 2006), and record every candidate in the HDF5 file `path`.

    With `resume`, the run in that file goes on; `settings` may then be None, or may differ in
    `moves`, `time_limit` and `target`. Ctrl-C ends the run and keeps all of it.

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
    settings, writer = open_run(given, Path(path), resume=resume, force=force, threads=threads)
    with writer:
        stopped = record(settings, writer, threads, progress)
    with Archive(path) as archive:
        assert settings.seed is not None
        return Run(**outcome(archive), seed=settings.seed, stopped=stopped)


def outcome(archive: Archive) -> dict[str, Any]:
    """The fields that a `Run` and a `Study` take from their archive."""
    best = archive.best
    stopping = figures(best) if best else {"distance": None, "multiplicity": 0}
    named = {name: stopping[name] for name in ("distance", "multiplicity")}
    named |= {"code": best.code if best else None, "floor": stored_check(archive)}
    for remark in filter(None, [*archive.unmet, frozen_sets(archive)]):
        warnings.warn(remark, InputWarning, stacklevel=3)
    return {"path": archive.path, "candidates": len(archive), "unmet": archive.unmet, **named}


def open_run(
    given: Mapping[str, Any], path: Path, *, resume: bool, force: bool, threads: int | None
) -> tuple[Settings, Writer]:
    """Open the archive, and complete the settings that were given by defaults or by its own."""
    thread_count(threads)
    resume = goes_on(given, path, resume=resume, force=force)
    settings = resumed_settings(given, path) if resume else settled(Settings(**given), threads)
    return settings, open_writer(settings, path, resume=resume, force=force)


def record(
    settings: Settings,
    writer: Writer,
    threads: int | None,
    progress: Callable[[RunProgress], None] | None,
) -> Stopped:
    """Run chain 0 into the writer."""
    began, resume, champion = time.monotonic(), writer.progress(0), None
    if resume and resume.best and progress:
        with Archive(writer.path) as archive:
            champion = Figures.stored(archive.best) if archive.best else None

    def report(standing: str = "") -> None:
        if progress:
            now = progress_of(settings, champion, writer.candidates, time.monotonic() - began)
            progress(replace(now, standing=standing or now.standing))

    def tick() -> bool:
        report()
        return interrupted.is_set()

    chain = batches(settings, resume=resume, threads=thread_count(threads), stop=tick)
    with deferred_interrupt() as interrupted, closing(chain):
        try:
            while True:
                writer.append(batch := next(chain))
                champion = Figures.within(batch) or champion
        except StopIteration as end:
            stopped: Stopped = end.value
    if interrupted.is_set():
        writer.interrupted = True
        return "interrupt"
    return check_floor(settings, writer, time.monotonic() - began, threads, report) or stopped


def progress_of(
    settings: Settings, best: Figures | None, candidates: int, seconds: float
) -> RunProgress:
    if not best:
        return RunProgress(candidates, seconds, None, 0, "best not yet known")
    scoring = scoring_of(objective_of(settings))
    lists = zip(scoring.families, best.lists, strict=True)
    smallest = {family: (size, count) for family, (_, size, count) in lists if count}
    distance, multiplicity = smallest.get(STOPPING, (None, 0))
    standing = scoring.standing(best.value, smallest)
    return RunProgress(candidates, seconds, distance, multiplicity, standing)
