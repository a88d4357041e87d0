"""Density evolution (Richardson and Urbanke, 2001) on the flooding schedule."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np
from scipy import fft, sparse

from objectives._channels.distribution import Reals
from objectives._graph import Integers
from objectives._threshold.ensemble import KNOWN, Ensemble, NodeType
from objectives._threshold.rules import Rule, Spectra

# A run has stalled if so many iterations lower the error rate by less than this share.
WINDOW, STALLED = 20, 2e-5
# A sum of more messages than this is damped, so that it cannot wrap round the Fourier transform.
MOST_SUMMED, DAMPING = 5, 20


class _Side:
    """All variables or all checks. Each multiplies the spectra on its other edges."""

    def __init__(self, nodes: Sequence[NodeType]) -> None:
        self._groups: list[tuple[list[int], Integers, Integers]] = []
        order = sorted(range(len(nodes)), key=lambda i: len(nodes[i].edges))
        kinds, weights = [], []
        for width, members in groupby(order, lambda i: len(nodes[i].edges)):
            chosen = list(members)
            edges = np.array([list(nodes[i].edges.items()) for i in chosen], int)
            edges = edges.reshape(len(chosen), width, 2).T  # so the nodes come last
            self._groups.append((chosen, edges[0], edges[1]))
            kinds += edges[0].ravel().tolist()
            weights += (edges[1] * [nodes[i].count for i in chosen]).ravel().tolist()
        shares = np.array(weights) / np.bincount(kinds, weights)[kinds]
        self._mixing = sparse.csr_array((shares, (kinds, np.arange(len(kinds)))))

    def products(self, spectra: Spectra, own: Spectra) -> tuple[Spectra, Spectra]:
        """What goes out on each type of edge, and each node's total. `own` has a row for each."""
        sent, totals = [], np.empty_like(own)
        for chosen, kinds, times in self._groups:
            heard, single = spectra[kinds], (times == 1).all()
            others = np.ones_like(heard) if single else heard ** (times - 1)[..., None]
            heard, before, after = heard if single else others * heard, own[chosen], 1
            for i in range(len(heard)):
                others[i] *= before
                others[-1 - i] *= after
                before, after = before * heard[i], after * heard[-1 - i]
            sent.append(others.reshape(-1, own.shape[1]))
            totals[chosen] = before
        return self._mixing @ np.concatenate(sent), totals


class Evolution:
    def __init__(self, ensemble: Ensemble, rule: Rule) -> None:
        self._ensemble, self._rule = ensemble, rule
        self._variables, self._checks = _Side(ensemble.variables), _Side(ensemble.checks)
        pairs = list(zip(ensemble.variables, ensemble.sendings, strict=True))
        self._bits = np.array([node.count * (1 - times.get(KNOWN, 0)) for node, times in pairs])
        self._bits = self._bits / self._bits.sum()
        terms = max(sum(node.edges.values()) + max(*times, 1) for node, times in pairs)
        # Small grids cost little, and their densities are far from smooth.
        summed = terms if terms * rule.levels < 512 else min(terms, MOST_SUMMED)
        self._size = fft.next_fast_len(2 * summed * rule.levels + 2, real=True)
        self._places = (np.arange(self._size) + self._size // 2) % self._size - self._size // 2
        self._damping = np.exp(-DAMPING * (summed < terms) * self._places / self._size)

    def succeeds(self, llrs: Reals, chances: Reals, iterations: int, error_rate: float) -> bool:
        """On a channel whose signed LLRs have these chances."""
        rule, edge_types = (
            self._rule,
            1 + max(max(n.edges, default=0) for n in self._ensemble.checks),
        )
        arrived, rates = self._arrived(llrs, chances), list[float]()
        from_checks = rule.onto_grid(np.zeros(edge_types))
        for iteration in range(iterations + 1):
            to_checks, totals = self._variables.products(self._spectra(from_checks), arrived)
            totals = self._densities(totals)
            wrong = totals[:, : rule.levels].sum(axis=1) + totals[:, rule.levels] / 2
            rates.append(min([float(self._bits @ wrong), *rates[-1:]]))
            if rates[-1] < error_rate:
                return True
            if iteration >= WINDOW and rates[-1] > rates[-1 - WINDOW] * (1 - STALLED):
                break
            heard = rule.transformed(self._densities(to_checks))
            ones = np.ones((len(self._ensemble.checks), heard.shape[1]), heard.dtype)
            from_checks = rule.restored(self._checks.products(heard, ones)[0])
        return False

    def _arrived(self, llrs: Reals, chances: Reals) -> Spectra:
        rule, width = self._rule, 2 * self._rule.levels + 1
        below, share = rule.spread(rule.arrivals(llrs))
        density = np.bincount(below, chances * (1 - share), width)
        density += np.bincount(below + 1, chances * share, width)
        once, known = self._spectra(np.stack([density, np.arange(width) == width - 1]))
        return np.array(
            [
                sum(
                    part * (known if times == KNOWN else once**times)
                    for times, part in each.items()
                )
                for each in self._ensemble.sendings
            ]
        )

    def _spectra(self, densities: Reals) -> Spectra:
        levels, padded = self._rule.levels, np.zeros((len(densities), self._size))
        padded[:, : levels + 1], padded[:, -levels:] = densities[:, levels:], densities[:, :levels]
        return np.asarray(fft.rfft(padded * self._damping))

    def _densities(self, spectra: Spectra) -> Reals:
        """Sums beyond the grid are held to its ends."""
        levels = self._rule.levels
        sums = np.maximum(fft.irfft(spectra, self._size) / self._damping, 0)
        densities = np.hstack([sums[:, -levels:], sums[:, : levels + 1]])
        densities[:, 0] += sums[:, self._places < -levels].sum(axis=1)
        densities[:, -1] = np.maximum(1 - densities[:, :-1].sum(axis=1), 0)
        return np.asarray(densities / densities.sum(axis=1, keepdims=True))
