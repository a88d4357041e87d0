"""How `run`, `study` and `show` describe an archive."""

import math
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict

import click

from anneal._annealer.session import Progress
from anneal._archive import Archive, Candidate, FloorCheck
from anneal._archive.floor_check import blamed_classes
from anneal._archive.records import class_level
from anneal._doubts import doubts_in_words, sentence
from anneal._link_words import described, fer_in_words
from anneal._problem.encoding import encodes_by_substitution, shares_information_set
from anneal._settings.record import link_of_record, own_decoder_in
from anneal.cli._floor import point_text
from anneal.cli._printing import note, print_facts, print_json, print_table, progress
from objectives import Code, Family, Stopped
from objectives.internal import validate

CLASSES_SHOWN, MOST_BLAMED = 4, 3
MAX_RANKED_CHECKS = 50_000
_ENDINGS: dict[Stopped, str] = {
    "no sets": "the best code has no set within the size limit, so nothing is left to improve",
    "no move": "no move was found that keeps the degrees, the frozen columns, the girth and the"
    " rank; --frozen none, --girth 4 and --no-full-rank release the last three",
    "waterfall": "the waterfall's tail makes the failures, and no shift changes that; a better base"
    " graph (--max-ones) or more iterations might",
    "frozen": "the floor lies in the frozen columns, where no move reaches it; --frozen none lets"
    " them change, but the encoder may then lose its structure",
    "interrupt": "interrupted; continue with --resume",
}


@contextmanager
def watching() -> Iterator[Progress]:
    with progress() as show:
        yield lambda now: show(
            now.phase, now.done, f"{now.candidates:,} candidates, {now.standing}"
        )


def note_ending(stopped: Stopped, archive: Archive) -> None:
    if stopped in _ENDINGS:
        note(_ENDINGS[stopped])
    is_due = archive.settings.get("channel") and archive.settings["check"] != 0
    if is_due and not archive.floor and stopped != "interrupt":
        note("no time was left to check the result; --resume checks it")


def print_result(archive: Archive, as_json: bool, **extra: object) -> None:
    """The summary at the end of a run, with what the start had and what the best code has."""
    facts: dict[str, object] = {"file": str(archive.path)}
    if archive.start and archive.best:
        first = archive.start.code
        start, best = _structure(first, first), _structure(archive.best.code, first)
        if as_json:
            facts |= best | {"start": start}
        else:
            facts |= {key.replace("_", " "): _beside(best[key], start[key]) for key in best}
    print_summary(archive, as_json, **facts | extra)


def _structure(code: Code, start: Code) -> dict[str, object]:
    facts: dict[str, object] = {"n": code.n, "m": code.m}
    facts["lift"] = code.dvb_group() or code.lift
    if code.m > MAX_RANKED_CHECKS:  # its rank can take minutes
        return facts | dict.fromkeys(("rank", "rate", "girth", "information", "easy_encoding"))
    information = (start if shares_information_set(code, start) else code).information_bits()
    return facts | {
        "rank": code.rank(),
        "rate": code.rate(),
        "girth": code.girth(),
        "information": validate.bit_ranges(information),
        "easy_encoding": encodes_by_substitution(code),
    }


def _beside(best: object, start: object) -> str:
    def text(value: object) -> str:
        if isinstance(value, bool):
            return "yes" if value else "no"
        return f"{value:.4g}" if isinstance(value, float) else str(value or "-")

    return (
        f"{text(best)}, as at the start" if best == start else f"{text(best)}, from {text(start)}"
    )


def print_summary(archive: Archive, as_json: bool, **extra: object) -> None:
    """Print how the best code compares with the start, and then the `extra` facts."""
    check = archive.floor
    if as_json:
        print_json(archive.summary() | floor_facts(check) | extra)
        return
    if check:
        _print_check(archive, check)
    facts: dict[str, object] = {}
    for name, candidate in (("start", archive.start), ("best", archive.best)):
        if candidate:
            facts[name] = f"candidate {candidate.index}" if check else describe(candidate)
    if archive.settings.get("from_lacks_an_edge") and not check:
        facts["sets"] = "of the lifted code, which has one edge more than the DVB code"
    if archive.unmet:
        facts["unmet"] = "; ".join(archive.unmet)
    facts["candidates"] = f"{len(archive):,}"
    if archive.trials:
        facts["trials"] = len(archive.trials)
    if not archive.finished:
        facts["state"] = "still running, or killed (continue with --resume)"
    print_facts(facts | {k: f"{v:.4g}" if isinstance(v, float) else v for k, v in extra.items()})


def floor_facts(check: FloorCheck | None) -> dict[str, object]:
    if not check:
        return {}
    return {"floor": asdict(check) | {"confirmed": check.confirmed, "better": check.better}}


def _print_check(archive: Archive, check: FloorCheck) -> None:
    """The answer, and then the figures behind it, in a column for each code."""
    link = link_of_record(archive.settings)
    words = described(link)
    if own := own_decoder_in(archive.settings):
        words = f"{link.channel.name}, {own}, {link.count} bits count"
    lines = [sentence(check.verdict), *doubts_in_words(check.doubts, "--check"), "", words]
    click.echo("\n".join(lines))
    axis, codes = link.channel.axis, ("start", "best")
    points = {name: check.point(name) for name in codes}
    rows: dict[str, list[str]] = {}
    if required := check.required:
        rows[f"needed for {check.target}"] = [
            point_text(link, *required[name]) if name in required else "not reached"
            for name in codes
        ]
    if fall := check.waterfall:
        label = f"simulated FER at {axis.point.format(fall['at'])}"
        rows[label] = [f"{fall[name]:.2g}" for name in codes]
    rows[f"estimated FER at {axis.point.format(check.at)}"] = list(
        map(fer_in_words, points.values())
    )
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
        found = f"{', '.join(shown) or 'no set'}{more} (listed up to the size {sizes})"
        lists.append(found if sizes else "not searched")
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
