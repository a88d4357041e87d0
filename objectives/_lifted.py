"""A repeat-accumulate code, such as those of DVB, lacks one edge to be quasi-cyclic.

That edge would close its staircase of parity bits into a ring. The two codes have the same sets but
for those that hold the last bit, and the one with the ring is far quicker to search.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from objectives._graph import Graph, is_lifted, rotated

LEAST_LIFT = 4


@dataclass(frozen=True)
class Ring:
    graph: Graph
    bits: NDArray[np.int32]
    """The bit of the code for each bit of `graph`."""

    @property
    def rotation(self) -> NDArray[np.int32]:
        """Where one shift takes each bit of the code."""
        image = np.empty_like(self.bits)
        image[self.bits] = self.bits[rotated(np.arange(self.graph.n), 1, self.graph.lift)]
        return image


def closed_staircase(graph: Graph) -> Ring | None:
    """None unless the code is of that kind, and sends every bit."""
    n, m, k = graph.n, graph.m, graph.n - graph.m
    if k < 1 or graph.punctured or graph.shortened or graph.degrees[-1] != 1:
        return None
    corner = sparse.csc_array(([1], ([0], [n - 1])), (m, n), np.uint8)
    if (graph.matrix[:, k:] - sparse.eye_array(m) - sparse.eye_array(m, k=-1)).count_nonzero():
        return None
    for lift in range(math.gcd(k, m), LEAST_LIFT - 1, -1):
        if not (k % lift or m % lift):
            rows = np.arange(m).reshape(lift, -1).T.ravel()
            bits = np.concatenate([np.arange(k), k + rows]).astype(np.int32)
            if is_lifted(matrix := (graph.matrix + corner)[:, bits][rows, :], lift):
                return Ring(Graph.of(matrix, lift), bits)
    return None
