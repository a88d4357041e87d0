"""Raising the distance first among the variables of low degree.

Small stopping sets seldom hold a variable of high degree, yet ruling those out is most of a
search's work. So after the start has been searched, two stages alternate, and each pair raises the
distance by one or more. In the first the heavy variables are shortened. In the second only they
move, so that the work of the first stays.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from anneal._archive.records import NOT_REACHED
from anneal._chain.chain import Chain
from anneal._chain.kernel import NO_TARGET, Ending, Stage
from anneal._problem.problem import Problem
from anneal._schedules.plain import PlainSchedule, Schedule
from objectives import InputError, Stopped

LIGHT_DEGREE = 3


class LightFirstSchedule(Schedule, frozen=True, kw_only=True, tag="light first"):
    moving: Literal["none", "light", "heavy"] = "none"
    distance: int = NO_TARGET
    """That a light stage and the heavy one after it aim at."""

    def stage(self, problem: Problem) -> Stage:
        stage = super().stage(problem)
        if self.moving == "none":
            return replace(stage, goal=replace(stage.goal, steps=1))
        if self.distance < stage.goal.level:
            stage = replace(stage, goal=Ending(level=self.distance))
        graph, heavy = stage.graph, _heavy_blocks(problem, self.chain)
        if self.moving == "heavy":
            return replace(stage, rules=replace(stage.rules, frozen=stage.rules.frozen | ~heavy))
        known = {*graph.shortened, *np.flatnonzero(heavy.repeat(graph.lift)).tolist()}
        return replace(stage, graph=replace(graph, shortened=tuple(sorted(known))), scale=None)

    def after_stage(self, problem: Problem, ending: Stopped) -> Schedule | Stopped:
        chain = self.chain.restarted(self.chain.design, self.chain.current)
        if self.moving == "light":
            return LightFirstSchedule(chain=chain, moving="heavy", distance=self.distance)
        if self.moving == "heavy" and ending != "target":
            return ending
        level, key = self.chain.position["best_level"], self.chain.position["best_key"]
        goal = super().stage(problem).goal
        reached = (level, -key["multiplicity"]) >= (goal.level, -goal.multiplicity)
        if level == NOT_REACHED or (reached and not key["unmet"]):
            return ending
        return LightFirstSchedule(chain=chain, moving="light", distance=level + 1)


def on_stopping_sets(
    problem: Problem, chain: Chain, *, must_relax: bool
) -> PlainSchedule | LightFirstSchedule:
    """The schedule for the real code, under any objective but a decoder's floor."""
    if not problem.tuning.light_first:
        return PlainSchedule(chain=chain, must_relax=must_relax)
    heavy = _heavy_blocks(problem, chain)
    if heavy.all() or not (heavy & ~problem.constraints.frozen).any():
        raise InputError(
            f"light_first needs variables of degree {LIGHT_DEGREE} or less, and others of"
            " higher degree that are sent and can move"
        )
    return LightFirstSchedule(chain=chain, must_relax=must_relax)


def _heavy_blocks(problem: Problem, chain: Chain) -> NDArray[np.bool_]:
    heavy: NDArray[np.bool_] = chain.design.degrees > LIGHT_DEGREE
    heavy[np.array(problem.start.punctured, int) // problem.start.lift] = False
    return heavy
