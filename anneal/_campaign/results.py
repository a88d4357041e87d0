"""What a comparison of several runs keeps of each archive, so that none has to stay open."""

import math
import os
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from anneal._annealer.check import last_point
from anneal._annealer.verdict import FloorCheck, stored_check
from anneal._archive import Archive
from anneal._archive.candidate import brief
from anneal._archive.history_csv import column_suffix
from anneal._archive.reader import figures
from anneal._plots.course import improvements
from anneal._settings.fields import NAME_OF_KEY, SETTINGS
from anneal._settings.record import built_in_objective, recorded
from anneal._settings.wording import shown_settings
from objectives import Decoder, InputWarning

# The settings that define the objective stand together in the table of all settings.
_KEYS = list(NAME_OF_KEY)
_OF_OBJECTIVE = {*_KEYS[_KEYS.index("objective") : _KEYS.index("moves")], "objective_parameters"}
_DEFAULTS = {each.key: recorded(name, each.default) for name, each in SETTINGS.items()}
# These differ between runs that were given the same settings.
_NOT_CHOSEN = ("seed", "study.name", "study.storage", "study.storage_from_archive")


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
    check: FloorCheck | None  # if it sampled a failure of the best code
    point: float | None  # at which the value was last computed, if the run moved it
    unmet: tuple[str, ...]
    facts: dict[str, Any]  # further columns for a spreadsheet

    @property
    def value(self) -> float | None:
        return self.improvements[-1][1] if self.improvements else None

    @property
    def seconds_to_best(self) -> float | None:
        return self.improvements[-1][0] if self.improvements else None


def needed(check: FloorCheck) -> list[float] | None:
    """The point at which the best code has the run's `fer`, and the ends of its interval."""
    return (check.required or {}).get("best")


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
    record, check = _DEFAULTS | archive.settings, stored_check(archive)
    best = archive.best if archive.best and archive.best.objective < math.inf else None
    settings = _chosen_settings(record)
    objective = _objective(record, settings)
    facts: dict[str, Any] = {
        "candidates": len(archive),
        "finished": archive.finished,
    }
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
        settings=settings | objective,
        start=record["from"],
        objective=objective,
        sizes=sizes,
        improvements=[pair for pair in improvements(archive) if best and pair[1] < math.inf],
        seconds=sum(chain.seconds for chain in archive._head.chains.values()),
        smallest_sets=brief(best) if best else "-",
        check=check if check and check.best and (needed(check) or not check.fer) else None,
        point=last_point(record, best) if best and record["fer"] else None,
        unmet=archive.unmet,
        facts=facts,
    )


def _chosen_settings(record: dict[str, Any]) -> dict[str, Any]:
    record = record | {"command": "study" if "study" in record else "run"}
    if record["channel"]:
        record["decoder"] = record["decoder"] or asdict(Decoder())
    if record["fer"]:
        record["at"] = None  # the run measures it
    if record["max_loss"] is not None:
        record["waterfall_at"] = None
    if "study" in record:
        record["sizes"] = None  # it plans them for its first start, which the seed draws
    return {key: x for key, x in shown_settings(record).items() if key not in _NOT_CHOSEN}


def _objective(record: Mapping[str, Any], settings: Mapping[str, Any]) -> dict[str, Any]:
    """A built-in objective may have been given by its name or as an instance."""
    found = {key: x for key, x in settings.items() if key.split(".")[0] in _OF_OBJECTIVE}
    if not record["channel"]:
        found.pop("count")
    if built_in := built_in_objective(record):
        names = {"StoppingObjective": "ss", "TrappingObjective": "ts+ss", "FloorObjective": "floor"}
        if name := names.get(type(built_in).__name__):
            return {"objective": name, **asdict(built_in)}  # type: ignore[call-overload]
    found.pop("check", None)
    return found
