"""The reciprocal channel approximation of csrc/include/threshold.h."""

import math
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logsumexp

from objectives._channels.distribution import Reals
from objectives._graph import Graph
from objectives._native._kernel import ffi, lib
from objectives._native.calls import pointer


class Approximation:
    """How sum-product decodes base graphs whose columns have these `gains`: the number of times
    that each is sent. It succeeds once the `counted` columns are below the bit error rate."""

    KNOWN_GAIN = 1e6  # of a shortened column

    def __init__(
        self, gains: ArrayLike, counted: ArrayLike, iterations: int, error_rate: float
    ) -> None:
        arrays = _reciprocals(), np.array(gains, float), np.array(counted, bool)
        fields = *map(pointer, arrays), iterations, error_rate
        self.handle: Any = ffi.gc(ffi.new("la_evolution *", fields), lambda _: fields)

    def needed(self, base: Graph) -> float:
        """The least 1/σ² in dB, or infinity."""
        starts, rows = (pointer(array.astype(np.int32)) for array in (base.starts, base.checks))
        graph = ffi.new("la_protograph *", (base.n, base.m, starts, rows))
        return float(lib.la_decibels_needed(self.handle, graph))


@cache
def _reciprocals() -> Reals:
    """The log odds of the capacity change their sign in the reciprocal channel."""
    logs = np.concatenate([np.linspace(-150, -9, 20), np.linspace(-8.98, math.log(300), 500)])
    ratios, draws = np.exp(logs), np.linspace(-22, 10, 800)
    llrs = 2 * ratios[:, None] + 2 * np.sqrt(ratios)[:, None] * draws
    losses = np.log(np.logaddexp(0, -np.minimum(llrs, 700)) / math.log(2))
    log_loss = logsumexp(losses - draws**2 / 2, axis=1) - logsumexp(-(draws**2) / 2)
    capacities = np.where(logs < -8, ratios / math.log(4), -np.expm1(log_loss))
    odds = np.log(capacities) - log_loss
    octave, part = np.divmod(
        np.arange(lib.LA_OCTAVES * lib.LA_RATIOS_PER_OCTAVE + 1), lib.LA_RATIOS_PER_OCTAVE
    )
    table = (octave + lib.LA_LEAST_OCTAVE) * math.log(2) + np.log1p(part / lib.LA_RATIOS_PER_OCTAVE)
    return np.asarray(np.exp(np.interp(-np.interp(table, logs, odds), odds, logs)))
