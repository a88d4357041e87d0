"""The loop of every run and study.

`optimise` owns the archive and the clock. It hands rounds to workers, each of which runs `advance`
and sends back every candidate, with the schedule that can go on after it. The owner always has each
trial's latest schedule. So after a lost worker, Ctrl-C or a kill, the round just begins again from
there.
"""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from functools import partial

from msgspec import structs

from anneal._annealer.calibration import calibrated, relaxed_start
from anneal._annealer.check import final_check
from anneal._annealer.choice import measured
from anneal._annealer.search import Round, RoundEnd, Search
from anneal._annealer.timing import check_seconds
from anneal._archive import Writer
from anneal._archive.records import Batch, Place
from anneal._chain.budget import Budget, Spent
from anneal._chain.chain import Chain, Scored, anneal, unsearched
from anneal._cluster.workers import Finished, WorkerLost, Workers
from anneal._problem.design import Design
from anneal._problem.problem import Problem
from anneal._schedules import AnySchedule, FloorSchedule
from anneal._schedules.plain import Schedule
from anneal._settings.parts import Limits
from objectives import InputError, Stopped

POLL_SECONDS = 0.05
LEAST_CHECK_SHARE = 0.25  # of its time, without which the check is not begun
ANNEALING = "annealing"


@dataclass(frozen=True)
class News:
    """From a worker: where its trial stands, what it is doing, and any new candidates."""

    schedule: Schedule
    phase: str
    batch: Batch | None = None


def optimise(
    search: Search,
    start: Design | None,
    limits: Limits,
    workers: Workers,
    writer: Writer,
    budget: Budget,
) -> Stopped:
    """Measure the start, anneal, and check the result. `start` is the archive's, if it has one."""
    problem, state, began = search.problem, search.state, time.monotonic()
    reserve = check_seconds(limits) if problem.scenario and budget.deadline < math.inf else 0
    try:
        if problem.scenario:
            start = start or relaxed_start(problem, budget)
            state.scale = calibrated(problem, start, state.scale, budget)
            writer.save(state.frozen())
        stopped = _run_rounds(search, workers, writer, budget, budget.deadline - reserve)
        search.close(stopped, budget)
    except Spent as spent:
        stopped = spent.reason
    if not writer.candidates:
        _record_unsearched_start(search, start, writer)
    if not (problem.scenario and start) or stopped == "interrupt":
        return stopped

    seconds = check_seconds(limits, time.monotonic() - began)
    budget = budget.until(min(budget.deadline, time.monotonic() + seconds))
    if not seconds:
        search.choose_without_check(writer)
    elif state.scale.waterfall_at is not None and budget.left > LEAST_CHECK_SHARE * seconds:
        try:
            check = final_check(search, Scored(Place(0, 0), start), writer.index_of, budget)
        except Spent as spent:
            return spent.reason
        writer.choose(check.candidate, asdict(check))
    return stopped


def _run_rounds(
    search: Search, workers: Workers, writer: Writer, budget: Budget, until: float
) -> Stopped:
    """It ends at `until`, unless there is then no new candidate to check."""
    state, before = search.state, writer.candidates
    running: dict[int, Round] = {}
    stopped: Stopped | None = None

    def submit(task: Round) -> None:
        running[task.trial] = task
        workers.submit(task.trial, partial(advance, task, state.schedules[task.trial]))

    while not stopped or (running and not workers.have_given_up):
        while not stopped and len(running) < workers.slots:
            if not (task := search.next_round(budget.until(until), workers.slots)):
                break
            submit(task)
        is_waiting = bool(running) or not workers.slots
        trial, message = workers.receive(POLL_SECONDS if is_waiting else 0)
        match message:
            case News(schedule, phase, batch):
                assert isinstance(schedule, AnySchedule)
                state.schedules[trial] = schedule
                if batch:
                    writer.append(batch, state.frozen())
                else:
                    writer.save(state.frozen())
                budget.watch(phase)
            case Finished(RoundEnd() as end):
                del running[trial]
                if end.ending != "interrupt":
                    search.end_round(trial, end)
            case WorkerLost() if not stopped:
                submit(running[trial])
            case WorkerLost():
                del running[trial]
            case InputError() if trial in running:
                del running[trial]
                search.fail(trial, message)
            case BaseException():
                raise message
        budget.watch(None)
        is_due = time.monotonic() >= until and writer.candidates > before + 1
        if not stopped and (reason := search.stopped or budget.stopped or (is_due and "time")):
            stopped = reason
            workers.stop()
    return "interrupt" if budget.cancelled() else stopped


def advance(
    task: Round, schedule: Schedule, send: Callable[[News], None], cancelled: Callable[[], bool]
) -> RoundEnd:
    """A worker's part: take a trial through the steps and stages of its schedule."""
    problem = task.problem
    pause = math.inf if task.seconds is None else time.monotonic() + task.seconds
    budget = Budget(task.threads, task.whole_seconds, math.inf, pause, task.moves, cancelled)

    def on_batch(batch: Batch, chain: Chain) -> None:
        nonlocal schedule
        schedule = structs.replace(schedule, chain=chain)
        send(News(schedule, ANNEALING, batch))

    def until_the_end() -> Stopped:
        nonlocal schedule
        while not schedule.ended:
            chain, step = schedule.chain, schedule.next_step(problem)
            if (step or not chain.has_begun_stage) and chain.steps_left(budget) <= 0:
                return "moves"
            if schedule.leaves_start and not chain.candidates:
                on_batch(*unsearched(chain, problem))
                continue
            send(News(schedule, step.phase if step else ANNEALING))
            budget.check()
            if step:
                schedule = _timed(step.take, problem, budget)
            else:
                ending = anneal(chain, schedule.stage(problem), budget, on_batch)
                if ending == "time" or (
                    ending == "moves" and not schedule.chain.steps_left(budget)
                ):
                    return ending
                following = schedule.after_stage(problem, ending)
                if not isinstance(following, Schedule):
                    return following
                schedule = following
            if budget.wants_pause and schedule.chain.has_value:
                return "time"
        return schedule.ended

    end = RoundEnd("interrupt")
    with suppress(Spent):
        ending, measurement = until_the_end(), None
        if task.measure_at is not None and isinstance(schedule, FloorSchedule):
            send(News(schedule, "estimating a trial's FER"))
            measurement = measured(problem, schedule, task.measure_at, budget)
        end = RoundEnd(ending, measurement)
        send(News(schedule, ANNEALING))
    return end


def _timed(
    take: Callable[[Problem, Budget], Schedule], problem: Problem, budget: Budget
) -> Schedule:
    began = time.monotonic()
    schedule = take(problem, budget)
    seconds = schedule.chain.seconds + time.monotonic() - began
    return structs.replace(schedule, chain=replace(schedule.chain, seconds=seconds))


def _record_unsearched_start(search: Search, start: Design | None, writer: Writer) -> None:
    """However early a run ends, its archive holds its start."""
    chain = Chain(0, start or Design.of(search.problem.start))
    batch, search.state.resting[0] = unsearched(chain, search.problem)
    search.state.schedules.pop(0, None)
    writer.append(batch, search.state.frozen())
