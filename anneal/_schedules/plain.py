"""What every schedule does, and the schedule of one stage."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from anneal._archive.records import Scale
from anneal._chain.budget import Budget
from anneal._chain.chain import Chain
from anneal._chain.kernel import NO_TARGET, Ending, Rules, Stage, relaxed
from anneal._problem.problem import Problem
from objectives import Stopped
from objectives.internal import scoring_of


class Step(NamedTuple):
    """Work between two stages. The schedule that it returns is saved."""

    phase: str
    take: Callable[[Problem, Budget], Schedule]


class Schedule(Struct, frozen=True, kw_only=True, eq=False):
    """The loop takes each `next_step`, anneals the `stage`, and goes on with `after_stage`.

    A schedule never changes, so any copy of it can go on, in any process.
    """

    chain: Chain
    must_relax: bool = False
    ended: Stopped | None = None
    """If a step has found that going on is of no use."""

    def next_step(self, problem: Problem) -> Step | None:
        return Step("thinning out short cycles", self._relax) if self.must_relax else None

    @property
    def leaves_start(self) -> bool:
        """Whether the next step replaces the start, which must then be recorded without lists."""
        return False

    def stage(self, problem: Problem) -> Stage:
        scoring, best = scoring_of(problem.objective), self.chain.best
        level, *most_sets = problem.target or (NO_TARGET,)
        advice = "--objective floor with --fer, or --objective classes with a small --max-size,"
        return Stage(
            graph=problem.graph(self.chain.design),
            scoring=scoring,
            families=len(scoring.families),
            rules=Rules.of(problem),
            tuning=problem.tuning,
            goal=Ending(level=level, multiplicity=most_sets[0] if most_sets else math.inf),
            scale=Scale(),
            to_beat=best.score if best else None,
            advice="a smaller --max-size or --max-odd" if scoring.by_level else advice,
        )

    def after_stage(self, problem: Problem, ending: Stopped) -> Schedule | Stopped:
        """What follows a stage that has come to its end, or else why the trial ends."""
        raise NotImplementedError

    def _rules_for_relaxing(self, problem: Problem) -> Rules:
        return Rules.for_relaxing(problem)

    def _relax(self, problem: Problem, budget: Budget) -> Schedule:
        rules, chain = self._rules_for_relaxing(problem), self.chain
        design = relaxed(chain.design, rules, problem.tuning.seed or 0, budget)
        return replace(self, chain=chain.restarted(design, chain.origin), must_relax=False)


class PlainSchedule(Schedule, frozen=True, tag="plain"):
    """One stage, which ends at the target."""

    def after_stage(self, problem: Problem, ending: Stopped) -> Stopped:
        best, by_level = self.chain.best, scoring_of(problem.objective).by_level
        if ending == "no sets" and by_level and best and best.score.value > -math.inf:
            return "no move"  # the sets that are left lie in frozen columns
        return ending
