"""What is kept of a frame that was decoded wrongly."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from objectives._graph import Graph
from objectives._native._kernel import lib

FAILURE_BITS: int = lib.LA_FAILURE_BITS
_SET = np.dtype([("size", "i4"), ("odd", "i4"), ("bits", "i4", FAILURE_BITS)])
FAILURE = np.dtype([("frame", "i8"), ("counted", "i8"), ("last", _SET), ("caught", _SET)])

Failures = NDArray[Any]
"""Records of `la_failure`."""


def failures_in(
    wrong: NDArray[np.bool_], graph: Graph, counted: NDArray[np.bool_], outer: int
) -> Failures:
    """From the wrong bits of each frame. The decoder counts as caught where it ended."""
    frames = np.flatnonzero((wrong & counted).sum(axis=1) > outer)
    failures = np.zeros(len(frames), FAILURE)
    wrong, last = wrong[frames], failures["last"]
    failures["frame"], failures["counted"] = frames, (wrong & counted).sum(axis=1)
    last["size"] = wrong.sum(axis=1)
    last["odd"] = (graph.matrix @ wrong.T.astype(np.uint8) % 2).sum(axis=0)
    rows, bits = np.nonzero(wrong)
    turns = np.arange(len(rows)) - np.searchsorted(rows, rows)
    kept = turns < FAILURE_BITS
    last["bits"][rows[kept], turns[kept]] = bits[kept]
    failures["caught"] = last
    return failures
