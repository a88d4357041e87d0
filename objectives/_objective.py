"""What makes one code better than another, as a number that the annealer lowers."""

import inspect
from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import Any

from objectives._arguments import thread_count
from objectives._clock import Clock
from objectives._code import Code, checked_code
from objectives._errors import InputError
from objectives._exhaustion.deepening import Answer, Deepening, SearchOptions
from objectives._exhaustion.queries import as_set_list
from objectives._exhaustion.question import Numbers, Question
from objectives._family import Family
from objectives._limits import MAX_SETS
from objectives._native.calls import map_on_threads
from objectives._scoring import ListRange, Scoring
from objectives._stops import pass_on_interrupt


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

    def value(self, lists: Mapping[Any, Any]) -> float:
        """Judge a code by its list for each k, and for each Family of `ranges`. Lower is better.

        A list is a SetList, or a ClassList for the kinds of `trapping_classes`.

        The annealer calls this from several threads, also for moves that it then discards, so the
        result must depend on `lists` alone.
        """
        raise NotImplementedError

    def evaluate(
        self, code: Code, *, time_limit: float | None = None, threads: int | None = None
    ) -> float:
        """Search `code` afresh and return its value. `threads` is all cores by default.

        A value always comes from whole lists. After `time_limit` seconds this raises TimeoutError,
        which says how far the search is exhaustive, and Ctrl-C raises KeyboardInterrupt.
        """
        scoring, options = scoring_of(self), SearchOptions(time_limit=time_limit, threads=threads)
        cap = 0 if scoring.built_in else MAX_SETS  # a built-in value needs only the counts
        groups: list[list[Numbers]] = []
        lists = [_List(checked_code(code), each, cap, options, groups) for each in scoring.ranges]
        if scoring.built_in and len(lists) > 1:
            _search_to_lowest_level(lists)
        else:
            for each in lists:
                each.search_range(scoring.terms, scoring.window)
        return scoring.value({x.wanted.family: as_set_list(x.question, x.answer) for x in lists})

    def evaluate_many(
        self, codes: Iterable[Code], *, time_limit: float | None = None, threads: int | None = None
    ) -> list[float | None]:
        """Call `evaluate` for several codes at a time, and return the values in the same order.

        `time_limit` is for each code, from the start of its own search. A code that passes it gets
        None in place of a value. Ctrl-C ends every search and raises KeyboardInterrupt.

        >>> from objectives import StoppingObjective
        >>> codes = [Code([[1, 1]]), Code([[1, 1, 0], [0, 1, 1]])]
        >>> StoppingObjective().evaluate_many(codes)
        [-2.0, -3.0]
        """
        if isinstance(codes, str) or not isinstance(codes, Iterable):
            raise InputError(f"the codes must be given as a list, not {type(codes).__name__}")
        checked, threads = [checked_code(code) for code in codes], thread_count(threads)
        at_once = max(min(threads, len(checked)), 1)
        options: dict[str, Any] = {"threads": threads // at_once}
        if time_limit is not None:
            Clock(time_limit)  # which checks it
            options["time_limit"] = time_limit
            try:
                inspect.signature(self.evaluate).bind_partial(time_limit=time_limit)
            except TypeError:
                raise InputError(f"{type(self).__name__}.evaluate takes no time_limit") from None

        def value_in_time(code: Code) -> float | None:
            try:
                return self.evaluate(code, **options)
            except TimeoutError:
                if time_limit is None:
                    raise
                return None

        return map_on_threads(value_in_time, checked, at_once)

    def _scoring(self) -> Scoring:
        return Scoring(self)


class _List:
    """One of an objective's lists. Each search goes on from the last, and is whole or raises."""

    answer: Answer

    def __init__(
        self,
        code: Code,
        wanted: ListRange,
        cap: int,
        options: SearchOptions,
        groups: list[list[Numbers]],
    ) -> None:
        self.wanted, self.question = wanted, Question(code, wanted.family, list_cap=cap)
        self.largest = min(code.n, wanted.most)
        self._search = Deepening(self.question, options, groups)

    def search(self, max_size: int, **limits: int) -> None:
        self.answer = self._search.answer(max_size, **limits)
        pass_on_interrupt(stopped := self.answer.stopped)
        name, reached = self.wanted.family.name, self.answer.exhausted_to
        if stopped == "time":
            raise TimeoutError(
                "the time limit passed before the value was known: the search for"
                f" {name} sets is exhaustive only up to size {reached}"
            )
        if stopped:
            raise InputError(f"the {name} sets up to size {reached + 1} are too many to list")

    def search_range(self, terms: int, window: int) -> None:
        """Up to a fixed size, or else to `window` sizes past the one that makes `terms` sets."""
        self.search(self.largest, enough=0 if self.wanted.least else terms)
        if window and self.answer.exhausted_to < self.largest:
            self.search(min(self.answer.exhausted_to + window, self.largest))


def _search_to_lowest_level(lists: list[_List]) -> None:
    """Raise the level (`Family.level`) of all lists together, until one of them has a set."""
    for level in range(max(each.wanted.offset + each.largest for each in lists) + 1):
        for each in lists:
            if not level or 0 <= level - each.wanted.offset <= each.largest:
                each.search(each.largest, enough=1, pause=level - each.wanted.offset)
        if any(each.answer.counts for each in lists):
            return


def scoring_of(objective: Objective) -> Scoring:
    scoring = objective._scoring()
    if type(objective).value is Objective.value and not scoring.built_in:
        raise InputError(f"the objective {scoring.name} does not define value(self, lists)")
    return scoring
