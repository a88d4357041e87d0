"""The defaults that depend on a run's start. An archive records the settings with these filled in.

By default a given code loses nothing that it had: neither its lift, its rank, its girth, its
information set nor its encoder.
"""

import warnings
from dataclasses import replace
from typing import Any

from anneal._problem.encoding import encodes_by_substitution
from anneal._problem.ensemble import base_degrees, checks_for, lift_of
from anneal._problem.starts import first_graph, with_lift
from anneal._settings.declaration import DECODER_FLOOR, ERASURE_FLOOR
from anneal._settings.objective import link_in, objective_kind, objective_of
from anneal._settings.parts import USUAL_LOSS
from anneal._settings.settings import Settings
from anneal._settings.values import PARITY
from objectives import Code, DecoderFloorObjective, InputWarning, find_lift
from objectives.internal import code_of, graph_of, lifted_form, validate

USUAL_COLUMN_WEIGHT = 4  # the mean that a design from a rate may reach
LONGEST_GIRTH = 64
ROOMY = 0.25  # the share of the pairs of checks that a bit joins


def with_defaults(settings: Settings) -> Settings:
    kind = objective_kind(vars(settings))
    name = "floor" if kind in (DECODER_FLOOR, ERASURE_FLOOR) else kind
    settings = _filled(settings, seed=validate.checked_seed(settings.seed), objective=name)
    if settings.code:
        settings = _keeping_structure(settings, settings.code)
    if settings.rate and kind == DECODER_FLOOR and not settings.keep_base:
        settings = _filled(settings, max_ones=USUAL_COLUMN_WEIGHT * (settings.length or 0))
    if settings.rate:
        settings = _for_rate(settings, settings.rate)
    if settings.rate or settings.max_ones:
        settings = _filled(settings, full_rank=True)
    settings = _filled(settings, frozen=(), keep_base=False, girth=4)
    settings = _filled(settings, start="plain" if settings.code else "ace")
    return _for_floor(settings) if kind == DECODER_FLOOR else settings


def _filled(settings: Settings, **defaults: Any) -> Settings:
    unset = {name: value for name, value in defaults.items() if getattr(settings, name) is None}
    return replace(settings, **unset)


def _keeping_structure(settings: Settings, code: Code) -> Settings:
    lift = settings.lift or find_lift(code)
    if not settings.lift and settings.frozen in (None, PARITY) and not settings.max_ones:
        lift = max(lift, lifted_form(graph_of(code)).graph.lift)
    settings = replace(settings, code=with_lift(code, lift), lift=lift)
    if settings.frozen is None and encodes_by_substitution(code):
        settings = _filled(settings, frozen=PARITY, keep_base=lift > 1 and not settings.max_ones)
    if settings.girth is None:
        girth = code_of(first_graph(settings, settings)).girth() or LONGEST_GIRTH
        settings = replace(settings, girth=min(girth, LONGEST_GIRTH))
    return settings


def _for_rate(settings: Settings, rate: float) -> Settings:
    """A long code has room to do without cycles of length 4."""
    n, lift = settings.length or 0, lift_of(settings)
    m = len(base_degrees(settings)[1]) * lift
    if m != checks_for(n, rate):
        chosen = f"the lift {lift} takes {m:,} checks, so the code rate is {1 - m / n:.4f}"
        warnings.warn(chosen, InputWarning, 2)
    pairs = n * USUAL_COLUMN_WEIGHT * (USUAL_COLUMN_WEIGHT - 1)
    return _filled(settings, girth=6 if pairs < ROOMY * m * (m - 1) else 4)


def _for_floor(settings: Settings) -> Settings:
    with warnings.catch_warnings(action="ignore", category=InputWarning):  # `Problem.of` warns
        graph = first_graph(settings, settings)
    link = link_in(settings).for_codes(settings.code or code_of(graph))
    objective = objective_of(settings, link)
    assert isinstance(objective, DecoderFloorObjective)
    objective = objective._with_usual_sets(graph)
    # The codes of one run are counted alike, so the information bits count only where they stay.
    may_change = settings.full_rank is False or not settings.keep_information
    count = "all" if may_change or settings.regular or settings.lambda_ else link.count
    return _filled(
        settings,
        channel=link.channel.name,
        decoder=link.decoder,
        interleaver=link.interleaver,
        count=count,
        kind=objective.kind,
        max_odd=objective.max_odd,
        max_loss=USUAL_LOSS,
    )
