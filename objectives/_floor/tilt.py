"""The whole frame, tilted towards noise.

A signed LLR L does the harm log(1 + e^(−0.8 L)), and a long frame fails when the sum of that is
high. The tilt multiplies the chance of each symbol by e^(θ · harm) for each of its bits. There is a
strength θ for each group of bits, which are those of about the same degree.
"""

from functools import cached_property

import numpy as np

from objectives._channels.base import Floats
from objectives._floor import constants
from objectives._floor.noise import Noise, Reals, normalised
from objectives._graph import Integers
from objectives._native._kernel import ffi, lib
from objectives._native.calls import pointer

RUNGS = np.array(constants.RUNGS)
PLAIN_RUNG = len(RUNGS) - 1


def harm(llrs: Floats) -> Floats:
    exponents = np.clip(np.float32(-constants.STEEPNESS) * llrs, -20, 80)
    return np.asarray(np.log(1 + np.exp(exponents)))


class Groups:
    """The groups of bits at one point. Symbols whose bits are in the same groups are of one kind.

    `kinds` has the kind of each symbol.
    """

    def __init__(self, noise: Noise) -> None:
        self.noise, transmission = noise, noise.transmission
        degrees = transmission.code._graph.degrees[transmission.sent]
        for fineness in 2, 1, 0.5, 0:  # groups for each doubling of the degree
            groups = np.unique(np.rint(fineness * np.log2(degrees + 0.1)), return_inverse=True)[1]
            keys = groups.reshape(-1, noise.width) @ (groups.max() + 1) ** np.arange(noise.width)
            _, firsts, kinds, self._counts = np.unique(
                keys, return_index=True, return_inverse=True, return_counts=True
            )
            if len(firsts) * len(noise.llrs) <= constants.MOST_TABLE_ROWS:
                break
        self.kinds, self.count = kinds.astype(np.int32), int(groups.max()) + 1
        self._members = np.eye(self.count, dtype=np.float32)[groups]
        self._members_of_kinds = self._members.reshape(-1, noise.width, self.count)[firsts]
        self._harms, self._logs = harm(noise.llrs).T.copy(), noise.logs.astype(np.float32)

    def harms(self, llrs: Floats) -> Reals:
        """The sum over each group, for each frame."""
        return (harm(llrs) @ self._members).astype(float)

    def chances(self, strengths: Reals) -> tuple[Reals, float]:
        """Of the table's rows for each kind, and the logarithm of a frame's normaliser."""
        exponents = self._members_of_kinds @ strengths.astype(np.float32) @ self._harms
        chances, normalisers = normalised(self._logs + exponents)
        return chances, float(self._counts @ normalisers)

    def moments(self, strengths: Reals) -> tuple[Reals, Reals]:
        """The mean and the covariance of a frame's `harms`."""
        mean, covariance = np.zeros(self.count), np.zeros((self.count, self.count))
        kinds = zip(self.chances(strengths)[0], self._members_of_kinds, self._counts, strict=True)
        for chances, members, count in kinds:
            of_places = (self._harms * chances).sum(axis=1)
            centred = self._harms - of_places[:, None]
            squares = (centred * chances) @ centred.T
            mean += count * of_places @ members
            covariance += count * members.T @ squares @ members
        return mean, covariance

    def strengths_for(self, harms: Reals, guess: Reals) -> Reals:
        """Those that give this mean. Newton's method works on its logarithm, since the mean grows
        exponentially on a quiet channel."""
        strengths, reach = guess, 0.5
        for _ in range(30):
            mean, covariance = self.moments(strengths)
            errors = (mean + 1e-300) * np.log((harms + 1e-9) / (mean + 1e-300))
            step = np.linalg.solve(covariance + np.diag(1e-6 * mean + 1e-300), errors)
            step = np.clip(step, -reach, reach)
            before, strengths = strengths, np.clip(strengths + step, 0, constants.MOST_STRENGTH)
            if abs(strengths - before) @ (np.sqrt(harms) + 10) < 0.1:
                break
            reach *= 0.85
        return strengths


class Ladder:
    """A tilt, and weaker ones down to the plain channel. Each is a rung."""

    def __init__(self, groups: Groups, strengths: Reals) -> None:
        self.groups, self.strengths = groups, strengths
        normalisers = [groups.chances(rung * strengths)[1] for rung in RUNGS]
        self._intercepts = np.log(constants.RUNG_CHANCES) - normalisers

    def log_densities(self, harms: Reals) -> Reals:
        """Of the rungs together, over that of the plain channel."""
        exponents = np.outer(harms @ self.strengths, RUNGS) + self._intercepts
        return np.asarray(np.logaddexp.reduce(exponents, axis=1))

    def frames(self, rungs: Integers, seed: int) -> Floats:
        """The signed LLRs at each place, of one frame from each of these rungs."""
        noise, kinds, columns = self.groups.noise, self.groups.kinds, self._columns
        llrs = np.empty((len(rungs), len(kinds) * noise.width), np.float32)
        table = {
            "rows": len(noise.llrs),
            "width": noise.width,
            "llrs": pointer(noise.llrs),
            "columns": ffi.from_buffer("la_alias[]", columns),
            "symbols": len(kinds),
            "kinds": pointer(kinds),
        }
        firsts = pointer((rungs * columns.shape[1]).astype(np.int32))
        lib.la_draw_symbols(
            ffi.new("la_symbol_table *", table), seed, len(rungs), firsts, pointer(llrs)
        )
        return llrs

    @cached_property
    def _columns(self) -> Reals:
        """Room for an `la_alias` is that of a double."""
        chances = np.array([self.groups.chances(rung * self.strengths)[0] for rung in RUNGS], float)
        chances /= chances.sum(axis=2, keepdims=True)
        columns = np.empty_like(chances)
        for table in np.ndindex(chances.shape[:2]):
            room = ffi.from_buffer("la_alias[]", columns[table])
            lib.la_alias_columns(chances.shape[2], pointer(chances[table]), room)
        return columns
