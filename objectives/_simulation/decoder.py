"""Which decoder is meant, with every setting checked."""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, fields
from itertools import count, takewhile
from typing import Any, cast

import numpy as np

from objectives._arguments import one_of, real_number, whole_number
from objectives._errors import InputError
from objectives._graph import Graph, Integers
from objectives._native._kernel import ffi, lib
from objectives._simulation.own_decoder import DecoderFile, Function, decoder_name

# The rows of csrc/decoders/table.h, which say what each decoder takes.
DECODERS: dict[str, Any] = {
    cast(bytes, ffi.string(row.name)).decode(): row
    for row in takewhile(bool, map(lib.la_decoder_at, count()))
}
SCHEDULES = ("flooding", "layered")
MAX_ITERATIONS = 2**31 - 1
MAX_BITS, MAX_POSTERIOR_BITS = 14, 16
LEAST_LLR, MOST_LLR = 1e-6, 2.0**20


@dataclass(frozen=True, repr=False)
class Decoder:
    """A decoder for any channel but the BEC. docs/decoders.md defines each by a model.

    `name` is "sum-product", "min-sum", "gallager-b" or "majority", and `schedule` "flooding" or
    "layered". Min-sum multiplies its check messages by `scale` (0.75, or 1 with an offset) and
    takes off `offset`. Messages saturate at `clip`. With `bits`, min-sum runs in fixed point: a
    message has so many bits with its sign, and one unit is `step`. A bit's total saturates only if
    `posterior_bits` limits it. The offset, the clip and the step are LLRs. What does not apply is
    None.
    `order` is that of the layered schedule: "forward" (None), "reverse", or the numbers of all the
    rows or all the block rows.

    >>> Decoder("min-sum", schedule="layered", offset=0.5, bits=6, step=0.5).scale
    1.0
    """

    name: str = "sum-product"
    _: KW_ONLY
    iterations: int = 50
    schedule: str = "flooding"
    scale: float | None = None
    offset: float | None = None
    clip: float | None = None
    bits: int | None = None
    step: float | None = None
    posterior_bits: int | None = None
    order: str | tuple[int, ...] | None = None

    def __post_init__(self) -> None:
        if str(self.name).endswith(".py"):
            raise InputError(f"name the function in your decoder's file too, as {self.name}:NAME")
        self._keep("name", one_of(self.name, "the decoder", DECODERS))
        self._keep("iterations", whole_number(self.iterations, "iterations", 1, MAX_ITERATIONS))
        self._keep("schedule", one_of(self.schedule, "the schedule", SCHEDULES))
        if self.offset is not None:
            self._require("offset", "an offset")
            self._keep("offset", real_number(self.offset, "the offset", 0, MOST_LLR))
        if self.clip is not None:
            self._require("clipped", "a clip")
            self._keep("clip", real_number(self.clip, "the clip", LEAST_LLR, MOST_LLR))
        scale = (0.75 if self.offset is None else 1.0) if self.scale is None else self.scale
        scale = real_number(scale, "the scale", 0.01, 1)
        self._keep("scale", scale if DECODERS[self.name].scaled else None)
        if (self.bits, self.step, self.posterior_bits) != (None, None, None):
            self._check_fixed_point()
        if self.order is not None:
            self._check_order()

    def _check_order(self) -> None:
        order: Any = self.order
        if isinstance(order, str) and any(map(str.isdigit, order)):
            order = [int(x) if x.isdecimal() else x for x in order.replace(",", " ").split()]
        if isinstance(order, str) or not isinstance(order, Iterable):
            order = one_of(order, "an order that is no list of rows", ("forward", "reverse"))
        else:
            order = tuple(whole_number(row, "a row of the order", 0) for row in order)
            if not order or sorted(order) != list(range(len(order))):
                raise InputError("the order must name each row or block row once, counting from 0")
        if order != "forward" and self.schedule != "layered":
            raise InputError("an order of the rows needs the layered schedule")
        self._keep("order", None if order == "forward" else order)

    def _places(self, graph: Graph) -> Integers | None:
        """Of each of the graph's rows in the layered schedule."""
        if self.order is None or isinstance(self.order, str):
            return np.arange(graph.m)[::-1] if self.order else None
        if len(self.order) not in (graph.m, graph.m // graph.lift):
            blocks = f" in {graph.m // graph.lift} block rows" * (graph.lift > 1)
            raise InputError(f"the order names {len(self.order)} rows, but H has {graph.m}{blocks}")
        size = graph.m // len(self.order)
        return (np.argsort(self.order)[:, None] * size + np.arange(size)).ravel()

    def _check_fixed_point(self) -> None:
        self._require("fixed", "fixed point")
        if self.bits is not None and whole_number(self.bits, "bits", 0) == 1:
            raise InputError("1 bit holds only a sign: use 2 or more, or the decoder gallager-b")
        if self.bits is None or self.step is None:
            raise InputError("fixed point needs both bits and a step, as in --bits 6 --step 0.5")
        self._keep("bits", bits := whole_number(self.bits, "bits", 2, MAX_BITS))
        self._keep("step", step := real_number(self.step, "the step", LEAST_LLR, MOST_LLR))
        if self.posterior_bits is not None:
            width = whole_number(self.posterior_bits, "posterior bits", bits, MAX_POSTERIOR_BITS)
            self._keep("posterior_bits", width)
        for name, value in (("offset", self.offset), ("clip", self.clip)):
            if value and value <= step / 2:
                raise InputError(
                    f"the {name}, {value:g}, rounds to 0 steps of {step:g}: use a smaller step"
                )

    def _keep(self, name: str, value: object) -> None:
        object.__setattr__(self, name, value)

    def _require(self, ability: str, what: str) -> None:
        if not getattr(DECODERS[self.name], ability):
            able = " or ".join(name for name, row in DECODERS.items() if getattr(row, ability))
            raise InputError(f"{self.name} does not take {what}: use the decoder {able}")

    def __repr__(self) -> str:
        values = ((field.name, getattr(self, field.name)) for field in fields(self)[1:])
        given = ", ".join(f"{name}={value!r}" for name, value in values if value is not None)
        return f"Decoder({self.name!r}, {given})"


AnyDecoder = Decoder | Function


def checked_decoder(decoder: Decoder | str) -> Decoder:
    """One of the built-in decoders. No file is ever run here."""
    if callable(decoder) or (isinstance(decoder, str) and ".py:" in decoder):
        raise InputError(
            f"{decoder if isinstance(decoder, str) else decoder_name(decoder)} is a decoder of your"
            " own, which this cannot take; use a built-in one"
        )
    return decoder if isinstance(decoder, Decoder) else Decoder(decoder)


def any_decoder(decoder: AnyDecoder | str) -> AnyDecoder:
    """A name of the form FILE.py:NAME runs that file."""
    if isinstance(decoder, str) and ".py:" in decoder:
        return DecoderFile(decoder)
    return decoder if callable(decoder) else checked_decoder(decoder)
