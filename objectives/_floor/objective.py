"""The objective for a decoder's floor: the sum of the failure chances of a code's small sets."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, Self

from objectives._arguments import one_of, real_number, thread_count, whole_number
from objectives._channels.base import Channel
from objectives._clock import Clock
from objectives._code import Code, checked_code, code_of, graph_of
from objectives._errors import InputError
from objectives._exhaustion.queries import CLASS_KINDS
from objectives._failure.model import FailureModel
from objectives._failure.planner import Planner, trapping_families, usual_sets
from objectives._family import ClassKind
from objectives._floor.run import floor_points
from objectives._graph import Graph
from objectives._limits import MAX_ODD, MAX_SET_SIZE
from objectives._native.calls import Stop, supervised
from objectives._objective import Objective
from objectives._scoring import Scoring, Smallest
from objectives._simulation.decoder import AnyDecoder, Decoder
from objectives._simulation.link import Link, link_of
from objectives._simulation.transmission import Transmission
from objectives._stops import pass_on_interrupt

# The work that one range may take, in nominal seconds, over the root of the code's edges.
LIST_WORK = 0.0025


@dataclass(frozen=True)
class DecoderFloorObjective(Objective):
    """`floor` for a decoder: log10 of the sum of the failure chances of the code's small sets.

    `channel` (a Link or a name), `at` (one point), `decoder` and `count` are as in `error_floor`.
    The sets are the codewords, and the (a, b) sets of `kind` with a ≤ `max_size` and b ≤ `max_odd`.
    By default the kind and `max_odd` follow from the code's least column weight.

    `sizes` gives the largest a that is listed for b = 0, 1, and so on. Without it, each code is
    listed as far as a fixed amount of work reaches. Values compare only at equal sizes, so fix
    them with `planned_for` before comparing codes. The value is −inf if no listed set can make the
    decoder fail. It ranks codes; `error_floor` estimates their frame error rate.

    >>> objective = DecoderFloorObjective("bsc", 0.001, "gallager-b", sizes=(0, 0, 0, 5))
    >>> round(objective.evaluate(Code.load("tanner155")), 1)  # three errors in any of 155 sets
    -6.8
    """

    channel: Link | Channel | str
    at: float
    decoder: AnyDecoder | str | None = None
    _: KW_ONLY
    count: str | None = None
    kind: ClassKind | None = None
    max_size: int = MAX_SET_SIZE
    max_odd: int | None = None
    sizes: Sequence[int] = ()
    link: Link = field(init=False, repr=False, compare=False)
    ks = ()
    _in_kernel = True

    def __post_init__(self) -> None:
        if type(self).value is not Objective.value:
            raise InputError("a decoder's floor has no value(lists) to replace; subclass Objective")
        link = link_of(self.channel, decoder=self.decoder, count=self.count)
        floor_points(link.channel, [self.at])
        if isinstance(self.sizes, str) or not isinstance(self.sizes, Iterable):
            raise InputError(f"sizes must be given as a list, not {self.sizes!r}")
        kind, odd = self.kind, self.max_odd
        checked = {
            "link": link,
            "channel": link.channel.name if isinstance(self.channel, str) else self.channel,
            "at": real_number(self.at, "at", -math.inf),
            "decoder": None if self.decoder is None else link.decoder,
            "kind": None if kind is None else one_of(kind, "the kind", CLASS_KINDS),
            "max_size": whole_number(self.max_size, "max_size", 1, MAX_SET_SIZE),
            "max_odd": None if odd is None else whole_number(odd, "max_odd", 0, MAX_ODD),
            "sizes": tuple(whole_number(a, "each of sizes", 0, MAX_SET_SIZE) for a in self.sizes),
        }
        vars(self).update(checked)
        odd = 0 if self.kind == "codeword" else self.max_odd or 0
        families = trapping_families(self.kind or "elementary", odd)
        object.__setattr__(self, "ranges", dict.fromkeys(families, self.max_size))

    def evaluate(
        self, code: Code, *, time_limit: float | None = None, threads: int | None = None
    ) -> float:
        """As `Objective.evaluate`. One code takes one thread, so use `evaluate_many` for more."""
        thread_count(threads)
        graph, clock = graph_of(checked_code(code)), Clock(time_limit)
        # The sets are listed again after planning, since their order decides which are negligible.
        total = self._planned(graph, clock)._listed(graph, clock).total
        return math.log10(total) if total else -math.inf

    def planned_for(self, code: Code) -> Self:
        """The same objective, with the sizes that it would take for `code`.

        >>> planned = DecoderFloorObjective("awgn", 6, max_size=5).planned_for(Code.load("golay"))
        >>> planned.kind, planned.max_odd, len(planned.sizes)
        ('elementary', 6, 7)
        """
        return self._planned(graph_of(checked_code(code)), Clock(None))

    def _planned(self, graph: Graph, clock: Clock) -> Self:
        objective = self._with_usual_sets(graph)
        if any(objective.sizes):
            return objective
        return replace(objective, sizes=objective._listed(graph, clock).sizes)

    def _listed(self, graph: Graph, clock: Clock) -> Planner:
        """A planner that has listed the sets."""
        scoring = FailureScoring(self)

        def plan(stop: Stop) -> tuple[Planner, bool]:
            planner = scoring.planner(graph, stop)
            with suppress(InterruptedError):
                if any(self.sizes):
                    planner.reach(self.sizes)
                else:
                    planner.widen(LIST_WORK * math.sqrt(len(graph.checks)))
                return planner, True
            return planner, False

        (planner, whole), cut = supervised(plan, clock.deadline)
        pass_on_interrupt(cut)
        if not whole:
            raise TimeoutError(
                "the time limit passed before the value was known: for b = 0, 1, ... the search is"
                f" exhaustive only up to the sizes {', '.join(map(str, planner.sizes))}"
            )
        return planner

    def _with_usual_sets(self, graph: Graph) -> Self:
        kind, odd = usual_sets(graph)
        odd = odd if self.max_odd is None else self.max_odd
        count = self.link.for_codes(code_of(graph)).count
        return replace(
            self, count=count, kind=self.kind or kind, max_odd=0 if self.kind == "codeword" else odd
        )

    def _scoring(self) -> Scoring:
        return FailureScoring(self)


class FailureScoring(Scoring):
    objective: DecoderFloorObjective

    def searched(self, graph: Graph) -> Graph:
        return graph.unpunctured()

    def planner(self, graph: Graph, stop: Stop, without: Iterable[int] = ()) -> Planner:
        """It lists the sets that have no bit in the whole blocks `without`."""
        most = {each.family: each.most for each in self.ranges}
        listed = replace(graph, shortened=tuple(sorted({*graph.shortened, *without})))
        return Planner(listed, most, self._model(graph), stop)

    @property
    def by_class(self) -> bool:
        """Whether the decoder is the user's, and so too slow to judge each move's sets."""
        return not isinstance(self.objective.link.decoder, Decoder)

    def stage_fields(
        self, graph: Graph, sizes: Sequence[int], least: float, by_class: Sequence[Sequence[float]]
    ) -> dict[str, Any]:
        """The fields of `la_objective` for lists of these sizes. The rest is as in
        `FailureModel.handle`."""
        usual = self.kernel_fields()["range"]
        ranges = [(*each[:-1], size) for each, size in zip(usual, sizes, strict=True)]
        return {"range": ranges, "failures": self._model(graph).handle(least, None, by_class)}

    def in_words(self, value: float, smallest: Smallest) -> str:
        return f"best sum of failure chances {10**value:.1e}"

    def _model(self, graph: Graph) -> FailureModel:
        transmission = Transmission.of(code_of(graph), self.objective.link)
        return FailureModel(transmission, self.objective.at, by_blocks=True)
