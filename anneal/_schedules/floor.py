"""Lowering a decoder's floor, in stages between which real error rates steer the run.

Each stage lists sets for the last code that held the waterfall, and anneals it. A stage that loses
too much in the waterfall is undone. The operating point follows the code, and with `max_ones` the
base graph changes too.
"""

from __future__ import annotations

import dataclasses
import math
from functools import partial
from typing import Literal

import numpy as np
from msgspec.structs import replace

from anneal._archive.records import Place, Scale
from anneal._chain.budget import Budget
from anneal._chain.chain import Chain, Scored
from anneal._chain.kernel import Ending, Rules, Stage
from anneal._chain.meter import STEERING, ErrorRateMeter, floor_slope, waterfall_slope
from anneal._problem.problem import Problem
from anneal._problem.waterfall import waterfall_guide
from anneal._schedules.balance import BalanceSearch
from anneal._schedules.base_graph import BaseGraphEditor
from anneal._schedules.lists import ListPlan, planned, scoring_at
from anneal._schedules.plain import Schedule, Step
from objectives import Stopped
from objectives.internal import derived_seed

FALL = 10  # a stage ends once the sum of the failure chances has fallen by this factor
LEAST_PATIENCE = 150  # or after so many moves without gain, or one for each base edge
MOST_DRIFT = 0.03  # in dB, of the base graph's threshold within a stage
MOST_FINALISTS = 8
ESTIMATE_SECONDS = 2.0
FIRST_ESTIMATE, ESTIMATE_GROWTH = 6, 3  # the stages after which the operating point is found anew
# Lists whose sum is so many times below the estimated FER get at most so many times the work.
MOST_SHORTFALL, MOST_WORK_GROWTH = 30, 16
STAGES_WHILE_SHORT = 3  # after which such lists are measured again
NEAR_TARGET = 5  # the operating point stays where the error rate is within this factor
WATERFALL_BLAME = 0.9  # if no set explains this share of the failures there, the run ends
DESIGN_SHARE = 0.35  # of the time, after which the best base graph so far is taken
MOST_STRENGTHENED = 2  # stalled stages after which an edge goes to a column that is much to blame
# A stage also ends once the frozen columns hold the first share of the sum. From the second share
# on, the real failures are sampled, and if the third share of those is theirs too, the run ends.
FROZEN_GOAL, FROZEN_SUSPECT, FROZEN_BLAME = 0.95, 0.9, 0.7

Task = Literal["design", "plan", "blame", "anneal", "guard", "estimate", "strengthen"]


class FloorSchedule(Schedule, frozen=True, kw_only=True, tag="floor"):
    task: Task
    scale: Scale
    plan: ListPlan = ListPlan()
    balance: BalanceSearch | None = None
    first: Scored | None = None
    """The start of the first stage, to which the run falls back until a code is accepted."""
    accepted: tuple[Scored, ...] = ()
    """The last codes that held the waterfall, the latest last."""
    margin: float = 0.0
    """In dB, that the last simulated code left in the waterfall."""
    most_threshold: float = math.inf
    """That a swap of base edges may give in this stage."""
    stages: int = 0
    stalled: bool = False
    """Whether the last stage ended for lack of gain."""
    undone: int = 0
    next_estimate: int = 0
    next_blame: int = 0
    lists_suffice: bool = False
    """Whether their sum was near the last estimated FER."""
    strengthened: int = 0
    on_trial: bool = False
    """Whether the base graph has another edge, which must still prove itself."""

    @classmethod
    def begin(
        cls,
        problem: Problem,
        chain: Chain,
        scale: Scale,
        source: Scored | None,
        *,
        must_relax: bool,
    ) -> FloorSchedule:
        """`scale` has the measured points. A `source` brings its own lists and operating point."""
        assert problem.scenario
        if source and source.score.is_known:
            scale = dataclasses.replace(source.score.scale, waterfall_at=scale.waterfall_at)
            return cls(chain=chain, task="plan", scale=scale)
        floor = problem.scenario.floor
        scale = dataclasses.replace(scale, sizes=floor.sizes)
        schedule = cls(chain=chain, task="plan", scale=scale, must_relax=must_relax)
        schedule = replace(schedule, next_estimate=FIRST_ESTIMATE)
        if problem.constraints.max_ones:
            return replace(schedule, task="design", balance=BalanceSearch.begin(floor.balance))
        return schedule

    @property
    def finalists(self) -> list[Scored]:
        """The codes among which the result is chosen, the most promising first."""
        finalists, best = list(reversed(self.accepted)), self.chain.best
        if best and not any(best.design.is_same(each.design) for each in finalists):
            finalists.insert(0, best)
        return [each for each in finalists if each.score.is_known]

    @property
    def leaves_start(self) -> bool:
        return self.task == "design" and not self.must_relax

    def next_step(self, problem: Problem) -> Step | None:
        steps = {
            "design": Step("designing the base graph", self._design),
            "plan": Step("choosing how far to list the sets", self._plan),
            "blame": Step("sampling where the failures lie", self._blame),
            "guard": Step("simulating the waterfall", self._guard),
            "estimate": Step("moving the operating point", self._estimate),
            "strengthen": Step("adding an edge", self._strengthen),
        }
        return super().next_step(problem) or steps.get(self.task)

    def stage(self, problem: Problem) -> Stage:
        design, plan, tuning = self.chain.design, self.plan, problem.tuning
        graph, scoring = problem.graph(design), scoring_at(problem, self.scale)
        rules = Rules.of(problem)
        if self.most_threshold < math.inf:
            guide = waterfall_guide(problem, graph)
            rules = dataclasses.replace(rules, waterfall=guide, decibels=self.most_threshold)
        if self.undone:  # or the next stage would repeat the one that was undone
            tuning = dataclasses.replace(tuning, seed=derived_seed([tuning.seed or 0, self.undone]))
        aim = plan.total / FALL
        if plan.frozen < FROZEN_SUSPECT * plan.total:
            aim = max(aim, plan.frozen / FROZEN_GOAL)
        patience = max(
            LEAST_PATIENCE, len(design.checks), tuning.period if tuning.cooling < 1 else 0
        )
        goal = Ending(patience=patience, value=math.log10(aim) if aim else -math.inf)
        if plan.may_widen:  # small gains on short lists are worth little
            goal = dataclasses.replace(goal, steps=2 * patience)
        return Stage(
            graph=graph,
            scoring=scoring,
            families=len(scoring.families),
            rules=rules,
            tuning=tuning,
            goal=goal,
            scale=self.scale,
            to_beat=self._fallback.score if self.on_trial else None,
            objective=scoring.stage_fields(
                graph, self.scale.sizes, plan.least_chance, plan.class_chances
            ),
            advice="a run with small --sizes, such as 4,4,4,",
        )

    def after_stage(self, problem: Problem, ending: Stopped) -> Schedule | Stopped:
        if ending not in ("target", "moves"):
            return ending
        if not self.plan.total:
            return "no sets"
        position, best = self.chain.position, self._stage_best
        stalled = ending == "moves" or position["steps"] - position["best"] > LEAST_PATIENCE
        schedule = replace(self, stages=self.stages + 1, stalled=stalled)
        if self.on_trial and not stalled:  # a new base graph is first annealed in full
            return schedule._from(best)
        if self.on_trial and not best.score.beats(self._fallback.score):
            return schedule._undone()
        if self.accepted and best.design.is_same(self._fallback.design):
            return replace(schedule, accepted=self.accepted[:-1])._accepting(problem)
        return replace(schedule, task="guard")

    @property
    def _stage_best(self) -> Scored:
        assert self.chain.stage_best
        return self.chain.stage_best

    @property
    def _fallback(self) -> Scored:
        assert self.first
        return self.accepted[-1] if self.accepted else self.first

    def _meter(self, problem: Problem, budget: Budget) -> ErrorRateMeter:
        return ErrorRateMeter.of(problem, budget, STEERING, self.stages)

    def _from(self, code: Scored) -> FloorSchedule:
        return replace(self, chain=self.chain.restarted(code.design, code.place), task="plan")

    def _undone(self) -> FloorSchedule:
        return replace(self._from(self._fallback), undone=self.undone + 1, on_trial=False)

    def _design(self, problem: Problem, budget: Budget) -> FloorSchedule:
        assert self.balance
        chain = self.chain
        search = self.balance.advanced(problem, chain.design, self.scale, budget)
        if not search.is_done and chain.seconds < DESIGN_SHARE * budget.whole_seconds:
            return replace(self, balance=search)
        chain = chain.restarted(search.result or chain.design, Place(chain.trial, 0))
        return replace(self, chain=chain, balance=None, task="plan")

    def _plan(self, problem: Problem, budget: Budget) -> FloorSchedule:
        assert problem.scenario
        chain, graph = self.chain, problem.graph(self.chain.design)
        widen = problem.scenario.floor.widen and not self.on_trial  # whose values must compare
        plan_lists = partial(planned, problem, graph, self.scale, self.plan)
        scale, plan = budget.run(
            partial(plan_lists, seconds=budget.whole_seconds, widen=widen, stalled=self.stalled)
        )
        first = self.first or Scored(Place(chain.trial, chain.candidates), chain.design)
        is_suspect = plan.frozen >= FROZEN_SUSPECT * plan.total > 0 and not self.on_trial
        task: Task = "blame" if is_suspect and self.stages >= self.next_blame else "anneal"
        schedule = replace(self, scale=scale, plan=plan, first=first, task=task)
        if graph.lift == 1 or problem.constraints.keep_base:
            return schedule
        threshold = waterfall_guide(problem, graph).needed(chain.design.base)
        drift = min(max(self.margin / 2, 0), MOST_DRIFT)
        return replace(schedule, most_threshold=float(threshold + drift))

    def _blame(self, problem: Problem, budget: Budget) -> FloorSchedule:
        """The lists may be too short to show what makes the failures, so samples decide."""
        assert self.scale.at is not None
        code, start = problem.code(self.chain.design), problem.start
        point = self._meter(problem, budget).estimate(code, self.scale.at, ESTIMATE_SECONDS)
        frozen = problem.constraints.frozen_bits(start.lift)
        culprits = point.culprits if point else ()
        if sum(share for _, bits, share in culprits if frozen[list(bits)].all()) >= FROZEN_BLAME:
            return replace(self, ended="frozen")
        return replace(self, task="anneal", next_blame=2 * self.stages + STAGES_WHILE_SHORT)

    def _guard(self, problem: Problem, budget: Budget) -> FloorSchedule:
        assert self.scale.waterfall_at is not None
        code = problem.code(self._stage_best.design)
        margin = self._meter(problem, budget).margin(code, self.scale.waterfall_at)
        schedule = replace(self, margin=margin)
        return schedule._accepting(problem) if margin >= 0 else schedule._undone()

    def _accepting(self, problem: Problem) -> FloorSchedule:
        assert problem.scenario
        best = dataclasses.replace(self._stage_best, holds_waterfall=True)
        schedule = replace(self, accepted=(*self.accepted, best)[-MOST_FINALISTS:], on_trial=False)
        has_target = bool(problem.scenario.target)
        if has_target and self.stages >= self.next_estimate:
            return replace(schedule, task="estimate")
        # The sets are a guide only once they are known to make most of the failures.
        is_guided = self.lists_suffice or not has_target
        may_edit = problem.constraints.max_ones and self.strengthened < MOST_STRENGTHENED
        if may_edit and is_guided and self.stalled and not self.on_trial:
            return replace(schedule, task="strengthen")
        return schedule._from(best)

    def _estimate(self, problem: Problem, budget: Budget) -> FloorSchedule:
        """The point follows the code, but not into the waterfall."""
        scale, plan, best = self.scale, self.plan, self._fallback
        assert problem.scenario and scale.at is not None and scale.waterfall_at is not None
        meter = self._meter(problem, budget)
        code = problem.code(best.design)
        point = meter.estimate(code, scale.at, ESTIMATE_SECONDS)
        due = max(ESTIMATE_GROWTH * self.stages, FIRST_ESTIMATE)
        if not point or not point.fer:
            return replace(self._from(best), next_estimate=due)

        shortfall = point.fer / max(10**best.score.value, 1e-300)
        suffice = shortfall <= MOST_SHORTFALL
        ((name, wanted),) = problem.scenario.target.items()
        rate = getattr(point, name)
        is_near = wanted / NEAR_TARGET < rate < wanted * NEAR_TARGET
        in_waterfall = point.unexplained > WATERFALL_BLAME and not suffice and is_near
        if in_waterfall and not problem.constraints.max_ones:
            return replace(self, ended="waterfall")
        if not suffice:
            growth = min(math.sqrt(shortfall), MOST_WORK_GROWTH)
            plan = dataclasses.replace(plan, work=growth * plan.work)
            due = self.stages + STAGES_WHILE_SHORT

        axis = meter.link.channel.axis
        # An annealed code's curve is steeper than a floor.
        slope = max(1.5 * floor_slope(wanted), point.unexplained * 2 * waterfall_slope(code))
        gain = math.log(wanted / rate) / slope
        place = max(axis.decibels(scale.at) - gain, axis.decibels(scale.waterfall_at))
        if not is_near:
            scale = dataclasses.replace(scale, at=axis.rounded(place))
            plan = dataclasses.replace(plan, total_at_last_rise=0)
        schedule = replace(self, scale=scale, plan=plan, next_estimate=due, lists_suffice=suffice)
        return schedule._from(best)

    def _strengthen(self, problem: Problem, budget: Budget) -> FloorSchedule:
        best, blame = self._fallback, np.zeros(len(self.chain.design.degrees))
        for sets in self.chain.lists:
            chances = np.nan_to_num(sets.chances).repeat(sets.sizes)
            np.add.at(blame, sets.members // best.design.lift, chances)
        editor = BaseGraphEditor(problem, best.design, self._meter(problem, budget).seed)
        schedule = replace(self, strengthened=self.strengthened + 1)
        if not editor.strengthen(blame):
            return schedule._from(best)
        edited = schedule._from(Scored(best.place, editor.design()))
        return replace(edited, on_trial=True, stalled=False)
