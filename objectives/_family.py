"""Which sets are meant, whatever their size."""

from dataclasses import dataclass
from typing import ClassVar, Literal, Self, get_args

ClassKind = Literal["codeword", "all", "elementary", "leafless", "absorbing", "fully-absorbing"]
# In the order of la_kind in csrc/include/family.h.
Kind = Literal["k-out", "irreducible", ClassKind]


@dataclass(frozen=True)
class Family:
    """The sets of one kind that have from `least_open` to `most_open` open checks.

    For "k-out" and "irreducible" sets a check is open if it has one member. For the kinds of
    `trapping_classes` it is open if it has an odd number.

    >>> Family.k_out(1)
    Family(kind='k-out', least_open=1, most_open=1)
    """

    KINDS: ClassVar[tuple[Kind, ...]] = get_args(Kind)

    kind: Kind
    least_open: int
    most_open: int

    @classmethod
    def k_out(cls, k: int) -> Self:
        return cls("k-out", k, k)

    @property
    def by_class(self) -> bool:
        """Whether open checks are odd ones, and sets are told apart by their number."""
        return self.kind not in ("k-out", "irreducible")

    @property
    def connected(self) -> bool:
        return self.by_class and self.kind != "codeword"

    @property
    def k(self) -> int:
        """The number by which `Objective.ks` and the archive name a family of k-out sets."""
        if not self.has_k:
            raise ValueError(f"{self} has no k")
        return self.least_open

    @property
    def has_k(self) -> bool:
        return self == self.k_out(self.least_open)

    @property
    def name(self) -> str:
        """As in "stopping sets", "1-out distance" or "leafless (a,3) sets"."""
        span = "-".join(map(str, sorted({self.least_open, self.most_open})))
        if self.by_class:
            return self.kind + f" (a,{span})" * self.connected
        irreducible = "irreducible " * (self.kind == "irreducible")
        return irreducible + (f"{span}-out" if self.most_open else "stopping")

    def level(self, size: int) -> int:
        """Ranks sets, the worst first. An odd check helps a decoder as two more bits do, and a
        check with one member helps peeling as one does."""
        return size + self.least_open * (2 if self.by_class else 1)


STOPPING = Family.k_out(0)
CODEWORDS = Family("codeword", 0, 0)
