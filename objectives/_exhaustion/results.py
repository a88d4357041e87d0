"""What searches return. None of them claims more than `exhausted_to`."""

from dataclasses import dataclass, field
from typing import Any

from objectives._stops import Stopped
from objectives._tabular import TableRows, Tabular, exhaustive

Set = tuple[int, ...]


class _Searched(Tabular):
    exhausted_to: int
    stopped: Stopped | None

    def _caption(self) -> str:
        return exhaustive(self.exhausted_to, self.stopped)


@dataclass(frozen=True)
class SetList(_Searched):
    """Every set of `exhausted_to` bits or fewer, and none that is larger.

    `counts` is by size, without the sizes that have none. `sets` runs by size and then
    lexicographically, and is None if only counted. `stopped` says why `exhausted_to` is less than
    was asked, if it is. `seconds` is the wall time of the search. `question` says which sets
    were asked for, and of which code: a list that it narrows is not the whole spectrum.
    """

    counts: dict[int, int]
    exhausted_to: int
    sets: tuple[Set, ...] | None = field(repr=False)
    seconds: float = field(repr=False, compare=False)
    stopped: Stopped | None
    question: dict[str, Any] | None = field(default=None, repr=False, compare=False)

    def rows(self) -> TableRows:
        return [{"size": size, "count": count} for size, count in self.counts.items()]


@dataclass(frozen=True)
class ClassList(_Searched):
    """Like a SetList, with `counts` and `sets` keyed by (a, b): size and checks of odd degree."""

    counts: dict[tuple[int, int], int]
    exhausted_to: int
    sets: dict[tuple[int, int], tuple[Set, ...]] | None = field(repr=False)
    seconds: float = field(repr=False, compare=False)
    stopped: Stopped | None
    question: dict[str, Any] | None = field(default=None, repr=False, compare=False)

    def rows(self) -> TableRows:
        return [{"a": a, "b": b, "count": count} for (a, b), count in self.counts.items()]


@dataclass(frozen=True)
class Distance(_Searched):
    """The least size of a set, and how many have it. None means more than `exhausted_to`.

    `sets` are those smallest sets, or None if only counted or too many to list.

    `upper_bound` is the distance if that was proved, and otherwise the size of `witness`: the
    transmitted bits of a set that was found and checked, with no claim that it is a smallest one.
    Each is None if there is none.
    """

    distance: int | None
    multiplicity: int
    exhausted_to: int
    sets: tuple[Set, ...] | None = field(repr=False)
    seconds: float = field(repr=False, compare=False)
    stopped: Stopped | None
    question: dict[str, Any] | None = field(default=None, repr=False, compare=False)
    upper_bound: int | None = field(default=None, repr=False, compare=False)
    witness: Set | None = field(default=None, repr=False, compare=False)

    def rows(self) -> TableRows:
        names = "distance", "multiplicity", "exhausted_to", "upper_bound"
        return [{name: getattr(self, name) for name in names}]

    def __repr__(self) -> str:
        names = ["distance", "multiplicity", "exhausted_to", "stopped"]
        if self.distance is None and self.upper_bound is not None:
            names += ["upper_bound", "witness"]
        return f"Distance({', '.join(f'{name}={getattr(self, name)!r}' for name in names)})"


@dataclass(frozen=True)
class BitDistances(_Searched):
    """Each bit's own distance and multiplicity. None means more than `exhausted_to`."""

    distances: tuple[int | None, ...] = field(repr=False)
    multiplicities: tuple[int, ...] = field(repr=False)
    exhausted_to: int
    seconds: float = field(repr=False, compare=False)
    stopped: Stopped | None
    question: dict[str, Any] | None = field(default=None, repr=False, compare=False)

    def rows(self) -> TableRows:
        pairs = enumerate(zip(self.distances, self.multiplicities, strict=True))
        return [
            {"bit": bit, "distance": size, "multiplicity": count} for bit, (size, count) in pairs
        ]


@dataclass(frozen=True)
class SearchProgress:
    """A running search: it has proved `exhausted_to`, and is about `fraction` through `size`.

    `seconds_left` is a forecast: to `max_size`, or for a distance, to the end of `size`.
    """

    exhausted_to: int
    size: int
    fraction: float
    seconds_left: float
