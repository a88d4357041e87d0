"""The composite upper bound at one point: passes over the partition, each finer than the last."""

import math
import time
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from objectives._bounds._bracket import SETTLED, Bracket
from objectives._bounds._kernel import Floats, Walk, largest_stopping_set
from objectives._bounds._problem import Pattern
from objectives._clock import Clock
from objectives._native.calls import Stop
from objectives._stops import pass_on_interrupt

GROWTH = 3.0
"""Each pass aims at this many times the nodes of the last."""


def add_walk(bracket: Bracket, point: int, clock: Clock, share: float) -> bool:
    """Narrow both bounds at the point. Returns whether more time would be of no use."""
    problem = bracket.problem
    p = problem.probabilities(point)
    p = np.where(largest_stopping_set(problem.graph, p > 0), p.clip(Walk.LEAST_PROBABILITY), 0)
    walk = Walk(problem.graph, p, problem.target, problem.orbits)
    own = Clock(clock.limit(share))
    settled, cut = clock.run(lambda stop: _deepen(walk, problem.threads, own, stop), share)
    bracket.narrow(point, upper=walk.upper)
    bracket.add_sets(point, _likeliest(walk.sets, p, problem.group, bracket.set_limit))
    pass_on_interrupt(cut)
    return settled


def _deepen(walk: Walk, threads: int, clock: Clock, stop: Stop) -> bool:
    threshold, step, nodes = 1.0, 4.0, 1
    while True:
        began = time.monotonic()
        outcome = walk.refine(threshold, threads, stop)
        if outcome is None:
            return False
        # Below 1e-290 the floor of outward rounding, not the partition, makes the bound.
        if outcome.open <= SETTLED * outcome.upper or outcome.heaviest < 1e-290:
            return True
        growth, nodes = outcome.nodes / nodes, max(outcome.nodes, 1)
        room = clock.left / max(time.monotonic() - began, 1e-6)
        step = _next_step(step, growth, room)
        threshold = min(threshold, outcome.heaviest) / step


def _next_step(step: float, growth: float, room: float) -> float:
    """By how much to lower the threshold, if the last step multiplied the nodes by `growth`.

    The time would do for `room` passes like the last. A final pass is sized to fill it.
    """
    aim = GROWTH if room > GROWTH + GROWTH**2 else max(0.85 * room, GROWTH / 2)
    power = math.log(aim) / math.log(max(growth, 1.01))
    return min(max(math.pow(step, min(max(power, 0.3), 2.0)), 1.1), 1000.0)


def _likeliest(
    met: NDArray[np.int32], p: Floats, group: Sequence[NDArray[np.intp]], limit: int
) -> list[Pattern]:
    """Distinct sets, with their images under the group, from rows that are padded with -1."""
    met = np.sort(met)
    weights = np.pad(np.log(p.clip(Walk.LEAST_PROBABILITY)), (0, 1))[met].sum(axis=1)
    sets: dict[Pattern, None] = {}
    for row in met[np.lexsort((*met.T, -weights))].tolist():
        fresh = [tuple(row[row.count(-1) :])]
        while len(sets) < limit and (fresh := [each for each in fresh if each not in sets]):
            sets.update(dict.fromkeys(fresh))
            images = (np.sort(image[np.array(fresh)]).tolist() for image in group)
            fresh = list({tuple(members): None for block in images for members in block})
    return list(sets)
