"""Shares frames out among the points and the two methods, in rounds that follow their errors."""

import math
from collections.abc import Callable, Mapping

from objectives._floor import constants
from objectives._floor.allowance import Allowance, Executors, Task
from objectives._floor.sampler import PointSampler


def sample_in_rounds(
    wanted: Callable[[], Mapping[PointSampler, float]],
    lowest: float,
    executors: Executors,
    allowance: Allowance,
) -> None:
    """`wanted` gives the points for the next round, each with the importance of its squared error.
    Rounds grow, so that an easy estimate ends soon, and shrink again towards the end."""
    fitting, before = allowance.part(constants.FITTING_SHARE), executors.frames
    while allowance.left:
        samplers = {each: weight for each, weight in wanted().items() if not each.is_precise}
        if not samplers:
            return
        frames = min(
            constants.ROUND_GROWTH * (executors.frames - before),
            constants.ROUND_SHARE * executors.frames_in(allowance),
        )
        part = allowance
        if fitting.left:
            frames, part = min(frames, executors.frames_in(fitting)), fitting
        spent = executors.frames
        executors.run(_tasks(samplers, frames, lowest, executors, allowance), allowance)
        if part is fitting:
            fitting.frames -= executors.frames - spent
        may_fit = executors.frames_in(fitting) > frames
        if not may_fit:
            fitting.frames = 0
        for sampler in samplers:
            sampler.end_round(may_fit=may_fit, allowance=allowance)


def _tasks(
    samplers: Mapping[PointSampler, float],
    frames: float,
    lowest: float,
    executors: Executors,
    allowance: Allowance,
) -> list[Task]:
    """Runs come first, since they are lost if they are cut short."""
    needs = {
        sampler: [math.sqrt(importance) * need for need in sampler.needs()]
        for sampler, importance in samplers.items()
    }
    total, pieces = sum(map(sum, needs.values())), executors.pieces(allowance)
    runs, pushes = [], []
    for sampler, (pushed, carried) in needs.items():
        runs += sampler.runs(
            frames * carried / total, math.ceil(pieces * carried / total), lowest, allowance
        )
        pushes += sampler.pushes(frames * pushed / total, math.ceil(2 * pieces * pushed / total))
    return runs + pushes
