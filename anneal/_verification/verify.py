"""Checking candidates: their lists by a second search, their values and their constraints."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from anneal._annealer.agreement import check_declared, value_fault
from anneal._archive import hdf5
from anneal._archive.candidate import Candidate, label
from anneal._archive.reader import Archive
from anneal._settings.record import built_in_objective
from anneal._verification.claims import StatedConstraints, whole_faults
from anneal._verification.recheck import PATIENT_STEPS, QUICK_STEPS, recheck
from objectives import Family, InputError, Objective, Stopped
from objectives.internal import Clock, Question, SearchOptions, pass_on_interrupt, validate

MOST_FAULTS = 20


@dataclass
class Verification:
    """`checked` of the `chosen` candidates were searched afresh; `faults` says what differed.

    `searches` counts them by the search that reached their whole lists: "plain" or "fast".
    `unchecked` names what could not be checked of any.
    """

    candidates: int
    chosen: int
    checked: int = 0
    searches: dict[str, int] = field(default_factory=lambda: {"plain": 0, "fast": 0})
    best_search: str | None = None
    unchecked: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    stopped: Stopped | None = None

    @property
    def ok(self) -> bool:
        """Nothing differed in what was checked, which `partial` says may not be all."""
        return not self.faults

    @property
    def partial(self) -> bool:
        return self.checked < self.candidates or bool(self.unchecked)


def verify(
    archive: Archive,
    *,
    objective: Objective | None = None,
    sample: int | None = None,
    seed: int | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    symmetry: bool = True,
    progress: Callable[[int, int], object] | None = None,
) -> Verification:
    """Check the best candidate, the start, and then every other or a random `sample` in all.

    The values of a user's objective are checked only if it is given.
    """
    count = len(archive)
    result = Verification(
        count,
        count if sample is None else min(validate.whole_number(sample, "the sample", 1), count),
    )
    random = np.random.default_rng(validate.checked_seed(seed))
    lists = _Lists(
        Clock(time_limit), SearchOptions(threads=validate.thread_count(threads), symmetry=symmetry)
    )
    if objective:
        check_declared(objective, archive)
    try:
        with hdf5.reading(archive.path):
            objective = objective or built_in_objective(archive.settings)
            constraints = StatedConstraints(archive) if "objective" in archive.settings else None
            result.faults += [
                *whole_faults(archive),
                *(constraints.best_faults() if constraints else ()),
            ]
        result.unchecked += ["objective values"] * (not objective) + ["constraints"] * (
            not constraints
        )
        if archive._head.unpunctured and len(archive._segments.derived("added/chances")):
            result.unchecked.append("values from before failure chances were stored")
        for index in _order(archive, result.chosen, random):
            try:
                candidate = archive[index]
                faults, search = lists.check(candidate, is_best=not result.checked)
                faults += constraints.faults(candidate) if constraints else ()
                if objective and not faults and (fault := value_fault(objective, candidate)):
                    faults.append(fault)
                result.searches[search] += 1
                result.best_search = result.best_search if result.checked else search
            except InputError as error:
                faults = [str(error).removeprefix(f"{archive.path}: ")]
            result.faults += [f"candidate {index}: {fault}" for fault in faults]
            result.checked += 1
            if progress:
                progress(result.checked, result.chosen)
            if len(result.faults) >= MOST_FAULTS and result.checked < result.chosen:
                result.stopped = "faults"
                break
    except hdf5.DamageError as error:
        result.faults.append(str(error).removeprefix(f"{archive.path}: "))
        result.stopped = "faults"
    except TimeoutError:
        result.stopped = "time"
    except KeyboardInterrupt:
        result.stopped = "interrupt"
    return result


def _order(archive: Archive, chosen: int, random: np.random.Generator) -> Iterator[int]:
    first = list(dict.fromkeys(each.index for each in (archive.best, archive.start) if each))
    yield from first[:chosen]
    if chosen == len(archive):
        yield from (index for index in range(chosen) if index not in first)
    elif chosen > len(first):
        drawn = random.choice(len(archive), chosen, replace=False).tolist()
        yield from sorted([index for index in drawn if index not in first][: chosen - len(first)])


class _Lists:
    """The best code's plain search may take seconds, and any other's a moment."""

    def __init__(self, clock: Clock, options: SearchOptions) -> None:
        self._clock, self._options = clock, options
        self._too_dear: dict[tuple[Family, bool], int] = {}  # the least size that was

    def check(self, candidate: Candidate, *, is_best: bool) -> tuple[list[str], str]:
        """The faults, and "plain" if the plain search reached every list's end."""
        faults, search = [], "plain"
        for family in candidate._lists:
            if not self._clock.left:
                raise TimeoutError
            size, key = candidate.exhausted_to(family), (family, candidate.auxiliary)
            steps = QUICK_STEPS * (size < self._too_dear.get(key, size + 1))
            if is_best:  # under a time limit, leave most of it for the fast search
                steps = int(
                    min(PATIENT_STEPS / len(candidate._lists), self._clock.left * QUICK_STEPS)
                )
            stored = candidate.sets(family)
            claimed = {(family.least_open, members) for members in stored}
            options = self._options | {"time_limit": self._clock.limit()}
            found = recheck(Question(candidate.listed_code, family), size, claimed, steps, options)
            pass_on_interrupt(found.stopped)
            if found.stopped == "time" and not found.faults:
                raise TimeoutError
            if found.search == "fast":
                search, self._too_dear[key] = "fast", min(size, self._too_dear.get(key, size))
            distance = len(stored[0]) if stored else None
            true = distance, sum(len(members) == distance for members in stored)
            faults += [f"{label(family)}: {fault}" for fault in found.faults]
            if distance is not None and len(stored[-1]) > size:
                faults.append(f"{label(family)}: a listed set is larger than exhausted_to, {size}")
            said = candidate.distance(family), candidate.multiplicity(family)
            if said != true and not found.faults:
                faults.append(f"{label(family)}: (distance, multiplicity) is {true}, not {said}")
        return faults, search
