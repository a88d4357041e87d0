"""What a run or a study needs in order to go on, and its form in an archive.

Whoever changes a field of any class in it raises VERSION. An archive with another version then goes
on from its best code.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import msgspec
import numpy as np

from anneal._archive import Archive
from anneal._archive.records import Scale, Score
from anneal._chain.chain import Chain, Scored
from anneal._problem.design import Design
from anneal._problem.problem import Problem
from anneal._schedules import AnySchedule, first_schedule
from objectives import InputError

VERSION = b"state 2\n"


class RunState(msgspec.Struct):
    scale: Scale = Scale()
    """The points that were measured on the start."""
    schedules: dict[int, AnySchedule] = {}
    """Of the trials that are under way."""
    resting: dict[int, Chain] = {}
    """Of other trials that may still be needed, as the best one of a study is."""

    def chain(self, trial: int) -> Chain | None:
        return self.schedules[trial].chain if trial in self.schedules else self.resting.get(trial)

    def begin(self, trial: int, problem: Problem, source: Scored | None = None) -> None:
        """Give the trial a schedule if it has none. One with candidates goes on from its best."""
        if trial in self.schedules:
            return
        start = Design.of(problem.start)
        chain = self.resting.pop(trial, Chain(trial, start)).restarted(start, None)
        source = chain.best if chain.has_value else source
        self.schedules[trial] = first_schedule(problem, chain, self.scale, source)

    def frozen(self) -> Callable[[], bytes]:
        """What encodes the state as it is now."""
        return partial(_encoded, RunState(self.scale, dict(self.schedules), dict(self.resting)))


def saved_state(archive: Archive) -> RunState:
    data = archive._segments.state()
    if not data.startswith(VERSION):
        return RunState(resting=_chains_at_their_best(archive))
    try:
        return msgspec.msgpack.decode(data.removeprefix(VERSION), type=RunState, dec_hook=_array)
    except msgspec.MsgspecError as error:
        raise InputError(f"{archive.path}: the state to resume from is damaged: {error}") from None


def _chains_at_their_best(archive: Archive) -> dict[int, Chain]:
    """Of the best trial and the unfinished ones, from the candidates alone."""
    chains, trials, leader = {}, archive.history().trial, archive.best
    for number, entry in archive._head.trials.items():
        is_finished = entry.study and entry.study["state"] not in ("running", "waiting")
        if leader and leader.trial == number:
            candidate = leader
        elif entry.candidates and not is_finished:
            candidate = archive[archive.find(number, entry.best_number or 0)]
        else:
            continue
        unmet, _, tie_break = (entry.best_key or [0, 0, 0])[:3]
        best = None
        if not candidate.auxiliary:
            scale = archive._head.stages[candidate.stage]
            place = int(np.count_nonzero(trials[: candidate.index] == number))
            score = Score(unmet, candidate.objective, tie_break, scale)
            best = Scored.stored(candidate, place, score)
        chains[number] = Chain(
            number,
            Design.of(candidate._graph),
            best=best,
            candidates=entry.candidates,
            unsearched=entry.candidates if best and not best.score.is_known else 0,
            seconds=entry.seconds,
        )
    return chains


def _encoded(state: RunState) -> bytes:
    return VERSION + msgspec.msgpack.encode(state, enc_hook=_numbers)


def _numbers(value: Any) -> Any:
    return (value.dtype.str, value.tobytes()) if isinstance(value, np.ndarray) else value.item()


def _array(kind: type, value: Any) -> Any:
    return np.frombuffer(value[1], value[0])
