"""Densities of messages on a grid of LLRs, and their transforms.

A variable multiplies the Fourier spectra of the densities that it hears. A check multiplies other
linear transforms of them, which depend on its rule. So one matrix leads from the first kind of
transform to the second, and another leads back.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from objectives._channels.distribution import Reals

Spectra = NDArray[Any]

# A density is known by its samples on a grid. Polynomials through so many neighbours give it on a
# grid that is so many times finer. That lets the first grid be coarse.
NEIGHBOURS, FINER = 6, 16
MARGIN = NEIGHBOURS // 2
# A right sum that wraps round the Fourier transform is damped by e^-DAMPING, and a wrong one gains
# as much. So the transform has room for a wrong sum of at least so many of the largest messages.
DAMPING, SUMMED = 18, 2


class Rule:
    """Messages reach `levels` steps on each side of 0. Whatever a spectrum lacks of the whole
    probability is certain and right, so that of a shortened bit is 0."""

    def __init__(self, step: float, levels: int, finer: int, summed: int) -> None:
        self.step, self.levels, self._finer = step, levels, finer
        end = levels + MARGIN
        self._grid = np.arange(-end, end + 1)
        self._size = (summed + 1) * (end + end % 2)
        self.fine = np.arange(-(end + MARGIN) * finer, (end + MARGIN) * finer + 1) / finer
        """In steps."""
        extended = interpolation(self.fine + end + NEIGHBOURS, 2 * (end + NEIGHBOURS) + 1)
        self._samples = extended[:, NEIGHBOURS:-NEIGHBOURS]
        self._spectra = self.atoms(self._grid)
        self._wrong = self._means(self.beyond(-self.fine, np.zeros(1)))[0][:, 0]

    def define(self, functions: Reals, llrs: Reals, chances: Reals) -> None:
        """A check multiplies the means of `functions`, which has a row for each place of `fine`.
        The products, times `chances`, give the chance that it answers with each of `llrs`."""
        self._into, self._certain = self._means(functions)
        places = np.clip(llrs / self.step, -self.levels, self.levels) - self._grid[0]
        neighbours = NEIGHBOURS if self._finer > 1 else 2
        answers = chances @ interpolation(places, len(self._grid), neighbours)
        self._back = answers @ (self._spectra - 1).view(float)

    def atoms(self, places: NDArray[Any]) -> Spectra:
        """The damped spectrum of each single place of the grid."""
        exponents = (DAMPING + 2j * np.pi * np.arange(self._size // 2 + 1)) / self._size
        return np.asarray(np.exp(-places[:, None] * exponents))

    def beyond(self, places: Reals, borders: Reals) -> Reals:
        """The share of each cell of the fine grid that lies above each border."""
        return np.clip((places[:, None] - borders) * self._finer + 0.5, 0, 1)

    def _means(self, functions: Reals) -> tuple[Reals, Reals]:
        """The matrix and the constant that give their means from a spectrum."""
        values, size, end = self._samples.T @ functions / self._finer, self._size, self._grid[-1]
        places = (np.arange(size) - end - 1) % size + end + 1 - size
        padded = (values - values[-1])[np.clip(places, -end, end) + end]
        weights = np.fft.rfft(padded * np.exp(DAMPING * places / size)[:, None], axis=0) / size
        weights[1:-1] *= 2
        return np.stack([weights.real, weights.imag], 1).reshape(-1, values.shape[1]), values[-1]

    def spectrum(self, llrs: Reals, chances: Reals) -> Spectra:
        """A decoder in fixed point has no finer grid, so this rounds as it does."""
        places = np.rint(np.clip(llrs / self.step, -self.levels, self.levels) * self._finer)
        density = np.bincount(places.astype(int) + len(self.fine) // 2, chances, len(self.fine))
        return np.asarray(density @ self._samples @ self._spectra)

    def weighed(self, arrived: Spectra, messages: Spectra) -> Spectra:
        """What each type of variable adds to its checks' messages."""
        return arrived

    def to_checks(self, spectra: Spectra) -> Reals:
        return np.asarray((spectra.view(float) @ self._into + self._certain).clip(-1, 1))

    def to_variables(self, transforms: Reals) -> Spectra:
        return np.asarray((transforms @ self._back).view(complex) + 1)

    def error_rates(self, spectra: Spectra) -> Reals:
        return np.asarray(spectra.view(float) @ self._wrong)


def interpolation(places: Reals, count: int, neighbours: int = NEIGHBOURS) -> Reals:
    """Lagrange's weights: a row for each place, and a column for each of 0 .. count − 1."""
    first = np.clip(np.floor(places).astype(int) + 1 - neighbours // 2, 0, count - neighbours)
    weights, rows = np.zeros((len(places), count)), np.arange(len(places))
    for i in range(neighbours):
        factors = [(places - first - j) / (i - j) for j in range(neighbours) if j != i]
        weights[rows, first + i] = np.prod(factors, axis=0)
    return weights
