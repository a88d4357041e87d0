"""The public face of the bounds."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

from numpy.typing import ArrayLike

from objectives._arguments import one_of, real_number, thread_count, whole_number
from objectives._bounds._bracket import Bracket
from objectives._bounds._composite import composite_bound
from objectives._bounds._problem import BoundProblem, checked_points
from objectives._bounds._tree import tree_bound
from objectives._clock import Clock
from objectives._code import Code, checked_code
from objectives._errors import InputError
from objectives._exhaustion.symmetry import load_libraries
from objectives._limits import BOUND_SECONDS
from objectives._stops import Stopped
from objectives._tabular import TableRows, Tabular

METHODS: tuple[Literal["composite", "tree"], ...] = ("composite", "tree")
DEFAULT_MEGABYTES = 256.0


@dataclass(frozen=True)
class ErrorBounds(Tabular):
    """At each point, `lower[i]` ≤ error rate ≤ `upper[i]`, with all rounding outward.

    Attributes:
        eps: The points as given: an erasure probability each, or one for every bit.
        order, multiplicity: The upper bound is multiplicity × ε^order + O(ε^(order + 1)) when all
            transmitted bits have probability ε. None and 0 if decoding cannot fail.
        tight: Whether `order` is proved to be the error rate's own, the stopping distance. The
            error rate's multiplicity is then `len(sets)`; the composite bound attains it.
        sets: The smallest stopping sets that hold the bit, if `tight` and no more than a million.
        exhausted_to: No stopping set of this size or less is missing from `sets`.
        stopped: The limit that ended the work, if one did. The bounds hold all the same.
    """

    eps: tuple[float, ...] | tuple[tuple[float, ...], ...]
    lower: tuple[float, ...]
    upper: tuple[float, ...]
    order: int | None
    multiplicity: int
    tight: bool
    sets: tuple[tuple[int, ...], ...] = field(repr=False)
    exhausted_to: int
    bit: int | None
    method: str
    seconds: float = field(compare=False, repr=False)
    stopped: Stopped | None

    def rows(self) -> TableRows:
        points = zip(self.eps, self.lower, self.upper, strict=True)
        return [{"eps": eps, "lower": lower, "upper": upper} for eps, lower, upper in points]

    def _caption(self) -> str:
        return (
            "Proved bounds on the erasure channel. Shown to three digits, and rounded to the"
            " nearest."
        )

    def __repr__(self) -> str:
        facts = f"order={self.order}, multiplicity={self.multiplicity}, tight={self.tight}"
        return f"ErrorBounds({len(self.eps)} points, {facts}, stopped={self.stopped!r})"


def error_bounds(
    code: Code,
    eps: ArrayLike,
    *,
    bit: int | None = None,
    method: Literal["composite", "tree"] = "composite",
    time_limit: float | None = None,
    memory_limit: float = DEFAULT_MEGABYTES,
    threads: int | None = None,
    symmetry: bool = True,
    progress: Callable[[float], None] | None = None,
) -> ErrorBounds:
    """Bracket the probability that peeling leaves `bit`, or any bit, erased on the BEC.

    After Wang, Kulkarni and Poor, "Exhausting Error-Prone Patterns in LDPC Codes": "tree" is their
    Algorithm 3, and "composite" their partition of section VI-B, which is far tighter. Ctrl-C or
    a limit ends the work with looser bounds that still hold.

    Args:
        eps: One erasure probability or a list of them; or a list of rows, each of which gives
            every bit its own. Punctured and shortened bits ignore theirs.
        bit: None for the frame error rate.
        time_limit: In seconds, for all points together; None stands for 10.
        memory_limit: For the decoding tree, in MB.
        symmetry: Whether to use the graph's automorphisms for the frame.
        progress: Called now and then with the seconds spent.

    >>> c1 = Code([[1, 1, 1, 0, 0, 0], [0, 1, 0, 1, 0, 1], [0, 0, 1, 1, 1, 0], [1, 0, 0, 0, 1, 1]])
    >>> bounds = error_bounds(c1, [0.1], bit=1)
    >>> round(bounds.lower[0], 12), round(bounds.upper[0], 12)
    (0.002152, 0.002152)
    >>> bounds.order, bounds.tight, bounds.sets
    (3, True, ((0, 1, 5), (1, 2, 3)))
    """
    points = checked_points(eps, checked_code(code).n)
    if len(sent := code._graph.sent) > len(set(sent.tolist())):
        raise InputError("the bounds take each bit to be sent once, and this code repeats some")
    bit = None if bit is None else whole_number(bit, "bit", 0, code.n - 1)
    method, threads = one_of(method, "the method", METHODS), thread_count(threads)
    memory = int(min(real_number(memory_limit, "the memory limit", 0, strict=True), 2**30) * 2**20)
    symmetry = symmetry and bit is None and method == "composite"
    if symmetry:
        load_libraries()  # before the clock starts, or it would use up a short limit
    clock = Clock(BOUND_SECONDS if time_limit is None else time_limit, progress)
    bracket = Bracket(BoundProblem(code, points, bit, symmetry, threads))
    stopped: Stopped | None = None
    try:
        for point in range(len(points)):
            bracket.add_plain_facts(point)
        if bracket.term.tight:
            pass  # decoding always or never fails
        elif method == "tree":
            stopped = tree_bound(bracket, clock, memory)
        else:
            stopped = composite_bound(bracket, clock, memory)
    except KeyboardInterrupt:
        stopped = "interrupt"
    return _result(bracket, method, clock, stopped)


def _result(bracket: Bracket, method: str, clock: Clock, stopped: Stopped | None) -> ErrorBounds:
    problem, term = bracket.problem, bracket.term
    for point in range(len(problem.points)):
        if bracket.longest_list is not term.sets:
            bracket.add_sets(point, bracket.longest_list)
        bracket.add_smallest_sets(point)
    bracket.use_monotonicity()
    eps, bits = problem.points.tolist(), problem.bits.tolist()
    return ErrorBounds(
        eps=tuple(eps) if problem.points.ndim == 1 else tuple(map(tuple, eps)),
        lower=tuple(bracket.lower.tolist()),
        upper=tuple(bracket.upper.tolist()),
        order=term.order,
        multiplicity=term.multiplicity,
        tight=term.tight,
        sets=tuple(sorted(tuple(sorted(bits[v] for v in members)) for members in term.sets)),
        exhausted_to=term.exhausted_to,
        bit=problem.bit,
        method=method,
        seconds=clock.elapsed,
        stopped=stopped,
    )
