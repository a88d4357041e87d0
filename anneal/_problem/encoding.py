"""What an encoder relies on: an information set, and a parity part that substitution solves."""

import numpy as np
from numpy.typing import NDArray

from anneal._problem.design import Design
from objectives import Code, find_lift
from objectives.internal import Graph, calls, largest_stopping_set

COLUMNS_TRIED, HEAVY_COLUMNS, ROWS_FOR_A_HEAVY_COLUMN = 32, 2, 6


def parity_bits(code: Code) -> NDArray[np.bool_]:
    """Those that are neither information nor shortened."""
    is_parity = np.ones(code.n, bool)
    is_parity[[*code.information_bits(), *code.shortened]] = False
    return is_parity


def parity_rank(code: Code, parity: NDArray[np.bool_]) -> int:
    return Code(code.H[:, np.flatnonzero(parity)]).rank() if parity.any() else 0


def shares_information_set(code: Code, other: Code) -> bool:
    """Whether the information bits of `other` determine a codeword of `code` too."""
    if (code.n, code.rank()) != (other.n, other.rank()):
        return False
    parity = parity_bits(other)
    return parity_rank(code, parity) == parity_rank(other, parity)


def encodes_by_substitution(code: Code) -> bool:
    """Whether the last m columns are independent and, in the base graph, triangular but for one
    column, or up to three if there are many. A staircase and a dual diagonal are so."""
    if code.n <= code.m:
        return False
    part = code.H[:, code.n - code.m :]
    base = Design.of(Graph.of(part, find_lift(code))).base
    counts = base.matrix.astype(np.int64)
    counts.sum_duplicates()
    handle = calls.new_graph(Graph.of(counts > 0))
    # Substitution is peeling. It leaves a stopping set, which one more known column may break.
    unsolved = largest_stopping_set(handle, np.ones(base.n, bool))
    for _ in range(min(base.n // ROWS_FOR_A_HEAVY_COLUMN, HEAVY_COLUMNS)):
        unsolved[np.argmax(base.degrees * unsolved)] = False
        unsolved = largest_stopping_set(handle, unsolved)
    is_triangular = not unsolved.any()
    for column in np.flatnonzero(unsolved)[:COLUMNS_TRIED]:
        others = unsolved & (np.arange(base.n) != column)
        is_triangular = is_triangular or not largest_stopping_set(handle, others).any()
    return is_triangular and Code(part).rank() == code.m
