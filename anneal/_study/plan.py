"""A study's own settings, from flags, Python or a run file's [study] table, checked."""

from __future__ import annotations

import difflib
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import partial
from typing import Any

from anneal._annealer.session import Progress
from anneal._settings.settings import SETTINGS
from anneal._settings.values import switch
from objectives import InputError
from objectives.internal import limits, readers, validate

MAX_TRIALS = 100_000

FORMS = ("free", "product", "symmetric")

# What is tuned unless the user sets it: a range [low, high], or a list of choices.
RANGES: dict[str, list[Any]] = {
    "temperature": [0.25, 1.0],
    "form": list(FORMS),
    "balance": [0.05, 0.7],
}
# What is tuned only where the user gives a range, or the lift is open.
OTHER_RANGES = (
    *("lift", "start", "augment", "base_moves", "cooling", "period", "lookahead", "ratio"),
    *("focus", "choices", "wander", "swaps", "widen"),
)

_READERS: dict[str, Any] = {
    "trials": readers.whole(1, MAX_TRIALS),
    "workers": readers.whole(1, limits.MAX_THREADS),
    "pareto": switch,
    "prune": switch,
    "restart": switch,
    "go_on": readers.number(0, 1),
    "rate": readers.number(0, 1, strict=True),
    "threshold": readers.number(0, 1),
}


@dataclass(frozen=True)
class StudyPlan:
    trials: int | None = None
    workers: int | None = None
    pareto: bool = False
    prune: bool = True
    go_on: float = 0.4
    restart: bool = True
    rate: float | None = None
    threshold: float | None = None
    ranges: dict[str, list[Any]] = field(default_factory=dict)
    degrees: dict[str, list[float]] = field(default_factory=dict)  # the table's `lambda`


@dataclass(frozen=True)
class StudyOptions:
    """Those that belong to one call. `study` describes them."""

    scheduler: str | None
    storage: str | None
    resume: bool
    force: bool
    threads: int | None
    progress: Progress | None


def read_plan(table: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of `StudyPlan` that the table gives."""
    values: dict[str, Any] = {}
    for written, value in table.items():
        key = str(written).replace("-", "_")
        if key in _READERS:
            values[key] = _READERS[key](value, key)
        elif key == "lambda":
            values["degrees"] = _degree_ranges(value)
        elif key in (*RANGES, *OTHER_RANGES):
            values.setdefault("ranges", {})[key] = _range(key, value)
        else:
            close = difflib.get_close_matches(key, [*_READERS, *RANGES, *OTHER_RANGES, "lambda"], 1)
            hint = f"; did you mean {close[0]}?" if close else ""
            hint = "; it belongs above [study]" if key in {*SETTINGS, "time", "from"} else hint
            raise InputError(f"{written} is not a setting of a study{hint}")
    return values


def resumed_plan(stored: StudyPlan, given: Mapping[str, Any]) -> StudyPlan:
    """Sampled values mean nothing under other ranges, so only the way of working may change."""
    plan = asdict(stored)
    for name, value in given.items():
        if name in ("trials", "workers", "prune", "go_on", "restart"):
            plan[name] = value
        elif plan[name] != (plan[name] | value if name == "ranges" else value):
            key = "lambda" if name == "degrees" else name
            raise InputError(
                f"cannot go on with {key} = {value}, since the study's is {plan[name]}"
            )
    return StudyPlan(**plan)


def is_range(values: list[Any]) -> bool:
    return len(values) == 2 and not isinstance(values[0], str | bool)


def _range(key: str, given: Any) -> list[Any]:
    if key == "lift" and isinstance(given, str):  # as in 30-45
        given = given.split("-")
    listed = given if isinstance(given, list | tuple) else [given]
    read = partial(validate.one_of, choices=FORMS) if key == "form" else SETTINGS[key].read
    values = [read(value, key) for value in listed]
    if not values or (is_range(values) and values[0] > values[1]):
        raise InputError(f"the study's {key} must be [low, high] or a list of choices, not {given}")
    return values


def _degree_ranges(given: Any) -> dict[str, list[float]]:
    if not isinstance(given, Mapping) or not given:
        raise InputError("the study's lambda gives a range for each degree, as in 2 = [0.1, 0.4]")
    ranges = {}
    for degree, ends in given.items():
        degree = readers.whole(2, limits.MAX_NODES)(degree, "a degree in the study's lambda")
        ends = ends if isinstance(ends, list | tuple) else [ends, ends]
        shares = [readers.number(0, 1)(end, f"the fraction of degree {degree}") for end in ends]
        if len(shares) != 2 or shares[0] > shares[1]:
            raise InputError(f"the fraction of degree {degree} must be [low, high], not {ends}")
        ranges[str(degree)] = shares
    return ranges
