"""The composite bound's leading term, from an exhaustive list of the smallest stopping sets."""

import numpy as np

from objectives._bounds._bracket import Bracket
from objectives._bounds._clock import Clock
from objectives._bounds._tree import FAINT_NOISE, add_tree


def add_smallest_sets(
    bracket: Bracket, clock: Clock, share: float, threads: int, symmetry: bool
) -> bool:
    add_tree(bracket, np.full(bracket.problem.code.n, FAINT_NOISE), clock, share, 2**24)
    return bracket.term.tight
