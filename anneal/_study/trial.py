"""What the archive keeps of a trial, and the values by which trials compare."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from anneal._archive.records import NOT_REACHED
from anneal._chain.chain import ListFigures, Scored

State = Literal["running", "waiting", "complete", "pruned", "failed"]
Values = list[float]  # lower is better

# Added to a value for each unit by which a code misses the wanted girth or rank.
UNMET_PENALTY = 100.0
# The value of a code with no set lies below that of any with one, and rises with its lift.
FREE, FREE_PER_LIFT = -100.0, 1e-6
FEWEST_PEERS = 3


@dataclass
class TrialRecord:
    """It is enough to make the trial's entry in Optuna's storage again."""

    drawn: dict[str, Any]  # by Optuna
    parameters: dict[str, Any]  # the settings that came of them, by their keys in a run file
    seed: int
    origin: list[int] | None  # (trial, its candidate), for a trial that goes on from a code
    state: State = "running"
    curve: list[Values | None] = field(default_factory=list)  # at each checkpoint so far
    values: Values | None = None
    result: int | None = None  # its candidate that was measured, for a decoder's floor
    comparable: bool = True  # false if its values are on a scale that no other trial shares

    @property
    def finished(self) -> bool:
        return self.state not in ("running", "waiting")


def values_of(best: Scored | None, *, pareto: bool) -> Values | None:
    """For any objective but a decoder's floor. None if no candidate was searched to its end."""
    if not best or not best.score.is_known:
        return None
    values = [FREE + FREE_PER_LIFT * best.design.lift]
    if best.score.value > -math.inf:
        values = [best.score.value]
    if pareto:
        values = list(map(_as_ss, best.figures))
    return [each + UNMET_PENALTY * best.score.unmet for each in values]


def _as_ss(figures: ListFigures) -> float:
    """The objective `ss`, for a list of any k."""
    if figures.distance == NOT_REACHED:
        return -(figures.exhausted_to + 1.0)
    return math.log10(figures.multiplicity) / 10 - figures.distance


def dominates(one: Sequence[float], other: Sequence[float]) -> bool:
    return all(a <= b for a, b in zip(one, other, strict=True)) and list(one) != list(other)


def is_weak(values: Values, peers: Sequence[Values]) -> bool:
    """The median rule, in a form that also serves two objectives, as Optuna's pruners do not."""
    better = sum(dominates(peer, values) for peer in peers)
    return len(peers) >= FEWEST_PEERS and better > len(peers) / 2
