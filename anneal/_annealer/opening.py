"""Opening the archive of a run or a study: afresh, or to go on with it."""

import warnings
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from anneal._annealer.agreement import check_same_objective
from anneal._archive import Archive, Writer
from anneal._problem.defaults import with_defaults
from anneal._problem.problem import Problem
from anneal._problem.starts import with_lift
from anneal._settings.parts import Limits
from anneal._settings.record import from_json, objective_parameters, recorded, to_json
from anneal._settings.settings import SETTINGS, SOURCES, Settings
from objectives import InputError, InputWarning, Objective
from objectives.internal import check_output, graph_of, scoring_of

LIMITS = {each.name for each in fields(Limits)}


def goes_on(given: Mapping[str, Any], path: Path, *, resume: bool, force: bool) -> bool:
    """With no file to resume and enough to begin with, it begins, so one command serves both."""
    if resume and force:
        raise InputError("--resume keeps the file and --force replaces it; choose one")
    check_output(path, force=True)
    if resume and not path.exists() and given.keys() & {"length"}.union(*SOURCES):
        warnings.warn(f"{path}: does not exist, so the work begins", InputWarning, stacklevel=4)
        return False
    return resume


def open_writer(
    settings: Settings, problem: Problem, path: Path, *, resume: bool, force: bool, **extra: Any
) -> Writer:
    """A new archive records all the settings and the `extra` ones. An old one takes the limits."""
    record = to_json(settings)
    if resume:
        writer = Writer.resume(path)
        writer.update_settings({SETTINGS[name].key: record[SETTINGS[name].key] for name in LIMITS})
        return writer
    if settings.code:
        extra |= problem.start.facts()
        if name := graph_of(settings.code).name:
            extra["from_name"] = name
        if problem.lacks_an_edge:
            extra["from_lacks_an_edge"] = True
    elif problem.start.information is not None:
        extra |= problem.start.facts()
    if isinstance(settings.objective, Objective):
        extra["objective_parameters"] = objective_parameters(settings.objective)
    return Writer.create(
        path,
        settings=record | extra,
        families=scoring_of(problem.objective).families,
        unpunctured=problem.scenario is not None,
        force=force,
    )


def resumed_settings(given: Mapping[str, Any], archive: Archive) -> Settings:
    """The archive's settings with the given limits. Whatever else is given must agree with them."""
    stored = {each.key: recorded(name, each.default) for name, each in SETTINGS.items()}
    stored |= archive.settings
    if given.keys() & {"moves", "time_limit"}:
        stored |= {"moves": None, "time": None}
    code = given.get("code")
    if stored["from"] and len(archive):
        stored |= {"length": archive[0].code.n, "lift": archive[0]._graph.lift}
        code = with_lift(code, stored["lift"]) if code else archive[0].code
    elif stored["rate"] and len(archive):
        stored["lift"] = archive[0]._graph.lift
    elif stored["from"] and code and stored["lift"]:
        code = with_lift(code, stored["lift"])
    own = {name: given.get(name) for name in ("objective", "decoder")}
    limits = {SETTINGS[name].key: given[name] for name in LIMITS & given.keys()}
    settings = with_defaults(from_json(stored | limits, code=code, **own))

    had = to_json(settings) | {key: stored[key] for key in ("from", "objective")}
    had["lift"] = had["lift"] or 1
    if stored["decoder"] and "own" in stored["decoder"]:
        had["decoder"] = stored["decoder"]
    for name in given.keys() - LIMITS:
        key, wanted = SETTINGS[name].key, recorded(name, code if name == "code" else given[name])
        if wanted != had[key]:
            was = "not set" if had[key] is None else had[key]
            raise InputError(
                f"{archive.path}: cannot go on with {key} = {wanted}, since the run's is {was};"
                " only moves, time, target and check may change"
            )
    if isinstance(settings.objective, Objective):
        check_same_objective(settings.objective, archive)
    return settings
