"""The distribution of a channel's LLRs, far into its tails, from the channel's definition alone.

It is a quadrature: a table of symbols on evenly spread draws, each with its probability. Every LLR
here is signed so that it is positive when it favours the bit that was sent.
"""

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, logsumexp

from objectives._channels.base import Channel, signs

Reals = NDArray[np.float64]

NODES = 2**16
# The draws reach so many standard deviations. Several draws share the nodes, and so reach less far.
REACH_OF_ONE, REACH_OF_SEVERAL = 40, 12
_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53)


class LlrDistribution:
    """`llrs` has a row for each node, and a column for each bit of a symbol."""

    def __init__(self, channel: Channel, at: float, rate: float) -> None:
        count, width = channel.draws_per_symbol, channel.bits_per_symbol
        # The nodes are a lattice, and so are those of each symbol, whose bits are the last digits
        # of a node's number. On a lattice the sum of a smooth function is all but exact.
        numbers = np.arange(NODES)[:, None]
        strides = np.array([0, (5**0.5 - 1) / 2, *np.sqrt(_PRIMES)])[:count] % 1
        spread = (numbers * ((NODES * strides).astype(int) | 1) % NODES + 0.5) / NODES
        reach = math.asinh(REACH_OF_ONE if count == 1 else REACH_OF_SEVERAL)
        draws = np.sinh((2 * spread - 1) * reach)  # dense near 0, sparse in the tails
        logs = (np.log1p(draws**2) - draws**2).sum(axis=1) / 2
        bits = (numbers >> np.arange(width) & 1).astype(np.uint8)
        if channel.symmetric:
            bits[:] = 0
        self.llrs = channel.llrs(draws.astype(np.float32), bits, at, rate) * signs(bits)
        self.log_chances: Reals = logs - logsumexp(logs)

    @cached_property
    def crossover(self) -> float:
        """The chance of a wrong sign if the channel gives nothing but signs, and otherwise 0."""
        sizes = abs(self.llrs)
        return float(expit(-float(sizes.max()))) if np.ptp(sizes) <= 1e-5 * sizes.max() else 0.0

    @cached_property
    def reliabilities(self) -> Reals:
        """The typical LLR of each bit of a symbol.

        With soft outputs it is the mean LLR of the Gaussian channel that has the same Bhattacharyya
        parameter, on which a codeword's chance of being mistaken falls with its weight as fast.
        """
        llrs = self.llrs.astype(float)
        if self.crossover:
            return np.asarray(abs(llrs[0]))
        return np.asarray(
            np.maximum(-4 * logsumexp(self.log_chances[:, None] - llrs / 2, axis=0), 0)
        )
