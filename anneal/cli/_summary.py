"""How `run`, `study` and `show` describe an archive."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import click

from anneal._annealer.run import RunProgress
from anneal._annealer.verdict import FloorCheck, blamed_classes, rate_name, stored_check
from anneal._archive import Archive, Candidate
from anneal._archive.records import class_level
from anneal._doubts import doubts_in_words, sentence
from anneal.cli._floor import point_text
from anneal.cli._printing import print_facts, print_json, print_table
from objectives import Family
from objectives.internal import channel_of

CLASSES_SHOWN, MOST_BLAMED = 4, 3


def run_watcher(
    bar: Any, share_done: Callable[[RunProgress], float]
) -> Callable[[RunProgress], None] | None:
    def show(now: RunProgress) -> None:
        bar.set_postfix_str(f"{now.candidates:,} candidates, {now.standing}", refresh=False)
        bar.update(share_done(now) - bar.n)

    return None if bar.disable else show


def print_summary(archive: Archive, as_json: bool, **extra: object) -> None:
    """Print how the best code compares with the start, and then the `extra` facts."""
    check = stored_check(archive)
    if as_json:
        print_json(archive.summary() | floor_facts(check) | extra)
        return
    if check:
        _print_check(archive, check)
    facts: dict[str, object] = {}
    for name, candidate in (("start", archive.start), ("best", archive.best)):
        if candidate:
            facts[name] = f"candidate {candidate.index}" if check else describe(candidate)
    if archive.unmet:
        facts["unmet"] = "; ".join(archive.unmet)
    facts["candidates"] = f"{len(archive):,}"
    if archive.trials:
        facts["trials"] = len(archive.trials)
    if not archive.finished:
        facts["state"] = "still running, or killed (continue with --resume)"
    print_facts(facts | {k: f"{v:.4g}" if isinstance(v, float) else v for k, v in extra.items()})


def floor_facts(check: FloorCheck | None) -> dict[str, object]:
    return {"floor": asdict(check) | {"better": check.better}} if check else {}


def _print_check(archive: Archive, check: FloorCheck) -> None:
    """The answer, and then the figures behind it, in a column for each code."""
    click.echo("\n".join([sentence(check.verdict), *doubts_in_words(check.doubts, "--check"), ""]))
    assert archive.start and archive.best
    codes = {"start": archive.start, "best": archive.best}
    axis = channel_of(archive.settings["channel"]).axis
    at = archive.settings["at"] if check.at is None else check.at
    points = {name: check.point(name, at) for name in codes}
    rows: dict[str, list[str]] = {}
    if check.fer and (required := check.required):
        rows[f"needed for FER {rate_name(check.fer)}"] = [
            point_text(axis, *required[name]) if name in required else "not reached"
            for name in codes
        ]
    if fall := check.waterfall:
        label = f"simulated FER at {axis.point.format(fall['at'])}"
        rows[label] = [f"{fall[name]:.2g}" for name in codes]
    rows[f"estimated FER at {axis.point.format(at)}"] = [
        "{:.1e} ({:.1e} to {:.1e})".format(point.fer, *point.fer_interval)
        if point.fer
        else "not estimated in the time"
        for point in points.values()
    ]
    for a, b in blamed_classes(points.values(), MOST_BLAMED):
        rows[f"  caught in ({a},{b}) sets"] = [
            f"{point.shares.get((a, b), 0):.0%}" for point in points.values()
        ]
    if any(point.unexplained for point in points.values()):
        rows["  caught in no small set"] = [f"{each.unexplained:.0%}" for each in points.values()]
    width = max(map(len, rows))
    print_table(["", *codes], ([label.ljust(width), *cells] for label, cells in rows.items()))
    click.echo()


def describe(candidate: Candidate) -> str:
    lists = [describe_list(candidate, f) for f in candidate._lists if not f.by_class]
    if reaches := {f.least_open: candidate.exhausted_to(f) for f in candidate._lists if f.by_class}:
        counts, chances = candidate.classes(), _class_chances(candidate)
        classes = sorted(counts, key=lambda pair: (-chances[pair], class_level(*pair)))
        shown = [f"{counts[a, b]:,} of ({a},{b})" for a, b in classes[:CLASSES_SHOWN]]
        more = ", ..." * (len(classes) > CLASSES_SHOWN)
        sizes = ", ".join(f"{a} for b = {b}" for b, a in reaches.items() if a > 0)
        within = f"listed up to the size {sizes}" if sizes else "nothing was listed"
        lists.append(f"{', '.join(shown) or 'no set'}{more} ({within})")
    return f"candidate {candidate.index}: {'; '.join(lists)}"


def _class_chances(candidate: Candidate) -> dict[tuple[int, int], float]:
    """The sum of the failure chances in each class; all 0 unless the run is for a decoder."""
    chances: dict[tuple[int, int], float] = defaultdict(float)
    for family, stored in candidate._lists.items():
        for size, chance in zip(stored.sets.sizes, stored.sets.chances, strict=False):
            chances[int(size), family.least_open] += 0 if math.isnan(chance) else chance
    return chances


def describe_list(candidate: Candidate, family: Family) -> str:
    reach, distance = candidate.exhausted_to(family), candidate.distance(family)
    if reach < 0:
        return f"{family.name} sets not searched"
    if distance is None:
        return f"no {family.name} set up to size {reach}"
    if family.by_class:
        return f"{family.name} sets: {candidate.multiplicity(family):,} of size {distance}"
    return f"{family.name} distance {distance}, multiplicity {candidate.multiplicity(family):,}"
