"""What the engine is asked, and what one pass of it hands back."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from objectives._arguments import bit_ranges
from objectives._code import Code, code_of, fingerprint
from objectives._family import Family
from objectives._graph import TRANSMITTED
from objectives._lifted import LiftedForm, lifted_form
from objectives._limits import MAX_SET_SIZE
from objectives._native._kernel import lib
from objectives._native.calls import new_graph, pointer

Numbers = NDArray[np.int32]
Counts = dict[tuple[int, int], int]  # by (size, open checks)

REQUIRED = 4  # added to a variable's role


@dataclass(frozen=True)
class Question:
    """Which sets of a code are wanted. csrc/include/exhaust.h explains the fields."""

    code: Code
    family: Family
    min_size: int = 0
    bits: tuple[int, ...] = ()
    list_cap: int = 0

    def __post_init__(self) -> None:
        most = self.code.m + 1  # any more open checks are as impossible, and this fits in C
        if (family := self.family).most_open > most:
            family = Family(family.kind, min(family.least_open, most), most)
            object.__setattr__(self, "family", family)

    def described(self) -> dict[str, Any]:
        """All that decides which sets answer it, as JSON."""
        return {
            "code": fingerprint(self.code),
            "punctured": bit_ranges(self.code.punctured),
            "shortened": bit_ranges(self.code.shortened),
            **vars(self.family),
            "min_size": self.min_size,
            "holding": bit_ranges(self.bits),
        }

    def may_start_at_cycles(self) -> bool:
        """As `from_cycles` in csrc/include/exhaust.h asks."""
        graph = self.code._graph
        if graph.punctured or self.bits or not self.family.connected:
            return False
        least = np.delete(graph.degrees, graph.shortened).min(initial=2)
        return self.family.kind == "leafless" or bool(least >= 2)

    @cached_property
    def form(self) -> LiftedForm:
        """The code's lifted form. If that has an edge more, the edge's bit is shortened in it.

        A set without that bit meets the same checks in both graphs. Whether it is fully absorbing
        is the same too: the bit's one check must be even, and the bit before it asks that as well.
        """
        graph = self.code._graph
        form = lifted_form(graph)
        if not form.missing or (graph.roles[-2:] != TRANSMITTED).any():
            return LiftedForm(graph)
        shortened = (*form.graph.shortened, form.missing[1])
        return replace(form, graph=replace(form.graph, shortened=shortened))

    @cached_property
    def cover(self) -> Self | None:
        """The same question for a symmetric code that holds all the sets of `form`, if the roles
        there break the lift and that is likely to be quicker (csrc/search/cover.h)."""
        graph = self.form.graph
        if self.bits or graph.orbit == graph.lift:
            return None
        roles = np.empty(graph.n, np.uint8)
        if not lib.la_cover_roles(
            new_graph(graph), pointer(graph.roles), graph.lift, pointer(roles)
        ):
            return None
        return replace(self, code=code_of(graph.with_roles(roles)))

    def colours(self) -> NDArray[np.uint8]:
        """What a symmetry of the question must keep of each variable."""
        colours = self.code._graph.roles
        if self.bits:
            colours[list(self.bits)] += REQUIRED
        return colours


def _none(*shape: int) -> Numbers:
    return np.empty(shape, np.int32)


@dataclass(frozen=True)
class Plan:
    """Where the search starts, as `la_plan` has it. The empty plan suits any question."""

    seeds: Numbers = field(default_factory=lambda: _none(0, 4))  # three members or -1, images
    seed_of: Numbers = field(default_factory=lambda: _none(0))
    by_seed: Numbers = field(default_factory=lambda: _none(0))
    pair_start: Numbers = field(default_factory=lambda: _none(0))
    pairs: Numbers = field(default_factory=lambda: _none(0, 3))  # partner, third, seed
    from_cycles: bool = False
    covering: bool = False
    """Whether it is a plan for `Question.cover`."""

    def most_images(self, size: int) -> int:
        """The most images of one seed that a set of this size can hold."""
        members, images = self._largest_seed
        return min(math.comb(size, min(members, size // 2)), images)

    @classmethod
    def through(cls, bit: int, n: int) -> Self:
        """For only the sets that hold the bit, since all variables are ruled out after it."""
        seeds = np.array([[bit, -1, -1, 1]], np.int32)
        return cls(seeds, np.zeros(n, np.int32), np.arange(n, dtype=np.int32))

    @cached_property
    def _largest_seed(self) -> tuple[int, int]:
        """The most members, and the most images."""
        *members, images = self.seeds.max(axis=0, initial=-1).tolist()
        return len(members) - members.count(-1), max(images, 1)


@dataclass(frozen=True)
class Pass:
    """One search up to a size, and how its tree is cut into shares."""

    size: int
    split: int = 0
    shares: int = 1


@dataclass(frozen=True)
class Findings:
    """The outcome of a pass, or of some of its shares."""

    tally: NDArray[np.uint64]  # [size, open - least_open, images held]
    rows: Numbers  # open checks, then members padded with -1; at least one set of each orbit
    nodes: NDArray[np.uint64] = field(default_factory=lambda: np.zeros(MAX_SET_SIZE + 1, np.uint64))
    signature: int = 0

    def joined(self, other: Self) -> "Findings":
        """The other's tally may be for fewer open checks and images."""
        rows, tally = np.concatenate([self.rows, other.rows]), self.tally.copy()
        tally[tuple(map(slice, other.tally.shape))] += other.tally
        return Findings(tally, rows, self.nodes + other.nodes, self.signature)

    def renumbered(self, bits: Numbers) -> Self:
        rows = self.rows.copy()
        members = np.where(rows[:, 1:] < 0, len(bits), bits[rows[:, 1:]])
        members.sort(axis=1)
        rows[:, 1:] = np.where(members < len(bits), members, -1)
        return replace(self, rows=rows)

    def counts(self, least_open: int) -> Counts:
        """Once every share is in. Sets that hold t images each were tallied t times."""
        counts: Counts = {}
        for size, extra, held in zip(*map(np.ndarray.tolist, self.tally.nonzero()), strict=True):
            sets, rest = divmod(int(self.tally[size, extra, held]), held)
            if rest:
                raise ArithmeticError(
                    f"the weights of the sets of size {size} sum to no whole number, which is a"
                    " fault of ldpc-anneal; please report it, and use --no-symmetry meanwhile"
                )
            counts[size, least_open + extra] = counts.get((size, least_open + extra), 0) + sets
        return counts

    def weight(self) -> float:
        """The sets that the shares so far stand for. It only grows."""
        held = self.tally.nonzero()
        return float((self.tally[held] / held[-1]).sum())
