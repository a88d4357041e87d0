"""For objectives on (a, b) sets: what the start and the best code do under a decoder."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from scipy.sparse.csgraph import connected_components

from anneal import plots
from anneal._archive import Archive, Candidate
from anneal._archive.floor_check import NOTABLE_SHARE, blamed_classes
from anneal._archive.records import class_level
from anneal._curve import simulated_above
from anneal._link_words import described
from anneal._plots.style import BLUE, ORANGE
from anneal._report.code_sections import KEY, drawing
from anneal._report.markup import Html, figure, table, tag
from anneal._settings.record import link_of_record, own_decoder_in
from objectives import Code, ErrorFloor, Family, FloorPoint, Link, Simulation, error_floor
from objectives.internal import Clock, Question, derived_seed, exhaust, limits, pass_on_interrupt

_COLORS = {"start": ORANGE, "best": BLUE}
_MOST_CLASSES = 12
_MOST_BLAMED = 4  # for each code
_LEAST_SHARE = 0.005
_STEP = 0.75  # dB between the floor's points


Class = tuple[int, int]


@dataclass
class Decoding:
    """Of one code. `point` is the estimate at the run's point, if there is one.

    `reach` gives, for each b, the size up to which `classes` is whole. It is the same for the start
    and the best code. `examples` has a set of each class that is past the archive's lists.
    """

    candidate: Candidate
    curve: Simulation
    floor: ErrorFloor
    point: FloorPoint | None
    classes: dict[Class, int]
    reach: dict[int, int] = field(default_factory=dict)
    examples: dict[Class, list[int]] = field(default_factory=dict)

    @property
    def shares(self) -> dict[Class, float]:
        return self.point.shares if self.point else {}

    @cached_property
    def listed(self) -> list[dict[str, Any]]:
        return self.candidate.rows()


def investigate_decoding(
    archive: Archive, codes: dict[str, Candidate], clock: Clock, **options: Any
) -> dict[str, Decoding]:
    """Without a channel of the run's own, it takes AWGN. It takes sum-product too in place of a
    user's decoder, which an archive only names."""
    settings, check, link = archive.settings, archive.floor, link_of_record(archive.settings)
    link = link.for_codes(*(candidate.code for candidate in codes.values()))
    own_decoder, at = own_decoder_in(settings), check.at if check else codes["best"].at
    seed = derived_seed([int(settings.get("seed", 0))])
    how: dict[str, Any] = {"channel": link, "seed": seed, "threads": options["threads"]}
    found: dict[str, Decoding] = {}
    points: list[float] = []
    for (name, candidate), share in zip(codes.items(), (0.4, 0.65), strict=True):
        own = Clock(clock.limit(share))
        curve = simulated_above(candidate.code, time_limit=own.limit(0.25) or 1, **how)
        pass_on_interrupt(curve.points[-1].ended_by)
        points = points or _points(link, at, curve.points[-1].at)
        # The run's own check had more time.
        known = (check.point(name),) if check and check.point(name).fer and not own_decoder else ()
        fresh = points[len(known) :] or points
        floor = error_floor(candidate.code, at=fresh, time_limit=own.limit() or 1, **how)
        pass_on_interrupt(floor.stopped)
        floor = replace(floor, points=known + floor.points)
        point = next((each for each in floor.points if each.at == points[0]), None)
        found[name] = Decoding(candidate, curve, floor, point, candidate.classes())
    families = [family for family in archive.families if family.by_class]
    for number, family in enumerate(families):
        own = Clock(clock.limit(2 / (len(families) - number + 1)))
        _list_alike(found, family, own, options)
    return found


def _points(link: Link, at: float | None, last_simulated: float) -> list[float]:
    """The run's point first, and one to each side of it."""
    axis = link.channel.axis

    def quieter(value: float, steps: int) -> float:
        return axis.rounded(axis.decibels(value) + _STEP * steps)

    at = quieter(last_simulated, 3) if at is None else at
    return list(dict.fromkeys([at, quieter(at, -1), quieter(at, 1)]))


def _blamed(found: dict[str, Decoding]) -> list[Class]:
    """The start's worst classes, and then the best code's, each by falling share."""
    return blamed_classes((each.point for each in found.values() if each.point), _MOST_BLAMED)


def _list_alike(found: dict[str, Decoding], family: Family, clock: Clock, options: Any) -> None:
    """List both codes as far as either was listed, and one size further if that is blamed."""
    odd, codes = family.least_open, found.values()
    size = max(each.candidate.exhausted_to(family) for each in codes)
    if size < limits.MAX_SET_SIZE and any(a > size and b == odd for a, b in _blamed(found)):
        size += 1
    for each, share in zip(codes, (0.5, 1), strict=True):
        listed = each.candidate.exhausted_to(family)
        if listed < size:
            rest = Question(each.candidate.listed_code, family, listed + 1, (), limits.MAX_SETS)
            more = exhaust(rest, size, options | {"time_limit": clock.limit(share)})
            pass_on_interrupt(more.stopped)
            each.classes |= more.counts
            sizes = (more.rows[:, 1:] >= 0).sum(axis=1)
            for a, b in more.counts:
                each.examples[a, b] = more.rows[sizes == a][0, 1 : a + 1].tolist()
            size = max(listed, more.exhausted_to)
    for each in codes:
        each.reach[odd] = size
        each.classes = {(a, b): n for (a, b), n in each.classes.items() if b != odd or a <= size}


def curves(found: dict[str, Decoding]) -> Iterator[Html]:
    def draw(axes: Axes) -> None:
        for name, each in found.items():
            rates: dict[str, Any] = {"simulation": each.curve, "floor": each.floor}
            plots.plot_error_rates(axes, **rates, label=name, color=_COLORS[name])

    floor = found["best"].floor
    caption = (
        f"Frame error rates ({described(floor.link)}). Dots are simulated, and the curve"
        " with its 95% band is estimated. A cross marks an estimate in doubt, and a triangle an"
        " upper limit."
    )
    yield tag("h2", "Error rates, and the classes before and after")
    yield tag("div", figure(draw, "Error rates", caption, (5.6, 4.4)), _table(found), kind="two")


def _table(found: dict[str, Decoding]) -> Html:
    def cells(each: Decoding, size: int, odd: int) -> tuple[str, str]:
        share, is_listed = each.shares.get((size, odd), 0), size <= each.reach.get(odd, 0)
        count = f"{each.classes.get((size, odd), 0):,}" if is_listed else "–"
        return count, f"{share:.0%}" if share >= _LEAST_SHARE else ""

    best, shown = found["best"], _blamed(found)
    # Counts that changed tell more than those of the frozen columns, which both codes share.
    changed = {pair for pair, _ in found["start"].classes.items() ^ best.classes.items()}
    others = sorted(
        (changed or best.classes.keys()) - {*shown}, key=lambda pair: class_level(*pair)
    )
    shown += others[: max(_MOST_CLASSES - len(shown), 0)]
    rows = [
        [f"({a},{b})", *(cell for each in found.values() for cell in cells(each, a, b))]
        for a, b in shown
    ]
    header = ["class (a,b)", *(f"{name}: {what}" for name in found for what in ("sets", "share"))]
    unit = best.floor.link.channel.axis.point
    at = next((f" at {unit.format(each.point.at)}" for each in found.values() if each.point), "")
    kind = list(best.candidate._lists)[-1].kind
    sizes = ", ".join(f"{a} for b = {b}" for b, a in best.reach.items() if a > 0)
    note = (
        f"The counts are exact, and are of {kind} sets and codewords. Both codes were listed up to"
        f" the size {sizes or 0}; a dash marks a larger class. A share is the estimated part of the"
        f" failures{at} that were caught in any set of the class. The worst classes come first."
    )
    return tag("div", table(header, rows), tag("p", note, kind="aside"))


def culprits(found: dict[str, Decoding]) -> Iterator[Html]:
    yield tag("h2", "The sets to blame")
    meaning = (
        "One set of each class that the table blames, in its order. Where the sets of a class were"
        " rated, it is the most harmful one."
    )
    yield tag("p", meaning, KEY, kind="aside")
    for name, each in found.items():
        blamed = [pair for pair in _blamed(found) if each.shares.get(pair, 0) >= NOTABLE_SHARE]
        sets = {pair: _connected_set(each, *pair) for pair in blamed}
        drawings = [
            drawing(*place, f"{name}: a ({a},{b}) set, whose class has {each.shares[a, b]:.0%}")
            for (a, b), place in sets.items()
            if place
        ]
        yield tag("div", *drawings, kind="three")
        if unknown := ", ".join(f"({a},{b})" for (a, b), place in sets.items() if not place):
            yield tag("p", f"The {name} code's lists hold no set of {unknown}.", kind="aside")
        elif not blamed:
            yield tag("p", f"For the {name} code, no class was blamed in the time.", kind="aside")


def _connected_set(found: Decoding, size: int, odd: int) -> tuple[Code, Sequence[int]] | None:
    for code, bits in _sets_of_class(found, size, odd):
        columns = code.H[:, list(bits)].astype(int)
        if connected_components(columns.T @ columns)[0] == 1:
            return code, bits
    return None


def _sets_of_class(found: Decoding, size: int, odd: int) -> Iterator[tuple[Code, Sequence[int]]]:
    """The most harmful first, each with the code whose bits it names."""
    candidate = found.candidate
    for b, bits, _ in found.point.culprits if found.point else ():
        if (len(bits), b) == (size, odd):
            yield candidate.code, bits
    # Only `code` has punctured bits, and only a DVB code has its bits in another order.
    code = candidate.listed_code if candidate._lacks_an_edge else candidate.code
    rows = [row for row in found.listed if (row["a"], row["b"]) == (size, odd)]
    for row in sorted(rows, key=lambda row: -np.nan_to_num(row.get("chance", 0))):
        yield code, row["members"]
    if (size, odd) in found.examples:
        yield code, found.examples[size, odd]
