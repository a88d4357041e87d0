"""Every setting of a run, each with its default, its range and its help.

The flags of `run` and `study`, the keys of a run file and the archive's record all come from here.
"""

from __future__ import annotations

import math
import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Generic, TypeVar, cast

from anneal._settings import values
from anneal._settings.run_file import read_run_file, resolved
from anneal._settings.values import Distribution, Protograph, number, whole
from objectives import (
    Code,
    Decoder,
    FloorObjective,
    InputError,
    Objective,
    StoppingObjective,
    TrappingObjective,
    find_lift,
)
from objectives.internal import (
    CHANNELS,
    CLASS_KINDS,
    COUNTS,
    MAX_NODES,
    MAX_ODD,
    MAX_SET_SIZE,
    STOPPING,
    ClassKind,
    ClassObjective,
    DecoderObjective,
    checked_code,
    code_of,
    families,
    floor_points,
    graph_of,
    one_of,
)

DEFAULT_SECONDS = 60.0
MAX_MOVES = 2**53
OBJECTIVES = ("ss", "ts+ss", "floor", "classes")
# What may change when a run is resumed.
BUDGET = ("moves", "time_limit", "target", "check")
SOURCES = ({"regular"}, {"lambda_", "rho"}, {"code"}, {"protograph"})

T = TypeVar("T")


class Unset(int):
    """A default that differs in effect from the same number when it is given."""


@dataclass
class Setting(Generic[T]):
    """A field of `Settings`. It takes a value in any form that `read` knows, and gives a T."""

    default: T
    read: Callable[[Any, str], T]
    metavar: str
    help: str
    key: str = ""  # in a run file and in an archive; with dashes, the flag

    def __set_name__(self, owner: type, name: str) -> None:
        self.name, self.key = name, self.key or name

    def __get__(self, settings: object, owner: type) -> T:
        return self.default if settings is None else cast(T, vars(settings)[self.name])

    def __set__(self, settings: object, value: Any) -> None:
        unset = (value is None and self.default is None) or isinstance(value, Unset)
        vars(settings)[self.name] = value if unset else self.read(value, self.key)


def _objective(value: Any, name: str) -> str | Objective:
    if isinstance(value, Objective):
        families(value)
        return value
    if isinstance(value, str) and value.lower() in OBJECTIVES:
        return value.lower()
    raise InputError(
        f"{name} must be ss, ts+ss, floor, classes or an instance of Objective (FILE.py:NAME), not"
        f" {value!r}"
    )


# fmt: off
@dataclass(frozen=True, kw_only=True, repr=False)
class Settings:
    """What to anneal, for how long, and how. docs/run-files.md describes each setting.

    >>> Settings(regular="3,6", length=64, moves=1000)
    Settings(regular=(3, 6), length=64, moves=1000)
    """

    regular: Setting[tuple[int, int] | None] = Setting(
        None, values.degree_pair, "J,K", "Every variable has degree J and every check degree K.")
    lambda_: Setting[Distribution | None] = Setting(
        None, values.distribution, "D:F,...",
        "Variable degrees, with their shares of the edges.", key="lambda")
    rho: Setting[Distribution | None] = Setting(
        None, values.distribution, "D:F,...", "Check degrees, with their shares of the edges.")
    code: Setting[Code | None] = Setting(
        None, lambda code, _: checked_code(code), "CODE",
        "Start from this code, and keep its degrees.", key="from")
    protograph: Setting[Protograph | None] = Setting(
        None, values.protograph, "FILE", "Lift this table, which counts the edges between nodes.")
    punctured: Setting[tuple[int, ...]] = Setting(
        (), values.bits, "COLUMNS", "The protograph's columns that are never sent.")
    length: Setting[int | None] = Setting(
        None, whole(1, MAX_NODES), "N", "The number of variables, punctured ones too.")
    lift: Setting[int | None] = Setting(
        None, whole(1, MAX_NODES), "L", "Keep the code quasi-cyclic, with blocks of this size.")

    objective: Setting[str | Objective] = Setting(
        "ss", _objective, "NAME", "ss, ts+ss, floor, classes, or your own as FILE.py:NAME.")
    eps: Setting[float | None] = Setting(
        None, number(0, 1, strict=True), "P", "floor: the erasure probability.")
    channel: Setting[str | None] = Setting(
        None, partial(one_of, choices=CHANNELS), "awgn|bsc", "floor: the decoder's channel.")
    at: Setting[float | None] = Setting(
        None, number(-math.inf, math.inf), "X", "floor: Eb/N0 in dB, or the crossover probability.")
    decoder: Setting[Decoder | None] = Setting(
        None, values.decoder, "NAME", "floor: the decoder; sum-product by default.")
    count: Setting[str] = Setting(
        "all", partial(one_of, choices=COUNTS), "all|information", "The bits that count.")
    check: Setting[float | None] = Setting(
        None, number(0, math.inf), "SECONDS",
        "floor: for sampling the start and the best at the end; a third of the run's time.")
    kind: Setting[ClassKind | None] = Setting(
        None, partial(one_of, choices=CLASS_KINDS), "KIND",
        f"classes: {', '.join(CLASS_KINDS)}.")
    max_size: Setting[int | None] = Setting(
        None, whole(1, MAX_SET_SIZE), "A", "classes: remove the sets of up to A bits")
    max_odd: Setting[int | None] = Setting(
        None, whole(0, MAX_ODD), "B", "and up to B odd checks.")

    moves: Setting[int | None] = Setting(
        None, whole(0, MAX_MOVES), "M", "Stop after this many moves in all.")
    time_limit: Setting[float | None] = Setting(
        None, number(0, math.inf, strict=True), "SECONDS",
        f"Stop after this long; {DEFAULT_SECONDS:g} if there is no limit on moves.", key="time")
    target: Setting[tuple[int, ...] | None] = Setting(
        None, values.target, "D[,M]", "Stop at this distance, with at most this multiplicity.")
    seed: Setting[int | None] = Setting(
        None, whole(0, 2**64 - 1), "S", "Makes the run repeatable; otherwise one is drawn.")

    keep_base: Setting[bool] = Setting(
        False, values.switch, "", "Keep a lifted code's base graph, and change only shifts.")
    frozen: Setting[tuple[int, ...] | str] = Setting(
        (), values.frozen, "BITS", "Columns that never change: 288-575, or parity for the last m.")
    girth: Setting[int] = Setting(
        Unset(4), whole(4, 64), "G", "The least girth: 6 if the given code has it, or else 4.")
    full_rank: Setting[bool] = Setting(
        False, values.switch, "", "Want the checks independent.")

    start: Setting[str | None] = Setting(
        None, partial(one_of, choices=("ace", "plain")), "ace|plain",
        "ace first thins out short cycles; the default for an ensemble, not for a given code.")
    temperature: Setting[float] = Setting(
        0.5, number(0, 1e9), "T", "A move that adds one smallest set passes with chance exp(-1/T).")
    cooling: Setting[float] = Setting(
        1.0, number(1e-6, 1), "F", "The factor by which the temperature falls in each period.")
    period: Setting[int] = Setting(
        10_000, whole(1, MAX_MOVES), "M", "Moves after which the temperature is raised again.")
    lookahead: Setting[int] = Setting(
        0, whole(0, 8), "N", "How many sizes past the distance also count in the energy.")
    ratio: Setting[float | None] = Setting(
        None, number(1, 1e9), "R",
        "How many sets weigh as much as one that is a size smaller; 4, or 1/eps for floor.")
    focus: Setting[int] = Setting(
        1, whole(1, 64), "N", "Of N variables of a bad set, move the one in most bad sets.")
    choices: Setting[int] = Setting(
        128, whole(1, 4096), "N", "Of N moves of an edge, try the one with fewest short cycles.")
    wander: Setting[float] = Setting(
        0.0, number(0, 1), "P", "The share of moves that take any edge, not one of a bad set.")
    swaps: Setting[float] = Setting(
        0.3, number(0, 1), "P", "The share of a lifted code's moves that change its base graph.")
    product: Setting[int] = Setting(
        0, whole(0, MAX_NODES), "A", "Each column's shifts are a multiple of 0, 1, A, A², ...")
    sizes: Setting[tuple[int, ...]] = Setting(
        (), values.sizes, "A0,A1,...", "floor: begin with these sizes for b = 0, 1, ...")
    widen: Setting[bool] = Setting(
        True, values.switch, "", "floor: widen the ranges as the run goes on, as is the default.")
    light_first: Setting[bool] = Setting(
        False, values.switch, "",
        "Gain each unit of distance first among the variables of degree 3 or less.")
    augment: Setting[int] = Setting(
        0, whole(0, 8), "U", "Anneal the base graph first, with this much degree augmentation.")
    base_moves: Setting[int] = Setting(
        2000, whole(1, MAX_MOVES), "M", "Moves spent on the augmented base graph.")
    # fmt: on

    def __post_init__(self) -> None:
        self._check_source()
        self._check_objective()
        if self.girth % 2:
            raise InputError(f"the girth of a Tanner graph is even, so it cannot be {self.girth}")
        if self.block_size == 1 and (self.keep_base or self.augment):
            raise InputError(f"{'augment' if self.augment else 'keep_base'} needs a lift above 1")
        if self.augment and self.code:
            raise InputError("augment builds a base graph, so it cannot start from a given code")
        if self.augment and self.protograph:
            raise InputError("augment builds a base graph, so it cannot keep a protograph")
        if self.product and (self.code or self.augment or self.block_size == 1):
            raise InputError("product draws new shifts: it needs a lift, and no --from or augment")

    def _check_objective(self) -> None:
        name = self.objective if isinstance(self.objective, str) else "your own"
        if self.channel == "bec":  # another spelling of eps
            if self.eps is not None or self.at is None or not 0 < self.at < 1:
                raise InputError("on the BEC, give the erasure probability once: as --eps or --at")
            for field, value in (("eps", self.at), ("channel", None), ("at", None)):
                object.__setattr__(self, field, value)
        if name == "floor" and (self.eps is None) == (self.channel is None):
            raise InputError("the objective floor needs eps, or else --channel with --at")
        of_sets = ("kind", "max_size", "max_odd")
        of_decoder = ("channel", "at", "decoder", "count", "check", "sizes", "widen", *of_sets)
        taken = {"floor": of_decoder if self.channel else ("eps",), "classes": of_sets}
        for field in chosen(self).keys() & {"eps", *of_decoder} - {*taken.get(name, ())}:
            owner = "floor" if field == "eps" else "floor with --channel"
            owner = "classes" if field in of_sets else owner
            raise InputError(f"{field} is for the objective {owner}, not for {name}")
        if self.channel:
            if self.at is None:
                raise InputError("--channel needs the point to lower the floor at, as --at")
            floor_points(self.channel, self.at)
        if name == "classes" and not (self.max_size and self.kind):
            raise InputError(
                "the objective classes needs --kind and --max-size, and takes --max-odd"
            )
        if (name == "classes" or self.channel) and (self.target or self.light_first):
            field = "target" if self.target else "light_first"
            raise InputError(
                f"{field} is about the stopping distance, which {name} does not search"
            )
        if self.augment and (self.channel or families(objective_of(self))[0] != STOPPING):
            raise InputError(f"augment removes stopping sets, which {name} does not list")

    def _check_source(self) -> None:
        if sum(any(getattr(self, name) for name in source) for source in SOURCES) != 1:
            raise InputError(
                "give exactly one of --regular, --lambda with --rho, --protograph and --from"
            )
        if (self.lambda_ is None) != (self.rho is None):
            raise InputError("--lambda and --rho go together")
        if self.punctured and not self.protograph:
            raise InputError("punctured needs --from or --protograph; a Code has its own bits")
        if self.protograph and not (self.length or self.lift):
            raise InputError("a protograph needs its --length, its --lift, or both")
        if not (self.code or self.protograph or self.length):
            raise InputError("an ensemble needs its --length")
        if self.code and self.length not in (None, self.code.n):
            raise InputError(f"the length is {self.length}, but the code has n = {self.code.n}")
        if self.code:
            object.__setattr__(self, "code", lifted(self.code, self.lift, self.keep_base))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Settings:
        """Read a run file. `dataclasses.replace` changes what it says."""
        return cls(**resolved(read_run_file(path, READERS)[0], READERS))

    @property
    def block_size(self) -> int:
        """The lift, whether it is given here or is the code's own."""
        if self.protograph and self.length and not self.lift:
            return max(self.length // len(self.protograph[0]), 1)
        return self.code.lift if self.code else self.lift or 1

    def __repr__(self) -> str:
        changed = (f"{name}={value!r}" for name, value in chosen(self).items())
        return f"Settings({', '.join(changed)})"


SETTINGS = {name: each for name, each in vars(Settings).items() if isinstance(each, Setting)}
NAME_OF_KEY = {each.key: name for name, each in SETTINGS.items()}
READERS = {each.key: (name, each.read) for name, each in SETTINGS.items()}


def chosen(settings: Settings) -> dict[str, Any]:
    """Those not at their defaults, by name."""
    pairs = ((name, each, SETTINGS[name].default) for name, each in vars(settings).items())
    return {name: each for name, each, usual in pairs if (each, type(each)) != (usual, type(usual))}


def lifted(code: Code, lift: int | None, keep_base: bool) -> Code:
    """The code with the lift that a run keeps. A file need not state the lift of its base graph."""
    lift = lift or (find_lift(code) if keep_base else code.lift)
    return code_of(replace(graph_of(code), lift=lift))


def objective_of(settings: Settings) -> Objective:
    if isinstance(settings.objective, Objective):
        return settings.objective
    if settings.channel or settings.objective == "classes":
        assert settings.kind, "`settled` gives floor its kind"
        kind = DecoderObjective if settings.channel else ClassObjective
        return kind(settings.kind, settings.max_size or MAX_SET_SIZE, settings.max_odd or 0)
    if settings.eps is not None:
        return FloorObjective(settings.eps)
    return StoppingObjective() if settings.objective == "ss" else TrappingObjective()


def seconds_of(settings: Settings) -> float | None:
    """The time limit in force."""
    return settings.time_limit or (DEFAULT_SECONDS if settings.moves is None else None)
