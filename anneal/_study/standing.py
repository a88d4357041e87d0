"""How good a trial is so far: its best code, the values that Optuna is told, and its pruning."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from anneal._annealer.figures import Figures
from anneal._archive import Candidate
from anneal._archive.records import NOT_REACHED, Batch, Best
from anneal._archive.replay import graph_after
from objectives.internal import Graph

# Added to a value for each unit by which a code misses the wanted girth or rank.
UNMET_PENALTY = 100.0
FREE = -100.0  # the value of a code with no set, below that of any with one
FEWEST_PEERS = 3

Values = list[float]


@dataclass(frozen=True)
class Champion:
    """A trial's best candidate."""

    trial: int
    best: Best
    graph: Graph
    figures: Figures

    @classmethod
    def stored(cls, candidate: Candidate, best: Best) -> Champion:
        return cls(candidate.trial, best, candidate._graph, Figures.stored(candidate))

    @classmethod
    def within(cls, batch: Batch, before: Graph) -> Champion:
        """The batch's best, given the graph that its first move applies to."""
        figures = Figures.within(batch)
        assert batch.best and figures
        row = batch.best.candidate - batch.first
        graph = graph_after(before, batch.accepted, batch.edit_counts, batch.edits, row)
        return cls(batch.chain, batch.best, graph, figures)

    @property
    def place(self) -> list[int]:
        return [self.trial, self.best.candidate]

    def values(self, pareto: bool) -> Values | None:
        """Lower is better. None if the candidate was never searched to its end."""
        unmet, value = self.best.key[:2]
        if math.inf in (unmet, value):
            return None
        values = (
            [_value(*figures) for figures in self.figures.lists] if pareto else [max(value, FREE)]
        )
        return [each + UNMET_PENALTY * unmet for each in values]


def _value(exhausted_to: int, distance: int, multiplicity: int) -> float:
    """The objective `ss`, for a list of any k."""
    if distance == NOT_REACHED:
        return -(exhausted_to + 1.0)
    return math.log10(multiplicity) / 10 - distance


def dominates(one: Sequence[float], other: Sequence[float]) -> bool:
    return all(a <= b for a, b in zip(one, other, strict=True)) and list(one) != list(other)


def is_weak(values: Values, peers: Sequence[Values]) -> bool:
    """The median rule, in a form that also serves two objectives, as Optuna's pruners do not."""
    better = sum(dominates(peer, values) for peer in peers)
    return len(peers) >= FEWEST_PEERS and better > len(peers) / 2
