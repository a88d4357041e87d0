"""The lifts and degree distributions that a study may try, all of one rate."""

import warnings
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from anneal._problem.ensemble import Degrees, base_degrees, least_multiplicity
from anneal._settings.parts import Source
from objectives import InputError, InputWarning
from objectives.internal import readers

Shares = NDArray[np.float64]

_ERASURES = np.concatenate((np.geomspace(1e-9, 1e-3, 30), np.linspace(1e-3, 1, 2000)))
REPAIR_STEPS = 17
# The search for a lift's anchor ends once it is this far above the least threshold.
ANCHOR_MARGIN = 0.01


def distribution_of(degrees: Degrees) -> readers.Distribution:
    counts, edges = Counter(degrees.tolist()), int(degrees.sum())
    return tuple((degree, degree * counts[degree] / edges) for degree in sorted(counts))


def threshold_of(variables: Degrees, checks: Degrees) -> float:
    """On the BEC: the least x / λ(1 − ρ(1 − x)) for 0 < x ≤ 1, here to about six places."""
    x = _ERASURES
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        unknown = sum(share * (1 - (1 - x) ** (d - 1)) for d, share in distribution_of(checks))
        erased = sum(share * unknown ** (d - 1) for d, share in distribution_of(variables))
        return float(min(np.min(x / erased), 1))


def own_degrees(source: Source, lift: int) -> tuple[Degrees, Degrees]:
    """The base graph's degrees if the source had this lift."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        return base_degrees(replace(source, lift=lift))


class DegreeSpace:
    """Variable degrees whose shares of the edges lie in ranges, for an m × n matrix.

    The checks take the one or two neighbouring degrees that the rate leaves them. The threshold is
    that of the whole numbers of nodes which the code will really have.
    """

    def __init__(self, ranges: Mapping[str, list[float]], n: int, m: int, least: float) -> None:
        self.degrees = np.array(sorted(map(int, ranges)))
        self._low, self._high = np.array([ranges[str(degree)] for degree in self.degrees]).T
        self.middle = (self._low + self._high) / 2
        self._n, self._m, self._least = n, m, least
        self._anchors: dict[int, Shares] = {}
        if self._low.sum() > 1 + 1e-9 or self._high.sum() < 1 - 1e-9:
            raise InputError("no fractions within the study's ranges for lambda add up to 1")

    def highest_threshold(self, lift: int) -> float:
        """The best found for this lift, or one well above the least; −1 if no graph exists."""
        return self._threshold(self._anchor(lift), lift)

    def ensemble(self, wish: Shares, lift: int) -> dict[str, Any]:
        """The first point on the way from the wish to the anchor that meets the threshold."""
        wish, anchor = self._normalised(wish), self._anchor(lift)
        for step in np.linspace(0, 1, REPAIR_STEPS):
            shares = wish + step * (anchor - wish) if step < 1 else anchor
            if self._threshold(shares, lift) >= self._least:
                break
        variables, checks = self._nodes(shares, lift)
        return {"lambda_": distribution_of(variables), "rho": distribution_of(checks)}

    def _anchor(self, lift: int) -> Shares:
        from scipy.optimize import Bounds, differential_evolution

        def loss(wish: Shares) -> float:
            return -self._threshold(self._normalised(wish), lift)

        def enough(intermediate_result: Any) -> None:
            if -intermediate_result.fun >= self._least + ANCHOR_MARGIN:
                raise StopIteration

        if lift not in self._anchors:
            bounds = Bounds(self._low, self._high)
            best = differential_evolution(
                loss, bounds, maxiter=40, popsize=8, tol=1e-4, rng=0, polish=False, callback=enough
            )
            self._anchors[lift] = self._normalised(best.x)
        return self._anchors[lift]

    def _normalised(self, wish: Shares) -> Shares:
        """Move towards the ranges' upper or lower ends until the shares add up to 1."""
        ends = self._high if wish.sum() < 1 else self._low
        room = (ends - wish).sum()
        return np.asarray(wish + (ends - wish) * (1 - wish.sum()) / room) if room else wish

    def _nodes(self, shares: Shares, lift: int) -> tuple[Degrees, Degrees]:
        nodes = np.cumsum(shares / self.degrees)
        counts = np.diff(np.round(nodes / nodes[-1] * (self._n // lift)), prepend=0)
        variables = np.repeat(self.degrees, counts.astype(int))[::-1]
        low, higher = divmod(int(variables.sum()), m := self._m // lift)
        return variables, np.repeat([low + 1, low], [higher, m - higher])

    def _threshold(self, shares: Shares, lift: int) -> float:
        variables, checks = self._nodes(shares, lift)
        if least_multiplicity(variables, checks) > lift:
            return -1
        return threshold_of(variables, checks)
