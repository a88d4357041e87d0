"""Finds suspects beyond the lists, by letting the decoder fall into them. It proves nothing.

A strong impulse on a dense cluster of bits, with all others weak, ends in a trapping set nearby
(Cole, Wilson, Hall and Giallorenzi, 2006). Parts of the worst sets so far then lead to their kin.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse
from scipy.special import softmax

from objectives._channels.base import Floats
from objectives._code import Code
from objectives._floor import constants
from objectives._floor.allowance import Allowance
from objectives._floor.suspects import Suspects
from objectives._graph import Integers
from objectives._native.calls import Stop
from objectives._simulation.failures import Failures


def hunt(suspects: Suspects, random: np.random.Generator, allowance: Allowance) -> None:
    transmission, idle = suspects.transmission, 0
    frames = int(np.clip(constants.BATCH_BITS // transmission.code.n, constants.LEAST_FRAMES, 512))
    clusters = _clusters(transmission.code, random)

    def decode(stop: Stop) -> Failures:
        return transmission.failures(_impulses(suspects, clusters, random, frames), 0, stop=stop)[1]

    while allowance.left and idle < constants.PATIENCE * transmission.code.n:
        caught = allowance.run(decode)["caught"]
        allowance.spend(frames)
        idle = 0 if suspects.meet(caught, allowance) else idle + frames


def _impulses(
    suspects: Suspects, clusters: Iterator[Integers], random: np.random.Generator, count: int
) -> Floats:
    """Up to half the frames get parts of known sets, and the others a cluster of bits."""
    code, known = suspects.transmission.code, min(count // 2, 8 * len(suspects.orbits))
    received = np.empty((count, code.n), np.float32)
    received[:] = random.uniform(*constants.BACKGROUNDS, (count, 1))
    if known:
        scores = suspects.scores(suspects.noise) + np.log(suspects.sets)
        drawn = random.choice(len(scores), known, p=softmax(constants.FLATTENING * scores))
        for row, i in zip(received, drawn, strict=False):
            bits, share = np.array(suspects.orbits[i].example), random.uniform(*constants.KEPT_BITS)
            impulse = 2 * suspects.slopes[i] * random.uniform(*constants.OVERDRIVE) / share**0.5
            row[bits[random.random(len(bits)) < share]] = 1 - impulse
    for row, bits in zip(received[known:], clusters, strict=False):
        row[bits] = 1 - random.uniform(*constants.FRESH_IMPULSES)
    received[:, list(code.punctured)] = 0
    return received * np.float32(suspects.noise.typical)


def _clusters(code: Code, random: np.random.Generator, count: int = 256) -> Iterator[Integers]:
    """Each grows from a bit of low degree, by the neighbour that leaves the fewest odd checks."""
    matrix, degrees = code._graph.matrix.astype(np.int32).tocsr(), code._graph.degrees
    transposed = matrix.T.tocsr()
    while True:
        bits = random.choice(code.n, (count, 1), p=softmax(-2 * np.log1p(degrees)))
        for size in range(1, constants.CLUSTERS[1]):
            entries = np.ones(bits.size, np.int32), bits.ravel(), size * np.arange(count + 1)
            members = sparse.csr_array(entries, (count, code.n))
            odd: Any = members @ transposed
            odd.data %= 2
            met = odd @ matrix - (code.m + 1) * members  # so that a member is not chosen again
            jitter = constants.CLUSTER_JITTER * random.random(met.nnz)
            costs = (1000 * (degrees[met.indices] - 2 * met.data + jitter)).astype(int)
            cheapest = np.minimum.reduceat(costs * code.n + met.indices, met.indptr[:-1]) % code.n
            bits = np.column_stack([bits, cheapest])
        for row in bits:
            yield row[: random.integers(*constants.CLUSTERS)]
