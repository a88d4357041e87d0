"""Algorithm 3, and what Corollaries 2 and 3 read from its tree."""

import math
from collections.abc import Sequence

import numpy as np

from objectives._bounds._bracket import Bracket, LeadingTerm
from objectives._bounds._kernel import Floats, Tree, patterns_fail
from objectives._bounds._problem import BoundProblem
from objectives._clock import Clock
from objectives._stops import Stopped, pass_on_interrupt

FAINT_NOISE = 2.0**-14
"""A tree that is grown for this erasure probability spends its nodes on its leading term."""

MOST_CHANNEL_TREES = 3
PATTERN_ROOM = 2**21
"""The lightest patterns are read from a tree if they have at most this many members in all."""


def tree_bound(bracket: Bracket, clock: Clock, memory: int) -> Stopped | None:
    """Grow one tree for the leading term and others for the points. Each bounds every point."""
    problem = bracket.problem
    guides = [np.full(problem.code.n, FAINT_NOISE), *channel_guides(bracket, problem.by_noise())]
    limits = set()
    for done, guide in enumerate(guides):
        if done and not clock.left:
            return "time"
        limits.add(add_tree(bracket, guide, clock, max(0.5, 1 / (len(guides) - done)), memory))
    return "time" if "time" in limits else "memory" if "memory" in limits else None


def channel_guides(bracket: Bracket, rising: Sequence[int]) -> list[Floats]:
    """The probabilities at a few of the points, evenly spread."""
    points = [point for point in rising if not bracket.is_settled(point)]
    runs = np.array_split(points, min(len(points), MOST_CHANNEL_TREES)) if points else []
    return [bracket.problem.probabilities(run[len(run) // 2]) for run in runs]


def add_tree(
    bracket: Bracket, guide: Floats, clock: Clock, share: float, memory: int, read: bool = True
) -> Stopped | None:
    problem = bracket.problem
    # Only the code's own punctured and shortened bits may be wired into a tree for all points.
    guide = np.where(problem.free, guide.clip(FAINT_NOISE, 1 - FAINT_NOISE), problem.always)
    tree = Tree(problem.graph, problem.target, guide, memory)
    full, cut = clock.run(tree.grow, share)
    for start in range(0, len(problem.points), Tree.LANES):
        points = range(len(problem.points))[start : start + Tree.LANES]
        bounds = tree.evaluate([problem.probabilities(point) for point in points])
        for point, upper in zip(points, bounds, strict=True):
            bracket.narrow(point, upper=upper)
    if read:
        bracket.term = _sharper(bracket.term, _leading_term(problem, tree))
    pass_on_interrupt(cut)
    return "memory" if full else "time" if cut else None


def _leading_term(problem: BoundProblem, tree: Tree) -> LeadingTerm:
    """Every stopping set fails on the tree, so the smallest are among its lightest patterns."""
    order, count, patterns = tree.leading_term(PATTERN_ROOM)
    multiplicity = int(count) if math.isfinite(count) else problem.code.n**order
    if patterns is None:
        return LeadingTerm(order, multiplicity, order - 1)
    if order:
        patterns = np.unique(np.sort(patterns), axis=0)
    always = np.flatnonzero(problem.always).astype(np.int32)
    true = patterns[patterns_fail(problem.graph, problem.target, always, patterns)]
    return LeadingTerm(order, multiplicity, order, len(true), list(map(tuple, true.tolist())))


def _sharper(first: LeadingTerm, second: LeadingTerm) -> LeadingTerm:
    """The leading term of the lesser of two bounds. With fewer patterns it was read no worse."""
    return max(first, second, key=lambda term: (term.order, -term.multiplicity))
