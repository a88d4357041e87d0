"""Every setting of a run, each with its default, its range and its help.

The flags of `run` and `study`, the keys of a run file and the archive's record all come from here.
"""

# ruff: noqa: RUF009 (every call makes a dataclass field)

from __future__ import annotations

import hashlib
import math
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from anneal import _values
from anneal._values import Choice, Number, Whole
from objectives import Code, InputError, find_lift
from objectives._limits import MAX_NODES
from objectives._objective import (
    FloorObjective,
    Objective,
    StoppingObjective,
    TrappingObjective,
    families,
    is_built_in,
)

DEFAULT_SECONDS = 60.0
MAX_MOVES = 2**53
OBJECTIVES = ("ss", "ts+ss", "floor")
# What may change when a run is resumed.
BUDGET = ("moves", "time_limit", "target")

Degrees = str | Mapping[int, float] | Sequence[tuple[int, float]]


@dataclass(frozen=True)
class About:
    key: str  # in a run file and in an archive; with dashes, the flag
    read: Callable[[Any, str], Any]
    metavar: str
    help: str


def _setting(
    default: Any, read: Callable[[Any, str], Any], metavar: str, help: str, key: str = ""
) -> Any:
    return field(default=default, metadata={"about": (key, read, metavar, help)})


def _code(value: Any, name: str) -> Code:
    if not isinstance(value, Code):
        raise InputError(f"code must be a Code, as Code.load returns, not {type(value).__name__}")
    return value


def _objective(value: Any, name: str) -> str | Objective:
    if isinstance(value, Objective):
        families(value)
        return value
    if isinstance(value, str) and value.lower() in OBJECTIVES:
        return value.lower()
    raise InputError(
        f"{name} must be ss, ts+ss, floor or an instance of Objective (FILE.py:NAME), not {value!r}"
    )


# fmt: off
@dataclass(frozen=True, kw_only=True, repr=False)
class Settings:
    """What to anneal, for how long, and how. docs/run-files.md describes each setting.

    >>> Settings(regular="3,6", length=64, moves=1000)
    Settings(regular=(3, 6), length=64, moves=1000)
    """

    regular: str | tuple[int, int] | None = _setting(
        None, _values.degree_pair, "J,K", "Every variable has degree J and every check degree K.")
    lambda_: Degrees | None = _setting(
        None, _values.distribution, "D:F,...", "Variable degrees, with their shares of the edges.",
        key="lambda")
    rho: Degrees | None = _setting(
        None, _values.distribution, "D:F,...", "Check degrees, with their shares of the edges.")
    code: Code | None = _setting(
        None, _code, "CODE", "Start from this code, and keep its degrees.", key="from")
    length: int | None = _setting(
        None, Whole(1, MAX_NODES), "N", "The number of variables.")
    lift: int | None = _setting(
        None, Whole(1, MAX_NODES), "L", "Keep the code quasi-cyclic, with blocks of this size.")

    objective: str | Objective = _setting(
        "ss", _objective, "NAME", "ss, ts+ss, floor, or your own as FILE.py:NAME.")
    eps: float | None = _setting(
        None, Number(0, 1, strict=True), "P", "The erasure probability, for the objective floor.")

    moves: int | None = _setting(
        None, Whole(0, MAX_MOVES), "M", "Stop after this many moves in all.")
    time_limit: float | None = _setting(
        None, Number(0, math.inf, strict=True), "SECONDS",
        f"Stop after this long; {DEFAULT_SECONDS:g} if there is no limit on moves.", key="time")
    target: int | str | tuple[int, ...] | None = _setting(
        None, _values.target, "D[,M]", "Stop at this distance, with at most this multiplicity.")
    seed: int | None = _setting(
        None, Whole(0, 2**64 - 1), "S", "Makes the run repeatable; otherwise one is drawn.")

    keep_base: bool = _setting(
        False, _values.switch, "", "Keep a lifted code's base graph, and change only shifts.")
    frozen: str | Sequence[int] = _setting(
        (), _values.bits, "BITS", "Columns that never change, as in 288-575.")
    girth: int = _setting(
        4, Whole(4, 64), "G", "The least girth.")
    full_rank: bool = _setting(
        False, _values.switch, "", "Want the checks independent.")

    start: str | None = _setting(
        None, Choice(("ace", "plain")), "ace|plain",
        "ace first thins out short cycles; the default for an ensemble, not for a given code.")
    temperature: float = _setting(
        0.5, Number(0, 1e9), "T", "A move that adds one smallest set passes with chance exp(-1/T).")
    cooling: float = _setting(
        1.0, Number(1e-6, 1), "F", "The factor by which the temperature falls in each period.")
    period: int = _setting(
        10_000, Whole(1, MAX_MOVES), "M", "Moves after which the temperature is raised again.")
    lookahead: int = _setting(
        0, Whole(0, 8), "N", "How many sizes past the distance also count in the energy.")
    ratio: float | None = _setting(
        None, Number(1, 1e9), "R",
        "How many sets weigh as much as one that is a size smaller; 4, or 1/eps for floor.")
    focus: int = _setting(
        1, Whole(1, 64), "N", "Of N variables of a bad set, move the one in most bad sets.")
    choices: int = _setting(
        128, Whole(1, 4096), "N", "Of N moves of an edge, try the one with fewest short cycles.")
    wander: float = _setting(
        0.0, Number(0, 1), "P", "The share of moves that take any edge, not one of a bad set.")
    swaps: float = _setting(
        0.3, Number(0, 1), "P", "The share of a lifted code's moves that change its base graph.")
    light_first: bool = _setting(
        False, _values.switch, "",
        "Gain each unit of distance first among the variables of degree 3 or less.")
    augment: int = _setting(
        0, Whole(0, 8), "U", "Anneal the base graph first, with this much degree augmentation.")
    base_moves: int = _setting(
        2000, Whole(1, MAX_MOVES), "M", "Moves spent on the augmented base graph.")
    # fmt: on

    def __post_init__(self) -> None:
        for spec in fields(self):
            value, about = getattr(self, spec.name), SETTINGS[spec.name]
            if value is not None or spec.default is not None:
                object.__setattr__(self, spec.name, about.read(value, about.key))
        self._check_source()
        if (self.objective == "floor") != (self.eps is not None):
            raise InputError("the objective floor needs eps, and no other objective takes it")
        if self.girth % 2:
            raise InputError(f"the girth of a Tanner graph is even, so it cannot be {self.girth}")
        if self.block_size == 1 and (self.keep_base or self.augment):
            raise InputError(f"{'augment' if self.augment else 'keep_base'} needs a lift above 1")
        if self.augment and self.code:
            raise InputError("augment builds a base graph, so it cannot start from a given code")

    def _check_source(self) -> None:
        irregular = self.lambda_ is not None or self.rho is not None
        if [self.regular is not None, irregular, self.code is not None].count(True) != 1:
            raise InputError("give exactly one of --regular, --lambda with --rho, and --from")
        if irregular and (self.lambda_ is None or self.rho is None):
            raise InputError("--lambda and --rho go together")
        if self.code is None and self.length is None:
            raise InputError("an ensemble needs its --length")
        if self.code and self.length not in (None, self.code.n):
            raise InputError(f"the length is {self.length}, but the code has n = {self.code.n}")
        if self.code:
            object.__setattr__(self, "code", lifted(self.code, self.lift, self.keep_base))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Settings:
        """Read a run file. `dataclasses.replace` changes what it says."""
        from anneal._run_file import read_run_file, resolved

        return cls(**resolved(read_run_file(path)[0]))

    @property
    def block_size(self) -> int:
        """The lift, whether it is given here or is the code's own."""
        return self.code.lift if self.code else self.lift or 1

    def __repr__(self) -> str:
        values = ((spec, getattr(self, spec.name)) for spec in fields(self))
        changed = (f"{spec.name}={value!r}" for spec, value in values if value != spec.default)
        return f"Settings({', '.join(changed)})"


SETTINGS = {
    spec.name: About(spec.metadata["about"][0] or spec.name, *spec.metadata["about"][1:])
    for spec in fields(Settings)
}


def lifted(code: Code, lift: int | None, keep_base: bool) -> Code:
    """The code with the lift that a run keeps. A file need not state the lift of its base graph."""
    lift = lift or (find_lift(code) if keep_base else code.lift)
    if lift == code.lift:
        return code
    return Code(code.H, lift=lift, punctured=code.punctured, shortened=code.shortened)


def objective_of(settings: Settings) -> Objective:
    if isinstance(settings.objective, Objective):
        return settings.objective
    if settings.eps is not None:
        return FloorObjective(settings.eps)
    return StoppingObjective() if settings.objective == "ss" else TrappingObjective()


def seconds_of(settings: Settings) -> float | None:
    """The time limit in force."""
    return settings.time_limit or (DEFAULT_SECONDS if settings.moves is None else None)


def recorded(name: str, value: Any) -> Any:
    """A setting as JSON. A code and a user's objective are only named, never stored."""
    if value is None:
        return None
    value = SETTINGS[name].read(value, SETTINGS[name].key)
    if isinstance(value, Code):
        digest = hashlib.sha256(repr(value._identity()).encode()).hexdigest()
        return f"{value!r} sha256:{digest[:16]}"
    if isinstance(value, Objective):
        return repr(value) if is_built_in(value) else type(value).__qualname__
    if isinstance(value, tuple):
        return [list(item) if isinstance(item, tuple) else item for item in value]
    return value


def to_json(settings: Settings) -> dict[str, Any]:
    return {about.key: recorded(name, getattr(settings, name)) for name, about in SETTINGS.items()}


def from_json(
    record: Mapping[str, Any], *, code: Code | None = None, objective: str | Objective | None = None
) -> Settings:
    """Undo `to_json`, given the code and the objective that the record may only name."""
    values = {name: record[about.key] for name, about in SETTINGS.items() if about.key in record}
    if values.get("code") is not None:
        if code is None:
            raise InputError("the run holds no candidate yet, so --from must be given again")
        values["code"] = code
    if values.get("objective", "ss") not in OBJECTIVES:
        if objective is None:
            raise InputError(f"the run's objective is {values['objective']}; give it again")
        values["objective"] = objective
    return Settings(**values)
