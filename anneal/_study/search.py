"""Which trials a study runs: Optuna proposes each, a weak one ends early, and late ones go on from
the best code."""

import math
import warnings
from collections import deque
from dataclasses import asdict, dataclass, replace

from anneal._annealer.choice import Measurement, measured
from anneal._annealer.search import Round, RoundEnd, Search
from anneal._annealer.state import RunState
from anneal._archive import Writer
from anneal._archive.records import Place
from anneal._chain.budget import Budget
from anneal._chain.chain import Scored
from anneal._problem.problem import Problem
from anneal._schedules import FloorSchedule
from anneal._settings.record import recorded
from anneal._settings.settings import NAME_OF_KEY, SETTINGS
from anneal._study.proposer import Proposer
from anneal._study.space import INHERITED, Space
from anneal._study.timetable import Timetable
from anneal._study.trial import UNMET_PENALTY, State, TrialRecord, Values, is_weak, values_of
from objectives import InputError, InputWarning, Stopped
from objectives.internal import derived_seed

CHECKPOINTS = 4  # in each trial, evenly spaced; it may be pruned at all but the last
MEASURING_SHARE = 0.25  # of the time of a trial for a decoder's floor


@dataclass(frozen=True)
class _Active:
    problem: Problem
    seconds: float
    """That the trial will have had in all."""


class StudySearch(Search):
    def __init__(
        self,
        problem: Problem,
        state: RunState,
        space: Space,
        records: dict[int, TrialRecord],
        writer: Writer,
        threads: int,
    ) -> None:
        """`problem` is that of trial 0, and `threads` are those of each trial."""
        super().__init__(problem, state)
        self.space, self.records = space, records
        self.proposer = Proposer(records, space.distributions(), space.metrics)
        self._writer, self._threads = writer, threads
        self._finished_before = sum(record.finished for record in records.values())
        self._waiting = deque(number for number, record in records.items() if not record.finished)
        self._active: dict[int, _Active] = {}
        self._paused: deque[int] = deque()
        self._slots = 1

    def next_round(self, budget: Budget, slots: int) -> Round | None:
        self._slots = slots
        if not self._paused and self._unstarted > 0 and budget.left and not self.stopped:
            self._begin_trial(budget)
        if not self._active and not self.stopped:
            self.stopped = "trials" if self._unstarted <= 0 else "time"
        return self._round(self._paused.popleft(), budget) if self._paused else None

    def end_round(self, trial: int, end: RoundEnd) -> None:
        record, values = self.records[trial], self._values(trial)
        if self.problem.scenario:
            self._end_measured(trial, end.measurement)
            self.stopped = self.stopped or ("frozen" if end.ending == "frozen" else None)
            return
        if end.ending in ("target", "no sets"):
            self._reach_goal(trial, end.ending)
            return
        record.curve.append(values)
        if end.ending == "no move" or len(record.curve) >= CHECKPOINTS or self._is_beaten(trial):
            self._end_trial(trial, "complete" if values else "failed", values)
        elif values and self._should_prune(record, values):
            self._end_trial(trial, "pruned", values)
        else:
            self._paused.append(trial)
            self._publish(trial)

    def fail(self, trial: int, error: InputError) -> None:
        """Trial 0 has the user's own settings, so without a code its failure is the study's."""
        if trial == 0 and self._leader is None:
            raise error
        warnings.warn(f"trial {trial} failed: {error}", InputWarning, stacklevel=1)
        self._end_trial(trial, "failed", None)

    def close(self, stopped: Stopped, budget: Budget) -> None:
        """A trial that the time cut short ends with what it has. After Ctrl-C it waits."""
        for trial in self._active:
            self.records[trial].state = "waiting"
            self._publish(trial)
        with budget.part(MEASURING_SHARE) as part:
            for trial in list(self._active) if stopped != "interrupt" else ():
                schedule, at = self.state.schedules[trial], self.state.scale.at
                if isinstance(schedule, FloorSchedule) and schedule.finalists and at is not None:
                    part.begin("estimating a trial's FER")
                    problem = self._active[trial].problem
                    self._end_measured(trial, measured(problem, schedule, at, part))
                elif values := self._values(trial):
                    self._end_trial(trial, "complete", values)

    @property
    def best(self) -> Scored | None:
        leader = self._leader
        return None if leader is None else self._best_of(leader)

    def finalists(self) -> tuple[Problem, list[Scored]]:
        """Only the best trial's result, so that the study's is also Optuna's."""
        best = self.best
        return (self._problem_of(best.place.trial), [best]) if best else (self.problem, [])

    def choose_without_check(self, writer: Writer) -> None:
        writer.choose(writer.index_of(self.best.place) if self.best else None)

    def share_of_moves(self, moves: int | None) -> float:
        finished = sum(record.finished for record in self.records.values())
        return 0 if moves is None else finished / self._timetable.planned

    def in_words(self, best: str) -> str:
        return f"trial {max(len(self.records) - 1, 0)}, {best}"

    @property
    def _timetable(self) -> Timetable:
        has_moves = self.space.settings.moves is not None
        return Timetable(self.space.plan, has_moves, self._finished_before, self._slots)

    @property
    def _unstarted(self) -> int:
        """Waiting trials count, even where the plan has shrunk since they began."""
        return len(self._waiting) + max(self._timetable.planned - len(self.records), 0)

    @property
    def _leader(self) -> int | None:
        """The trial with the best code. Those of a floor compare only once they are measured."""
        trials = sorted({*self.state.schedules, *self.state.resting})
        bests = {n: best for n in trials if (best := self._best_of(n)) and best.score.is_known}
        if not self.problem.scenario:
            return min(bests, key=lambda number: bests[number].score.key, default=None)

        def log_fer(number: int) -> float:
            record = self.records[number]
            return record.values[0] if record.values and record.comparable else math.inf

        return min(bests, key=log_fer, default=None)

    def _best_of(self, trial: int) -> Scored | None:
        chain = self.state.chain(trial)
        return chain.best if chain else None

    def _values(self, trial: int) -> Values | None:
        if self.problem.scenario:
            return None
        return values_of(self._best_of(trial), pareto=self.space.plan.pareto)

    def _problem_of(self, trial: int) -> Problem:
        record = self.records[trial]
        changes = {NAME_OF_KEY[key]: value for key, value in record.parameters.items()}
        with warnings.catch_warnings(action="ignore", category=InputWarning):  # as for trial 0
            return Problem.of(replace(self.space.settings, seed=record.seed, **changes))

    def _begin_trial(self, budget: Budget) -> None:
        unstarted, source = self._unstarted, self.best
        if self._waiting:
            trial = self._waiting.popleft()
        else:
            trial = len(self.records)
            self.records[trial] = self._new_record(trial)
        record = self.records[trial]
        record.state, record.comparable = "running", True
        try:
            problem = self._problem_of(trial)
            goes_on = source is not None and record.origin == list(source.place)
            self.state.begin(trial, problem, source if goes_on else None)
        except InputError as error:
            self.fail(trial, error)
            return
        spent = self.state.schedules[trial].chain.seconds
        self._active[trial] = _Active(problem, spent + self._share(trial, unstarted, budget))
        self._paused.append(trial)
        self._publish(trial)

    def _share(self, trial: int, unstarted: int, budget: Budget) -> float:
        return self._timetable.share(trial, unstarted, budget.left)

    def _new_record(self, trial: int) -> TrialRecord:
        seed, source = self.space.settings.seed or 0, self._source(trial)
        first = None if trial else self.space.first_draw()
        space = self.space.distributions(fresh=source is None)
        drawn = self.proposer.ask(space, derived_seed([seed, trial]), first)
        if source:
            inherited = self.records[source.trial].parameters.items()
            changes = {NAME_OF_KEY[key]: x for key, x in inherited if NAME_OF_KEY[key] in INHERITED}
            changes |= drawn
        else:
            tried = [each.parameters for each in self.records.values()]
            changes = self.space.changes(drawn, tried, self.best)
        parameters = {SETTINGS[name].key: recorded(name, value) for name, value in changes.items()}
        own_seed = derived_seed([seed, trial, 1]) if trial else seed
        return TrialRecord(drawn, parameters, own_seed, list(source) if source else None)

    def _source(self, trial: int) -> Place | None:
        """The code that a trial goes on from. After one that gained nothing, it starts afresh."""
        if trial < self._timetable.first_late or not self.best:
            return None
        ended = [record for record in self.records.values() if record.finished]
        has_stalled = bool(ended) and ended[-1].origin == list(self.best.place)
        return None if has_stalled and self.space.plan.restart else self.best.place

    def _round(self, trial: int, budget: Budget) -> Round:
        """Up to the trial's next checkpoint. A floor has only the last, since it is measured."""
        active, spent = self._active[trial], self.state.schedules[trial].chain.seconds
        part = min(len(self.records[trial].curve) + 1, CHECKPOINTS) / CHECKPOINTS
        if self.problem.scenario:
            moves, seconds = budget.moves, (1 - MEASURING_SHARE) * (active.seconds - spent)
        else:
            moves = None if budget.moves is None else math.ceil(part * budget.moves)
            seconds = part * active.seconds - spent
        effort = min(budget.whole_seconds, active.seconds * CHECKPOINTS)
        at = self.state.scale.at
        return Round(trial, active.problem, self._threads, effort, moves, seconds, at)

    def _reach_goal(self, trial: int, ending: Stopped) -> None:
        self.stopped = "no sets" if self.space.settings.objective == "classes" else "target"

    def _is_beaten(self, trial: int) -> bool:
        """Whether the trial can no longer give the best code."""
        return False

    def _should_prune(self, record: TrialRecord, values: Values) -> bool:
        """Only early trials compare, and only while another trial can use the time."""
        step, first_late = len(record.curve) - 1, self._timetable.first_late
        early = [each for number, each in self.records.items() if number < first_late]
        curves = [each.curve for each in early if each is not record and len(each.curve) > step]
        peers = [peer for curve in curves if (peer := curve[step])]
        is_early = any(each is record for each in early) and not record.origin
        is_useful = self._timetable.plan.prune and is_early and self._unstarted > 0
        return is_useful and is_weak(values, peers)

    def _end_measured(self, trial: int, measurement: Measurement | None) -> None:
        if not measurement:
            self._end_trial(trial, "failed", None)
            return
        code = measurement.code
        self.records[trial].result = code.place.number
        value = measurement.log_fer + UNMET_PENALTY * code.score.unmet
        self._end_trial(trial, "complete", [value], code)
        if not self._writer.settings.get("floor_check"):  # which stands until there is a new one
            self.choose_without_check(self._writer)

    def _end_trial(
        self, trial: int, state: State, values: Values | None, result: Scored | None = None
    ) -> None:
        record, schedule = self.records[trial], self.state.schedules.pop(trial, None)
        record.state, record.values = state, values
        self._active.pop(trial, None)
        if schedule:
            chain = schedule.chain
            self.state.resting[trial] = replace(chain, lists=(), best=result or chain.best)
        leader = self._leader
        self.state.resting = {
            number: chain
            for number, chain in self.state.resting.items()
            if number == leader or not self.records[number].finished
        }
        self._publish(trial)
        self.proposer.tell(trial)

    def _publish(self, trial: int) -> None:
        self._writer.describe(trial, asdict(self.records[trial]), self.state.frozen())
