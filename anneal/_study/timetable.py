"""How many trials a study has, which of them are late, and how they share the time."""

import math
from dataclasses import dataclass

from anneal._study.plan import StudyPlan

USUAL_TRIALS, OPEN_LIFT_TRIALS, USUAL_TRIALS_PER_SLOT = 10, 20, 4
LATE_WEIGHT = 5  # a late trial gets so many times the time of an early one


@dataclass(frozen=True)
class Timetable:
    """For one sitting, while so many trials can run at once."""

    plan: StudyPlan
    has_moves: bool
    """Whether each trial has a number of moves."""
    finished_before: int
    slots: int

    @property
    def planned(self) -> int:
        if self.plan.trials:
            return self.plan.trials
        if self.has_moves:
            return USUAL_TRIALS
        usual = OPEN_LIFT_TRIALS if "lift" in self.plan.ranges else USUAL_TRIALS
        return self.finished_before + max(usual, USUAL_TRIALS_PER_SLOT * self.slots)

    @property
    def first_late(self) -> int:
        """Trials from this one on go on from the best code, unless that has stalled."""
        count = self.planned
        if not self.plan.trials and not self.has_moves:  # each sitting plans anew
            count -= self.finished_before
        return self.planned - int(self.plan.go_on * count)

    def share(self, number: int, unstarted: int, left: float) -> float:
        """A trial's seconds, of those that are `left`, which so include what pruning saved."""
        slots = max(self.slots, 1)
        late = min(self.planned - self.first_late, unstarted)
        rounds = math.ceil((unstarted - late) / slots) + LATE_WEIGHT * math.ceil(late / slots)
        weight = LATE_WEIGHT if number >= self.first_late else 1
        return left * min(weight / rounds, 1)
