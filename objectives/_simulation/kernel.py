"""The built-in decoders, on frames that are given or that they draw themselves."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from objectives._graph import Graph
from objectives._native._kernel import ffi, lib
from objectives._native.calls import Stop, checked, new_graph, pointer, use_avx512, use_vector_path
from objectives._simulation.decoder import DECODERS, Decoder
from objectives._simulation.failures import FAILURE, Failures

_NUMBERS = ("iterations", "scale", "offset", "clip", "bits", "step", "posterior_bits")

_shared_graph = lru_cache(4)(new_graph)  # the decoders only read it


def decoder_fields(
    decoder: Decoder,
    whole: Graph,
    punctured: NDArray[np.bool_],
    counted: NDArray[np.bool_],
    outer: int = 0,
) -> dict[str, Any]:
    """Those of `la_simulation` that describe the decoder. Keep them while C uses them."""
    places = decoder._places(whole)
    return {name: getattr(decoder, name) or 0 for name in _NUMBERS} | {
        "decoder": list(DECODERS).index(decoder.name),
        "layered": decoder.schedule == "layered",
        "order": ffi.NULL if places is None else pointer(places.astype(np.int32)),
        "punctured": pointer(punctured),
        "counted": ffi.NULL if counted.all() else pointer(counted),
        "outer": outer,
        "threads": 1,
        "vector": use_vector_path(),
        "avx512": use_avx512(),
    }


def decode_frames(
    graph: Graph,
    fields: dict[str, Any],
    frames: range,
    errors: int,
    stop: Stop | None,
) -> tuple[int, Failures]:
    """Decode some numbered frames, up to `errors` failures.

    Returns where decoding ended, and the failures up to there. `fields` are of `la_simulation`.
    """
    failures = np.empty(errors, FAILURE)
    room = ffi.from_buffer("la_failure[]", failures)
    run = ffi.new("la_frames *", (frames.start, frames.stop, room, errors))
    described = ffi.new("la_simulation *", fields)
    checked(
        lib.la_simulate(_shared_graph(graph), described, run, stop.handle if stop else ffi.NULL)
    )
    return run.end, failures[: run.count]


def random_draws(
    seed: int, frames: range, normals: int, bits: int
) -> tuple[NDArray[np.float32], NDArray[np.uint8]]:
    """Standard normal values and random bits, with a row for each frame. A row depends on the seed
    and the frame's number alone, on any CPU and with any version of numpy."""
    values = np.empty((len(frames), normals), np.float32)
    packed = np.empty((len(frames), -(-bits // 8)), np.uint8)
    sizes = len(frames), normals, packed.shape[1]
    draws = ffi.new("la_draws *", (seed, frames.start, *sizes, pointer(values), pointer(packed)))
    lib.la_draw(draws, use_vector_path())
    return values, np.unpackbits(packed, axis=1, count=bits)
