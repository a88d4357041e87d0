"""What a comparison of several runs keeps of each archive, so that none has to stay open."""

import math
import os
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from anneal._archive import Archive, FloorCheck
from anneal._archive.candidate import brief
from anneal._archive.history_csv import column_suffix
from anneal._archive.reader import figures
from anneal._plots.course import improvements
from anneal._settings.parts import LinkSettings, ObjectiveSettings
from anneal._settings.record import recorded
from anneal._settings.settings import SETTINGS
from anneal._settings.wording import shown_settings
from objectives import InputWarning, Link

_OF_OBJECTIVE = {each.name for part in (ObjectiveSettings, LinkSettings) for each in fields(part)}
_OF_OBJECTIVE |= {"at", "fer", "ber", "max_loss", "objective_parameters"}
_DEFAULTS = {each.key: recorded(name, each.default) for name, each in SETTINGS.items()}
# These differ between runs that were given the same settings.
_NOT_CHOSEN = ("seed", "study.name", "study.storage", "study.storage_from_archive")


@dataclass(frozen=True)
class Estimate:
    """What the final check found of the best code: the point that it needs for the run's target,
    or without one its frame error rate. `rank` is lower for a better code."""

    middle: float
    low: float
    high: float
    rank: float
    check: FloorCheck


@dataclass(frozen=True, eq=False)
class RunResult:
    """One run or study. Values compare where `objective`, `sizes` and `point` are the same."""

    name: str
    seed: int | None
    settings: dict[str, Any]  # all but the seed, under dotted names
    start: str | None  # the fingerprint of a given start
    objective: dict[str, Any]  # those of the settings that define it
    sizes: tuple[int, ...]  # of the best code's lists, if the value is a decoder's floor
    improvements: list[tuple[float, float]]  # seconds and value; empty if no code was judged
    seconds: float
    smallest_sets: str
    estimate: Estimate | None
    point: float | None  # at which that value was computed
    unmet: tuple[str, ...]
    facts: dict[str, Any]  # further columns for a spreadsheet

    @property
    def value(self) -> float | None:
        return self.improvements[-1][1] if self.improvements else None

    @property
    def seconds_to_best(self) -> float | None:
        return self.improvements[-1][0] if self.improvements else None


def read_results(paths: Iterable[str | os.PathLike[str]]) -> list[RunResult]:
    results: dict[Path, RunResult] = {}
    for path in paths:
        if (place := Path(path).resolve()) in results:
            warnings.warn(f"{path}: is given twice, and counts once", InputWarning, stacklevel=3)
            continue
        with Archive(path) as archive, archive._reading():
            results[place] = _result(archive)
    return list(results.values())


def _result(archive: Archive) -> RunResult:
    record = _DEFAULTS | archive.settings
    best = archive.best if archive.best and archive.best.objective < math.inf else None
    settings = _chosen_settings(record)
    objective = {key: x for key, x in settings.items() if key.split(".")[0] in _OF_OBJECTIVE}
    facts: dict[str, Any] = {"candidates": len(archive), "finished": archive.finished}
    sizes: tuple[int, ...] = ()
    if best:
        facts["candidate"] = best.index
        for family in archive.families:
            facts |= {key + column_suffix(family): x for key, x in figures(best, family).items()}
        if record["channel"]:
            sizes = tuple(map(best.exhausted_to, archive.families))
    return RunResult(
        name=str(archive.path),
        seed=record["seed"],
        settings=settings,
        start=record["from"],
        objective=objective,
        sizes=sizes,
        improvements=[pair for pair in improvements(archive) if best and pair[1] < math.inf],
        seconds=sum(chain.seconds for chain in archive._head.trials.values()),
        smallest_sets=brief(best) if best else "-",
        estimate=_estimate(archive.floor, record["channel"]) if archive.floor else None,
        point=best.at if best else None,
        unmet=archive.unmet,
        facts=facts,
    )


def _estimate(check: FloorCheck, channel: str) -> Estimate | None:
    if check.required and "best" in check.required:
        at, low, high = check.required["best"]
        return Estimate(at, low, high, Link(channel).channel.axis.decibels(at), check)
    if check.best and not check.target:
        return Estimate(check.best, *check.best_interval, check.best, check)
    return None


def _chosen_settings(record: dict[str, Any]) -> dict[str, Any]:
    record = record | {"command": "study" if "study" in record else "run"}
    record["objective"] = record["objective"] or "ss"
    if record["fer"] or record["ber"]:
        record["at"] = None  # it is only the first of the run's points
    record["waterfall_at"] = None  # it stands for max_loss on the run's own start
    if not record["eps"]:
        record["terms"] = None
    return {key: x for key, x in shown_settings(record).items() if key not in _NOT_CHOSEN}
