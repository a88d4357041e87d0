"""What every candidate of a run must keep, or reach."""

from __future__ import annotations

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from anneal._problem.encoding import parity_bits, parity_rank
from anneal._settings.parts import ConstraintSettings
from anneal._settings.values import frozen_columns
from objectives import Code, InputError, InputWarning
from objectives.internal import Graph


@dataclass(frozen=True, eq=False)
class Constraints:
    frozen: NDArray[np.bool_]
    """For each column of the base graph."""
    girth: int
    rank: int | None
    parity: NDArray[np.bool_] | None
    """If an information set is kept, the other bits, whose columns must have `parity_rank`."""
    parity_rank: int
    keep_base: bool
    max_ones: int | None
    max_row_weight: int
    max_column_weight: int
    copies: int
    """If a protograph is kept, the base graph's nodes for each of its nodes. Otherwise 0."""

    @classmethod
    def of(
        cls,
        settings: ConstraintSettings,
        start: Graph,
        given: Code | None,
        *,
        needs_information: bool,
        copies: int,
    ) -> Constraints:
        """With `needs_information` all candidates have one information set, whatever is asked."""
        frozen = _frozen_blocks(settings, start)
        rank, parity, own_rank = None, None, 0
        if settings.full_rank:
            rank = start.m
        elif given and (settings.full_rank is None or needs_information):
            rank = given.rank()
        if given and rank == given.rank() and (settings.keep_information or needs_information):
            parity = parity_bits(given)
            own_rank = parity_rank(given, parity)
        elif needs_information:
            rank = own_rank = start.m
            parity = np.arange(start.n) >= start.n - start.m
        if needs_information:
            frozen |= _fixing_information(parity, start)
        keep_base = bool(settings.keep_base) or (copies == 1 and not settings.max_ones)
        return cls(
            frozen=frozen,
            girth=settings.girth or 4,
            rank=rank,
            parity=parity,
            parity_rank=own_rank,
            keep_base=keep_base,
            max_ones=settings.max_ones,
            max_row_weight=settings.max_row_weight or start.n,
            max_column_weight=settings.max_column_weight or start.m,
            copies=0 if settings.max_ones else copies,
        )

    def are_met(self, code: Code) -> bool:
        """Whether it has the girth and the rank."""
        has_girth = (code.girth() or self.girth) >= self.girth
        return has_girth and self.rank in (None, code.rank())

    def frozen_while_relaxing(self, start: Graph) -> NDArray[np.bool_]:
        """A resumed run reads its information set from its relaxed start, so that must stay."""
        return self.frozen | _fixing_information(self.parity, start)

    def frozen_bits(self, lift: int) -> NDArray[np.bool_]:
        return np.repeat(self.frozen, lift)


def _fixing_information(parity: NDArray[np.bool_] | None, graph: Graph) -> NDArray[np.bool_]:
    """The columns that must be frozen for the earliest information set to stay the same. There are
    some only if information and parity bits alternate."""
    blocks = np.zeros(graph.n // graph.lift, bool)
    if parity is not None and parity.any():
        is_information = ~parity
        is_information[list(graph.shortened)] = False
        blocks[parity.argmax() // graph.lift :] = is_information[parity.argmax() :].any()
    return blocks


def _frozen_blocks(settings: ConstraintSettings, graph: Graph) -> NDArray[np.bool_]:
    columns = frozen_columns(settings.frozen, graph.n, graph.m)
    if columns.size and columns[-1] >= graph.n:
        raise InputError(f"frozen column {columns[-1]} does not exist; the last is {graph.n - 1}")
    blocks = np.zeros(graph.n // graph.lift, bool)
    blocks[columns // graph.lift] = True
    if blocks.sum() * graph.lift > len(columns):
        warnings.warn(f"whole blocks of {graph.lift} columns are frozen", InputWarning, 2)
    return blocks
