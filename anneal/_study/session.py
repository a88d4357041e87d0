"""Opening a study's archive, storage and workers."""

import secrets
import sys
import warnings
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import msgspec

from anneal._annealer.opening import goes_on, open_writer, resumed_settings
from anneal._annealer.session import Sitting, outcome
from anneal._annealer.state import RunState, saved_state
from anneal._annealer.timing import with_time
from anneal._archive import Archive, Trial
from anneal._archive.hdf5 import reading
from anneal._cluster.packing import send_source_of
from anneal._cluster.workers import Workers
from anneal._problem.defaults import with_defaults
from anneal._problem.design import Design
from anneal._problem.problem import Problem
from anneal._settings.parts import Limits
from anneal._settings.settings import Settings
from anneal._study.plan import StudyOptions, StudyPlan, read_plan, resumed_plan
from anneal._study.proposer import quiet_optuna
from anneal._study.search import StudySearch
from anneal._study.smallest_lift import LiftSpace, SmallestLiftSearch, seeks_lift, with_base_graph
from anneal._study.space import Space, with_ensemble, with_usual_ranges
from anneal._study.storage import remembered_storage, shown, storage_record, storage_url
from anneal._study.trial import TrialRecord, dominates
from objectives import InputError, InputWarning, Objective
from objectives.internal import validate


def study_given(
    given: Mapping[str, Any], table: Mapping[str, Any], path: Path, options: StudyOptions
) -> dict[str, Any]:
    """The fields of a `Study`. The settings that are `given` are not tuned."""
    sitting = Sitting(validate.thread_count(None), options.progress)
    threads = 1 if options.threads is None else validate.thread_count(options.threads)
    resume = goes_on(given, path, resume=options.resume, force=options.force)
    if (place := str(path.resolve())) != place.encode(errors="replace").decode():
        raise InputError("a study's database needs a path in UTF-8, so choose another for -o")
    state, start, storage = RunState(), None, options.storage
    records: dict[int, TrialRecord] = {}
    if resume:
        with Archive(path) as archive:
            settings, plan = _resumed(given, read_plan(table), archive)
            with reading(path):
                name = str(archive.settings["study"]["name"])
                trials = archive._head.trials.items()
                studied = {number: trial.study for number, trial in trials if trial.study}
                records = msgspec.convert(studied, dict[int, TrialRecord])
            storage = storage or remembered_storage(archive.settings["study"], path)
            state = saved_state(archive)
            start = Design.of(archive.start._graph) if archive.start else None
    else:
        plan, name = StudyPlan(**read_plan(table)), f"{path.stem}-{secrets.token_hex(4)}"
        complete = with_base_graph if seeks_lift(given, plan) else with_ensemble
        settings = with_defaults(Settings(**complete(given, plan)))
        plan = with_usual_ranges(plan, settings, given)
    limits = with_time(settings._part(Limits), time_is_given="time_limit" in given)
    is_open = seeks_lift(vars(settings), plan)
    space = LiftSpace(settings, plan) if is_open else Space(settings, plan)
    problem, url = Problem.of(space.first_settings()), storage_url(storage, path)

    # The number of workers belongs to one call, and is not kept.
    record = asdict(plan) | {"workers": None, "name": name} | storage_record(storage, path)
    writer = open_writer(settings, problem, path, resume=resume, force=options.force, study=record)
    with writer, _workers(settings, plan, options.scheduler, threads) as workers, quiet_optuna():
        kind = SmallestLiftSearch if is_open else StudySearch
        search = kind(problem, state, space, records, writer, threads)
        is_own_file = not resume and storage is None
        search.proposer.store(url, name, path, replace=is_own_file, insist=bool(options.storage))
        writer.update_settings({"study": record})
        before = writer.candidates
        stopped = sitting.conduct(search, start, limits, workers, writer)
    if stopped == "trials" and writer.candidates == before:
        warnings.warn("every trial is finished already; raise --trials", InputWarning, stacklevel=3)

    with Archive(path) as archive:
        front = pareto_front(archive.trials) if plan.pareto else ()
        count = len(archive.trials)
    facts = {"trials": count, "front": front, "name": name, "storage": shown(url)}
    return outcome(path) | facts | {"stopped": stopped}


def pareto_front(trials: tuple[Trial, ...]) -> tuple[Trial, ...]:
    """The first trial to reach each point that no other trial improves on."""
    points = {trial.values: trial for trial in reversed(trials) if trial.values}
    kept = [point for point in points if not any(dominates(other, point) for other in points)]
    return tuple(points[point] for point in sorted(kept))


def _resumed(
    given: Mapping[str, Any], planned: Mapping[str, Any], archive: Archive
) -> tuple[Settings, StudyPlan]:
    if not (stored := archive.settings.get("study")):
        raise InputError(
            f"{archive.path}: holds a plain run; `anneal run --resume` goes on with it"
        )
    with reading(archive.path):
        plan = msgspec.convert(stored, StudyPlan)
    plan = resumed_plan(plan, planned)
    if "regular" in given and seeks_lift(given, plan):
        given = with_base_graph(given, plan)
    return resumed_settings(given, archive), plan


def _workers(settings: Settings, plan: StudyPlan, scheduler: str | None, threads: int) -> Workers:
    if isinstance(settings.objective, Objective):
        send_source_of(settings.objective, with_siblings=scheduler is not None)
    if scheduler is not None:
        from anneal._cluster.remote import DaskWorkers

        return DaskWorkers(scheduler, plan.workers)
    # Without a clock, a study on one worker repeats exactly.
    usual = (
        1 if settings.moves is not None and not settings.time_limit else validate.thread_count(None)
    )
    count = min(plan.workers or max(usual // threads, 1), plan.trials or sys.maxsize)
    if count == 1:
        return Workers()
    from anneal._cluster.local import ProcessWorkers

    return ProcessWorkers(count)
