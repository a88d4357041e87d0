"""Decoding a run of numbered frames."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from objectives._graph import PUNCTURED
from objectives._native._kernel import ffi, lib
from objectives._native.calls import Stop, checked, new_graph, pointer, use_vector_path
from objectives._simulation.decoder import DECODERS, Decoder
from objectives._simulation.link import Link

FAILURE_BITS: int = lib.LA_FAILURE_BITS
_SET = np.dtype([("size", "i4"), ("odd", "i4"), ("bits", "i4", FAILURE_BITS)])
_FAILURE = np.dtype([("frame", "i8"), ("counted", "i8"), ("last", _SET), ("caught", _SET)])
_NUMBERS = ("iterations", "scale", "offset", "clip", "bits", "step", "posterior_bits")

Failures = NDArray[Any]
"""Records of `la_failure`."""


def decoder_fields(decoder: Decoder, channel: str, noise: float) -> dict[str, Any]:
    """Those of `la_simulation` that do not depend on the code."""
    return {name: getattr(decoder, name) or 0 for name in _NUMBERS} | {
        "channel": getattr(lib, f"LA_{channel.upper()}"),
        "noise": noise,
        "decoder": list(DECODERS).index(decoder.name),
        "layered": decoder.schedule == "layered",
        "threads": 1,
        "vector": use_vector_path(),
    }


def decode_frames(
    link: Link,
    noise: float,
    seed: int,
    frames: range,
    errors: int,
    threads: int = 1,
    stop: Stop | None = None,
    **given: NDArray[Any] | bool,
) -> tuple[int, Failures]:
    """Decode some of the endless sequence of frames that a seed gives, up to `errors` failures.

    Returns where decoding ended, and the failures up to there. `given` is `la_given`.
    """
    graph = link.code._graph
    arrays = {name: x if isinstance(x, bool) else pointer(x) for name, x in given.items()}
    fields = decoder_fields(link.decoder, link.channel, noise) | {
        "punctured": pointer(graph.roles == PUNCTURED),
        "counted": ffi.NULL if link.counted.all() else pointer(link.counted),
        "given": arrays,
        "seed": seed,
        "threads": threads,
    }
    failures = np.empty(errors, _FAILURE)
    room = ffi.from_buffer("la_failure[]", failures)
    run = ffi.new("la_frames *", (frames.start, frames.stop, room, errors))
    settings = ffi.new("la_simulation *", fields)
    checked(lib.la_simulate(new_graph(graph), settings, run, stop.handle if stop else ffi.NULL))
    return run.end, failures[: run.count]
