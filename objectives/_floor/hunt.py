"""Finds suspects beyond the lists, by letting the decoder fall into them. It proves nothing.

A strong impulse on a dense cluster of bits, with all others weak, ends in a trapping set nearby
(Cole, Wilson, Hall and Giallorenzi, 2006). Parts of the worst sets so far then lead to their kin.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.special import softmax

from objectives._channels.base import Floats
from objectives._code import Code
from objectives._floor import constants
from objectives._floor.allowance import Allowance
from objectives._floor.suspects import Suspects
from objectives._native.calls import Stop
from objectives._simulation.failures import Failures


def hunt(suspects: Suspects, seed: int, allowance: Allowance) -> None:
    transmission, random, idle = suspects.transmission, np.random.default_rng(seed), 0
    frames = int(np.clip(constants.BATCH_BITS // transmission.code.n, 32, 512))

    def decode(stop: Stop) -> Failures:
        return transmission.failures(_impulses(suspects, random, frames), 0, stop=stop)[1]

    while allowance.left and idle < constants.PATIENCE * transmission.code.n:
        caught = allowance.run(decode)["caught"]
        allowance.spend(frames)
        idle = 0 if suspects.meet(caught, allowance) else idle + frames


def _impulses(suspects: Suspects, random: np.random.Generator, count: int) -> Floats:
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
    impulses = random.uniform(*constants.FRESH_IMPULSES, (count - known, 1))
    np.copyto(received[known:], 1 - impulses, where=_clusters(code, random, count - known))
    received[:, list(code.punctured)] = 0
    return received * np.float32(suspects.noise.typical)


def _clusters(code: Code, random: np.random.Generator, count: int) -> NDArray[np.bool_]:
    """Each row grows from a random bit, by the neighbour that leaves the fewest odd checks."""
    columns, frames = code._graph.matrix.astype(np.float32), np.arange(count)
    jitter = constants.CLUSTER_JITTER * random.random((code.n, count), np.float32)
    costs = code._graph.degrees[:, None] + jitter
    costs, odd = costs.astype(np.float32), np.zeros((code.m, count), np.float32)
    bits, sizes = random.integers(code.n, size=count), random.integers(*constants.CLUSTERS, count)
    members = np.zeros((count, code.n), bool)
    for size in range(sizes.max(initial=0)):
        members[frames, bits] |= size < sizes
        costs[bits, frames] = np.inf
        edges = columns[:, bits].tocoo()
        odd[edges.row, edges.col] = 1 - odd[edges.row, edges.col]
        met = columns.T @ odd
        bits = (costs - 2 * met + (met == 0) * np.float32(code.m)).argmin(axis=0)
    return members
