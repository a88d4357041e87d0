"""Every setting of a run, each with its default, its range and its help.

The flags of `run` and `study`, the keys of a run file and the archive's record all come from here.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, TypeVar, cast, get_args

from anneal._settings import values
from objectives import Code, InputError, Objective
from objectives.internal import (
    CHANNEL_CHOICES,
    CHANNELS,
    COUNTS,
    RATES,
    AnyDecoder,
    ClassKind,
    Distribution,
    Protograph,
    bits,
    checked_code,
    degree_pair,
    distribution,
    limits,
    number,
    one_of,
    scoring_of,
    whole,
)
from objectives.internal import protograph as read_protograph

DEFAULT_SECONDS = 60.0
USUAL_LOSS = 0.05
MAX_MOVES = 2**53
OBJECTIVES = ("ss", "ts+ss", "floor", "classes")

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
        scoring_of(value)
        return value
    if isinstance(value, str) and value.lower() in OBJECTIVES:
        return value.lower()
    raise InputError(
        f"{name} must be ss, ts+ss, floor, classes or an instance of Objective (FILE.py:NAME), not"
        f" {value!r}"
    )


def _channel_choice(name: str) -> Callable[[Any, str], str]:
    """The flag and its help are those of `simulate`."""
    return partial(one_of, choices=CHANNEL_CHOICES[name])


# fmt: off
@dataclass(frozen=True, kw_only=True, repr=False)
class Fields:
    regular: Setting[tuple[int, int] | None] = Setting(
        None, degree_pair, "J,K", "Every variable has degree J and every check degree K.")
    lambda_: Setting[Distribution | None] = Setting(
        None, distribution, "D:F,...",
        "Variable degrees, with their shares of the edges.", key="lambda")
    rho: Setting[Distribution | None] = Setting(
        None, distribution, "D:F,...", "Check degrees, with their shares of the edges.")
    code: Setting[Code | None] = Setting(
        None, lambda code, _: checked_code(code), "CODE",
        "Start from this code, and keep its degrees.", key="from")
    protograph: Setting[Protograph | None] = Setting(
        None, read_protograph, "FILE", "Lift this table, which counts the edges between nodes.")
    punctured: Setting[tuple[int, ...]] = Setting(
        (), bits, "COLUMNS", "The protograph's columns that are never sent.")
    length: Setting[int | None] = Setting(
        None, whole(1, limits.MAX_NODES), "N", "The number of variables, punctured ones too.")
    rate: Setting[float | None] = Setting(
        None, number(0, 1, strict=True), "R", "With --length: design a code of this rate.")
    lift: Setting[int | None] = Setting(
        None, whole(1, limits.MAX_NODES), "L",
        "Keep the code quasi-cyclic, with blocks of this size.")

    objective: Setting[str | Objective] = Setting(
        "ss", _objective, "NAME",
        "floor lowers the error floor, ss raises the stopping distance, ts+ss also removes 1-out"
        " sets, and classes removes (a,b) sets. FILE.py:NAME is your own.")
    eps: Setting[float | None] = Setting(
        None, number(0, 1, strict=True), "P", "Lower the floor on the BEC, at this probability.")
    channel: Setting[str | None] = Setting(
        None, partial(one_of, choices=CHANNELS), "NAME",
        f"Lower a decoder's floor on this channel: {', '.join(CHANNELS)}.")
    at: Setting[float | None] = Setting(
        None, number(-math.inf, math.inf), "X",
        "In place of --fer, lower the rate at this Eb/N0 or crossover probability.")
    fer: Setting[float | None] = Setting(
        None, number(*RATES), "P", "Lower the Eb/N0 that this frame error rate needs.")
    max_loss: Setting[float | None] = Setting(
        None, number(0, 100), "DB",
        "The most that the code may lose at a frame error rate of 0.01."
        f" With --fer the default is {USUAL_LOSS}.")
    modulation: Setting[str | None] = Setting(None, _channel_choice("modulation"), "", "")
    demapper: Setting[str | None] = Setting(None, _channel_choice("demapper"), "", "")
    interleaver: Setting[str | None] = Setting(None, _channel_choice("interleaver"), "", "")
    reads: Setting[tuple[float, ...] | None] = Setting(None, values.reads, "V1,V2", "")
    decoder: Setting[AnyDecoder | None] = Setting(
        None, values.decoder, "NAME", "floor: the decoder; sum-product by default.")
    count: Setting[str] = Setting(
        "all", partial(one_of, choices=COUNTS), "all|information", "The bits that count.")
    check: Setting[float | None] = Setting(
        None, number(0, math.inf), "SECONDS",
        "The time for measuring the gain at the end. Default: a third of the run's time.")
    kind: Setting[ClassKind | None] = Setting(
        None, partial(one_of, choices=get_args(ClassKind)), "KIND",
        f"The kind of set that classes removes: {', '.join(get_args(ClassKind))}.")
    max_size: Setting[int | None] = Setting(
        None, whole(1, limits.MAX_SET_SIZE), "A", "The most bits of a set to remove.")
    max_odd: Setting[int | None] = Setting(
        None, whole(0, limits.MAX_ODD), "B", "The most odd checks of a set to remove.")

    moves: Setting[int | None] = Setting(
        None, whole(0, MAX_MOVES), "M", "Stop after this many moves in all.")
    time_limit: Setting[float | None] = Setting(
        None, number(0, math.inf, strict=True), "SECONDS",
        f"Stop after this long. Default: {DEFAULT_SECONDS:g}, unless --moves is given.", key="time")
    target: Setting[tuple[int, ...] | None] = Setting(
        None, values.target, "D[,M]", "Stop at this distance, with at most this multiplicity.")
    seed: Setting[int | None] = Setting(
        None, whole(0, 2**64 - 1), "S", "By default one is drawn, and printed.")

    keep_base: Setting[bool] = Setting(
        False, values.switch, "", "Keep a lifted code's base graph, and change only shifts.")
    frozen: Setting[tuple[int, ...] | str] = Setting(
        (), values.frozen, "BITS", "Columns that never change: 288-575, or parity for the last m.")
    girth: Setting[int] = Setting(
        Unset(4), whole(4, 64), "G",
        "The least girth. Default: 6 if the given code has no 4-cycle, and otherwise 4.")
    max_ones: Setting[int | None] = Setting(
        None, whole(1, limits.MAX_EDGES), "N",
        "For a decoder's floor, add and remove edges too, while H has at most N ones.")
    full_rank: Setting[bool] = Setting(
        False, values.switch, "", "Require the checks to be independent.")

    start: Setting[str | None] = Setting(
        None, partial(one_of, choices=("ace", "plain")), "ace|plain",
        "ace first thins out short cycles. It is the default for an ensemble.")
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
        "So many sets weigh as much as one that is a bit smaller. Default: 4, or 1/eps.")
    focus: Setting[int] = Setting(
        1, whole(1, 64), "N", "Of N variables of a bad set, move the one in most bad sets.")
    choices: Setting[int] = Setting(
        128, whole(1, 4096), "N", "Of N moves of an edge, try the one with fewest short cycles.")
    wander: Setting[float] = Setting(
        0.0, number(0, 1), "P", "The share of moves that take any edge, not one of a bad set.")
    swaps: Setting[float] = Setting(
        0.3, number(0, 1), "P", "The share of a lifted code's moves that change its base graph.")
    product: Setting[int] = Setting(
        0, whole(0, limits.MAX_NODES), "A",
        "Make each column's shifts a multiple of 0, 1, A, A², and so on.")
    sizes: Setting[tuple[int, ...]] = Setting(
        (), values.sizes, "A0,A1,...",
        "For a decoder's floor, first list the sets with b = 0, 1, ... up to these sizes.")
    widen: Setting[bool] = Setting(
        True, values.switch, "", "List larger sets as the run goes on, which is the default.")
    balance: Setting[float | None] = Setting(
        None, number(0, 1), "B",
        "With --max-ones, 0 designs for the waterfall and 1 for the floor. By default it is found.")
    waterfall_at: Setting[float | None] = Setting(
        None, number(-math.inf, math.inf), "X",
        "The point where the rate may be at most 0.01. By default it follows from --max-loss.")
    light_first: Setting[bool] = Setting(
        False, values.switch, "",
        "Gain each unit of distance first among the variables of degree 3 or less.")
    augment: Setting[int] = Setting(
        0, whole(0, 8), "U", "Anneal the base graph first, with this much degree augmentation.")
    base_moves: Setting[int] = Setting(
        2000, whole(1, MAX_MOVES), "M", "Moves spent on the augmented base graph.")
    # fmt: on

    def __post_init__(self) -> None:
        """`Settings` checks them together."""


SETTINGS = {name: each for name, each in vars(Fields).items() if isinstance(each, Setting)}
NAME_OF_KEY = {each.key: name for name, each in SETTINGS.items()}
READERS = {each.key: (name, each.read) for name, each in SETTINGS.items()}
