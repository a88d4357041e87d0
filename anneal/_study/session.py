"""Opening a study's archive, storage and workers, and the public `study`."""

from __future__ import annotations

import os
import secrets
import sys
import time
import warnings
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from anneal._annealer.check import check_floor
from anneal._annealer.opening import goes_on, open_writer, resumed_settings
from anneal._annealer.run import Outcome, RunProgress, outcome
from anneal._annealer.settling import settled
from anneal._annealer.signals import deferred_interrupt
from anneal._annealer.stages import first_graph
from anneal._annealer.verdict import FloorCheck
from anneal._archive import Archive, Trial
from anneal._archive.hdf5 import reading
from anneal._settings.settings import Settings, chosen, objective_of
from anneal._study.plan import StudyPlan, read_plan, resumed_plan
from anneal._study.space import Space, with_ensemble, with_usual_ranges
from anneal._study.standing import dominates
from objectives import Code, DecoderFloorObjective, InputError, InputWarning
from objectives.internal import Stopped, code_of, scoring_of, thread_count

if TYPE_CHECKING:
    from anneal._cluster import Pool


@dataclass(frozen=True, repr=False)
class Study(Outcome):
    """A finished study and its best code. `Archive(path)` has every trial and candidate.

    `optuna.load_study(study_name=name, storage=storage)` opens it in Optuna; a password in
    `storage` is starred out. `front` holds the trials on the Pareto front of a two-objective study.
    `stopped` is "trials", "time", "target", "no sets" or "interrupt".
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
    progress: Callable[[RunProgress], None] | None = None,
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
    return conduct(given, table, Path(path), scheduler, storage, resume, force, threads, progress)


def conduct(
    given: Mapping[str, Any],
    table: Mapping[str, Any],
    path: Path,
    scheduler: str | None,
    storage: str | None,
    resume: bool,
    force: bool,
    threads: int | None,
    progress: Callable[[RunProgress], None] | None,
) -> Study:
    """`given` are the settings that the user chose, which are therefore not tuned."""
    threads = 1 if threads is None else thread_count(threads)
    resume = goes_on(given, path, resume=resume, force=force)
    if (place := str(path.resolve())) != place.encode(errors="replace").decode():
        raise InputError("a study's database needs a path in UTF-8, so choose another for -o")
    insist = storage is not None
    if resume:
        settings, plan, name, storage = _resumed(given, read_plan(table), path, storage)
    else:
        plan = StudyPlan(**read_plan(table))
        settings = settled(Settings(**with_ensemble(given, plan)), None)
        plan = with_usual_ranges(plan, settings, given)
        name = f"{path.stem}-{secrets.token_hex(4)}"
    space = Space(settings, plan)
    if not resume:
        first = replace(settings, **space.changes(space.first_draw()))
        graph = first_graph(first)
        objective = objective_of(first)
        if isinstance(objective, DecoderFloorObjective) and not settings.max_ones:
            # The values of the trials compare only if all list the same sizes.
            settings = replace(settings, sizes=objective.planned_for(code_of(graph)).sizes)
            space = Space(settings, plan)
    assert settings.seed is not None

    with ExitStack() as stack:
        record = _record(plan, name) | {"storage": None}
        writer = open_writer(settings, path, resume=resume, force=force, study=record)
        stack.enter_context(writer)
        pool = stack.enter_context(_pool(settings, plan, scheduler, threads))

        # These load Optuna, while the workers start.
        from anneal._study.coordinator import Coordinator
        from anneal._study.ledger import Ledger
        from anneal._study.sampler import quiet_optuna
        from anneal._study.storage import shown, storage_record, storage_url

        stack.enter_context(quiet_optuna())
        # The first trial's graph has been checked above, and has said all there is to say.
        warnings.filterwarnings("ignore", "", InputWarning, r"anneal\._annealer\.")
        url = storage_url(storage, path)
        ledger = Ledger(url, name, space, path)
        stack.callback(lambda: ledger.close(hurried=writer.interrupted))
        with reading(path):
            coordinator = Coordinator(settings, plan, space, writer, ledger, pool, threads)
        ledger.open(coordinator.records, replace=not resume and storage is None, insist=insist)
        writer.update_settings({"study": _record(plan, name) | storage_record(storage, path)})
        pool.await_start()
        before, began = writer.candidates, time.monotonic()
        with deferred_interrupt() as interrupted:
            stopped = coordinator.run(interrupted.is_set, progress)
        writer.interrupted |= stopped == "interrupt"
        if stopped != "interrupt":
            spent = time.monotonic() - began

            def report(standing: str) -> None:
                if progress:
                    progress(RunProgress(writer.candidates, spent, None, 0, standing))

            stopped = check_floor(settings, writer, spent, None, report) or stopped
    if stopped == "trials" and writer.candidates == before:
        warnings.warn("every trial is finished already; raise --trials", InputWarning, stacklevel=3)

    with Archive(path) as archive:
        facts, trials = outcome(archive), archive.trials
    return Study(
        **facts,
        trials=len(trials),
        front=pareto_front(trials) if plan.pareto else (),
        seed=settings.seed,
        name=name,
        storage=shown(url),
        stopped=stopped,
    )


def pareto_front(trials: tuple[Trial, ...]) -> tuple[Trial, ...]:
    """The first trial to reach each point that no other trial improves on."""
    points = {trial.values: trial for trial in reversed(trials) if trial.values}
    kept = [point for point in points if not any(dominates(other, point) for other in points)]
    return tuple(points[point] for point in sorted(kept))


def _resumed(
    given: Mapping[str, Any], planned: Mapping[str, Any], path: Path, storage: str | None
) -> tuple[Settings, StudyPlan, str, str | None]:
    with Archive(path) as archive:
        stored = archive.settings.get("study")
    if not stored:
        raise InputError(f"{path}: holds a plain run; `anneal run --resume` goes on with it")
    with reading(path):
        plan, name = resumed_plan(stored, {}), str(stored["name"])
    if storage is None:
        from anneal._study.storage import remembered_storage

        storage = remembered_storage(stored, path)
    plan = resumed_plan(asdict(plan), planned)
    if "regular" in given and "length" not in given and archive.settings.get("protograph"):
        given = with_ensemble(given, plan)
    return resumed_settings(given, path, study=True), plan, name, storage


def _record(plan: StudyPlan, name: str) -> dict[str, Any]:
    """The number of workers belongs to one call, and is not kept."""
    return asdict(plan) | {"workers": None, "name": name}


def _pool(settings: Settings, plan: StudyPlan, scheduler: str | None, threads: int) -> Pool:
    from anneal._cluster import DaskPool, ProcessPool, ThreadPool
    from anneal._cluster.packing import send_source_of

    objective = objective_of(settings)
    if not scoring_of(objective).built_in:
        send_source_of(objective, with_siblings=scheduler is not None)
    if scheduler is not None:
        return DaskPool(scheduler, plan.workers)
    # Without a clock, a study on one worker repeats exactly.
    usual = 1 if settings.moves is not None and not settings.time_limit else thread_count(None)
    workers = min(plan.workers or max(usual // threads, 1), plan.trials or sys.maxsize)
    return ProcessPool(workers) if workers > 1 else ThreadPool()
