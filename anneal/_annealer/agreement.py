"""Whether an objective is the one that judged an archive's candidates."""

import math
from numbers import Real

import numpy as np

from anneal._archive.candidate import Candidate, label
from anneal._archive.reader import Archive
from anneal._settings.record import objective_parameters
from objectives import DecoderFloorObjective, InputError, Objective
from objectives.internal import scoring_of

# Of a long run, so many candidates are judged again before it goes on.
SAMPLE = 100


def value_fault(objective: Objective, candidate: Candidate) -> str | None:
    """How the objective disagrees with a candidate's record, if it does."""
    if candidate.auxiliary or (candidate.objective == math.inf and candidate.parent is None):
        return None  # judged by another objective, or never to the end
    if isinstance(objective, DecoderFloorObjective):
        return _sum_fault(candidate)
    scoring = scoring_of(objective)
    lists = {family: candidate._listed(family) for family in candidate._lists}
    reaches = scoring.reaches(lists, candidate._graph.n)
    for (family, found), reach in zip(lists.items(), reaches, strict=True):
        # Only the built-in objectives' lists may go further, for the lookahead.
        size = found.exhausted_to
        if size < reach or (size > reach and not scoring.built_in):
            return f"the list for {label(family)} reaches size {size}, not the objective's {reach}"
    value = scoring.value(lists)
    if isinstance(value, Real) and math.isclose(value, candidate.objective, rel_tol=1e-9):
        return None
    return f"the objective's value is {value}, not {candidate.objective}"


def _sum_fault(candidate: Candidate) -> str | None:
    """The value of a decoder's floor against the stored failure chances, where it is whole."""
    lists, orbit = candidate._lists.values(), candidate._searched.orbit
    total = sum(float(each.sets.chances @ each.sets.orbit_sizes(orbit)) for each in lists)
    value = math.log10(total) if total > 0 else -math.inf
    if (
        candidate.partial
        or math.isnan(total)
        or math.isclose(value, candidate.objective, abs_tol=1e-6)
    ):
        return None
    return f"its sets' failure chances give the objective {value}, not {candidate.objective}"


def check_declared(objective: Objective, archive: Archive) -> None:
    """Refuse an objective that asks for other lists than the archive's, or has other parameters."""
    if (wanted := scoring_of(objective).families) != archive.families:
        now, before = (", ".join(map(label, each)) for each in (wanted, archive.families))
        raise _refusal(archive, f"it reads the lists for {now}, and the run has {before}")
    had, has = archive.settings.get("objective_parameters", {}), objective_parameters(objective)
    for name in sorted(had.keys() & has.keys()):
        if had[name] != has[name]:
            raise _refusal(archive, f"its {name} is {has[name]!r}, and was {had[name]!r}")


def check_same_objective(objective: Objective, archive: Archive) -> None:
    """For a user's objective. Also judge candidates again, since its file may have been edited."""
    check_declared(objective, archive)
    if not len(archive):
        return
    spread = np.unique(np.linspace(0, len(archive) - 1, SAMPLE).astype(int)).tolist()
    current = [trial.current for trial in archive._head.trials.values() if trial.current >= 0]
    best = [archive.best.index] if archive.best else []
    for index in [*best, *current[-SAMPLE:], *spread]:
        if fault := value_fault(objective, archive[index]):
            raise _refusal(archive, f"for candidate {index}, {fault}")


def _refusal(archive: Archive, cause: str) -> InputError:
    return InputError(f"{archive.path}: the objective is not the run's own: {cause}")
