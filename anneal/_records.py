"""What a chain hands to the archive: plain, picklable numpy data, whether from here or a cluster.

A chain numbers its own candidates from 0. The archive gives each a number of its own, since the
batches of several chains arrive interleaved.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from objectives import Code

Integers = NDArray[np.integer[Any]]

NOT_REACHED = -1


@dataclass(frozen=True, eq=False)
class Graph:
    """A code, unchecked and so cheap to make: variable v has checks[starts[v]:starts[v + 1]]."""

    m: int
    starts: Integers
    checks: Integers
    lift: int = 1
    punctured: tuple[int, ...] = ()
    shortened: tuple[int, ...] = ()

    @classmethod
    def of(cls, code: Code) -> Graph:
        return cls(code.m, *code._columns, code.lift, code.punctured, code.shortened)

    @property
    def n(self) -> int:
        return len(self.starts) - 1

    def code(self) -> Code:
        ones = np.ones(len(self.checks), np.uint8)
        H = sparse.csc_array((ones, self.checks, self.starts), shape=(self.m, self.n))
        return Code(H, lift=self.lift, punctured=self.punctured, shortened=self.shortened)


@dataclass(frozen=True, eq=False)
class Sets:
    """Sets end to end, in any order. A lifted code has any one member of each cyclic orbit,
    unless its punctured or shortened bits fill only part of a block: then every set is there."""

    sizes: Integers
    members: Integers


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The chain's candidate number `candidate`, whole: its graph and one list for each k."""

    candidate: int
    graph: Graph
    lists: tuple[Sets, ...]


@dataclass(frozen=True, eq=False)
class Start:
    """A candidate that has no parent: a chain's first, or a restart.

    `origin` is the (chain, candidate) that it was made from, if any. An auxiliary graph and its
    descendants only prepare the real code, and are never the best.
    """

    graph: Graph
    origin: tuple[int, int] | None = None
    auxiliary: bool = False


@dataclass(frozen=True)
class Best:
    """A chain's best candidate. Keys compare across the chains of a study; the least wins."""

    candidate: int
    key: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Batch:
    """One or more consecutive candidates of one chain, with K lists each, one for each k.

    With `start`, the first candidate is that graph: accepted, with no edits, and with whole lists.
    Any other is the last accepted candidate before it, its parent, with some edits. An edit
    (variable, old check, new check) stands for all its cyclic shifts in a lifted code; a move
    first removes all its old edges and then adds the new ones.

    A list holds the `added` sets and, unless it is marked `whole`, those sets of the parent's list
    that have at most `exhausted_to` members and no edited variable (or block, if lifted).
    """

    chain: int
    first: int  # the chain's number for the first candidate here
    accepted: NDArray[np.bool_]  # [count]
    objective: NDArray[np.float64]  # [count], lower is better
    edit_counts: Integers  # [count]
    edits: Integers  # [sum of edit_counts, 3]
    exhausted_to: Integers  # [count, K]
    distance: Integers  # [count, K], or NOT_REACHED
    multiplicity: Integers  # [count, K], of sets and not of orbits
    whole: NDArray[np.bool_]  # [count, K]
    added_counts: Integers  # [count, K]
    added: Sets  # by candidate, then by k
    current: Snapshot  # the last accepted candidate, at the batch's end
    best: Best | None  # of the chain so far
    state: bytes  # whatever else the chain needs to go on from here
    seconds: float  # that the chain has run so far, earlier sittings included
    start: Start | None = None

    def __len__(self) -> int:
        return len(self.accepted)


@dataclass(frozen=True, eq=False)
class Progress:
    """Where a chain stands: the end of its last batch."""

    candidates: int
    current: Snapshot
    best: Best | None
    state: bytes
    seconds: float
