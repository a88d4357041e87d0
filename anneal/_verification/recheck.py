"""Holding a list against a second search: the plain one, as far as that is affordable."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial

from anneal._verification.plain import Found, plain_sets
from objectives import Stopped
from objectives.internal import Clock, Question, SearchOptions, exhaust, limits

# What a plain search may take: one of many, and one that matters.
QUICK_STEPS, PATIENT_STEPS = 10**7, 10**9

Claim = Found | Mapping[tuple[int, int], int]  # the sets, or counts by (size, open checks)


@dataclass(frozen=True)
class Recheck:
    """The plain search reached size `plain_to`, and the fast one the rest up to `checked_to`."""

    plain_to: int
    checked_to: int
    faults: tuple[str, ...]
    stopped: Stopped | None

    @property
    def search(self) -> str:
        return "plain" if self.plain_to == self.checked_to else "fast"


def recheck(
    question: Question,
    size: int,
    claimed: Claim,
    steps: int,
    options: SearchOptions,
) -> Recheck:
    """`claimed` is the answer up to `size`. `steps` bounds each plain search; 0 makes none."""
    clock, plain_to, plain = Clock(options.get("time_limit")), -1, Found()
    ask = partial(
        plain_sets, question.code, question.family, bits=question.bits, min_size=question.min_size
    )
    # A search that fails costs all its steps, so large budgets are approached size by size.
    for reach in range(size + 1) if steps > QUICK_STEPS else [size] if steps and size >= 0 else []:
        if not clock.left or (found := ask(reach, steps)) is None:
            break
        plain_to, plain = reach, found
    faults = list(_differences(claimed, plain, plain_to, "plain"))
    if plain_to == size or faults:
        return Recheck(plain_to, plain_to, tuple(faults), None)

    cap = 0 if isinstance(claimed, Mapping) else max(limits.MAX_SETS, 2 * len(claimed))
    fast = exhaust(replace(question, list_cap=cap), size, options | {"time_limit": clock.limit()})
    rows = fast.rows.tolist()
    fresh = (
        {(row[0], tuple(bit for bit in row[1:] if bit >= 0)) for row in rows}
        if cap
        else fast.counts
    )
    faults += _differences(claimed, fresh, fast.exhausted_to, "fast")
    if fast.stopped == "cap" and cap:
        faults.append(f"the fast search finds far more than the {len(claimed):,} sets listed")
    return Recheck(plain_to, max(fast.exhausted_to, plain_to), tuple(faults), fast.stopped)


def _differences(
    claimed: Claim,
    true: Claim,
    size: int,
    search: str,
) -> Iterator[str]:
    if isinstance(claimed, Mapping) or isinstance(true, Mapping):
        ours, theirs = _counts(claimed), _counts(true)
        for key in sorted(ours.keys() | theirs.keys()):
            if key[0] <= size and ours[key] != theirs[key]:
                found = f"{theirs[key]:,} sets of size {key[0]} with {key[1]} open checks"
                yield f"the {search} search finds {found}, not {ours[key]:,}"
        return
    listed = {each for each in claimed if len(each[1]) <= size}
    if missing := true - listed:
        yield f"the list lacks {len(missing):,} sets, such as {list(min(missing)[1])}"
    if false := listed - true:
        yield f"{len(false):,} listed sets do not belong, such as {list(min(false)[1])}"


def _counts(sets: Claim) -> Counter[tuple[int, int]]:
    return Counter(sets if isinstance(sets, Mapping) else ((len(bits), b) for b, bits in sets))
