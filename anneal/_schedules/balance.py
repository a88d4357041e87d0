"""Designing a base graph: a few trials find the one with the lowest floor that stays within the
allowed waterfall loss."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from anneal._archive.records import Scale
from anneal._chain.budget import Budget
from anneal._chain.kernel import Rules, relaxed
from anneal._chain.meter import DESIGNING, ErrorRateMeter
from anneal._problem.design import Design
from anneal._problem.problem import Problem
from anneal._schedules.base_graph import BaseGraphEditor

LEAST_BALANCE, MOST_BALANCE, TRIALS, MOST_COMPARED = 0.02, 0.9, 6, 3
MOVES, MOVES_TIMES_EDGES = 1500, 200_000  # the most for each trial
MARGIN = 0.012  # in dB; a design that barely holds the waterfall has every stage undone
FULL_EFFORT_SECONDS, EFFORTS = 150, (0.1, 4)  # a run of that length has the effort 1
ESTIMATE_SECONDS = 3.0


@dataclass(frozen=True, eq=False)
class BalanceSearch:
    """The balance is the weight of the floor against the waterfall. Each trial halves its range."""

    trials_left: int
    low: float
    high: float
    latest: Design | None = None
    failed: bool = False
    """Whether some design has lost too much in the waterfall."""
    holding: tuple[tuple[float, Design], ...] = ()
    """The highest balances whose designs hold the waterfall."""
    rates: tuple[float, ...] = ()
    """Of those designs, as far as they have been estimated."""

    @classmethod
    def begin(cls, balance: float | None) -> BalanceSearch:
        if balance is None:
            return cls(TRIALS, LEAST_BALANCE, MOST_BALANCE)
        return cls(1, balance, balance)

    @property
    def is_done(self) -> bool:
        return not self.trials_left and len(self.holding) in (1, len(self.rates))

    @property
    def result(self) -> Design | None:
        """None if no design holds the waterfall."""
        if not self.holding:
            return None
        return self.holding[int(np.argmin(self.rates)) if self.rates else -1][1]

    def advanced(
        self, problem: Problem, start: Design, scale: Scale, budget: Budget
    ) -> BalanceSearch:
        """After one more trial, or else after one more estimate."""
        meter = ErrorRateMeter.of(problem, budget, DESIGNING, self.trials_left)
        effort = float(np.clip(budget.whole_seconds / FULL_EFFORT_SECONDS, *EFFORTS))
        if self.trials_left:
            return self._tried(problem, start, scale, meter, effort)
        design = self.holding[len(self.rates)][1]
        rate = _lasting_rate(problem, design, scale, meter, max(effort, 1))
        return replace(self, rates=(*self.rates, rate))

    def _tried(
        self, problem: Problem, start: Design, scale: Scale, meter: ErrorRateMeter, effort: float
    ) -> BalanceSearch:
        assert scale.waterfall_at is not None
        balance = math.sqrt(self.low * self.high) if self.latest else self.high
        editor = BaseGraphEditor(problem, start, meter.seed)
        if self.latest:
            editor.counts = self.latest.counts
        moves = min(MOVES, MOVES_TIMES_EDGES // max(int(editor.counts.sum()), 1))
        if self.low < self.high:
            moves = int(moves * effort)
        editor.anneal(balance, moves + 1, meter.budget)
        rules = replace(Rules.of(problem), swaps=float(start.lift == 1), parallel=False)
        design = relaxed(editor.design(), rules, meter.seed, meter.budget)

        search = replace(self, trials_left=self.trials_left - 1, latest=design)
        if meter.margin(problem.code(design), scale.waterfall_at) < MARGIN:
            return replace(search, high=balance, failed=True)
        holding = sorted([*self.holding, (balance, design)], key=lambda pair: pair[0])
        search = replace(search, holding=tuple(holding[-MOST_COMPARED:]))
        # The trials close in on the waterfall's limit, or fall away from it if all hold it.
        return replace(search, low=balance) if self.failed else replace(search, high=balance)


def _lasting_rate(
    problem: Problem, design: Design, scale: Scale, meter: ErrorRateMeter, effort: float
) -> float:
    """The FER without the few worst orbits of sets, which annealing will remove."""
    assert problem.scenario and scale.at is not None and scale.waterfall_at is not None
    at, axis = scale.at, meter.link.channel.axis
    if problem.scenario.target:  # a good design gains about so much
        at = axis.at(0.75 * axis.decibels(at) + 0.25 * axis.decibels(scale.waterfall_at))
    point = meter.estimate(problem.code(design), at, ESTIMATE_SECONDS * effort)
    if not point:
        return math.inf
    if not point.fer:
        return point.fer_interval[1]
    return point.fer * max(1 - sum(share for _, _, share in point.culprits), 0.1)
