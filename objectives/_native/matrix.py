"""Rank and girth. Ctrl-C raises KeyboardInterrupt, since half of either is worth nothing."""

from typing import Any

import numpy as np
from scipy import sparse

from objectives._native._kernel import ffi, lib
from objectives._native.calls import owned, pointer, supervised


def rank(matrix: "sparse.csc_array[np.uint8]") -> int:
    return _measure(lib.la_rank, matrix) if matrix.nnz else 0


def girth(matrix: "sparse.csc_array[np.uint8]", lift: int) -> int | None:
    return _measure(lib.la_girth, matrix, lift) or None


def _measure(kernel: Any, matrix: "sparse.csc_array[np.uint8]", *arguments: int) -> int:
    wide = matrix if matrix.shape[0] <= matrix.shape[1] else matrix.T.tocsc()
    m, n = wide.shape
    starts, checks = (pointer(array.astype(np.int32)) for array in (wide.indptr, wide.indices))
    graph = owned(lib.la_graph_new(n, m, starts, checks), lib.la_graph_free)
    result = ffi.new("int32_t *")
    status, cut = supervised(lambda stop: kernel(graph, *arguments, stop.handle, result))
    if cut:
        raise KeyboardInterrupt
    if status == lib.LA_NO_MEMORY:
        raise MemoryError("the kernel could not allocate its memory")
    return int(result[0])
