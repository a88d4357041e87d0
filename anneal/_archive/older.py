"""All that reads the formats 1 to 3. It presents such an archive as one of today's format.

Format 2 added `families`, and format 3 the columns below. Format 4 added `stages`, and records
every default that a run took. What these formats saved in order to go on is not read, so their runs
go on from their best code.
"""

import re
from collections.abc import Callable
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from anneal._archive import hdf5
from anneal._archive.head import Head
from anneal._archive.layout import AUXILIARY_STAGE, Array, Columns, stored
from anneal._archive.records import Scale
from objectives import Family, Link

Read = Callable[..., Array]  # a column by its name, and optionally its first and last row

STAGES_PER_DECIBEL = 10_000  # format 3 added so many to the stage when the operating point moved
KEPT_OF_A_TRIAL = ("trial", "candidates", "seconds", "best_number", "current")
NEW_COPIES = ("shifts", "chances/")  # that format 4 added to /start and /best
NEW_COLUMNS = (
    "candidates/stage",
    "candidates/best",
    "candidates/partial",
    "added/chances",
    "snapshots/chances",
)


def older_head(root: hdf5.Group) -> Head:
    """Its stages are still to be found, by `older_stages`."""
    version = int(root.attrs["format_version"])
    families = [asdict(Family.k_out(int(k))) for k in root.attrs["ks"]]
    if version > 1:
        families = hdf5.get_json(root, "families")
    settings = _settings(dict(hdf5.get_json(root, "settings")))
    trials, ranks = [], []
    for old in hdf5.get_json(root, "trials"):
        trial = {name: old[name] for name in KEPT_OF_A_TRIAL}
        if key := old["best_key"]:
            trial["best_key"] = key[:3]
            stage = sum(key[3:]) if version == 3 else 0  # the later stage ranked first
            ranks.append((key[0], -stage, *key[1:3], old["trial"]))
        if old["study"]:
            # The trials of a floor study had values on different scales.
            trial["study"] = old["study"] | {"comparable": not settings.get("channel")}
        trials.append(trial)
    head = Head.read(root, settings=settings, families=families, stages=[], trials=trials)
    return replace(head, leader=min(ranks)[-1] if ranks else None)


def older_stages(head: Head, read: Read) -> None:
    """A floor run's scales get no waterfall limit, so that no new value shares their stage."""
    if not head.unpunctured:
        head.stages = {0: Scale()}
        return
    settings, stages, trials = head.settings, read("candidates/stage"), read("candidates/trial")
    axis, sizes = Link(settings["channel"]).channel.axis, read("candidates/exhausted_to")
    for stage in np.unique(stages).tolist():
        at = settings["at"]
        if settings.get("fer"):
            at = axis.rounded(axis.decibels(at) - round(stage / STAGES_PER_DECIBEL, 1))
        head.stages[stage] = Scale(tuple(sizes[stages == stage].max(axis=0).tolist()), at)
    for trial in head.trials.values():
        if trial.best_number is not None:
            trial.best_stage = int(stages[trials == trial.trial][trial.best_number])


def _settings(old: dict[str, Any]) -> dict[str, Any]:
    """With the defaults of that time written out."""
    defaults = {"frozen": [], "keep_base": False, "girth": 4, "full_rank": False}
    settings = defaults | old | {"keep_information": bool(old.get("max_ones"))}
    objective = str(old.get("objective"))
    names = {"StoppingObjective()": "ss", "TrappingObjective()": "ts+ss"}
    erasures = r"FloorObjective\(eps=(?:np.float64\()?([0-9.e-]+)\)?, terms=([0-9]+)\)"
    if objective in names:
        settings["objective"] = names[objective]
    elif given := re.fullmatch(erasures, objective):
        settings |= {"objective": "floor", "eps": float(given[1]), "terms": int(given[2])}
    if not old.get("channel"):
        return settings | {"count": None}
    settings |= {"count": old.get("count", "all"), "interleaver": old.get("interleaver") or "none"}
    decoder = old.get("decoder")
    if isinstance(decoder, dict) and decoder.get("name") == "gallager-b":
        settings["decoder"] = decoder | {"name": "majority"}  # its vote threshold was fixed
    if not old.get("max_ones"):
        settings["balance"] = None  # it had no effect
    if check := old.get("floor_check"):
        settings["floor_check"] = _check(check, old["at"])
    return settings


def _check(old: dict[str, Any], at: float) -> dict[str, Any]:
    """A rate of 0 stood for an unknown one. So does one that was only the listed sets' part."""
    check, blame = old | {"at": old.get("at") or at}, old.get("blame", {})
    for code in ("start", "best"):
        if not old[code] or "waterfall" in blame.get(code, old).get("doubts", ()):
            check[code], check[f"{code}_interval"] = None, [0, old[f"{code}_interval"][1]]
    if blame and "unexplained" not in blame.get("best", ()):
        check["caveat"] = "this estimate is from an early release, and may overstate a gain"
    return check


def derived_columns(head: Head, files: list[hdf5.Group], read: Read) -> Columns:
    """The `NEW_COLUMNS` for the rows of `files`, which are of format 1 or 2."""

    def rows_of(name: str) -> int:
        return sum(len(hdf5.member(file, name)) for file in files)

    names = ("trial", "parent", "accepted", "auxiliary", "objective", "exhausted_to")
    old = {name: read(f"candidates/{name}", 0, rows_of("candidates/trial")) for name in names}
    is_start, stages = old["parent"] < 0, _stages(old, head)
    # Any rejected candidate of a floor run may have been given up early.
    partial = (is_start & (old["objective"] == np.inf)) | (~old["accepted"] & head.unpunctured)
    columns = {
        "candidates/stage": stored("candidates/stage", stages),
        "candidates/best": _best_marks(old, stages, head),
        "candidates/partial": partial,
    }
    for group in ("added", "snapshots"):
        count = rows_of(f"{group}/sizes") if head.unpunctured else 0
        columns[f"{group}/chances"] = np.broadcast_to(np.nan, count)
    return columns


def _stages(old: Columns, head: Head) -> Array:
    """The sizes of a floor run's lists only grow, and those of a study's never change."""
    judged = (old["parent"] < 0) & (old["objective"] < np.inf)
    widths = np.where(judged & head.unpunctured, old["exhausted_to"].sum(axis=1), 0)
    widths = np.maximum.accumulate(widths)
    stages = np.searchsorted(np.unique(widths[judged]), widths)
    return np.where(old["auxiliary"], AUXILIARY_STAGE, stages)


def _best_marks(old: Columns, stages: Array, head: Head) -> Array:
    """How far each code was from the wanted girth and rank is not known, so values decide."""
    values, best = old["objective"], np.zeros(len(stages), bool)
    for stage in np.unique(stages[stages != AUXILIARY_STAGE]):
        rows = np.flatnonzero(stages == stage)
        best[rows[0]] = True
        best[rows[1:]] = values[rows[1:]] < np.minimum.accumulate(values[rows])[:-1]
    if head.leader is not None:
        rows = np.flatnonzero(old["trial"] == head.leader)
        for index in rows[head.trials[head.leader].best_number :][:1]:
            best[index], best[index + 1 :] = True, False
    return best
