"""Density evolution (Richardson and Urbanke, 2001), with a row for each type of edge."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from objectives._channels.distribution import Reals
from objectives._graph import Integers
from objectives._threshold.ensemble import Ensemble, Side
from objectives._threshold.grid import Rule, Spectra
from objectives._threshold.rules import Erasures

# Decoding has stalled if no type's error rate changes by this share in a window of iterations, or
# if none reaches a new low in so many windows.
STALLED, WINDOW, PATIENCE = 5e-4, 10, 5
RANDOM_LAYERS = 32  # into which the layered schedule divides the checks of a degree distribution
TINY = 1e-100  # stands for 0 in a factor that is divided out again
DISTURBANCE, SETTLING = 1e-7, 200  # a test of stability, and its iterations


class _Nodes:
    """The variables or the checks. Each multiplies the transforms that its edges bring."""

    def __init__(self, side: Side) -> None:
        self._degrees, self.owners = side.degrees, side.nodes[np.argsort(side.kinds)]
        self._shares = side.counts * self._degrees / (side.counts @ self._degrees)
        kinds, nodes = side.kinds.repeat(side.times), side.nodes.repeat(side.times)
        self._groups = []  # the nodes of one degree, and a column of edges for each
        for degree in np.unique(self._degrees):
            members = np.flatnonzero(self._degrees == degree)
            edges = kinds[self._degrees[nodes] == degree].reshape(len(members), int(degree))
            self._groups.append((members, edges.T.copy()))

    def products(self, heard: Spectra) -> Spectra:
        """For each type of node."""
        if len(heard) == 1:  # a degree distribution
            return np.asarray(heard ** self._degrees[:, None])
        products = np.empty((len(self._degrees), heard.shape[1]), heard.dtype)
        for members, edges in self._groups:
            products[members] = heard[edges].prod(axis=0)
        return products

    def sent(self, products: Spectra, heard: Spectra) -> Spectra:
        """On each type of edge, without what came on that edge."""
        if len(heard) == 1:
            return np.asarray(self._shares @ products / heard)
        return np.asarray(products[self.owners] / heard)


class Evolution:
    """On one channel, whose signed `llrs` have a column for each place in a symbol."""

    def __init__(self, ensemble: Ensemble, rule: Rule | Erasures, llrs: Reals, chances: Reals):
        self._ensemble, self._rule = ensemble, rule
        self._variables, self._checks = _Nodes(ensemble.variables), _Nodes(ensemble.checks)
        places = np.array([rule.spectrum(each, chances) for each in llrs.T])
        if ensemble.copies.shape[1] == 1:
            places = places.mean(axis=0, keepdims=True)
        self._arrived = ensemble.shares @ (places ** ensemble.copies[..., None]).prod(axis=1)
        kinds = ensemble.checks.kinds.max() + 1
        self._silence = np.ones((kinds, places.shape[1]), places.dtype)
        unknown = np.maximum(ensemble.shares.sum(axis=1), TINY)
        self._weights = ensemble.counted / ensemble.counted.sum() / unknown

    def succeeds(self, iterations: int, error_rate: float, layers: Integers | None) -> bool:
        """`layers` are the base graph's rows in their order, or None for the flooding schedule."""
        ensemble, start = self._ensemble, self._silence
        if layers is None:
            states = self._flooding(start)
        else:
            states = self._layered(start, layers) if ensemble.base else self._at_random(start)
        before = lowest = np.full(len(self._weights), 2.0)
        idle = 0
        for iteration, (_, totals) in enumerate(islice(states, iterations + 1)):
            rates = self._rule.error_rates(totals)
            if self._weights @ rates < error_rate:
                return True
            if iteration % WINDOW == 0:
                rates = np.maximum(rates, error_rate / 10)
                idle = 0 if (rates < lowest * (1 - STALLED)).any() else idle + 1
                if idle == PATIENCE or (abs(rates - before) < STALLED * before).all():
                    break
                before, lowest = rates, np.minimum(lowest, rates)
        return False

    def is_stable(self) -> bool:
        """Whether a few errors die out once decoding has done all that it can."""
        best = self._settled(TINY * self._silence)
        early = self._settled(best + DISTURBANCE * (best < DISTURBANCE))
        late = self._settled(early)
        return bool((late - best).sum() < max(0.999 * (early - best).sum(), DISTURBANCE / 100))

    def floor(self) -> float:
        """The error rate that bits of degree 1 keep up, even if decoding starts without errors."""
        totals = self._totals(self._settled(TINY * self._silence))
        return float(self._weights @ self._rule.error_rates(totals))

    def _settled(self, messages: Spectra) -> Spectra:
        return next(islice(self._flooding(messages), SETTLING, None))[0]

    def _totals(self, messages: Spectra) -> Spectra:
        return self._rule.weighed(self._arrived, messages) * self._variables.products(messages)

    def _answers(self, totals: Spectra, messages: Spectra) -> Spectra:
        heard = self._rule.to_checks(self._variables.sent(totals, messages)) + TINY
        sent = self._checks.sent(self._checks.products(heard), heard)
        return self._rule.to_variables(sent) + TINY

    def _flooding(self, messages: Spectra) -> Iterator[tuple[Spectra, Spectra]]:
        """Yields the spectra of the checks' messages and of the variables' totals."""
        while True:
            totals = self._totals(messages)
            yield messages, totals
            messages = self._answers(totals, messages)

    def _layered(self, messages: Spectra, layers: Integers) -> Iterator[tuple[Spectra, Spectra]]:
        rule, checks, messages = self._rule, self._ensemble.checks, messages.copy()
        starts = np.searchsorted(checks.nodes, np.arange(len(layers) + 1)).tolist()
        rows = [
            slice(starts[row], starts[row + 1]) for row in layers if starts[row] < starts[row + 1]
        ]
        while True:
            totals = self._totals(messages)
            yield messages, totals
            for edges in rows:
                owners, times = self._variables.owners[edges], checks.times[edges, None]
                replies = totals[owners] / messages[edges]
                heard = rule.to_checks(replies) + TINY
                answers = rule.to_variables((heard**times).prod(axis=0) / heard) + TINY
                totals[owners] *= (answers / messages[edges]) ** times
                messages[edges] = answers

    def _at_random(self, messages: Spectra) -> Iterator[tuple[Spectra, Spectra]]:
        """Each edge of a degree distribution leads to any layer with the same chance."""
        latest = np.repeat(messages, RANDOM_LAYERS, axis=0)
        while True:
            yield messages, self._totals(messages)
            for layer in range(RANDOM_LAYERS):
                latest[layer] = self._answers(self._totals(messages), messages)[0]
                messages = latest.mean(axis=0, keepdims=True)
