"""What makes one code better than another, as a number that the annealer lowers."""

from collections.abc import Mapping
from itertools import groupby
from types import MappingProxyType
from typing import Any, NamedTuple, get_args

from objectives._arguments import one_of, whole_number
from objectives._code import Code
from objectives._errors import InputError
from objectives._exhaustion.queries import MAX_SETS, asked, set_list
from objectives._exhaustion.results import ClassList, SetList
from objectives._family import Family, Kind, class_level
from objectives._limits import MAX_SET_SIZE
from objectives._stops import pass_on_interrupt

MAX_FAMILIES = 17
MAX_ODD = MAX_FAMILIES - 1


class Objective:
    """The base of all objectives. A subclass defines `value`, and may say which lists that gets.

    `ks` names the k-out trapping sets that `value` reads; 0 stands for stopping sets. Each list is
    exhaustive up to its own distance plus `window`. `ranges` asks for any other families, each up
    to a fixed size; with it, `ks = ()` spares the search for stopping sets.

    >>> class FewSmallSets(Objective):
    ...     window = 1
    ...     def value(self, lists):
    ...         return sum(count / 10**size for size, count in lists[0].counts.items())
    >>> round(FewSmallSets().evaluate(Code.load("golay")), 5)
    0.03317
    """

    ks: tuple[int, ...] = (0,)
    window: int = 0
    ranges: Mapping[Family, int] = MappingProxyType({})

    @property
    def _terms(self) -> int:
        return 1

    def value(self, lists: Mapping[Any, Any]) -> float:
        """Judge a code by its list for each k, and for each Family of `ranges`. Lower is better.

        A list is a SetList, or a ClassList for the kinds of `trapping_classes`.

        The annealer calls this from several threads, also for moves that it then discards, so the
        result must depend on `lists` alone.
        """
        raise NotImplementedError

    def evaluate(self, code: Code, *, threads: int | None = None) -> float:
        """Search `code` afresh, for as long as that takes, and return its value."""
        lists = {each.family: self._list(code, each, threads) for each in ranges_of(self)}
        return self.value(handed(self, lists))

    def _list(self, code: Code, wanted: "ListRange", threads: int | None) -> SetList:
        def search(size: int) -> SetList:
            found = set_list(asked(code, wanted.family, cap=MAX_SETS), size, {"threads": threads})
            pass_on_interrupt(found.stopped)
            if found.stopped:
                name = wanted.family.name
                raise InputError(f"the {name} sets up to size {size} are too many to list")
            return found

        largest = min(code.n, wanted.most)
        for size in range(min(wanted.least, largest), largest + 1):
            found = search(size)
            if sum(found.counts.values()) >= terms_of(self):
                break
        return search(min(size + self.window, largest)) if self.window else found


class ListRange(NamedTuple):
    """One list of an objective, as `la_range` has it."""

    family: Family
    offset: int
    least: int = 0
    most: int = MAX_SET_SIZE


def is_built_in(objective: Objective) -> bool:
    """Whether the kernel can compute its value without calling it."""
    return "_in_kernel" in vars(type(objective))  # a subclass may have another value


def terms_of(objective: Objective) -> int:
    """How many sets a list must hold before its `window` begins."""
    return objective._terms


def families(objective: Objective) -> tuple[Family, ...]:
    return tuple(each.family for each in ranges_of(objective))


def ranges_of(objective: Objective) -> tuple[ListRange, ...]:
    """Check an objective, and return the lists that are kept for it: those of `ks` first, and one
    for each number of odd checks."""
    name = type(objective).__name__
    if type(objective).value is Objective.value and not is_built_in(objective):
        raise InputError(f"the objective {name} does not define value(self, lists)")
    whole_number(objective.window, f"{name}.window", 0, MAX_SET_SIZE)
    ranges = {Family.k_out(k): ListRange(Family.k_out(k), k) for k in _ks(objective)}
    sizes: dict[Family, int] = {}
    for family, size in _asked(objective).items():
        size = whole_number(size, f"each size in {name}.ranges", 1, MAX_SET_SIZE)
        if family in ranges:
            raise InputError(f"{name} asks for the {family.name} sets in both ks and ranges")
        sizes |= {part: max(size, sizes.get(part, 0)) for part in _parts(family, name)}
    for family, size in sizes.items():
        offset = class_level(0, family.least_open) if family.by_class else family.least_open
        ranges[family] = ListRange(family, offset, 0 if is_built_in(objective) else size, size)
    if len(ranges) > MAX_FAMILIES:
        cause = "one for each k and for each number of odd checks"
        raise InputError(f"{name} takes {len(ranges)} lists, {cause}; the most is {MAX_FAMILIES}")
    return tuple(ranges.values())


def handed(objective: Objective, lists: Mapping[Family, SetList]) -> dict[Any, Any]:
    """What `value` gets, from the lists of `ranges_of`."""
    given: dict[Any, Any] = {k: lists[Family.k_out(k)] for k in _ks(objective)}
    for family, size in _asked(objective).items():
        parts = {part.least_open: lists[part] for part in _parts(family, "")}
        given[family] = as_classes(parts, size) if family.by_class else lists[family]
    return given


def as_classes(by_odd: Mapping[int, SetList], max_size: int = MAX_SET_SIZE) -> ClassList:
    sets = {
        (size, odd): tuple(same)
        for odd, found in by_odd.items()
        for size, same in groupby(found.sets or (), len)
        if size <= max_size
    }
    sets = dict(sorted(sets.items()))
    reach = min(max_size, *(found.exhausted_to for found in by_odd.values()))
    return ClassList({key: len(same) for key, same in sets.items()}, reach, sets, 0.0, None)


def _ks(objective: Objective) -> list[int]:
    name = type(objective).__name__
    if not isinstance(objective.ks, tuple | list):
        raise InputError(f"{name}.ks must be a tuple such as (0, 1), not {objective.ks!r}")
    ks = {whole_number(k, f"each of {name}.ks", 0, MAX_SET_SIZE) for k in objective.ks}
    return sorted(ks if _asked(objective) else ks | {0})


def _asked(objective: Objective) -> Mapping[Family, int]:
    """A subclass may use the name `ranges` for something of its own."""
    ranges = objective.ranges
    ours = isinstance(ranges, Mapping) and all(isinstance(key, Family) for key in ranges)
    return ranges if ours else {}


def _parts(family: Family, name: str) -> list[Family]:
    kind = one_of(family.kind, f"a kind in {name}.ranges", get_args(Kind))
    least = whole_number(family.least_open, f"least_open in {name}.ranges", 0, MAX_SET_SIZE)
    most = 0 if kind == "codeword" else MAX_SET_SIZE
    most = whole_number(family.most_open, f"most_open of {kind} in {name}.ranges", least, most)
    return [Family(kind, b, b) for b in range(least, most + 1)] if family.by_class else [family]
