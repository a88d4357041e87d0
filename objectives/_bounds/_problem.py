"""What is to be bounded: a code, a bit or the frame, and the erasure probabilities."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from objectives._bounds._kernel import FRAME, Floats, largest_stopping_set
from objectives._code import Code
from objectives._errors import InputError
from objectives._exhaustion.symmetry import generators, orbit_labels
from objectives._graph import PUNCTURED, SHORTENED, Graph
from objectives._native.calls import new_graph

MAX_POINTS = 1000

Pattern = tuple[int, ...]


def checked_points(eps: ArrayLike, n: int) -> Floats:
    """Return one probability for each point, or one row of n for each point."""
    try:
        points = np.atleast_1d(np.asarray(eps))
        if points.dtype.kind not in "iufO":
            raise TypeError
        points = points.astype(np.float64) + 0.0  # no negative zero
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"eps must be a number, a list of numbers, or a list of rows of {n} numbers"
        ) from None
    if points.ndim > 2 or (points.ndim == 2 and points.shape[1] != n):
        shape = " × ".join(map(str, points.shape))
        raise InputError(f"bit-by-bit erasure probabilities need rows of n = {n}, not {shape}")
    if not 1 <= len(points) <= MAX_POINTS:
        raise InputError(f"give from 1 to {MAX_POINTS:,} values of eps, not {len(points):,}")
    if (wrong := points[~((points >= 0) & (points <= 1))]).size:
        raise InputError(f"eps is a probability from 0 to 1, not {wrong[0]}")
    return points


class BoundProblem:
    """The kernels' view. Its *variables* are the code's bits in another order: heavy orbits first.

    The frame's stopping sets are sorted by their first variable, so the later roots then search a
    graph that has lost most of its edges.
    """

    def __init__(
        self, code: Code, points: Floats, bit: int | None, symmetry: bool, threads: int
    ) -> None:
        self.code, self.points, self.bit = code, points, bit
        self.symmetry, self.threads = symmetry and bit is None, threads
        self.required = () if bit is None else (bit,)
        roles = code._graph.roles
        group = []
        if self.symmetry:  # a symmetry keeps each bit's role and its probabilities
            traits = np.vstack([roles, points] if points.ndim == 2 else [roles])
            group = generators(code, np.unique(traits, axis=1, return_inverse=True)[1].ravel())
        orbits = orbit_labels(group, code.n)
        self.bits = np.lexsort((orbits, -code._graph.degrees, roles == PUNCTURED))
        self.variables = np.argsort(self.bits)
        self.orbits = orbits[self.bits]
        self.group = [self.variables[image[self.bits]] for image in group]
        self.matrix = code.H[:, self.bits]
        self.graph = new_graph(Graph.of(self.matrix))
        self.target = FRAME if bit is None else int(self.variables[bit])
        self.core = largest_stopping_set(self.graph, roles[self.bits] != SHORTENED)
        self.always = self.core & (roles[self.bits] == PUNCTURED)
        self.free = self.core & ~self.always
        self.widest_check = int((self.matrix @ self.core.astype(np.int32)).max())

    def probabilities(self, point: int) -> Floats:
        """Of each variable. One that no stopping set holds gets 0, which changes nothing."""
        eps = np.broadcast_to(self.points[point], self.code.n)
        return np.where(self.free, eps[self.bits], self.always)

    def fails(self, erased: NDArray[np.bool_]) -> bool:
        left = largest_stopping_set(self.graph, erased)
        return bool(left.any() if self.target == FRAME else left[self.target])

    def by_noise(self) -> list[int]:
        """The points, from the best channel to the worst."""
        means = self.points.reshape(len(self.points), -1).mean(axis=1)
        return sorted(range(len(means)), key=means.__getitem__)
