"""Decoding a run of numbered frames."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from objectives._code import Code
from objectives._native._kernel import ffi, lib
from objectives._native.calls import Stop, pointer, use_vector_path
from objectives._native.graph import new_graph

FAILURE_BITS: int = lib.LA_FAILURE_BITS
_FAILURE = np.dtype(
    [("frame", "i8"), ("size", "i4"), ("odd", "i4"), ("bits", "i4", FAILURE_BITS)], align=True
)


@dataclass(frozen=True)
class Decoder:
    """`la_simulation`, less what changes from point to point. The code has no shortened bits."""

    code: Code
    channel: str
    bit: int | None
    iterations: int
    min_sum: bool
    scale: float
    threads: int


class Frames:
    """The endless sequence of frames that a seed gives at one noise level."""

    def __init__(self, decoder: Decoder, noise: float, seed: int) -> None:
        punctured = np.zeros(decoder.code.n, bool)
        punctured[list(decoder.code.punctured)] = True
        self._graph, self._punctured = new_graph(decoder.code), pointer(punctured)
        settings = {
            "channel": getattr(lib, f"LA_{decoder.channel.upper()}"),
            "noise": noise,
            "punctured": self._punctured,
            "bit": -1 if decoder.bit is None else decoder.bit,
            "iterations": decoder.iterations,
            "min_sum": decoder.min_sum,
            "scale": decoder.scale,
            "seed": seed,
            "threads": decoder.threads,
            "vector": use_vector_path(),
        }
        self._settings = ffi.new("la_simulation *", settings)

    def decode(self, first: int, end: int, errors: int, stop: Stop) -> tuple[int, NDArray[Any]]:
        """Return where decoding ended, and the `la_failure` records from `first` up to there."""
        failures = np.empty(errors, _FAILURE)
        room = ffi.from_buffer("la_failure[]", failures)
        frames = ffi.new("la_frames *", (first, end, room, errors))
        if lib.la_simulate(self._graph, self._settings, frames, stop.handle) == lib.LA_NO_MEMORY:
            raise MemoryError("the simulator could not get its memory or its threads")
        return frames.end, failures[: frames.count]
