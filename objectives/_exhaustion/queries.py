"""The public searches. Each checks its arguments, puts a Question, and shapes the answer."""

from dataclasses import replace
from typing import Literal, Unpack, get_args

import numpy as np

from objectives._arguments import Bits, bit_tuple, one_of, whole_number
from objectives._code import Code, checked_code
from objectives._errors import InputError
from objectives._exhaustion.deepening import Answer, SearchOptions, exhaust
from objectives._exhaustion.question import Numbers, Question
from objectives._exhaustion.results import ClassList, Distance, SearchProgress, Set, SetList
from objectives._family import CODEWORDS, STOPPING, ClassKind, Family
from objectives._limits import MAX_SET_SIZE, MAX_SETS
from objectives._witness.finder import Wanted
from objectives._witness.hunt import Hunt

CLASS_KINDS: tuple[ClassKind, ...] = get_args(ClassKind)
DistanceKind = Literal["stopping", "codeword"]
DISTANCE_KINDS: tuple[DistanceKind, ...] = get_args(DistanceKind)


def stopping_sets(
    code: Code,
    max_size: int,
    *,
    bits: Bits = (),
    min_size: int = 0,
    irreducible: bool = False,
    count_only: bool = False,
    max_sets: int = MAX_SETS,
    **options: Unpack[SearchOptions],
) -> SetList:
    """Every set of at most `max_size` variables in which no check has exactly one neighbour.

    Unions and disconnected sets count (Di and others, 2002). This is `trapping_sets` with k = 0,
    which describes the arguments.

    >>> stopping_sets(Code.load("golay"), max_size=5)
    SetList(counts={4: 130, 5: 2017}, exhausted_to=5, stopped=None)
    """
    family = Family("irreducible" if irreducible else "k-out", 0, 0)
    question = asked(code, family, bits, min_size, list_cap(count_only, max_sets))
    return set_list(question, checked_size(max_size, min_size), options)


def trapping_sets(
    code: Code,
    k: int,
    max_size: int,
    *,
    bits: Bits = (),
    min_size: int = 0,
    irreducible: bool = False,
    count_only: bool = False,
    max_sets: int = MAX_SETS,
    **options: Unpack[SearchOptions],
) -> SetList:
    """Every set of at most `max_size` variables in which exactly k checks have one neighbour.

    These are the k-out trapping sets of Wang, Kulkarni and Poor (2006, Definition 1). `bits` keeps
    the sets that hold all those bits, `min_size` those of at least that size, and `irreducible`
    those that hold no smaller stopping set (with `bits`: none that has the bits).

    Options of every search: `time_limit` in seconds; `threads` (all cores); `symmetry` (True);
    `progress`, called with a SearchProgress; `checkpoint`, a file from which the same call goes on
    after a kill; `executor`, a concurrent.futures.Executor that takes the work. A time limit,
    Ctrl-C, or more than `max_sets` sets to list gives a smaller `exhausted_to`.

    >>> trapping_sets(Code.load("tanner155"), k=2, max_size=10).counts
    {8: 465, 10: 1395}
    """
    family = replace(k_out(k), kind="irreducible") if irreducible else k_out(k)
    question = asked(code, family, bits, min_size, list_cap(count_only, max_sets))
    return set_list(question, checked_size(max_size, min_size), options)


def stopping_distance(
    code: Code,
    *,
    kind: DistanceKind = "stopping",
    k: int = 0,
    bits: Bits = (),
    min_size: int = 0,
    max_size: int = MAX_SET_SIZE,
    count_only: bool = False,
    **options: Unpack[SearchOptions],
) -> Distance:
    """The least size of a stopping set (or of a k-out set), and how many have that size.

    With `kind="codeword"` it is the minimum distance. The other arguments are those of
    `trapping_sets`. For k = 0, a search that proves slow shares its time with a randomised finder,
    so that one which is cut short still gives an `upper_bound` and its `witness`.

    >>> stopping_distance(Code.load("golay"), bits=[22])
    Distance(distance=5, multiplicity=130, exhausted_to=5, stopped=None)
    >>> stopping_distance(Code.load("golay"), kind="codeword")
    Distance(distance=7, multiplicity=253, exhausted_to=7, stopped=None)
    """
    family, codeword = k_out(k), one_of(kind, "the kind", DISTANCE_KINDS) == "codeword"
    if codeword and k:
        raise InputError(f"a codeword leaves no check open, so k must be 0, not {k}")
    family = CODEWORDS if codeword else family
    question = asked(code, family, bits, min_size, list_cap(count_only, MAX_SETS))
    return (smallest_sets if k else _bracketed)(question, checked_size(max_size, min_size), options)


def uniform_distance(
    code: Code,
    removed: int,
    *,
    bits: Bits = (),
    min_size: int = 0,
    max_size: int = MAX_SET_SIZE,
    count_only: bool = False,
    **options: Unpack[SearchOptions],
) -> Distance:
    """The least stopping distance that is left when any `removed` checks or fewer are taken away.

    A code is (d, removed) uniformly good (Wang, Kulkarni and Poor, 2006, Definition 3) for every d
    up to this. The sets are those with at most `removed` checks of degree one.

    >>> uniform_distance(Code.load("tanner155"), removed=2)
    Distance(distance=8, multiplicity=465, exhausted_to=8, stopped=None)
    """
    family = Family("k-out", 0, whole_number(removed, "the number of removed checks", 0))
    question = asked(code, family, bits, min_size, list_cap(count_only, MAX_SETS))
    return smallest_sets(question, checked_size(max_size, min_size), options)


def trapping_classes(
    code: Code,
    max_size: int,
    max_odd: int = 0,
    *,
    kind: ClassKind = "all",
    count_only: bool = False,
    max_sets: int = MAX_SETS,
    **options: Unpack[SearchOptions],
) -> ClassList:
    """Every (a, b) trapping set: a ≤ `max_size` connected variables with b ≤ `max_odd` odd checks.

    In an `elementary` set no check has over two members. A `leafless` one is elementary, and each
    member has two or more checks of degree two. Each member of an `absorbing` set has more even
    than odd checks, and for `fully-absorbing` so has every other bit that is not shortened.
    `codeword` takes b = 0, connected or not, and so gives the low weight spectrum. The other
    arguments are those of `trapping_sets`.

    >>> trapping_classes(Code.load("tanner155"), 8, 3, kind="leafless").counts
    {(5, 3): 155, (7, 3): 930, (8, 2): 465}
    """
    kind = one_of(kind, "the kind", CLASS_KINDS)
    max_odd = whole_number(max_odd, "the number of odd checks", 0)
    family = Family(kind, 0, 0 if kind == "codeword" else min(max_odd, checked_code(code).m))
    question = asked(code, family, cap=list_cap(count_only, max_sets))
    answer = exhaust(question, checked_size(max_size), options)
    sets = None if count_only else _by_class(answer)
    return ClassList(
        answer.counts,
        answer.exhausted_to,
        sets,
        answer.seconds,
        answer.stopped,
        question.described(),
    )


def set_list(question: Question, max_size: int, options: SearchOptions) -> SetList:
    """The answer by size alone, for a family whose sets all have one number of open checks."""
    return as_set_list(question, exhaust(question, max_size, options))


def as_set_list(question: Question, answer: Answer) -> SetList:
    counts = {size: count for (size, _), count in answer.counts.items()}
    sets = _sets(answer.rows) if question.list_cap else None
    return SetList(
        counts, answer.exhausted_to, sets, answer.seconds, answer.stopped, question.described()
    )


def checked_size(max_size: int, min_size: int = 0) -> int:
    size = whole_number(max_size, "the largest size", 0, MAX_SET_SIZE)
    if whole_number(min_size, "the least size", 0) > size:
        raise InputError(f"the least size, {min_size}, is above the largest, {size}")
    return size


def list_cap(count_only: bool, max_sets: int) -> int:
    return 0 if count_only else min(whole_number(max_sets, "the cap on the list", 1), 2**48)


def k_out(k: int) -> Family:
    return Family.k_out(whole_number(k, "k", 0))


def asked(code: Code, family: Family, bits: Bits = (), min_size: int = 0, cap: int = 0) -> Question:
    min_size = whole_number(min_size, "the least size", 0, MAX_SET_SIZE)
    return Question(code, family, min_size, bit_tuple(bits, checked_code(code).n), cap)


def smallest_sets(question: Question, max_size: int, options: SearchOptions) -> Distance:
    answer = exhaust(question, max_size, options, smallest_only=True)
    if answer.stopped == "cap" and question.list_cap:  # too many to list, but not to count
        limit = options.get("time_limit")
        left = None if limit is None else max(limit - answer.seconds, 1e-3)
        again: SearchOptions = {**options, "time_limit": left, "checkpoint": None}
        return smallest_sets(replace(question, list_cap=0), max_size, again)
    distance = min(answer.counts)[0] if answer.counts else None
    sets = _sets(answer.rows) if question.list_cap else None
    multiplicity = sum(answer.counts.values())
    return Distance(
        distance,
        multiplicity,
        answer.exhausted_to,
        sets,
        answer.seconds,
        answer.stopped,
        question.described(),
        upper_bound=distance,
    )


def _bracketed(question: Question, max_size: int, options: SearchOptions) -> Distance:
    wanted = Wanted(
        question.code._graph, question.family != STOPPING, question.bits, question.min_size
    )
    with Hunt(wanted, options.get("time_limit"), options.get("threads")) as hunt:

        def progress(now: SearchProgress) -> None:
            hunt.keep_up(now.exhausted_to + 1)
            if report := options.get("progress"):
                report(now)

        found = smallest_sets(question, max_size, options | {"progress": progress})
    if found.sets:
        return replace(found, witness=found.sets[0])
    if not found.stopped:
        least = found.exhausted_to + 1 if found.distance is None else found.distance
        found = replace(found, stopped=hunt.finish(least, proved=found.distance is not None))
    if hunt.best is None or found.distance not in (None, len(hunt.best)):
        return found
    return replace(found, upper_bound=len(hunt.best), witness=hunt.best)


def _sets(rows: Numbers) -> tuple[Set, ...]:
    """`rows` are sorted by size."""
    if not len(rows):
        return ()
    sets: list[Set] = []
    for size, count in enumerate(np.bincount((rows[:, 1:] >= 0).sum(axis=1)).tolist()):
        sets += map(tuple, rows[len(sets) : len(sets) + count, 1 : 1 + size].tolist())
    return tuple(sets)


def _by_class(answer: Answer) -> dict[tuple[int, int], tuple[Set, ...]]:
    rows = answer.rows
    sizes = (rows[:, 1:] >= 0).sum(axis=1)
    return {(a, b): _sets(rows[(sizes == a) & (rows[:, 0] == b)]) for a, b in answer.counts}
