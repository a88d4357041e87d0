"""Annealing the base graph with degree augmentation, before it is lifted."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from anneal._chain.chain import Chain
from anneal._chain.kernel import Ending, Rules, Stage
from anneal._problem.design import Design
from anneal._problem.problem import Problem
from anneal._problem.starts import lifted
from anneal._schedules.light_first import on_stopping_sets
from anneal._schedules.plain import Schedule
from objectives import Family, InputError, Stopped, StoppingObjective
from objectives.internal import Graph, scoring_of


class AugmentedSchedule(Schedule, frozen=True, tag="augmented"):
    @classmethod
    def begin(cls, problem: Problem, chain: Chain, *, must_relax: bool) -> AugmentedSchedule:
        scoring = scoring_of(problem.objective)
        if scoring.families[0] != Family.k_out(0):
            raise InputError(f"augment removes stopping sets, which {scoring.name} does not list")
        if chain.design.has_parallel_edges:
            cause = "a base graph without parallel edges; take a smaller lift"
            raise InputError(f"augment needs {cause}")
        on_stopping_sets(problem, chain, must_relax=False)  # which refuses now, if at all
        design = Design.of(augmented(chain.design.base, problem.tuning.augment))
        return cls(chain=chain.restarted(design, None), must_relax=must_relax)

    def stage(self, problem: Problem) -> Stage:
        scoring = scoring_of(problem.objective)
        return Stage(
            graph=self.chain.design.graph(),
            scoring=scoring_of(StoppingObjective()),
            families=len(scoring.families),
            rules=self._rules_for_relaxing(problem),
            tuning=replace(problem.tuning, ratio=problem.tuning.ratio or scoring.ratio),
            goal=Ending(steps=problem.tuning.base_moves + 1),
            scale=None,
        )

    def after_stage(self, problem: Problem, ending: Stopped) -> Schedule:
        start, tuning = problem.start, problem.tuning
        base = without_augmentation(self.chain.design.graph(), start.n // start.lift)
        chain = self.chain.restarted(lifted(base, start.lift, tuning), self.chain.current)
        return on_stopping_sets(problem, chain, must_relax=tuning.start == "ace")

    def _rules_for_relaxing(self, problem: Problem) -> Rules:
        """The edges of the added checks never move."""
        start, columns = problem.start, len(self.chain.design.degrees)
        return Rules(1, np.zeros(columns, bool), free_checks=start.m // start.lift, swaps=1.0)


def augmented(base: Graph, amount: int) -> Graph:
    """Tie amount × (d − 2) new variables to each variable of degree d, each by a new check.

    A stopping set then grows by `amount` times its variables' excess over degree 2, which is most
    of what its suppressing weight measures.
    """
    tied = np.repeat(np.arange(base.n), amount * np.maximum(base.degrees - 2, 0))
    extra = np.arange(len(tied))
    variables = np.concatenate([base.owners, tied, base.n + extra])
    checks = np.concatenate([base.checks, base.m + extra, base.m + extra])
    starts = np.concatenate([[0], np.cumsum(np.bincount(variables, minlength=base.n))])
    return Graph(base.m + len(tied), starts, checks[np.argsort(variables, kind="stable")])


def without_augmentation(graph: Graph, n: int) -> Graph:
    """The base graph of n variables from which `augmented` made this graph."""
    m = graph.m - (graph.n - n)
    kept = graph.checks < m
    starts = np.concatenate([[0], np.cumsum(kept)])[graph.starts[: n + 1]]
    return Graph(m, starts, graph.checks[kept])
