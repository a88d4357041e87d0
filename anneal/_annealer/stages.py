"""A chain runs in stages, each from a start of its own. Most chains have one.

augmented   the base graph with degree augmentation, before it is lifted
given       with `light_first`: the start is searched, and nothing moves
light       the variables of high degree are shortened, which makes searches cheap
heavy       only the variables of high degree move, so the light stage's work stays
floor       for a decoder's floor: ranges of sets that are wider than in the stage before
plain       everything else

Light and heavy stages alternate, and each pair raises the distance by one or more.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from anneal._annealer.constraints import check_constraints, frozen_blocks, rules_of
from anneal._annealer.ensemble import (
    base_degrees,
    plain_code,
    product_lift,
    random_base,
    random_lift,
)
from anneal._annealer.floor_stage import floor_goal, has_stalled
from anneal._annealer.lifting import (
    augmented,
    base_of,
    has_parallel_edges,
    with_base_edges,
    without_augmentation,
)
from anneal._annealer.protograph import protograph_base, with_punctured_columns
from anneal._annealer.review import FIRST_FOLLOWING
from anneal._annealer.state import NO_TARGET, Stage, StageKind, Steering
from anneal._annealer.waterfall import waterfall_of
from anneal._archive.records import NOT_REACHED
from anneal._settings.fields import MAX_MOVES
from anneal._settings.settings import Settings, objective_of
from objectives import InputError
from objectives.internal import Graph, graph_of, scoring_of

# Small stopping sets seldom hold a variable of higher degree, yet ruling those out is most of a
# search's work.
LIGHT_DEGREE = 3
MOST_DRIFT = 0.03  # in dB, of the base graph's threshold within a stage


def first_graph(settings: Settings) -> Graph:
    """Check all that can be checked before a run, and return the graph that it begins with."""
    if settings.code:
        graph = graph_of(settings.code)
    elif settings.rate:
        graph = plain_code(settings, _random(settings, 0))
    elif settings.protograph:
        base = protograph_base(settings, _random(settings, 0))
        graph = with_punctured_columns(settings, _lifted(settings, base))
    else:
        graph = _lifted(settings, random_base(*base_degrees(settings), _random(settings, 0)))
    check_constraints(settings, graph)
    if settings.light_first:
        heavy = _heavy_blocks(graph)
        if heavy.all() or not (heavy > frozen_blocks(settings, graph)).any():
            raise InputError(
                f"light_first needs variables of degree {LIGHT_DEGREE} or less, and others of"
                " higher degree that are sent and can move"
            )
    if not settings.augment:
        return graph
    if has_parallel_edges(base := base_of(graph)):
        raise InputError("augment needs a base graph without parallel edges; take a smaller lift")
    return augmented(base, settings.augment)


def first_stage(settings: Settings, graph: Graph | None) -> tuple[Stage, Graph]:
    """Begin with `graph` as it is, or else as the settings say."""
    kind: StageKind = "augmented" if settings.augment and graph is None else _first_real(settings)
    start = settings.start or ("plain" if settings.code else "ace")
    relaxed = graph is not None or start == "plain"
    # A given graph is another trial's best, which has been designed and has left the first point.
    steering = Steering(designed=bool(graph or not settings.max_ones))
    steering.next_following = 0 if graph else FIRST_FOLLOWING
    graph = graph or first_graph(settings)
    return Stage(kind, has_parallel_edges(base_of(graph)), relaxed, steering=steering), graph


def next_stage(
    settings: Settings, stage: Stage, graph: Graph, on_target: bool, offset: int
) -> tuple[Stage, Graph] | None:
    """What follows a stage that has come to its end with `graph`, if anything does."""
    following = Stage("plain", stage.parallel, True, offset, stage.unfinished)
    if stage.kind == "augmented":
        base = without_augmentation(graph, _base_length(settings))
        kind, relaxed = _first_real(settings), settings.start == "plain"
        return replace(following, kind=kind, relaxed=relaxed), _lifted(settings, base)
    if stage.kind == "floor":
        best = with_base_edges(graph, np.array(stage.best_checks))
        following = replace(following, kind="floor", limits=stage.limits, number=stage.number)
        following.stalled, following.steering = has_stalled(stage), replace(stage.steering)
        if stage.outdated and stage.limits and settings.widen:
            following.number = sum(stage.limits.sizes) + 1  # above that of any earlier stage
        return (following, best) if on_target else None
    if stage.kind == "light":
        real = replace(graph, shortened=tuple(stage.shortened))
        return replace(following, kind="heavy", distance=stage.distance), real
    if stage.kind == "plain" or (stage.kind == "heavy" and not on_target):
        return None
    level, key = stage.position["best_level"], stage.position["best_key"]
    distance, multiplicity = _target(settings)
    met = (level, -key["multiplicity"]) >= (distance, -multiplicity) and not key["unmet"]
    if met or level == NOT_REACHED:
        return None
    heavy = np.flatnonzero(np.repeat(_heavy_blocks(graph), graph.lift)).tolist()
    light = replace(graph, shortened=tuple(sorted({*graph.shortened, *heavy})))
    return replace(following, kind="light", shortened=graph.shortened, distance=level + 1), light


def stage_rules(settings: Settings, stage: Stage, graph: Graph) -> dict[str, Any]:
    """The fields of `la_rules`."""
    if stage.kind == "augmented":
        return {
            "lift": 1,
            "frozen": np.zeros(graph.n, np.uint8),
            "free_checks": graph.m - (graph.n - _base_length(settings)),
            "swaps": 1.0,
            "girth": 4,
        }
    rules = rules_of(settings, graph, stage.parallel)
    if stage.kind == "heavy":
        rules["frozen"] |= ~_heavy_blocks(graph)
    if settings.waterfall_at is not None and graph.lift > 1 and rules["swaps"]:
        guide, drift = waterfall_of(settings, graph), stage.steering.headroom / 2
        rules["waterfall"] = guide.handle
        rules["decibels"] = guide.needed(base_of(graph)) + min(max(drift, 0), MOST_DRIFT)
    return rules


def stage_goal(settings: Settings, stage: Stage, graph: Graph) -> dict[str, Any]:
    """The fields of `la_goal`."""
    moves = MAX_MOVES if settings.moves is None else settings.moves
    steps = max(moves + 1 - (stage.offset - stage.unfinished), 1)
    level, multiplicity = _target(settings)
    if stage.limits:
        return {"steps": steps, "level": level} | floor_goal(settings, stage, graph)
    if stage.kind == "augmented":
        steps, level = min(steps, settings.base_moves + 1), NO_TARGET
    elif stage.kind == "given":
        steps = 1
    elif stage.distance < level:
        level, multiplicity = stage.distance, math.inf
    return {"steps": steps, "level": level, "multiplicity": multiplicity}


def _first_real(settings: Settings) -> StageKind:
    if scoring_of(objective_of(settings)).by_failures:
        return "floor"
    return "given" if settings.light_first else "plain"


def _target(settings: Settings) -> tuple[int, float]:
    target = settings.target or (NO_TARGET,)
    return target[0], target[1] if len(target) > 1 else math.inf


def _base_length(settings: Settings) -> int:
    assert settings.length
    return settings.length // settings.block_size


def _heavy_blocks(graph: Graph) -> NDArray[np.bool_]:
    heavy: NDArray[np.bool_] = graph.degrees[:: graph.lift] > LIGHT_DEGREE
    heavy[np.array(graph.punctured, int) // graph.lift] = False
    return heavy


def _lifted(settings: Settings, base: Graph) -> Graph:
    if settings.product:
        return product_lift(base, settings.block_size, settings.product, _random(settings, 1))
    return random_lift(base, settings.block_size, _random(settings, 1))


def _random(settings: Settings, purpose: int) -> np.random.RandomState:
    """numpy keeps this generator's streams the same in every version."""
    assert settings.seed is not None
    return np.random.RandomState([*divmod(settings.seed, 2**32), purpose])
