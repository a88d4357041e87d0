"""Which trials run, and in which rounds. A run has one trial, and a study overrides that."""

from dataclasses import dataclass

from anneal._annealer.choice import Measurement
from anneal._annealer.state import RunState
from anneal._archive import Writer
from anneal._chain.budget import Budget
from anneal._chain.chain import Scored
from anneal._problem.problem import Problem
from anneal._schedules import FloorSchedule
from objectives import InputError, Stopped


@dataclass(frozen=True)
class Round:
    """A stretch of one trial, which one worker anneals."""

    trial: int
    problem: Problem
    threads: int
    whole_seconds: float
    moves: int | None
    """From the trial's beginning."""
    seconds: float | None = None
    """After which it pauses, unless it is to go on until the search stops."""
    measure_at: float | None = None
    """The point at which its result's FER is estimated at the end, if at all."""


@dataclass(frozen=True)
class RoundEnd:
    ending: Stopped
    measurement: Measurement | None = None


class Search:
    stopped: Stopped | None = None
    """Why no more rounds are needed."""

    def __init__(self, problem: Problem, state: RunState) -> None:
        self.problem, self.state = problem, state
        self._has_begun = False

    def next_round(self, budget: Budget, slots: int) -> Round | None:
        """None if there is nothing to do until another round ends. `slots` may run at once."""
        if self._has_begun:
            return None
        self._has_begun = True
        self.state.begin(0, self.problem)
        return Round(0, self.problem, budget.threads, budget.whole_seconds, budget.moves)

    def end_round(self, trial: int, end: RoundEnd) -> None:
        self.stopped = end.ending

    def fail(self, trial: int, error: InputError) -> None:
        raise error

    def close(self, stopped: Stopped, budget: Budget) -> None:
        """No round runs any more."""

    @property
    def best(self) -> Scored | None:
        chain = self.state.chain(0)
        return chain.best if chain else None

    def finalists(self) -> tuple[Problem, list[Scored]]:
        """For a decoder's floor, the codes among which to choose, the most promising first."""
        schedule = self.state.schedules.get(0)
        return self.problem, schedule.finalists if isinstance(schedule, FloorSchedule) else []

    def choose_without_check(self, writer: Writer) -> None:
        """The result of a run for a decoder's floor, if it has no check, is its latest best."""
        writer.choose(None)

    def share_of_moves(self, moves: int | None) -> float:
        """That is made, if there is a limit."""
        chain = self.state.chain(0)
        return chain.candidates / (moves + 1) if chain and moves is not None else 0

    def in_words(self, best: str) -> str:
        """Where the search stands, given that for its best code."""
        return best
