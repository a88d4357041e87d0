"""What the depth-first engine adds to the composite bound: exhaustive lists of small sets."""

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

from objectives._bounds._bracket import SETTLED, Bracket, LeadingTerm
from objectives._bounds._problem import BoundProblem, Pattern
from objectives._clock import Clock
from objectives._exhaustion.deepening import SearchOptions
from objectives._exhaustion.queries import smallest_sets, stopping_sets
from objectives._exhaustion.question import Question
from objectives._family import STOPPING
from objectives._limits import MAX_SET_SIZE, MAX_SETS
from objectives._stops import pass_on_interrupt


def add_leading_term(bracket: Bracket, clock: Clock, share: float) -> bool:
    """Find the smallest sets, and bound the rest crudely. Returns whether the time sufficed."""
    problem = bracket.problem
    if not clock.left:
        return False
    question = Question(problem.code, STOPPING, bits=problem.required, list_cap=MAX_SETS)
    found = smallest_sets(question, MAX_SET_SIZE, _search_options(problem, clock, share))
    size, count = found.distance or max(found.exhausted_to, 0), found.multiplicity
    _add_union_bound(bracket, {size: count}, size)
    if count:
        sets = _in_variables(problem, found.sets or ())
        bracket.term = LeadingTerm(size, count, size if sets else size - 1, count, sets)
    else:
        bracket.term = LeadingTerm(size + 1, _beginnings(problem, size), size)
    pass_on_interrupt(found.stopped)
    return found.stopped != "time"


def add_longer_list(bracket: Bracket, clock: Clock, share: float) -> None:
    """List the irreducible sets as far as the time allows, or as the points have any use for."""
    problem = bracket.problem
    if not bracket.term.tight or not clock.left:
        return
    found = stopping_sets(
        problem.code,
        _size_that_settles(bracket),
        bits=problem.required,
        irreducible=True,
        max_sets=4 * bracket.set_limit,
        **_search_options(problem, clock, share),
    )
    _add_union_bound(bracket, found.counts, max(found.exhausted_to, 0))
    sets = _in_variables(problem, (found.sets or ())[: bracket.set_limit])
    for point in range(len(problem.points)):
        bracket.add_sets(point, sets)
    pass_on_interrupt(found.stopped)


def _search_options(problem: BoundProblem, clock: Clock, share: float) -> SearchOptions:
    return {
        "time_limit": clock.limit(share),
        "threads": problem.threads,
        "symmetry": problem.symmetry,
        "progress": lambda _: clock.tick(),
    }


def _add_union_bound(bracket: Bracket, counts: Mapping[int, int], exhausted_to: int) -> None:
    """Decoding fails only if a listed set, or the beginning of a larger one, is erased."""
    terms = {**counts, exhausted_to + 1: _beginnings(bracket.problem, exhausted_to)}
    for point, eps in enumerate(_worst_probabilities(bracket.problem)):
        upper = sum(count * eps**size for size, count in terms.items())
        bracket.narrow(point, upper=math.nextafter(float(min(upper, 1)), 1))


def _size_that_settles(bracket: Bracket) -> int:
    problem, order = bracket.problem, bracket.term.order or 0
    eps = max(_worst_probabilities(problem))
    for size in range(order, MAX_SET_SIZE):
        rest = _beginnings(problem, size) * eps ** (size + 1 - order)
        if rest <= SETTLED / 2 * bracket.term.smallest:
            return size
    return MAX_SET_SIZE


def _worst_probabilities(problem: BoundProblem) -> Sequence[Fraction]:
    points = (
        problem.points
        if problem.points.ndim == 1
        else problem.points[:, problem.bits[problem.free]].max(axis=1)
    )
    return [Fraction(eps) for eps in points.tolist()]


def _beginnings(problem: BoundProblem, size: int) -> int:
    """Every irreducible set above `size` holds one of so many sets of size + 1 transmitted bits.

    Without punctured bits it grows from its first bit by covering one open check at a time.
    """
    free = int(problem.free.sum())
    subsets = math.comb(free, size + 1)
    if problem.always.any():
        return subsets
    choices = max(problem.widest_check - 1, 0)
    return min(subsets, (1 if problem.required else free) * int(choices**size))


def _in_variables(problem: BoundProblem, sets: Iterable[Pattern]) -> list[Pattern]:
    variables = problem.variables.tolist()
    return [tuple(variables[bit] for bit in members) for members in sets]
