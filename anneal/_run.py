"""One chain, recorded in an archive."""

import os
import secrets
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from anneal._archive import Archive, Writer
from anneal._chain import Stopped, batches
from anneal._records import NOT_REACHED, Batch
from anneal._settings import (
    BUDGET,
    SETTINGS,
    Settings,
    from_json,
    lifted,
    objective_of,
    recorded,
    to_json,
)
from objectives import Code, InputError, InputWarning
from objectives._limits import thread_count
from objectives._objective import families


@dataclass(frozen=True)
class RunProgress:
    """Where a run stands. The distance and the multiplicity are the best candidate's."""

    candidates: int
    seconds: float  # of this sitting
    distance: int | None
    multiplicity: int


@dataclass(frozen=True)
class Run:
    """A finished run and its best code. `Archive(path)` has every candidate.

    `distance` is None if no stopping set was found, as when the start could not be searched in
    time. `stopped` is "moves", "time", "target", "interrupt", "no sets" or "no move".
    """

    path: Path
    candidates: int
    code: Code | None  # None only if the run ended on an augmented base graph
    distance: int | None
    multiplicity: int
    seed: int
    stopped: Stopped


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
    with open_run(given, path, resume=resume, force=force, threads=threads) as (settings, writer):
        stopped = record(settings, writer, threads, progress)
    with Archive(path) as archive:
        best = archive.best
        assert settings.seed is not None
        result = Run(Path(path), len(archive), None, None, 0, settings.seed, stopped)
        if not best:
            return result
        return replace(
            result, code=best.code, distance=best.distance(), multiplicity=best.multiplicity()
        )


@contextmanager
def open_run(
    given: Mapping[str, Any],
    path: str | os.PathLike[str],
    *,
    resume: bool,
    force: bool,
    threads: int | None,
) -> Iterator[tuple[Settings, Writer]]:
    """Open the archive, and complete the settings that were given by defaults or by its own."""
    thread_count(threads)
    if resume and force:
        raise InputError("--resume keeps the file and --force replaces it; choose one")
    if resume and (Path(path).exists() or not given.keys() & {"regular", "lambda_", "code"}):
        settings = resumed_settings(given, path)
        with Writer.resume(path) as writer:
            budget = {SETTINGS[name].key for name in BUDGET}
            writer.update_settings({key: to_json(settings)[key] for key in budget})
            yield settings, writer
        return
    settings = Settings(**given)
    if settings.seed is None:
        settings = replace(settings, seed=secrets.randbelow(2**32))
    if resume:
        warnings.warn(f"{path}: does not exist, so the run begins", InputWarning, stacklevel=4)
    ks = families(objective_of(settings))
    with Writer.create(path, settings=to_json(settings), ks=ks, force=force) as writer:
        yield settings, writer


def resumed_settings(
    given: Mapping[str, Any], path: str | os.PathLike[str], *, study: bool = False
) -> Settings:
    """The archive's settings with the given budget. Whatever else is given must agree with them."""
    with Archive(path) as archive:
        if not study and (archive.trials or "study" in archive.settings):
            raise InputError(f"{path}: holds a study; `anneal study --resume` goes on with it")
        stored = dict(archive.settings)
        first = archive[0].code if len(archive) and stored.get("from") else None
    if given.keys() & {"moves", "time_limit"}:
        stored |= {"moves": None, "time": None}
    if first:
        stored |= {"length": first.n, "lift": first.lift}
        if "code" in given:
            code = lifted(given["code"], given.get("lift"), stored["keep_base"])
            given = {**given, "code": code}
    for name, value in given.items():
        key, wanted = SETTINGS[name].key, recorded(name, value)
        if name in BUDGET:
            stored[key] = wanted
        elif wanted != (stored.get(key) or 1 if name == "lift" else stored.get(key)):
            was = "not set" if stored.get(key) is None else stored[key]
            raise InputError(
                f"{path}: cannot go on with {key} = {wanted}, since the run's is {was}; only moves,"
                " time and target may change"
            )
    return from_json(stored, code=given.get("code", first), objective=given.get("objective"))


def record(
    settings: Settings,
    writer: Writer,
    threads: int | None,
    progress: Callable[[RunProgress], None] | None,
) -> Stopped:
    """Run chain 0 into the writer."""
    began, resume = time.monotonic(), writer.progress(0)
    distance, multiplicity = None, 0
    if resume and progress:
        with Archive(writer.path) as archive:
            if best := archive.best:
                distance, multiplicity = best.distance(), best.multiplicity()

    def tick() -> bool:
        if progress:
            seconds = time.monotonic() - began
            progress(RunProgress(writer.candidates, seconds, distance, multiplicity))
        return interrupted.is_set()

    chain = batches(settings, resume=resume, threads=thread_count(threads), stop=tick)
    with deferred_interrupt() as interrupted, closing(chain):
        while True:
            try:
                batch = next(chain)
            except StopIteration as end:
                writer.interrupted |= interrupted.is_set()
                stopped: Stopped = end.value
                return "interrupt" if interrupted.is_set() else stopped
            writer.append(batch)
            distance, multiplicity = _new_best(batch) or (distance, multiplicity)


def _new_best(batch: Batch) -> tuple[int | None, int] | None:
    if not batch.best or (row := batch.best.candidate - batch.first) < 0:
        return None
    distance = int(batch.distance[row, 0])
    return None if distance == NOT_REACHED else distance, int(batch.multiplicity[row, 0])


@contextmanager
def deferred_interrupt() -> Iterator[threading.Event]:
    """Turn the first Ctrl-C into a flag, so that it cannot fall between a batch and its record."""
    flag = threading.Event()
    usual = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if not usual or threading.current_thread() is not threading.main_thread():
        yield flag
        return

    def note(*_: object) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        flag.set()

    signal.signal(signal.SIGINT, note)
    try:
        yield flag
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
