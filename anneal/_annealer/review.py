"""Between the stages of a run for a decoder's floor, real error rates steer it.

A stage that loses too much in the waterfall is undone, the operating point follows the code, and
with `max_ones` the base graph changes.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from anneal._annealer.base_design import BaseDesign
from anneal._annealer.constraints import rules_of
from anneal._annealer.gauge import Gauge, floor_slope
from anneal._annealer.kernel import relax
from anneal._annealer.lifting import base_checks_of, from_base_edges, with_base_edges
from anneal._annealer.state import Kept, Stage, Steering
from anneal._archive.records import Sets
from anneal._settings.settings import Settings, seconds_of
from objectives.internal import Graph, code_of, derived_seed

BALANCES, DESIGN_STEPS = (0.02, 0.9), 6  # the range that a design tries, in so many steps
DESIGN_MOVES, DESIGN_WORK = 1500, 200_000  # for each; the second bounds the moves times the edges
DESIGN_MARGIN = 0.012  # in dB; a design that barely holds the waterfall has every stage undone
MOST_COMPARED = 3
FULL_EFFORT_SECONDS, EFFORTS = 150, (0.1, 4)  # a run of that length has the effort 1
ESTIMATE_SECONDS = 3.0
FIRST_FOLLOWING, FOLLOWING_GROWTH = 6, 3  # the stages after which the operating point is found anew
MOST_STRENGTHENED = 2  # stalled stages after which an edge goes to a column that is much to blame
# Lists whose sum is so many times below the estimated rate get at most so many times the work.
MOST_SHORTFALL, MOST_WORK_GROWTH = 30, 16
STAGES_WHILE_SHORT = 3  # after which such lists are measured again
NUMBERS_PER_DECIBEL = 10_000  # so that, across trials, a code with a lower point ranks first


class Review:
    """Its methods raise InterruptedError once `must_stop` says so."""

    def __init__(
        self, settings: Settings, stage: Stage, threads: int, must_stop: Callable[[], bool]
    ) -> None:
        self._settings, self._must_stop = settings, must_stop
        self._gauge = Gauge(settings, threads, stage.offset, must_stop)
        self._seed = derived_seed([settings.seed or 0, stage.offset])

    def following(
        self, ended: Stage, stage: Stage, best: Graph, source: int, lists: tuple[Sets, ...]
    ) -> tuple[Graph, int]:
        """Completes `stage`, which follows `ended` and its `best` code, the candidate `source`.
        Returns the graph that it starts from, and the candidate that this is made of."""
        steering, value = stage.steering, ended.position["best_key"]["value"]
        steering.stages += 1
        if not steering.designed:
            steering.designed, steering.kept = True, None
            stage.limits, stage.stalled, stage.number = None, False, stage.number + 1
            return self._designed(best), source
        if steering.on_trial and not stage.stalled:  # a new base graph is first annealed in full
            return best, source
        if not (kept := steering.kept) or self._is_kept(ended, stage, best):
            steering.kept = kept = kept_of(best, source, value)
            self._follow(stage, best, value)
        else:
            steering.undone, stage.number = steering.undone + 1, stage.number + 1
            best = from_base_edges(best, kept.degrees, np.array(kept.checks))
        was_on_trial, steering.on_trial = steering.on_trial, False
        due = stage.stalled and not was_on_trial and self._may_strengthen(steering)
        if due and kept.candidate == source:
            steering.strengthened += 1
            design = BaseDesign(self._settings, best, self._seed)
            if design.strengthen(_blame(best, lists)):
                steering.on_trial, stage.stalled, stage.number = True, False, stage.number + 1
                return design.lifted(), source
        return best, kept.candidate

    def _may_strengthen(self, steering: Steering) -> bool:
        """The sets are a guide only once they are known to make most of the failures."""
        if self._settings.fer and not steering.lists_suffice:
            return False
        return bool(self._settings.max_ones) and steering.strengthened < MOST_STRENGTHENED

    def _is_kept(self, ended: Stage, stage: Stage, best: Graph) -> bool:
        steering, at = stage.steering, self._settings.waterfall_at
        key = ended.position["best_key"]
        to_beat = steering.on_trial and steering.kept
        if to_beat and (key["unmet"] or key["value"] >= to_beat.value):
            return False
        if at is not None:
            steering.headroom = self._gauge.holds_waterfall(code_of(best), at)
        return steering.headroom >= 0

    def _follow(self, stage: Stage, graph: Graph, value: float) -> None:
        """The point moves only towards more noise, and not into the waterfall."""
        settings, steering, axis = self._settings, stage.steering, self._gauge.channel.axis
        if not (settings.fer and stage.limits) or steering.stages < steering.next_following:
            return
        steering.next_following = max(FOLLOWING_GROWTH * steering.stages, FIRST_FOLLOWING)
        assert settings.at is not None and settings.waterfall_at is not None
        at = settings.at if steering.at is None else steering.at
        point = self._gauge.estimate(code_of(graph), at, ESTIMATE_SECONDS)
        if not point or not point.fer:
            return
        shortfall = point.fer / max(10**value, 1e-300)
        steering.lists_suffice = shortfall <= MOST_SHORTFALL
        if not steering.lists_suffice:
            growth = min(math.sqrt(shortfall), MOST_WORK_GROWTH)
            stage.limits = replace(stage.limits, work=growth * stage.limits.work)
            steering.next_following = steering.stages + STAGES_WHILE_SHORT
        # An annealed code's curve is steeper than a floor.
        gain = math.log(settings.fer / point.fer) / (1.5 * floor_slope(settings.fer))
        place = max(axis.decibels(at) - round(gain, 1), axis.decibels(settings.waterfall_at))
        if place < axis.decibels(at):
            steering.at = axis.rounded(place)
            stage.number += int(NUMBERS_PER_DECIBEL * (axis.decibels(at) - place)) + 1
            stage.limits = replace(stage.limits, total_at_last_rise=0)
            steering.kept = steering.kept and replace(steering.kept, value=math.inf)

    def _designed(self, start: Graph) -> Graph:
        """The best by measurement of some base graphs that hold the waterfall."""
        settings, given = self._settings, self._settings.balance
        design, allowed = BaseDesign(settings, start, self._seed), {}
        effort = float(np.clip((seconds_of(settings) or math.inf) / FULL_EFFORT_SECONDS, *EFFORTS))
        moves = min(DESIGN_MOVES, DESIGN_WORK // max(int(design.counts.sum()), 1))
        moves = int(moves * (effort if given is None else 1)) + 1
        # The steps close in on the waterfall's limit, or fall away from it if all hold it.
        low, high = BALANCES if given is None else (given, given)
        for step in range(DESIGN_STEPS if given is None else 1):
            balance = math.sqrt(low * high) if step else high
            design.anneal(balance, moves, self._must_stop)
            graph, at = self._relaxed(design.lifted()), settings.waterfall_at
            if at is None or self._gauge.holds_waterfall(code_of(graph), at) >= DESIGN_MARGIN:
                allowed[balance] = graph
            is_too_low = balance in allowed and len(allowed) <= step
            low, high = (balance, high) if is_too_low else (low, balance)
        compared = [allowed[balance] for balance in sorted(allowed)[-MOST_COMPARED:]]
        if len(compared) < 2:
            return compared[0] if compared else start
        return min(compared, key=lambda graph: self._lasting_rate(graph, effort))

    def _relaxed(self, graph: Graph) -> Graph:
        rules = rules_of(self._settings, graph, parallel=False) | {"swaps": float(graph.lift == 1)}
        checks, finished = relax(graph, rules, self._seed, self._must_stop)
        if not finished:
            raise InterruptedError
        return with_base_edges(graph, checks)

    def _lasting_rate(self, graph: Graph, effort: float) -> float:
        """Without the few worst orbits of sets, which annealing will remove."""
        settings, axis = self._settings, self._gauge.channel.axis
        assert settings.at is not None
        at = settings.at
        if settings.fer and settings.waterfall_at is not None:  # a good design gains about so much
            at = axis.at(0.75 * axis.decibels(at) + 0.25 * axis.decibels(settings.waterfall_at))
        if not (point := self._gauge.estimate(code_of(graph), at, ESTIMATE_SECONDS * effort)):
            return math.inf
        lasting = max(1 - sum(share for _, _, share in point.culprits), 0.1)
        return lasting * point.fer if point.fer else point.fer_interval[1]


def kept_of(graph: Graph, candidate: int, value: float = math.inf) -> Kept:
    degrees = graph.degrees[:: graph.lift].tolist()
    return Kept(candidate, degrees, base_checks_of(graph).tolist(), value)


def _blame(graph: Graph, lists: tuple[Sets, ...]) -> np.ndarray:
    """For each block, the sum of the failure chances of the sets that hold one of its bits."""
    blame = np.zeros(graph.n // graph.lift)
    for sets in lists:
        np.add.at(blame, sets.members // graph.lift, np.nan_to_num(sets.chances).repeat(sets.sizes))
    return blame
