"""Signs that a file's matrix is not the parity-check matrix which its owner takes it for."""

import re

import numpy as np

from objectives._errors import InputError
from objectives._formats.building import Request
from objectives._graph import Graph
from objectives._native.matrix import rank

_STATED_ORDERS = ("alist-columns-first", "alist-rows-first", "rows", "numbered-rows", "columns")
_LONGEST_OVERCOMPLETE = 4096
_INSIST = "if it is H, give --as-written"


def check_is_parity_check_matrix(graph: Graph, request: Request) -> None:
    if graph.m > graph.n and request.format not in _STATED_ORDERS and not _is_overcomplete(graph):
        raise InputError(
            f"the matrix has more checks ({graph.m}) than bits ({graph.n}), as if it were"
            f" transposed; {_INSIST}, and otherwise turn it with `anneal convert --transpose`"
        )
    name = "".join(request.chosen).rpartition(".")[2]
    if re.fullmatch(r"(?i)g|g_.*|gen.*", name):
        if request.matrix is None:
            raise InputError(f"{name} is named like a generator matrix; {_INSIST}")
        request.notes.append(f"{name} is named like a generator matrix, but is taken as H")
    if name != "H" and _is_like_a_generator(graph):
        raise InputError(
            f"the matrix is systematic with heavy columns, like a generator matrix; {_INSIST}"
        )


def _is_overcomplete(graph: Graph) -> bool:
    """A short code with redundant checks. A transposed H leaves hardly any information bits."""
    return graph.n <= _LONGEST_OVERCOMPLETE and 3 * rank(graph.matrix) <= 2 * graph.n


def _is_like_a_generator(graph: Graph) -> bool:
    """Small parity-check matrices are systematic and dense too, but seldom [I P] at a low rate."""
    m, n = graph.m, int(np.count_nonzero(graph.degrees))  # shortened bits leave empty columns
    single = np.flatnonzero(graph.degrees == 1)
    if m >= n or len(np.unique(graph.checks[graph.starts[single]])) < m:
        return False
    rows = graph.matrix.tocsr()
    leads_with_identity = (graph.degrees[rows.indices[rows.indptr[:-1]]] == 1).all()
    weight = (len(graph.checks) - m) / (n - m)  # of a column outside the identity
    is_dense, is_high_rate = 4 * weight >= m, 2 * m > n > 4
    if leads_with_identity and ((m >= 20 and weight >= 5) or (is_dense and is_high_rate)):
        return True
    if is_high_rate and weight >= max(10, m // 8):
        return True
    return is_dense and len(graph.checks) >= 12 * m and 4 * m >= n
