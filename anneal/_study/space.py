"""What a study tunes, and how the values that Optuna draws become a trial's settings."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from anneal._annealer.ensemble import Degrees, least_multiplicity
from anneal._annealer.protograph import copies_of
from anneal._settings.settings import SOURCES, Settings, checks_for, lifts_for
from anneal._study.ensembles import DegreeSpace, distribution_of, own_degrees, threshold_of
from anneal._study.forms import factors
from anneal._study.plan import RANGES, StudyPlan, is_range
from anneal._study.trial import TrialRecord
from objectives import InputError
from objectives.internal import Scoring, degree_pair, limits, whole

if TYPE_CHECKING:
    from optuna.distributions import BaseDistribution

# These shape a trial's start, so a trial that goes on from a code draws none of them.
OF_THE_START = ("lift", "start", "augment", "base_moves", "form", "balance")
OF_GOING_ON = ("widen",)
ENSEMBLE = ("lift", "regular", "lambda_", "rho")
INHERITED = (*ENSEMBLE, "product", "rate")
# Below the least free lift, free shifts try the next few lifts, and products those within a share.
NEAREST, NEAR = 3, 0.15
LOGARITHMIC = ("temperature", "cooling", "period", "ratio", "choices", "base_moves")


def with_ensemble(given: Mapping[str, Any], plan: StudyPlan) -> dict[str, Any]:
    """Ranges for lambda with a rate and a length need no other ensemble, so one is made up. With a
    range of lifts and no length, regular degrees stand for a full base graph."""
    if "lift" in plan.ranges and given.get("length") is None and given.get("code") is None:
        given = {"lift": max(plan.ranges["lift"]), **given}
        if given.get("regular"):
            shape = degree_pair(given.pop("regular"), "regular")
            limits.check_dimensions(shape[1], shape[0], math.prod(shape))
            given["protograph"] = np.ones(shape, int)
    if not plan.degrees or given.keys() & set().union(*SOURCES):
        return dict(given)
    if plan.rate is None or "length" not in given:
        raise InputError("ranges for lambda need a length, and a rate or an ensemble that has it")
    n = whole(2, 2**62)(given["length"], "length")
    degrees = _degree_space(replace(plan, threshold=None), n, checks_for(n, plan.rate))
    return dict(given) | degrees.ensemble(np.mean(_ends(plan), axis=1), 1)


def with_usual_ranges(plan: StudyPlan, settings: Settings, fixed: Collection[str]) -> StudyPlan:
    """Add a range for each setting that the user left open and that has an effect here."""
    usual, lifted = {}, settings.block_size > 1 or "lift" in plan.ranges
    if not lifted and len(lifts := _harmless_lifts(plan, settings)) > 1:
        usual["lift"] = lifts if len(lifts) > 2 else [1, *lifts]  # two would be a range
    if settings.rate and not (settings.lift or "lift" in plan.ranges):
        largest = lifts_for(settings.length or 0, settings.rate)
        usual["lift"] = (largest * 3)[:3]  # two would be a range
    idle = {
        "balance": not settings.max_ones,
        "form": settings.objective != "classes" or "product" in fixed or not _is_full(settings),
        "widen": not settings.channel,
    }
    usual |= {
        name: ends for name, ends in RANGES.items() if not idle.get(name) and name not in fixed
    }
    return replace(plan, ranges=usual | plan.ranges)


def _is_full(settings: Settings) -> bool:
    """Whether every start lifts the base graph that joins each check to each variable, once."""
    if settings.protograph:
        return bool((np.array(settings.protograph) == 1).all()) and copies_of(settings) == 1
    return bool(
        settings.regular and settings.length == settings.regular[1] * settings.block_size > 0
    )


def _harmless_lifts(plan: StudyPlan, settings: Settings) -> list[int]:
    """The lifts whose codes lie in the very ensemble that was named, if nothing else is asked.

    The best short codes are often lifted ones, which edge swaps alone do not reach.
    """
    constrained = settings.frozen or settings.full_rank or settings.girth > 4 or settings.augment
    if (
        settings.lift
        or settings.code
        or settings.rate
        or settings.protograph
        or constrained
        or plan.degrees
        or plan.rate
    ):
        return [1]
    whole, lifts = own_degrees(settings, 1), [1]
    common = math.gcd(*(count for side in whole for count in Counter(side.tolist()).values()))
    for lift in (lift for lift in range(2, common + 1) if common % lift == 0):
        with suppress(InputError):
            base = own_degrees(settings, lift)
            same = all(np.array_equal(b.repeat(lift), w) for b, w in zip(base, whole, strict=True))
            if same and least_multiplicity(*base) == 1:
                lifts.append(lift)
    return lifts


class Space:
    def __init__(self, settings: Settings, plan: StudyPlan) -> None:
        self._settings, self._plan = settings, plan
        self.objectives = ["stopping sets", "1-out sets"] if plan.pareto else ["objective"]
        self._degrees: DegreeSpace | None = None
        self._lifts = [settings.block_size]
        if plan.pareto and settings.objective != "ts+ss":
            raise InputError("a Pareto front needs the two objectives of --objective ts+ss")
        if "form" in plan.ranges and not _is_full(settings):
            raise InputError("form needs a full base graph, lifted in one step")
        self.seeks_lift = "lift" in plan.ranges and not (settings.length or settings.code)
        if self.seeks_lift:
            self._lifts = self._open_lifts()
        elif settings.protograph and (plan.degrees or plan.rate or plan.threshold):
            raise InputError("a protograph has its own degrees, rate and threshold")
        elif plan.degrees or "lift" in plan.ranges or plan.rate or plan.threshold:
            self._lifts = self._feasible_lifts()

    def lifts_below(self, free: int | None) -> list[int]:
        return [lift for lift in self._lifts if free is None or lift < free]

    def distributions(self, *, fresh: bool | None = None) -> dict[str, BaseDistribution]:
        """Of a fresh trial, of one that goes on, or of all."""
        from optuna import distributions as kinds

        drawn: dict[str, BaseDistribution] = {}
        for name, values in self._plan.ranges.items():
            if fresh is not None and name in (OF_GOING_ON if fresh else OF_THE_START):
                continue
            if name == "lift" and self.seeks_lift:
                drawn["below"] = kinds.FloatDistribution(0, 1)
                continue
            if name == "lift" or not is_range(values):
                drawn[name] = kinds.CategoricalDistribution(
                    self._lifts if name == "lift" else values
                )
                continue
            kind = kinds.IntDistribution if isinstance(values[0], int) else kinds.FloatDistribution
            drawn[name] = kind(values[0], values[1], log=name in LOGARITHMIC and values[0] > 0)
        for degree, (low, high) in self._plan.degrees.items() if fresh is not False else ():
            drawn[f"lambda_{degree}"] = kinds.FloatDistribution(low, high)
        if fresh is None:
            drawn["restart"] = kinds.CategoricalDistribution([False, True])
        return drawn

    def first_draw(self) -> dict[str, Any]:
        """The settings' own values, as nearly as the ranges allow."""
        settings = self._settings
        draw: dict[str, Any] = {}
        unset = {
            "start": "plain" if settings.code else "ace",
            "lift": settings.block_size,
            "balance": 0.3,
        }
        for name, values in self._plan.ranges.items():
            own = getattr(settings, name, None)
            own = unset.get(name) if own is None else own
            if name in OF_GOING_ON:
                continue
            if name == "lift" and self.seeks_lift:
                draw["below"] = 0.0
            elif name == "lift" or not is_range(values):
                choices = self._lifts if name == "lift" else values
                draw[name] = own if own in choices else choices[0]
            else:
                draw[name] = min(max(Scoring.ratio if own is None else own, values[0]), values[1])
        shares = dict(distribution_of(own_degrees(settings, 1)[0])) if self._degrees else {}
        for degree, (low, high) in self._plan.degrees.items():
            draw[f"lambda_{degree}"] = min(max(shares.get(int(degree), 0.0), low), high)
        return draw

    def changes(
        self, draw: Mapping[str, Any], earlier: Iterable[TrialRecord] = (), free: int | None = None
    ) -> dict[str, Any]:
        """The settings of a fresh trial that differ from the study's. `free` is the least lift
        that is known to be free of the sets."""
        settings = self._settings
        changes = {name: value for name, value in draw.items() if name in self._plan.ranges}
        lifts = [changes.get("lift", settings.block_size)]
        if self.seeks_lift:
            lifts = self.lifts_below(free)[::-1]
            changes["lift"] = lifts[int(draw["below"] ** 3 * min(len(lifts), NEAREST) * 0.999)]
        if form := changes.pop("form", None):
            rows = settings.regular[0] if settings.regular else len(settings.protograph or ())
            near = [lift for lift in lifts if lift >= (1 - NEAR) * lifts[0]]
            pairs = [(lift, factor) for lift in near for factor in factors(lift, rows, form)]
            given = (record.parameters for record in earlier)
            tried = Counter((each.get("lift", lifts[0]), each.get("product")) for each in given)
            changes["product"] = 0
            if pairs:
                changes["lift"], changes["product"] = min(pairs, key=tried.__getitem__)
        lift = changes.get("lift", settings.block_size)
        if settings.channel:  # sums of failure chances compare only on the same sizes
            changes["widen"] = False
        if self._degrees:
            wish = np.array([draw[f"lambda_{degree}"] for degree in self._degrees.degrees])
            changes |= self._degrees.ensemble(wish, lift)
            changes |= {name: None for name in ("regular", "rate") if getattr(settings, name)}
        if changes.get("augment", settings.augment) and not settings.code:
            ensemble = {name: value for name, value in changes.items() if name in ENSEMBLE[1:]}
            degrees = own_degrees(replace(settings, **ensemble), lift)
            if lift == 1 or least_multiplicity(*degrees) > 1:
                changes["augment"] = 0  # only a simple base graph can be augmented
            elif settings.moves is not None and "augment" in draw and "base_moves" not in draw:
                changes["base_moves"] = min(settings.base_moves, max(settings.moves // 4, 1))
        return changes

    def _open_lifts(self) -> list[int]:
        settings, wanted = self._settings, self._plan.ranges["lift"]
        if settings.objective != "classes" or not settings.protograph:
            raise InputError(
                "a range of lifts needs a --length; without one, it seeks the smallest lift of"
                " --regular or --protograph that is free of the sets of --objective classes"
            )
        asked = range(wanted[0], wanted[1] + 1) if is_range(wanted) else sorted(set(wanted))
        least = max(2, *map(max, settings.protograph))
        if not (lifts := [lift for lift in asked if lift >= least]):
            raise InputError(f"this base graph needs a lift of {least} or more")
        return lifts

    def _feasible_lifts(self) -> list[int]:
        settings, plan = self._settings, self._plan
        if settings.code or not settings.length:
            raise InputError("a given code has its own lift, degrees, rate and threshold")
        n, least = settings.length, plan.threshold or 0
        if plan.rate:
            m = checks_for(n, plan.rate)
        else:
            m = len(own_degrees(settings, settings.block_size)[1]) * settings.block_size
        if least > m / n:
            raise InputError(
                f"no code of rate {1 - m / n:.4g} has a BEC threshold of {least:g}: capacity allows"
                f" {m / n:.4g}"
            )
        lifts = wanted = plan.ranges.get("lift", [settings.block_size])
        if is_range(wanted):
            lifts = list(range(wanted[0], min(wanted[1], n) + 1))
        if not (lifts := sorted({lift for lift in lifts if not n % lift and not m % lift})):
            raise InputError(f"no lift in {wanted} divides both n = {n} and m = {m}")
        if plan.degrees:
            self._degrees = _degree_space(plan, n, m)
        thresholds = {lift: self._highest_threshold(lift, m) for lift in lifts}
        if (highest := max(thresholds.values())) < 0:
            raise InputError(f"no graph has these degrees, n = {n}, m = {m} and a lift in {wanted}")
        if highest < least:
            raise InputError(
                f"the highest BEC threshold found for these degrees is {highest:.4f}, not {least:g}"
            )
        return [lift for lift in lifts if thresholds[lift] >= least]

    def _highest_threshold(self, lift: int, m: int) -> float:
        if self._degrees:
            return self._degrees.highest_threshold(lift)
        try:
            degrees: tuple[Degrees, Degrees] = own_degrees(self._settings, lift)
        except InputError:
            return -1
        return threshold_of(*degrees) if len(degrees[1]) * lift == m else -1


def _ends(plan: StudyPlan) -> list[list[float]]:
    return [plan.degrees[degree] for degree in sorted(plan.degrees, key=int)]


def _degree_space(plan: StudyPlan, n: int, m: int) -> DegreeSpace:
    ranges = {int(degree): ends for degree, ends in plan.degrees.items()}
    return DegreeSpace(ranges, n, m, plan.threshold or 0)
