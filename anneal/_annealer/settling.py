"""What a new run decides for itself before its first move, and records with its settings."""

import warnings
from dataclasses import replace
from typing import Any

from anneal._annealer.gauge import Gauge
from anneal._annealer.kernel import relax
from anneal._annealer.lifting import with_base_edges
from anneal._annealer.stages import first_graph, first_stage, stage_rules
from anneal._settings.fields import USUAL_LOSS, Unset
from anneal._settings.settings import Settings, objective_of
from objectives import Code, DecoderFloorObjective, InputWarning
from objectives.internal import checked_seed, code_of

USUAL_COLUMN_WEIGHT = 4  # the mean that a design from a rate may reach
POINT_SECONDS = 4.0  # for finding the operating point
SETTLING = 0  # the purpose of these measurements


def settled(settings: Settings, threads: int | None) -> Settings:
    """With its seed and its girth, and for a decoder's floor its sets and its points."""
    settings = replace(settings, seed=checked_seed(settings.seed))
    if isinstance(settings.girth, Unset) and settings.code and settings.code.girth() != 4:
        settings = replace(settings, girth=6)
    if settings.rate and settings.channel and not (settings.max_ones or settings.keep_base):
        settings = replace(settings, max_ones=USUAL_COLUMN_WEIGHT * (settings.length or 0))
    if settings.rate or settings.max_ones:
        settings = replace(settings, full_rank=True)
    if not isinstance(objective := objective_of(settings), DecoderFloorObjective):
        return settings
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        objective = objective._with_usual_sets(first_graph(settings))
        points = (
            _points(settings, Gauge(settings, threads, SETTLING)) if _measures(settings) else {}
        )
    return replace(settings, kind=objective.kind, max_odd=objective.max_odd, **points)


def _measures(settings: Settings) -> bool:
    return bool(settings.fer) or settings.max_loss is not None


def _start(settings: Settings) -> Code:
    """The first candidate, whose short cycles may have been thinned out."""
    stage, graph = first_stage(settings, None)
    if not stage.relaxed:
        checks, _ = relax(graph, stage_rules(settings, stage, graph), settings.seed or 0, bool)
        graph = with_base_edges(graph, checks)
    return code_of(graph)


def _points(settings: Settings, gauge: Gauge) -> dict[str, Any]:
    axis, start, points = gauge.channel.axis, _start(settings), {}
    if settings.at is None:
        points["at"] = axis.rounded(axis.decibels(gauge.required(start, POINT_SECONDS)))
    loss = USUAL_LOSS if settings.fer and settings.max_loss is None else settings.max_loss
    if loss is not None:
        points["max_loss"] = loss
    if loss is not None and settings.waterfall_at is None:
        quieter = axis.at(axis.decibels(gauge.waterfall(start)) + loss)
        points["waterfall_at"] = float(f"{quieter:.4g}")
    return points
