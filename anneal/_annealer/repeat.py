"""The settings with which a run in an archive is made again."""

import os
from dataclasses import replace

from anneal._annealer.agreement import check_same_objective
from anneal._archive import Archive
from anneal._settings.record import from_json
from anneal._settings.settings import Settings
from anneal._settings.values import OBJECTIVES
from objectives import InputError, Objective
from objectives.internal import AnyDecoder, blaming, code_of, fingerprint, graph_of


def repeating_settings(
    path: str | os.PathLike[str], objective: Objective | None, decoder: AnyDecoder | str | None
) -> Settings:
    if not isinstance(objective, Objective | None):
        raise InputError(f"objective must be an instance of Objective, not {objective!r}")
    with Archive(path) as archive:
        record, code = archive.settings, None
        if record.get("from") and len(archive):
            code = code_of(replace(graph_of(archive[0].code), name=record.get("from_name", "")))
            if fingerprint(code) != record["from"] and record.get("start") == "ace":
                record = record | {"start": "plain"}  # the stored start is already relaxed
        with blaming(path):
            if objective and record.get("objective", "ss") in OBJECTIVES:
                raise InputError(f"its objective is {record.get('objective')}, so give no other")
            settings = from_json(record, code=code, objective=objective, decoder=decoder)
        if objective:
            check_same_objective(objective, archive)
    return settings
