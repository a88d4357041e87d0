"""Adding, removing and moving the edges of a base graph, guided by two thresholds.

Both are by the reciprocal channel approximation. The waterfall's is where decoding succeeds in the
decoder's iterations. The floor's is where a few iterations already leave almost no error. Those see
only a bit's near neighbours, where small sets lie, and chains of low degree hold them back.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from anneal._chain.budget import Budget
from anneal._problem.design import Design, Integers
from anneal._problem.problem import Problem
from anneal._problem.waterfall import first_uncounted_block, threshold_guide, waterfall_guide
from objectives.internal import Graph

Counts = Integers  # of the edges between each row and column

EDITS = ("add", "remove", "along the row", "along the column", "swap")
FLOOR_RATE = 1e-9
BRANCHING = 5  # the floor's iterations are the depth of such a tree with a leaf for each bit
FIRST_TEMPERATURE, LAST_TEMPERATURE = 0.015, 0.001  # in dB, for a base graph of 24 columns
LEAST_DEGREE = 2  # or 1 for a bit whose errors are not counted
# Thresholds know nothing of cycles. In dB, times the share of the pairs of checks that a bit joins.
CROWDING_COST = 2.0
FAULT_COST = 1.0  # in dB, of each dependent row


class BaseGraphEditor:
    """Edits `counts`, which begin as those of `design`."""

    def __init__(self, problem: Problem, design: Design, seed: int) -> None:
        graph, kept = problem.graph(design), problem.constraints
        self._design, self._random = design, np.random.RandomState(seed % 2**32)
        self._kept, self._movable = kept, np.flatnonzero(~kept.frozen)
        self._most_edges = (kept.max_ones or 0) // graph.lift
        # The columns that must have full rank by themselves.
        self._first_parity = 0 if kept.parity is None else int(kept.parity.argmax()) // graph.lift
        self._waterfall = waterfall_guide(problem, graph)
        depth = max(round(math.log(graph.n, BRANCHING)), 2) + bool(graph.punctured)
        self._floor = threshold_guide(problem, graph, depth, FLOOR_RATE)
        self._least = np.full(len(design.degrees), LEAST_DEGREE)
        self._least[first_uncounted_block(problem) :] = 1
        self.counts = design.counts

    def anneal(self, balance: float, moves: int, budget: Budget) -> None:
        """Lower the mean of the two thresholds, in which the floor's has the weight `balance`."""
        best = current = self._cost(self.counts, balance), self.counts
        cooling = np.geomspace(FIRST_TEMPERATURE, LAST_TEMPERATURE, moves)
        for temperature in cooling * 24 / self.counts.shape[1]:
            budget.check()
            if (counts := self._neighbour(current[1])) is None:
                continue
            allowed = current[0] + temperature * self._random.standard_exponential()
            if (cost := self._cost(counts, balance)) <= allowed:
                current = cost, counts
                best = current if cost < best[0] else best
        self.counts = best[1]

    def strengthen(self, blame: NDArray[np.float64]) -> bool:
        """Give an edge to a column, drawn by its part in the sum of the failure chances. If no ones
        are to spare, take it from the least blamed. Returns whether such a move exists."""
        blame, degrees = blame[self._movable], self.counts[:, self._movable].sum(axis=0)
        if not blame.sum() > 0:
            return False
        taker = self._random.choice(self._movable, p=blame**2 / (blame**2).sum())
        least = int(self._movable[np.where(degrees > LEAST_DEGREE, blame, np.inf).argmin()])
        giver = least if self.counts.sum() >= self._most_edges else None
        allowed = [each for each in self._gifts(taker, giver) if self._is_allowed(each)]
        costs = [self._cost(each, 0) for each in allowed]
        if (
            giver == taker
            or not allowed
            or min(costs) > self._cost(self.counts, 0) + FAULT_COST / 2
        ):
            return False
        self.counts = allowed[int(np.argmin(costs))]
        return True

    def design(self) -> Design:
        """An edge that the given design has keeps its shift, and a new one gets any."""
        given, lift = self._design, self._design.lift
        old = np.split(given.checks, np.cumsum(given.degrees)[:-1])
        columns = []
        for checks, wanted in zip(old, self.counts.T, strict=True):
            column: list[int] = []
            for row in np.flatnonzero(wanted).tolist():
                kept = checks[checks // lift == row][: wanted[row]].tolist()
                column += kept or [row * lift + self._random.randint(lift)]
            columns.append(np.array(column, np.int32))
        return Design(given.rows, lift, np.array(list(map(len, columns))), np.concatenate(columns))

    def _gifts(self, taker: int, giver: int | None) -> Iterator[Counts]:
        for row in self._random.permutation(np.flatnonzero(self.counts[:, taker] == 0))[:16]:
            for source in [None] if giver is None else np.flatnonzero(self.counts[:, giver]):
                counts = self.counts.copy()
                counts[row, taker] = 1
                if giver is not None:
                    counts[source, giver] -= 1
                yield counts

    def _neighbour(self, before: Counts) -> Counts | None:
        """None if the edit that was drawn is not allowed."""
        random, counts = self._random, before.copy()
        column, other = random.choice(self._movable, 2)
        taken, free = np.flatnonzero(counts[:, column]), np.flatnonzero(counts[:, column] == 0)
        kind = EDITS[random.randint(len(EDITS))]
        takes_new_row = kind in ("add", "along the column", "swap")
        if (kind != "add" and not len(taken)) or (takes_new_row and not len(free)):
            return None
        old, new = (random.choice(rows) if len(rows) else 0 for rows in (taken, free))
        if kind != "add":
            counts[old, column] -= 1
        if takes_new_row:
            counts[new, column] += 1
        if kind in ("along the row", "swap"):
            counts[old, other] += 1
        if kind == "swap":
            counts[new, other] -= 1
        is_sound = (counts >= 0).all() and (counts <= np.maximum(before, 1)).all()
        return counts if is_sound and self._is_allowed(counts, before) else None

    def _is_allowed(self, counts: Counts, before: Counts | None = None) -> bool:
        before = self.counts if before is None else before
        columns = counts.sum(0) >= np.minimum(before.sum(0), self._least)
        rows = counts.sum(1) >= np.minimum(before.sum(1), LEAST_DEGREE)
        within = counts.sum() <= max(self._most_edges, before.sum())
        columns &= counts.sum(0) <= self._kept.max_column_weight
        rows &= counts.sum(1) <= self._kept.max_row_weight
        return bool(columns.all() and rows.all() and within)

    def _cost(self, counts: Counts, balance: float) -> float:
        base = Graph.of_counts(counts)
        cost = (1 - balance) * min(self._waterfall.needed(base), 100)
        if balance:
            cost += balance * min(self._floor.needed(base), 100)
        degrees, lift = counts.sum(axis=0), self._design.lift
        m = len(counts) * lift
        cost += CROWDING_COST * lift * (degrees @ (degrees - 1)) / max(m * (m - 1), 1)
        return float(cost) + FAULT_COST * _dependent_rows(counts[:, self._first_parity :])


def _dependent_rows(counts: Counts) -> int:
    """Modulo 2. The rows of every lift of such a base graph are dependent too."""
    pivots: dict[int, int] = {}
    for packed in np.packbits(counts % 2 == 1, axis=1):
        row = int.from_bytes(packed.tobytes())
        while row and row.bit_length() in pivots:
            row ^= pivots[row.bit_length()]
        pivots |= {row.bit_length(): row} if row else {}
    return len(counts) - len(pivots)
