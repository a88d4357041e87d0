"""Every setting of a run, in the part that uses it. `Settings` joins the parts.

Where the default is None, the run chooses a value to suit its start (`_problem/defaults.py`).
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from typing import get_args

from anneal._settings import values
from anneal._settings.declaration import (
    CLASSES,
    DECODER_FLOOR,
    ERASURE_FLOOR,
    ON_STOPPING_SETS,
    Setting,
)
from objectives import ClassKind, Code, FloorObjective, Link, Objective
from objectives.internal import AnyDecoder, limits, readers, validate

whole, number = readers.whole, readers.number

DEFAULT_SECONDS = 60.0
USUAL_LOSS = 0.05
MAX_MOVES, MAX_SECONDS = 2**53, 1e9

_FLOOR = (DECODER_FLOOR,)
_ON_CLASSES = (CLASSES, DECODER_FLOOR)


# fmt: off
@dataclass(frozen=True, kw_only=True, repr=False)
class Source:
    """The code that a run starts from, or the ensemble from which it draws one."""

    regular: Setting[tuple[int, int] | None] = Setting(
        None, readers.degree_pair, "J,K", "Every variable has degree J and every check degree K.")
    lambda_: Setting[readers.Distribution | None] = Setting(
        None, readers.distribution, "D:F,...",
        "Variable degrees, with their shares of the edges.", key="lambda")
    rho: Setting[readers.Distribution | None] = Setting(
        None, readers.distribution, "D:F,...", "Check degrees, with their shares of the edges.")
    code: Setting[Code | None] = Setting(
        None, values.code, "CODE",
        "Start from this code. It keeps its degrees, rank, girth and encoder.", key="from")
    protograph: Setting[readers.Protograph | None] = Setting(
        None, readers.protograph, "FILE", "Lift this table, which counts the edges between nodes.")
    punctured: Setting[tuple[int, ...]] = Setting(
        (), readers.bits, "COLUMNS", "The protograph's columns that are never sent.")
    length: Setting[int | None] = Setting(
        None, whole(1, limits.MAX_NODES), "N", "The number of variables, punctured ones too.")
    rate: Setting[float | None] = Setting(
        None, number(0, 1, strict=True), "R", "With --length: design a code of this rate.")
    lift: Setting[int | None] = Setting(
        None, whole(1, limits.MAX_NODES), "L",
        "Keep the code quasi-cyclic, with blocks of this size.")


@dataclass(frozen=True, kw_only=True, repr=False)
class ObjectiveSettings:
    objective: Setting[str | Objective | None] = Setting(
        None, values.objective, "NAME",
        "floor lowers the error floor, ss raises the stopping distance, ts+ss also removes 1-out"
        " sets, and classes removes (a,b) sets. FILE.py:NAME is your own. Default: floor with"
        " --fer, --ber, --channel or --eps, and otherwise ss.")
    eps: Setting[float | None] = Setting(
        None, number(0, 1, strict=True), "P", "Lower the floor on the BEC, at this probability.",
        objectives=(ERASURE_FLOOR,))
    terms: Setting[int] = Setting(
        FloorObjective.terms, whole(2, 100_000), "N",
        "With --eps, so many of the smallest stopping sets count.", objectives=(ERASURE_FLOOR,))
    kind: Setting[ClassKind | None] = Setting(
        None, partial(validate.one_of, choices=get_args(ClassKind)), "KIND",
        f"The kind of set that classes removes: {', '.join(get_args(ClassKind))}.",
        objectives=_ON_CLASSES)
    max_size: Setting[int | None] = Setting(
        None, whole(1, limits.MAX_SET_SIZE), "A", "The most bits of a set to remove.",
        objectives=_ON_CLASSES)
    max_odd: Setting[int | None] = Setting(
        None, whole(0, limits.MAX_ODD), "B", "The most odd checks of a set to remove.",
        objectives=_ON_CLASSES)


@dataclass(frozen=True, kw_only=True, repr=False)
class LinkSettings:
    """The arguments of `Link`, which checks them. Those without help have `simulate`'s flags."""

    channel: Setting[str | None] = Setting(
        None, partial(validate.one_of, choices=Link.choices["channel"]), "NAME",
        "Lower a decoder's floor on awgn, bsc or rayleigh. Default: awgn.", objectives=_FLOOR)
    modulation: Setting[str | None] = Setting(None, values.word, "", "", objectives=_FLOOR)
    demapper: Setting[str | None] = Setting(None, values.word, "", "", objectives=_FLOOR)
    interleaver: Setting[str | None] = Setting(None, values.word, "", "", objectives=_FLOOR)
    reads: Setting[tuple[float, ...] | None] = Setting(
        None, values.reads, "", "", objectives=_FLOOR)
    decoder: Setting[AnyDecoder | None] = Setting(None, values.decoder, "", "", objectives=_FLOOR)
    count: Setting[str | None] = Setting(None, values.word, "", "", objectives=_FLOOR)
    outer: Setting[int] = Setting(0, whole(0, limits.MAX_NODES), "", "", objectives=_FLOOR)


@dataclass(frozen=True, kw_only=True, repr=False)
class FloorSettings:
    """The error rate that a run for a decoder's floor aims at, and the waterfall that it keeps."""

    fer: Setting[float | None] = Setting(
        None, number(*limits.FRAME_ERROR_RATES), "P",
        "Lower the Eb/N0 that this frame error rate needs.", objectives=_FLOOR)
    ber: Setting[float | None] = Setting(
        None, number(*limits.BIT_ERROR_RATES), "P",
        "Lower the Eb/N0 that this bit error rate needs.", objectives=_FLOOR)
    at: Setting[float | None] = Setting(
        None, number(-math.inf, math.inf), "X",
        "In place of --fer, lower the FER at this Eb/N0 or crossover probability.",
        objectives=_FLOOR)
    max_loss: Setting[float | None] = Setting(
        None, number(0, 100), "DB",
        f"The most that the code may lose at a FER of 0.01. Default: {USUAL_LOSS}.",
        objectives=_FLOOR)
    waterfall_at: Setting[float | None] = Setting(
        None, number(-math.inf, math.inf), "X",
        "The Eb/N0 at which the FER must not exceed 0.01. By default it follows from --max-loss.",
        objectives=_FLOOR)
    sizes: Setting[tuple[int, ...]] = Setting(
        (), values.sizes, "A0,A1,...",
        "For a decoder's floor, first list the sets with b = 0, 1, ... up to these sizes.",
        objectives=_FLOOR)
    widen: Setting[bool] = Setting(
        True, values.switch, "", "List larger sets as the run goes on, which is the default.",
        objectives=_FLOOR)
    balance: Setting[float | None] = Setting(
        None, number(0, 1), "B",
        "With --max-ones, 0 designs for the waterfall and 1 for the floor. By default it is found.",
        objectives=_FLOOR)


@dataclass(frozen=True, kw_only=True, repr=False)
class Limits:
    """When a run ends. Only these may change when it is resumed."""

    moves: Setting[int | None] = Setting(
        None, whole(0, MAX_MOVES), "M", "Stop after this many moves in all.")
    time_limit: Setting[float | None] = Setting(
        None, number(0, math.inf, strict=True), "SECONDS",
        f"The time for the whole command. Default: {DEFAULT_SECONDS:g}, unless --moves is given.",
        key="time")
    target: Setting[tuple[int, ...] | None] = Setting(
        None, values.target, "D[,M]", "Stop at this distance, with at most this multiplicity.",
        objectives=ON_STOPPING_SETS)
    check: Setting[float | None] = Setting(
        None, number(0, MAX_SECONDS), "SECONDS",
        "The part of --time that measures the gain at the end. Default: a third.",
        objectives=_FLOOR)


@dataclass(frozen=True, kw_only=True, repr=False)
class ConstraintSettings:
    frozen: Setting[tuple[int, ...] | str | None] = Setting(
        None, values.frozen, "BITS",
        "Columns that never change: 288-575, parity for the last m, or none. Default: the parity"
        " part of a given code, if that makes encoding easy.")
    keep_base: Setting[bool | None] = Setting(
        None, values.switch, "",
        "Change only the shifts of a lifted code. This is the default where its parity part is"
        " frozen by default.")
    girth: Setting[int | None] = Setting(
        None, whole(4, 64), "G", "The least girth. Default: that of a given code, 4 or 6.")
    full_rank: Setting[bool | None] = Setting(
        None, values.switch, "",
        "Require independent checks, or let the rank change. By default a given code keeps its"
        " rank.")
    keep_information: Setting[bool] = Setting(
        True, values.switch, "", "Keep a given code's information set, which is the default.")
    max_ones: Setting[int | None] = Setting(
        None, whole(1, limits.MAX_EDGES), "N",
        "For a decoder's floor, add and remove edges too, while H has at most N ones.",
        objectives=_FLOOR)
    max_row_weight: Setting[int | None] = Setting(
        None, whole(1, limits.MAX_NODES), "W", "The most ones in a row.")
    max_column_weight: Setting[int | None] = Setting(
        None, whole(1, limits.MAX_NODES), "W", "The most ones in a column.")


@dataclass(frozen=True, kw_only=True, repr=False)
class Tuning:
    seed: Setting[int | None] = Setting(
        None, whole(0, 2**64 - 1), "S", "By default one is drawn, and printed.")
    start: Setting[str | None] = Setting(
        None, partial(validate.one_of, choices=("ace", "plain")), "ace|plain",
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
        "A set with one bit fewer counts R times as much. Default: 4, or 1/eps.")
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
    light_first: Setting[bool] = Setting(
        False, values.switch, "",
        "Gain each unit of distance first among the variables of degree 3 or less.",
        objectives=ON_STOPPING_SETS)
    augment: Setting[int] = Setting(
        0, whole(0, 8), "U", "Anneal the base graph first, with this much degree augmentation.",
        objectives=ON_STOPPING_SETS)
    base_moves: Setting[int] = Setting(
        2000, whole(1, MAX_MOVES), "M", "Moves spent on the augmented base graph.")
# fmt: on
