"""How many trials a study has, which of them are late, and how they share the time."""

import math
from dataclasses import dataclass

from anneal._settings.settings import Settings, seconds_of
from anneal._study.plan import MAX_TRIALS, StudyPlan
from objectives.internal import Clock

USUAL_TRIALS, OPEN_LIFT_TRIALS, USUAL_TRIALS_PER_SLOT = 10, 20, 4
LATE_WEIGHT = 5  # a late trial gets so many times the time of an early one
# In a search for the smallest lift: a trial's seconds at the least, and as a share of those so far.
LEAST_SEEKING, SEEKING_SHARE = 0.3, 0.03


@dataclass(frozen=True)
class Schedule:
    """For one sitting, while so many trials can run at once."""

    settings: Settings
    plan: StudyPlan
    seeks_lift: bool
    finished_before: int
    slots: int

    @property
    def planned(self) -> int:
        if self.plan.trials:
            return self.plan.trials
        if self.seeks_lift and seconds_of(self.settings):
            return MAX_TRIALS
        if self.settings.moves is not None:
            return USUAL_TRIALS
        usual = OPEN_LIFT_TRIALS if "lift" in self.plan.ranges else USUAL_TRIALS
        return self.finished_before + max(usual, USUAL_TRIALS_PER_SLOT * self.slots)

    @property
    def first_late(self) -> int:
        """Trials from this one on go on from the best code, unless that has stalled."""
        anew = not self.plan.trials and self.settings.moves is None
        count = self.planned - self.finished_before * anew
        return self.planned - (0 if self.seeks_lift else int(self.plan.go_on * count))

    def share(self, number: int, unstarted: int, clock: Clock) -> float:
        """A trial's seconds, of those that are left, which so include what pruning saved."""
        slots = max(self.slots, 1)
        if self.seeks_lift and self.planned == MAX_TRIALS:
            spent = max(clock.elapsed, number * LEAST_SEEKING / slots)
            return max(LEAST_SEEKING, SEEKING_SHARE * spent)
        late = min(self.planned - self.first_late, unstarted)
        rounds = math.ceil((unstarted - late) / slots) + LATE_WEIGHT * math.ceil(late / slots)
        weight = LATE_WEIGHT if number >= self.first_late else 1
        return max(clock.left, 1e-3) * min(weight / rounds, 1)
