"""Raises the size limit pass by pass, so that a search cut short still proves a smaller size."""

import os
import time
from collections.abc import Callable, Generator
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import TypedDict

from objectives._arguments import thread_count
from objectives._clock import Clock
from objectives._errors import InputError
from objectives._exhaustion import symmetry
from objectives._exhaustion.checkpoint import Checkpoint, State, Unfinished, plan_digest
from objectives._exhaustion.question import Counts, Findings, Numbers, Pass, Plan, Question
from objectives._exhaustion.results import SearchProgress
from objectives._exhaustion.shares import remote_shares
from objectives._exhaustion.starts import Starts
from objectives._limits import MAX_SET_SIZE
from objectives._native.calls import POLL_SECONDS, Stop, supervised
from objectives._stops import Stopped

# Passes with fewer nodes than these are over before the help would have arrived.
NODES_PER_EDGE_FOR_SYMMETRY = 4.0
EDGES_FOR_EARLY_SYMMETRY = 20_000
NODES_FOR_THREADS = 2_000
NODES_FOR_EXECUTOR = 100_000
LEAST_REMOTE_SHARES = 32

# The calling thread makes a pass itself, without attending to Ctrl-C or the clock, if the pass has
# no more nodes than this, and no more nodes times edges than this.
MOST_SHORT_NODES, MOST_SHORT_WORK = 20_000, 20_000_000

# The passes after which both kinds of start are compared.
RACE_NODES, LONGEST_RACE_SECONDS = 2000, 2.0
# Once the usual start leads by so much in a small pass, it keeps the lead.
DECISIVE_LEAD, MOST_DECISIVE_NODES = 2, 30_000
CLEAR_LOSS = 0.8  # a near tie goes to cycles, whose passes grow more slowly at first


class SearchOptions(TypedDict, total=False):
    """How a search is run. None of these changes what it finds up to its `exhausted_to`."""

    time_limit: float | None
    threads: int | None
    symmetry: bool
    progress: Callable[[SearchProgress], None] | None
    checkpoint: str | os.PathLike[str] | None
    executor: Executor | None


@dataclass(frozen=True)
class Answer:
    counts: Counts
    rows: Numbers
    exhausted_to: int
    seconds: float
    stopped: Stopped | None


def exhaust(
    question: Question, max_size: int, options: SearchOptions, *, smallest_only: bool = False
) -> Answer:
    """Answer up to `max_size`, or with `smallest_only` up to the first size that has a set."""
    if unknown := options.keys() - SearchOptions.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    return Deepening(question, options).answer(max_size, enough=int(smallest_only))


class Deepening:
    """One search. Unless an answer was cut short, the next goes on from where that one ended.

    Searches of one code through the same bits may share `groups`, so that only one seeks its group.
    """

    def __init__(
        self, question: Question, options: SearchOptions, groups: list[list[Numbers]] | None = None
    ) -> None:
        if options.get("symmetry", True) and options.get("time_limit") is not None:
            symmetry.load_libraries()  # now, or a short limit would be spent on imports
        self._began = time.monotonic()
        self._question, code = question, question.code
        self._options, self._groups = options, [] if groups is None else groups
        self._deadline = Clock(options.get("time_limit")).deadline
        self._threads = thread_count(options.get("threads"))

        path = options.get("checkpoint")
        self._checkpoint = None if path is None else Checkpoint(path, question)
        saved = self._checkpoint.load() if self._checkpoint else None
        self._state = saved or State(-1 if code.punctured else 0)

        symmetric = options.get("symmetry", True)
        self._starts = Starts(question, self._threads, symmetric)
        self._refined = set() if symmetric else {False, True}  # by whether it is the cover
        self._racing = self._starts.differ
        self._state.usual_start &= self._racing
        self._exhauster = self._starts.exhauster(self._state.usual_start)
        self._pass_began = self._began

    @property
    def _plan(self) -> Plan:
        return self._starts.plan(self._state.usual_start)

    def answer(self, max_size: int, *, enough: int = 0, pause: int = MAX_SET_SIZE) -> Answer:
        """Search up to `max_size`. With `enough`, end at the first size that makes so many sets,
        or at the size `pause` if that comes first."""
        code, state = self._question.code, self._state
        self._last_size = min(max_size, code.n - len(code.punctured) - len(code.shortened))
        self._enough, self._pause, self._may_leap = enough, pause, not enough
        cut: Stopped | None = None
        try:
            self._make_short_passes()
        except KeyboardInterrupt:
            cut = "interrupt"
        if not cut and (self._checkpoint or not self._finished()):
            report = self._options.get("progress")
            poll = (lambda: report(self._progress())) if report else None
            _, cut = supervised(self._deepen, self._deadline, poll)
        # A checkpoint may know more than was asked.
        reached = max_size if state.exhausted_to >= self._last_size else state.exhausted_to
        known = sorted(state.counts.items())
        for ((size, _), _), total in zip(known, accumulate(n for _, n in known), strict=True):
            reached = min(reached, size) if 0 < enough <= total else reached
        counts = {key: count for key, count in known if key[0] <= reached}
        rows = state.rows[: sum(counts.values())]
        stopped = None if self._finished() and cut != "interrupt" else cut or "cap"
        return Answer(counts, rows, reached, time.monotonic() - self._began, stopped)

    def _has_all(self) -> bool:
        found = 0 < self._enough <= sum(self._state.counts.values())
        return found or self._state.exhausted_to >= self._last_size

    def _finished(self) -> bool:
        return self._has_all() or self._state.exhausted_to >= self._pause

    def _make_short_passes(self) -> None:
        """Make the passes that take less time than starting a thread is worth. One that proves
        longer than its forecast is given up, and `_deepen` makes it again."""
        if self._checkpoint or self._options.get("executor"):
            return
        code, stop = self._question.code, Stop()
        limit = min(MOST_SHORT_NODES, MOST_SHORT_WORK // (code.edges + code.n))
        end = min(self._deadline, time.monotonic() + POLL_SECONDS)
        while code.n < limit and not self._finished() and time.monotonic() < end:
            size = self._next_size()
            long = self._state.forecast.nodes(size) >= min(limit / 2, NODES_FOR_THREADS)
            if long or self._symmetry_is_due(size):
                return
            began, plan = time.monotonic(), self._plan
            found = self._exhauster.search(self._question, plan, Pass(size), 0, 1, stop, limit)
            if not found or self._is_past_cap(found):
                return
            self._end_pass(size, found, time.monotonic() - began, stop, same_plan=True)

    def _deepen(self, stop: Stop) -> None:
        while not self._finished() and not stop.requested():
            size = self._next_size()
            if not self._search_to(size, stop):
                if size == self._state.exhausted_to + 1:
                    break
                self._may_leap = False
        if self._checkpoint:
            self._checkpoint.save(self._state, final=True)

    def _leap(self) -> int:
        """A race says little of a pass more than two sizes on."""
        leap = self._state.forecast.leap()
        return min(leap, 2) if self._racing else leap

    def _next_size(self) -> int:
        state, size = self._state, self._last_size
        step = state.exhausted_to + 1
        if state.unfinished and state.unfinished.cut.size <= (size if self._may_leap else step):
            return state.unfinished.cut.size
        if not self._may_leap or size - state.exhausted_to > self._leap():
            return step
        # A leap that the time limit cuts short loses every size in it, so each needs more margin.
        left = self._deadline - time.monotonic()
        return size if 3 ** (size - step) * state.forecast.seconds(size) < left else step

    def _search_to(self, size: int, stop: Stop) -> bool:
        """Make one pass. False means that it was stopped, or met a cap."""
        state = self._state
        new_plan = self._adopt_symmetry(size)
        part = self._begin_pass(size)
        self._pass_began = time.monotonic() - part.seconds
        while len(part.done) < part.cut.shares:
            if not self._gather(part, stop):
                if not stop.requested():
                    state.unfinished = None
                return False
        assert part.findings
        self._end_pass(size, part.findings, part.seconds, stop, same_plan=not new_plan)
        return True

    def _end_pass(
        self, size: int, found: Findings, seconds: float, stop: Stop, *, same_plan: bool
    ) -> None:
        state, question = self._state, self._question
        state.forecast.learn(size, found.nodes.tolist(), seconds, same_plan)
        counts = found.counts(question.family.least_open)
        rows = self._starts.all_rows(state.usual_start, found.rows)
        # One statement, so that Ctrl-C cannot come between a list and the size that it reaches.
        state.counts, state.rows, state.exhausted_to, state.unfinished = counts, rows, size, None
        if self._racing and not self._has_all() and (self._last_size - size) % 2 == 0:
            self._race(size, int(found.nodes.sum()), seconds, stop)

    def _race(self, size: int, nodes: int, seconds: float, stop: Stop) -> None:
        """Repeat a pass from the other kind of start, and change to that if it takes fewer nodes.

        Cycles win with many open checks in a long code, and variables with few in a large set.
        """
        # Each variable is a root of the code itself, and sizes 0 and 1 say little of the rest.
        roots = self._question.code.n * self._plan.covering
        if nodes < RACE_NODES + 4 * roots or size < 2 or seconds > LONGEST_RACE_SECONDS:
            return
        state, began = self._state, time.monotonic()
        counting, other = replace(self._question, list_cap=0), not state.usual_start
        exhauster, plan = self._starts.exhauster(other), self._starts.plan(other)
        decisive = state.usual_start and nodes < MOST_DECISIVE_NODES + 10 * roots
        limit = nodes * (DECISIVE_LEAD if decisive else 1)
        found = exhauster.search(counting, plan, Pass(size), 0, 1, stop, limit)
        if found and found.nodes.sum() <= nodes * (CLEAR_LOSS if state.usual_start else 1):
            state.usual_start, self._exhauster = other, exhauster
            state.forecast.rebase(found.nodes.tolist(), time.monotonic() - began)
        # As sets grow, a start at variables only gains on one at cycles.
        settled = not state.usual_start and nodes >= MOST_DECISIVE_NODES
        self._racing = (bool(found) or not decisive) and not settled

    def _symmetry_is_due(self, size: int) -> bool:
        edges = self._question.code.edges
        # On a large graph the group takes long enough to hold up the small sizes.
        covering = self._starts.covers(self._state.usual_start)
        early = not (self._enough or covering) and edges <= EDGES_FOR_EARLY_SYMMETRY
        ahead = self._state.forecast.nodes(self._last_size if early else size)
        # A cover has its lift already, and gains only seeds for the pairs of bits on each check.
        planning = edges**2 / self._question.code.m if covering else edges
        worth = bool(self._groups) or ahead >= NODES_PER_EDGE_FOR_SYMMETRY * planning
        return worth and covering not in self._refined

    def _adopt_symmetry(self, size: int) -> bool:
        question, usual = self._question, self._state.usual_start
        if not self._symmetry_is_due(size):
            return False
        self._refined.add(covering := self._starts.covers(usual))
        if not (covering or self._groups):
            self._began += symmetry.load_libraries()
            self._groups.append(symmetry.generators(question.code, question.colours()))
        if covering or self._groups[0]:
            self._starts.refine(usual, None if covering else self._groups[0])
            return True
        return False

    def _begin_pass(self, size: int) -> Unfinished:
        state = self._state
        digest = plan_digest(self._plan) if self._checkpoint else ""
        part = state.unfinished
        if not part or (part.cut.size, part.plan) != (size, digest):
            shares, threads = 1, self._threads_for(size)
            if self._executor_for(size):
                shares, threads = max(state.forecast.shares(size), LEAST_REMOTE_SHARES), 1
            elif self._checkpoint:
                shares = state.forecast.shares(size)
            part = state.unfinished = Unfinished(state.forecast.cut(size, threads, shares), digest)
        return part

    def _threads_for(self, size: int) -> int:
        return self._threads if self._state.forecast.nodes(size) >= NODES_FOR_THREADS else 1

    def _executor_for(self, size: int) -> Executor | None:
        worth = self._state.forecast.nodes(size) >= NODES_FOR_EXECUTOR
        return self._options.get("executor") if worth else None

    def _gather(self, part: Unfinished, stop: Stop) -> bool:
        """Search the shares that are missing, and add each to `part`."""
        inherited = bool(part.done)
        missing = sorted(set(range(part.cut.shares)).difference(part.done))
        with closing(self._shares(part.cut, missing, stop)) as results:
            for share, found in results:
                if found is None:
                    return False
                if part.findings and part.findings.signature != found.signature:
                    if not inherited:
                        raise InputError("the workers run different versions of ldpc-anneal")
                    part.done, part.findings = [share], found  # another version cut the tree
                    return True
                part.findings = part.findings.joined(found) if part.findings else found
                part.done.append(share)
                part.seconds = time.monotonic() - self._pass_began
                if self._is_past_cap(part.findings):
                    return False
                if self._checkpoint:
                    self._checkpoint.save(self._state)
        return len(part.done) == part.cut.shares

    def _is_past_cap(self, found: Findings) -> bool:
        return len(found.rows) > 0 and found.weight() > self._question.list_cap + 0.5

    def _shares(
        self, cut: Pass, shares: list[int], stop: Stop
    ) -> Generator[tuple[int, Findings | None]]:
        question, threads = self._question, self._threads_for(cut.size)
        plan = self._plan
        if executor := self._executor_for(cut.size):
            yield from remote_shares(executor, question, plan, cut, shares, stop)
            return
        for share in shares:
            yield share, self._exhauster.search(question, plan, cut, share, threads, stop)

    def _progress(self) -> SearchProgress:
        state, part = self._state, self._state.unfinished
        size = part.cut.size if part else state.exhausted_to + 1
        nodes = state.forecast.nodes
        if part and part.cut.shares > 1:
            fraction = len(part.done) / part.cut.shares
        else:
            fraction = state.forecast.fraction(size, self._exhauster.nodes()) if part else 0.0
        spent = time.monotonic() - self._pass_began
        whole_pass = spent / fraction if fraction > 0.01 else state.forecast.seconds(size)
        later = []
        if not self._enough and size < self._last_size:
            later = [*range(size + 1, self._last_size - self._leap() + 1), self._last_size]
        left = whole_pass * (1 - fraction + sum(map(nodes, later)) / nodes(size))
        return SearchProgress(state.exhausted_to, size, fraction, left)
