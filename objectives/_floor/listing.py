"""The exhaustive lists from which the search for sets starts."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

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


class SetLists(NamedTuple):
    exhausted_to: dict[int, int]
    listed_to: dict[int, int]
    """The same in the code's lifted form."""
    tables: Iterable[Integers]
    were_cut: bool
    """By the clock."""


def harmful_sets(
    transmission: Transmission, at: float, work: float, allowance: Allowance
) -> SetLists:
    """Those that can make the decoder fail. The clock only cuts `work` short."""
    form = lifted_form(graph_of(transmission.whole))
    if not form.missing:
        lifted = code_of(replace(form.graph, lift=find_lift(transmission.whole)))
        return _listed(replace(transmission, whole=lifted), at, work, allowance)
    share = constants.MISSING_EDGE_SHARE
    own = _listed(transmission, at, share * work, allowance.part(share))
    # The form's rows have another order, and a user's decoder may know only its own code.
    decoder = replace(transmission.built_in or Decoder("min-sum"), order=None)
    closed = replace(
        transmission,
        whole=code_of(form.graph),
        names=np.argsort(form.bits)[transmission.names],
        link=replace(transmission.link, decoder=decoder),
    )
    more = _listed(closed, at, work, allowance)
    tables = chain((form.bits[table] for table in more.tables), own.tables)
    return SetLists(own.exhausted_to, more.listed_to, tables, more.were_cut)


def _listed(transmission: Transmission, at: float, work: float, allowance: Allowance) -> SetLists:
    graph, model = graph_of(transmission.whole), FailureModel(transmission, at, by_blocks=True)
    most = dict.fromkeys(trapping_families(*usual_sets(graph)), MAX_SET_SIZE)
    found: list[list[int]] = []

    def plan(stop: Stop) -> tuple[list[int], bool]:
        planner = Planner(graph, most, model, stop, found.append)
        with suppress(InterruptedError):
            planner.widen(work, most=max(constants.MOST_LIST_GROWTH * work, constants.SLIGHT_WORK))
        return planner.sizes, stop.requested()

    sizes, were_cut = allowance.run(plan)
    shifts = np.arange(graph.lift)[:, None, None]
    tables = (
        rotated(table, shifts, graph.lift).reshape(-1, table.shape[1])
        for table in as_tables(found, graph.n)
    )
    reach = {odd: size for odd, size in enumerate(sizes) if size or not odd}
    return SetLists(reach, reach, tables, were_cut)
