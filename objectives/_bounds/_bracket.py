"""The best that has been proved so far. Each stage narrows it, and it is valid between any two."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from objectives._bounds._kernel import FRAME, Floats, union_lower_bound
from objectives._bounds._problem import BoundProblem, Pattern

LARGEST_SET = 256
"""That `union_lower_bound` takes."""

SETTLED = 1e-4
"""A point gets no more work once that could lower its upper bound by only this share."""

SETS_IN_LOWER_BOUND = 8000
"""At one point. The work is quadratic, so each of k points takes 1/√k of this."""


@dataclass(frozen=True)
class LeadingTerm:
    """Of the upper bound. `smallest` stopping sets have that order: `sets`, in variables."""

    order: int | None
    multiplicity: int
    exhausted_to: int
    smallest: int = 0
    sets: Sequence[Pattern] = ()

    @property
    def tight(self) -> bool:
        return self.order is None or self.smallest > 0


class Bracket:
    def __init__(self, problem: BoundProblem) -> None:
        self.problem = problem
        self.lower, self.upper = np.zeros(len(problem.points)), np.ones(len(problem.points))
        self.set_limit = round(SETS_IN_LOWER_BOUND / math.sqrt(len(problem.points)))
        self.longest_list: Sequence[Pattern] = ()
        if not problem.fails(problem.core):
            self.term = LeadingTerm(None, 0, problem.code.n)
        elif problem.fails(problem.always):
            self.term = LeadingTerm(0, 1, 0, 1, [()])
        else:
            self.term = LeadingTerm(0, 1, 0)

    def narrow(self, point: int, lower: float = 0.0, upper: float = 1.0) -> None:
        self.lower[point] = max(self.lower[point], lower)
        self.upper[point] = min(self.upper[point], upper)

    def is_settled(self, point: int) -> bool:
        return bool(self.upper[point] <= self.lower[point] * (1 + SETTLED))

    def add_plain_facts(self, point: int) -> None:
        """Decoding may be sure to succeed or to fail; and m checks recover at most m erasures."""
        problem, p = self.problem, self.problem.probabilities(point)
        if not problem.fails(p > 0):
            self.narrow(point, upper=0.0)
        elif problem.fails(p == 1):
            self.narrow(point, lower=1.0)
        elif problem.target == FRAME:
            self.narrow(point, lower=_more_erasures_than(problem.code.m, p))

    def add_sets(self, point: int, sets: Sequence[Pattern]) -> None:
        """Corollary 4: decoding fails whenever one of these, likeliest first, is erased."""
        if len(sets) >= len(self.longest_list):
            self.longest_list = sets
        if sets and not self.is_settled(point):
            p = self.problem.probabilities(point)
            self.narrow(point, lower=union_lower_bound(sets[: self.set_limit], p))

    def add_smallest_sets(self, point: int) -> None:
        """The lower bound that has the true leading term, however long the list is."""
        order, count = self.term.order, self.term.smallest
        if not order or not count:
            return
        if order <= LARGEST_SET:
            self.add_sets(point, self.term.sets)
        p = self.problem.probabilities(point)[self.problem.free]
        if p.min() > 0 and p.max() < 1:
            # The events "this set is erased and nothing else is" are disjoint.
            each = order * math.log(p.min()) + (len(p) - order) * math.log1p(-p.max())
            if each > -690:
                self.narrow(point, lower=count * math.exp(each) * (1 - 1e-11))

    def use_monotonicity(self) -> None:
        """Carry bounds between points: log(rate) / log(ε) never rises with a common ε.

        That holds for every increasing event. The margins cover rounding.
        """
        eps = self.problem.points
        if eps.ndim == 2:
            return
        rising = [point for point in self.problem.by_noise() if 0 < eps[point] < 1]
        for below, above in pairwise(rising):
            power = math.log(eps[above]) / math.log(eps[below]) * (1 + 1e-14)
            if self.lower[below] > 0:
                self.narrow(above, lower=math.pow(self.lower[below], power) * (1 - 1e-14))
        for above, below in pairwise(reversed(rising)):
            power = math.log(eps[below]) / math.log(eps[above]) * (1 - 1e-14)
            self.narrow(below, upper=math.pow(self.upper[above], power) * (1 + 1e-14) + 1e-300)


def _more_erasures_than(count: int, p: Floats) -> float:
    """A lower bound on that probability, by Bernstein's inequality. The margins cover rounding."""
    excess = math.fsum(p) * (1 - 1e-12) - count
    if excess < 1e-3:
        return 0.0
    variance = math.fsum(p * (1 - p))
    return -math.expm1(-(excess**2) / (2 * variance + 2 * excess / 3)) * (1 - 1e-12)
