"""What a study tunes, and how the values that Optuna draws become a trial's settings."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from optuna import distributions as kinds

from anneal._chain.chain import Scored
from anneal._problem.ensemble import checks_for, least_multiplicity, lift_of, lifts_for
from anneal._problem.protograph import copies_of
from anneal._settings.parts import Source
from anneal._settings.settings import SOURCES, Settings
from anneal._study.ensembles import DegreeSpace, distribution_of, own_degrees, threshold_of
from anneal._study.forms import least_tried
from anneal._study.plan import RANGES, StudyPlan, is_range
from anneal._study.proposer import Distributions
from objectives import InputError
from objectives.internal import Scoring, readers

# These shape a trial's start, so a trial that goes on from a code draws none of them.
OF_THE_START = ("lift", "start", "augment", "base_moves", "form", "balance")
ENSEMBLE = ("lift", "regular", "lambda_", "rho")
INHERITED = (*ENSEMBLE, "product", "rate")
LOGARITHMIC = ("temperature", "cooling", "period", "ratio", "choices", "base_moves")
USUAL_BALANCE = 0.3


def with_ensemble(given: Mapping[str, Any], plan: StudyPlan) -> dict[str, Any]:
    """Ranges for lambda with a rate and a length need no other ensemble, so one is made up."""
    if not plan.degrees or given.keys() & set().union(*SOURCES):
        return dict(given)
    if plan.rate is None or "length" not in given:
        raise InputError("ranges for lambda need a length, and a rate or an ensemble that has it")
    n = readers.whole(2, 2**62)(given["length"], "length")
    degrees = DegreeSpace(plan.degrees, n, checks_for(n, plan.rate), 0)
    return dict(given) | degrees.ensemble(degrees.middle, 1)


def with_usual_ranges(plan: StudyPlan, settings: Settings, fixed: Collection[str]) -> StudyPlan:
    """Add a range for each setting that the user left open and that has an effect here."""
    source = settings._part(Source)
    usual, lifted = {}, lift_of(source) > 1 or "lift" in plan.ranges
    if not lifted and len(lifts := _harmless_lifts(plan, settings)) > 1:
        usual["lift"] = lifts if len(lifts) > 2 else [1, *lifts]  # two would be a range
    if settings.rate and not (settings.lift or "lift" in plan.ranges):
        largest = lifts_for(settings.length or 0, settings.rate)
        usual["lift"] = (largest * 3)[:3]  # two would be a range
    idle = {
        "balance": not settings.max_ones,
        "form": settings.objective != "classes" or "product" in fixed or not _is_full(source),
    }
    usual |= {
        name: ends for name, ends in RANGES.items() if not idle.get(name) and name not in fixed
    }
    return replace(plan, ranges=usual | plan.ranges)


def _is_full(source: Source) -> bool:
    """Whether every start lifts the base graph that joins each check to each variable, once."""
    lift = lift_of(source)
    if source.protograph:
        return bool((np.array(source.protograph) == 1).all()) and copies_of(source, lift) == 1
    return bool(source.regular and source.length == source.regular[1] * lift)


def _harmless_lifts(plan: StudyPlan, settings: Settings) -> list[int]:
    """The lifts whose codes lie in the very ensemble that was named, if nothing else is asked.

    The best short codes are often lifted ones, which edge swaps alone do not reach.
    """
    constrained = (
        settings.frozen or settings.full_rank or (settings.girth or 4) > 4 or settings.augment
    )
    if settings.lift or not (settings.regular or settings.lambda_):
        return [1]
    if constrained or plan.degrees or plan.rate:
        return [1]
    whole, lifts = own_degrees(settings._part(Source), 1), [1]
    common = math.gcd(*(count for side in whole for count in Counter(side.tolist()).values()))
    for lift in (lift for lift in range(2, common + 1) if common % lift == 0):
        with suppress(InputError):
            base = own_degrees(settings._part(Source), lift)
            same = all(np.array_equal(b.repeat(lift), w) for b, w in zip(base, whole, strict=True))
            if same and least_multiplicity(*base) == 1:
                lifts.append(lift)
    return lifts


class Space:
    def __init__(self, settings: Settings, plan: StudyPlan) -> None:
        self.settings, self.plan, self._source = settings, plan, settings._part(Source)
        self.metrics = ["stopping sets", "1-out sets"] if plan.pareto else ["objective"]
        if settings.channel:
            self.metrics = ["log10 of the FER"]
        self._degrees: DegreeSpace | None = None
        if plan.pareto and settings.objective != "ts+ss":
            raise InputError("a Pareto front needs the two objectives of --objective ts+ss")
        if "form" in plan.ranges and not _is_full(self._source):
            raise InputError("form needs a full base graph, lifted in one step")
        if settings.protograph and (plan.degrees or plan.rate or plan.threshold):
            raise InputError("a protograph has its own degrees, rate and threshold")
        self.lifts = [lift_of(self._source)]
        if plan.degrees or "lift" in plan.ranges or plan.rate or plan.threshold:
            self.lifts = self._feasible_lifts()

    def distributions(self, *, fresh: bool = True) -> Distributions:
        """Of a fresh trial, or of one that goes on."""
        drawn: Distributions = {}
        for name, values in self.plan.ranges.items():
            if not fresh and name in OF_THE_START:
                continue
            if name == "lift":
                drawn[name] = kinds.CategoricalDistribution(self.lifts)
            elif not is_range(values):
                drawn[name] = kinds.CategoricalDistribution(values)
            else:
                is_whole, log = isinstance(values[0], int), name in LOGARITHMIC and values[0] > 0
                kind = kinds.IntDistribution if is_whole else kinds.FloatDistribution
                drawn[name] = kind(values[0], values[1], log=log)
        for degree, (low, high) in self.plan.degrees.items() if fresh else ():
            drawn[f"lambda_{degree}"] = kinds.FloatDistribution(low, high)
        return drawn

    def first_draw(self) -> dict[str, Any]:
        """The settings' own values, as nearly as the ranges allow."""
        own = {"lift": lift_of(self._source), "balance": USUAL_BALANCE, "ratio": Scoring.ratio}
        own |= {name: value for name, value in vars(self.settings).items() if value is not None}
        if self._degrees:
            shares = distribution_of(own_degrees(self._source, 1)[0])
            own |= {f"lambda_{degree}": share for degree, share in shares}
        return {name: _nearest(own.get(name), kind) for name, kind in self.distributions().items()}

    def first_settings(self) -> Settings:
        """Those of trial 0."""
        return replace(self.settings, **self.changes(self.first_draw(), [], None))

    def changes(
        self, draw: Mapping[str, Any], tried: Sequence[Mapping[str, Any]], best: Scored | None
    ) -> dict[str, Any]:
        """The settings of a fresh trial that differ from the study's, given those before."""
        settings = self.settings
        changes = {name: value for name, value in draw.items() if name in self.plan.ranges}
        lift = changes.get("lift", lift_of(self._source))
        if form := changes.pop("form", None):
            rows = settings.regular[0] if settings.regular else len(settings.protograph or ())
            changes |= least_tried([lift], rows, form, tried)
        if self._degrees:
            wish = np.array([draw[f"lambda_{degree}"] for degree in self._degrees.degrees])
            changes |= self._degrees.ensemble(wish, lift)
            changes |= {name: None for name in ("regular", "rate") if getattr(settings, name)}
        if changes.get("augment", settings.augment) and not settings.code:
            ensemble = {name: value for name, value in changes.items() if name in ENSEMBLE[1:]}
            degrees = own_degrees(replace(self._source, **ensemble), lift)
            if lift == 1 or least_multiplicity(*degrees) > 1:
                changes["augment"] = 0  # only a simple base graph can be augmented
            elif settings.moves is not None and "augment" in draw and "base_moves" not in draw:
                changes["base_moves"] = min(settings.base_moves, max(settings.moves // 4, 1))
        return changes

    def _feasible_lifts(self) -> list[int]:
        settings, plan, own = self.settings, self.plan, lift_of(self._source)
        if settings.code or not settings.length:
            raise InputError("a given code has its own lift, degrees, rate and threshold")
        n, least = settings.length, plan.threshold or 0
        m = checks_for(n, plan.rate) if plan.rate else len(own_degrees(self._source, own)[1]) * own
        if least > m / n:
            raise InputError(
                f"no code of rate {1 - m / n:.4g} has a BEC threshold of {least:g}: capacity allows"
                f" {m / n:.4g}"
            )
        lifts = wanted = plan.ranges.get("lift", [own])
        if is_range(wanted):
            lifts = list(range(wanted[0], min(wanted[1], n) + 1))
        if not (lifts := sorted({lift for lift in lifts if not n % lift and not m % lift})):
            raise InputError(f"no lift in {wanted} divides both n = {n} and m = {m}")
        if plan.degrees:
            self._degrees = DegreeSpace(plan.degrees, n, m, least)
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
            degrees = own_degrees(self._source, lift)
        except InputError:
            return -1
        return threshold_of(*degrees) if len(degrees[1]) * lift == m else -1


def _nearest(value: Any, distribution: Any) -> Any:
    if isinstance(distribution, kinds.CategoricalDistribution):
        return value if value in distribution.choices else distribution.choices[0]
    if value is None:
        return distribution.low
    return min(max(value, distribution.low), distribution.high)
