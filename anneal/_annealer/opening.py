"""Opening the archive of a run or a study: afresh, or to go on with it."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from anneal._annealer.agreement import check_same_objective
from anneal._archive.reader import Archive
from anneal._archive.writer import Writer
from anneal._settings.fields import NAME_OF_KEY, SETTINGS, Unset
from anneal._settings.record import (
    from_json,
    objective_parameters,
    own_decoder_in,
    recorded,
    to_json,
)
from anneal._settings.settings import BUDGET, SOURCES, Settings, lifted, objective_of
from objectives import InputError, InputWarning
from objectives.internal import check_output, graph_of, scoring_of


def goes_on(given: Mapping[str, Any], path: Path, *, resume: bool, force: bool) -> bool:
    """With no file to resume and enough to begin with, it begins, so one command serves both."""
    if resume and force:
        raise InputError("--resume keeps the file and --force replaces it; choose one")
    check_output(path, force=True)
    if resume and not path.exists() and given.keys() & {"length"}.union(*SOURCES):
        warnings.warn(f"{path}: does not exist, so the work begins", InputWarning, stacklevel=4)
        return False
    if path.exists() and not (resume or force):  # said now, since settling a run can take seconds
        raise InputError(f"{path}: exists already; --resume continues it and --force replaces it")
    return resume


def open_writer(
    settings: Settings, path: Path, *, resume: bool, force: bool, **extra: Any
) -> Writer:
    """A new archive records all the settings and the `extra` ones. An old one takes the budget."""
    record = to_json(settings)
    if not resume:
        scoring = scoring_of(objective := objective_of(settings))
        if settings.code and (name := graph_of(settings.code).name):
            extra["from_name"] = name
        extra |= graph_of(settings.code).facts() if settings.code else {}
        if not scoring.built_in:
            extra["objective_parameters"] = objective_parameters(objective)
        return Writer.create(
            path,
            settings=record | extra,
            families=scoring.families,
            unpunctured=scoring.by_failures,
            force=force,
        )
    writer = Writer.resume(path)
    writer.update_settings({key: record[key] for key in record if NAME_OF_KEY[key] in BUDGET})
    return writer


def resumed_settings(given: Mapping[str, Any], path: Path, *, study: bool = False) -> Settings:
    """The archive's settings with the given budget. Whatever else is given must agree with them."""
    with Archive(path) as archive:
        if not study and (archive.trials or "study" in archive.settings):
            raise InputError(f"{path}: holds a study; `anneal study --resume` goes on with it")
        stored = dict(archive.settings)
        stored = {
            each.key: recorded(name, each.default) for name, each in SETTINGS.items()
        } | stored
        if not own_decoder_in(stored):
            stored["decoder"] = recorded("decoder", stored["decoder"])  # with any newer fields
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
        elif isinstance(value, Unset):
            continue
        elif wanted != (stored.get(key) or 1 if name == "lift" else stored.get(key)):
            was = "not set" if stored.get(key) is None else stored[key]
            raise InputError(
                f"{path}: cannot go on with {key} = {wanted}, since the run's is {was}; only moves,"
                " time, target and check may change"
            )
    own = {name: given.get(name) for name in ("objective", "decoder")}
    own["decoder"] = own["decoder"] and SETTINGS["decoder"].read(own["decoder"], "decoder")
    settings = from_json(stored, code=given.get("code", first), **own)
    with Archive(path) as archive:
        check_same_objective(objective_of(settings), archive)
    return settings
