"""The exhaustive lists from which importance sampling starts."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import chain

import numpy as np

from objectives._code import code_of, graph_of
from objectives._exhaustion.symmetry import find_lift
from objectives._failure.model import FailureModel
from objectives._failure.planner import Planner, trapping_families, usual_sets
from objectives._floor import constants
from objectives._floor.budget import Budget
from objectives._floor.suspects import as_tables
from objectives._graph import Integers, rotated
from objectives._lifted import lifted_form
from objectives._limits import MAX_SET_SIZE
from objectives._native.calls import Stop
from objectives._simulation.decoder import Decoder
from objectives._simulation.transmission import Transmission


@dataclass
class SetLists:
    transmission: Transmission
    exhausted_to: dict[int, int] = field(default_factory=lambda: {0: 0})
    """The size that was reached for each number of odd checks."""
    _ring_reach: dict[int, int] = field(default_factory=dict)

    def harmful_sets(self, at: float, work: float, budget: Budget) -> Iterator[Integers]:
        """Tables of those that can make the decoder fail. The clock only cuts `work` short."""
        transmission = self.transmission
        graph = replace(graph_of(transmission.whole), lift=find_lift(transmission.whole))
        ring = lifted_form(graph)
        share = constants.OPEN_STAIRCASE_SHARE if ring.missing else 1
        own = replace(transmission, whole=code_of(graph))
        reach, tables = _listed(own, at, share * work, budget.part(share))
        self.exhausted_to |= reach
        if not ring.missing:
            return tables
        # Its rows have another order, and a user's decoder may know only its own code.
        decoder, code = (
            replace(transmission.built_in or Decoder("min-sum"), order=None),
            code_of(ring.graph),
        )
        closed = replace(
            transmission, whole=code, code=code, link=replace(transmission.link, decoder=decoder)
        )
        self._ring_reach, more = _listed(closed, at, work, budget)
        return chain((ring.bits[table] for table in more), tables)

    def at_edge(self, size: int, odd: int) -> bool:
        """Whether a class is among the last two of its list, or beyond it."""
        reach = max(self.exhausted_to.get(odd, 0), self._ring_reach.get(odd, 0))
        return reach < self.transmission.code.n and size >= max(reach - 1, 2)


def _listed(
    transmission: Transmission, at: float, work: float, budget: Budget
) -> tuple[dict[int, int], Iterator[Integers]]:
    graph, model = graph_of(transmission.whole), FailureModel(transmission, at, by_blocks=True)
    most = dict.fromkeys(trapping_families(*usual_sets(graph)), MAX_SET_SIZE)
    found: list[list[int]] = []

    def plan(stop: Stop) -> list[int]:
        planner = Planner(graph, most, model, stop, found.append)
        with suppress(InterruptedError):
            planner.widen(work)
        return planner.sizes

    reach = {odd: size for odd, size in enumerate(budget.run(plan)) if size}
    shifts = np.arange(graph.lift)[:, None, None]
    return reach, (
        rotated(table, shifts, graph.lift).reshape(-1, table.shape[1])
        for table in as_tables(found, graph.n)
    )
