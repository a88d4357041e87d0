"""The exhaustive lists from which the search for sets starts."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain

import numpy as np

from objectives._code import code_of, graph_of
from objectives._exhaustion.symmetry import find_lift
from objectives._failure.model import FailureModel
from objectives._failure.planner import Planner, trapping_families, usual_sets
from objectives._floor import constants
from objectives._floor.allowance import Allowance
from objectives._floor.suspects import as_tables
from objectives._graph import Integers, rotated
from objectives._lifted import lifted_form
from objectives._limits import MAX_SET_SIZE
from objectives._native.calls import Stop
from objectives._simulation.decoder import Decoder
from objectives._simulation.transmission import Transmission

Lists = tuple[dict[int, int], Iterator[Integers]]
"""The size that was reached for each number of odd checks, and tables of sets."""


def harmful_sets(transmission: Transmission, at: float, work: float, allowance: Allowance) -> Lists:
    """Those that can make the decoder fail. The clock only cuts `work` short."""
    form = lifted_form(graph_of(transmission.whole))
    if not form.missing:
        lifted = code_of(replace(form.graph, lift=find_lift(transmission.whole)))
        return _listed(replace(transmission, whole=lifted), at, work, allowance)
    share = constants.MISSING_EDGE_SHARE
    reach, own = _listed(transmission, at, share * work, allowance.part(share))
    # The form's rows have another order, and a user's decoder may know only its own code.
    decoder = replace(transmission.built_in or Decoder("min-sum"), order=None)
    closed = replace(
        transmission,
        whole=code_of(form.graph),
        names=np.argsort(form.bits)[transmission.names],
        link=replace(transmission.link, decoder=decoder),
    )
    _, more = _listed(closed, at, work, allowance)
    return reach, chain((form.bits[table] for table in more), own)


def _listed(transmission: Transmission, at: float, work: float, allowance: Allowance) -> Lists:
    graph, model = graph_of(transmission.whole), FailureModel(transmission, at, by_blocks=True)
    most = dict.fromkeys(trapping_families(*usual_sets(graph)), MAX_SET_SIZE)
    found: list[list[int]] = []

    def plan(stop: Stop) -> list[int]:
        planner = Planner(graph, most, model, stop, found.append)
        with suppress(InterruptedError):
            planner.widen(work)
        return planner.sizes

    reach = {odd: size for odd, size in enumerate(allowance.run(plan)) if size or not odd}
    shifts = np.arange(graph.lift)[:, None, None]
    return reach, (
        rotated(table, shifts, graph.lift).reshape(-1, table.shape[1])
        for table in as_tables(found, graph.n)
    )
