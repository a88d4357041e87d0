"""Choosing a run's result among its last good codes, by their waterfalls and their error rates."""

import math
from collections.abc import Callable

import numpy as np

from anneal._annealer.gauge import Gauge, errors_for
from anneal._archive import Archive, Candidate
from anneal._archive.unmet import unmet_constraints
from objectives import error_floor
from objectives.internal import Clock, pass_on_interrupt

SECONDS_PER_FINALIST, MOST_FINALISTS = 6.0, 8
MOST_SIMULATED = 12  # codes whose waterfall is tried
PREFERENCE = 0.1  # in nats, for each place in the objective's own order; estimates are noisy


def chosen(
    archive: Archive, gauge: Gauge, at: float, seconds: float, progress: Callable[[str], None]
) -> Candidate | None:
    """None if every code but the start loses too much in the waterfall."""
    clock, wanted = (
        Clock(seconds or None),
        int(np.clip(seconds / SECONDS_PER_FINALIST, 1, MOST_FINALISTS)),
    )
    finalists: list[Candidate] = []
    limit = gauge.settings.waterfall_at
    progress("simulating the last codes")
    for candidate in _contenders(archive)[:MOST_SIMULATED]:
        code = candidate.code
        if len(finalists) < wanted and (
            limit is None or gauge.headroom(code, limit, errors_for(code)) >= 0
        ):
            finalists.append(candidate)
    scores: dict[int, list[tuple[float, float]]] = {each.index: [] for each in finalists}
    places = {each.index: place for place, each in enumerate(finalists)}
    while len(finalists) > 1:  # each round drops the worse half, and gives the rest more time
        progress(f"comparing {len(finalists)} codes")
        share = clock.left / math.ceil(math.log2(len(finalists))) / len(finalists)
        for each in finalists:
            how = gauge.arguments(each.code)
            how["seed"] += len(finalists)
            floor = error_floor(at=at, time_limit=max(share, 1), **how)
            pass_on_interrupt(floor.stopped)
            point = floor.points[0] if floor.points else None
            rate = (point.fer or point.fer_interval[1]) if point else 1
            scores[each.index].append((math.log(rate), share))
        finalists.sort(key=lambda each: _mean(scores[each.index]) + PREFERENCE * places[each.index])
        finalists = finalists[: (len(finalists) + 1) // 2]
    return finalists[0] if finalists else None


def _mean(pairs: list[tuple[float, float]]) -> float:
    return sum(value * weight for value, weight in pairs) / sum(weight for _, weight in pairs)


def _contenders(archive: Archive) -> list[Candidate]:
    """The trials' best codes, and then codes that stages began with, from the latest back."""
    assert archive.start
    ranked = [(c.best.rank, archive._best_of(c)) for c in archive._head.chains.values() if c.best]
    bests = [index for _, index in sorted(ranked) if index is not None]
    history = archive.history()
    starts = np.flatnonzero((history.parent < 0) & (history.trial == history.trial[bests[0]]))
    back = np.unique(np.geomspace(1, len(starts), MOST_SIMULATED).astype(int))
    found = {archive.start.code: archive.start}
    for index in (*bests[:MOST_FINALISTS], *starts[-back].tolist()):
        candidate = archive[index]
        if not unmet_constraints(candidate.code, archive.settings) or archive.unmet:
            found.setdefault(candidate.code, candidate)
    return list(found.values())[1:]
