"""The composite upper bound at one point: passes over the partition, each finer than the last."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from objectives._bounds._bracket import SETTLED, Bracket
from objectives._bounds._clock import Clock, pass_on_interrupt
from objectives._bounds._problem import Pattern
from objectives._native.bounds import Floats, Walk, largest_stopping_set
from objectives._native.calls import Stop

GROWTH = 3.0
"""Each pass aims at this many times the nodes of the last."""

MOST_SETS_MET = 30_000


@dataclass
class _Findings:
    upper: float = 1.0
    settled: bool = False
    sets: list[NDArray[np.int32]] = field(default_factory=list)


def add_walk(bracket: Bracket, point: int, clock: Clock, share: float) -> bool:
    """Narrow both bounds at the point. Returns whether more time would be of no use."""
    problem = bracket.problem
    p = problem.probabilities(point)
    p = np.where(largest_stopping_set(problem.graph, p > 0), p.clip(Walk.LEAST_PROBABILITY), 0)
    walk = Walk(problem.graph, p, problem.target, problem.lift)
    found, cut = clock.run(lambda stop: _deepen(walk, problem.threads, stop), share)
    bracket.narrow(point, upper=found.upper)
    if found.sets:
        met = np.concatenate(found.sets)
        bracket.add_sets(point, _likeliest(met, p, problem.lift, bracket.set_limit))
    pass_on_interrupt(cut)
    return found.settled


def _deepen(walk: Walk, threads: int, stop: Stop) -> _Findings:
    found = _Findings()
    threshold, step, nodes = 1.0, 4.0, 1
    while not found.settled:
        outcome = walk.refine(threshold, threads, stop)
        found.upper = min(found.upper, outcome.upper)
        if sum(map(len, found.sets)) < MOST_SETS_MET:
            found.sets.append(outcome.sets)
        if not outcome.finished:
            break
        # Below 1e-290 the floor of outward rounding, not the partition, makes the bound.
        found.settled = outcome.open <= SETTLED * outcome.upper or outcome.heaviest < 1e-290
        growth, nodes = outcome.nodes / nodes, max(outcome.nodes, 1)
        power = math.log(GROWTH) / math.log(max(growth, 1.01))
        step = min(max(step ** min(max(power, 0.5), 1.5), 1.1), 1000.0)
        threshold = min(threshold, outcome.heaviest) / step
    return found


def _likeliest(met: NDArray[np.int32], p: Floats, lift: int, limit: int) -> list[Pattern]:
    """Distinct sets, with all their rotations, from rows that are padded with -1."""
    met = np.sort(met)
    weights = np.append(np.log(p.clip(Walk.LEAST_PROBABILITY)), 0)[met].sum(axis=1)
    sets: dict[Pattern, None] = {}
    shifts = np.arange(min(lift, limit))[:, None]
    for row in met[np.lexsort((*met.T, -weights))].tolist():
        if len(sets) >= limit:
            break
        members = tuple(row[row.count(-1) :])
        if lift == 1:
            sets[members] = None
        elif members not in sets:
            blocks, places = np.divmod(members, lift)
            orbit = np.sort(blocks * lift + (places + shifts) % lift)
            sets.update(dict.fromkeys(map(tuple, orbit.tolist())))
    return list(sets)
