"""A study that seeks the smallest lift of a base graph that is free of a class of sets.

It begins at the largest lift. Once a code is free, later trials take lifts just below that code's.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from optuna.distributions import FloatDistribution

from anneal._annealer.search import Round
from anneal._chain.budget import Budget
from anneal._chain.chain import Scored
from anneal._study.forms import least_tried
from anneal._study.plan import MAX_TRIALS, StudyPlan, is_range
from anneal._study.proposer import Distributions
from anneal._study.search import StudySearch
from anneal._study.space import Space
from anneal._study.timetable import Timetable
from objectives import InputError, Stopped
from objectives.internal import limits, readers

# Below the least free lift, free shifts try the next few lifts, and products those within a share.
NEAREST, NEAR = 3, 0.15
# A trial's seconds at the least, and as a share of those so far.
LEAST_SECONDS, SHARE_OF_TIME = 0.3, 0.03


def seeks_lift(given: Mapping[str, Any], plan: StudyPlan) -> bool:
    return "lift" in plan.ranges and given.get("length") is None and given.get("code") is None


def with_base_graph(given: Mapping[str, Any], plan: StudyPlan) -> dict[str, Any]:
    """At the largest lift. Regular degrees stand for the full base graph."""
    settings = {"lift": max(plan.ranges["lift"]), **given}
    if settings.get("regular"):
        shape = readers.degree_pair(settings.pop("regular"), "regular")
        limits.check_dimensions(shape[1], shape[0], math.prod(shape))
        settings["protograph"] = np.ones(shape, int)
    return settings


def _free_lift(best: Scored | None) -> float:
    """The least that is known to be free of the sets, given a study's best code."""
    return best.design.lift if best and best.score.key[:2] == (0, -math.inf) else math.inf


class LiftSpace(Space):
    """In place of a lift, Optuna draws how far `below` the least free one to go."""

    def distributions(self, *, fresh: bool = True) -> Distributions:
        drawn = super().distributions(fresh=fresh)
        del drawn["lift"]
        return drawn | {"below": FloatDistribution(0, 1)}

    def changes(
        self, draw: Mapping[str, Any], tried: Sequence[Mapping[str, Any]], best: Scored | None
    ) -> dict[str, Any]:
        lifts = [lift for lift in reversed(self.lifts) if lift < _free_lift(best)]
        changes = {name: value for name, value in draw.items() if name not in ("below", "form")}
        changes["lift"] = lifts[int(draw["below"] ** 3 * min(len(lifts), NEAREST) * 0.999)]
        if "form" in draw:
            near = [lift for lift in lifts if lift >= (1 - NEAR) * lifts[0]]
            changes |= least_tried(near, len(self.settings.protograph or ()), draw["form"], tried)
        return changes

    def _feasible_lifts(self) -> list[int]:
        settings, wanted = self.settings, self.plan.ranges["lift"]
        if settings.objective != "classes" or not settings.protograph:
            raise InputError(
                "a range of lifts needs a --length; without one, it seeks the smallest lift of"
                " --regular or --protograph that is free of the sets of --objective classes"
            )
        asked = range(wanted[0], wanted[1] + 1) if is_range(wanted) else sorted(set(wanted))
        least = max(2, *map(max, settings.protograph))
        if not (lifts := [lift for lift in asked if lift >= least]):
            raise InputError(f"this base graph needs a lift of {least} or more")
        return lifts


class SmallestLiftSearch(StudySearch):
    space: LiftSpace

    def next_round(self, budget: Budget, slots: int) -> Round | None:
        if _free_lift(self.best) <= self.space.lifts[0]:
            self.stopped = "no sets"
            return None
        return super().next_round(budget, slots)

    def in_words(self, best: str) -> str:
        if _free_lift(self.best) < math.inf:
            best = f"no set at lift {_free_lift(self.best)}"
        elif self.best:
            best += f" at lift {self.best.design.lift}"
        return super().in_words(best)

    @property
    def _timetable(self) -> Timetable:
        """No trial goes on from another or is pruned, since their lifts differ."""
        timetable, settings = super()._timetable, self.space.settings
        trials = timetable.plan.trials
        if not trials and (settings.time_limit or settings.moves is None):
            trials = MAX_TRIALS
        return replace(timetable, plan=replace(timetable.plan, trials=trials, go_on=0, prune=False))

    def _share(self, trial: int, unstarted: int, budget: Budget) -> float:
        if self._timetable.planned < MAX_TRIALS:
            return super()._share(trial, unstarted, budget)
        spent = max(budget.whole_seconds - budget.left, trial * LEAST_SECONDS / max(self._slots, 1))
        return max(LEAST_SECONDS, SHARE_OF_TIME * spent)

    def _reach_goal(self, trial: int, ending: Stopped) -> None:
        self._end_trial(trial, "complete", self._values(trial))

    def _is_beaten(self, trial: int) -> bool:
        return self._active[trial].problem.start.lift >= _free_lift(self.best)
