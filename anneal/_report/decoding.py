"""For objectives on (a, b) sets: what the start and the best code do under a decoder."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from matplotlib.axes import Axes

from anneal import plots
from anneal._archive import Archive, Candidate
from anneal._archive.floor_check import blamed_classes
from anneal._archive.records import class_level
from anneal._curve import simulated_above
from anneal._link_words import described
from anneal._plots.style import BLUE, ORANGE
from anneal._report.code_sections import KEY, drawing
from anneal._report.markup import Html, figure, table, tag
from anneal._settings.record import link_of_record, own_decoder_in
from objectives import ErrorFloor, Link, Simulation, error_floor
from objectives.internal import Clock, Question, derived_seed, exhaust, limits, pass_on_interrupt

_COLORS = {"start": ORANGE, "best": BLUE}
_MOST_CLASSES, _MOST_BLAMED, _MOST_DRAWINGS = 12, 4, 3  # the last two for each code
_LEAST_SHARE = 0.005
_STEP = 0.75  # dB between the floor's points


@dataclass(frozen=True)
class Decoding:
    """Of one code. `reach` gives, for each b, the size up to which `classes` is whole. It is the
    same for the start and the best code."""

    candidate: Candidate
    curve: Simulation
    floor: ErrorFloor
    classes: dict[tuple[int, int], int] = field(default_factory=dict)
    reach: dict[int, int] = field(default_factory=dict)

    @property
    def shares(self) -> dict[tuple[int, int], float]:
        return self.floor.points[0].shares if self.floor.points else {}

    @property
    def pictured(self) -> list[tuple[int, tuple[int, ...], float]]:
        """The worst orbits, each by its odd checks, one set's bits and its share."""
        worst = self.floor.points[0].culprits[:_MOST_DRAWINGS] if self.floor.points else ()
        return [culprit for culprit in worst if culprit[2] >= _LEAST_SHARE]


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
        known = (check.point(name),) if check and not own_decoder else ()
        fresh = points[len(known) :] or points
        floor = error_floor(candidate.code, at=fresh, time_limit=own.limit() or 1, **how)
        pass_on_interrupt(floor.stopped)
        floor = replace(floor, points=known + floor.points)
        found[name] = Decoding(candidate, curve, floor)
    return _with_classes(found, clock, options)


def _points(link: Link, at: float | None, last_simulated: float) -> list[float]:
    """The run's point first, and one to each side of it."""
    axis = link.channel.axis

    def quieter(value: float, steps: int) -> float:
        return axis.rounded(axis.decibels(value) + _STEP * steps)

    at = quieter(last_simulated, 3) if at is None else at
    return list(dict.fromkeys([at, quieter(at, -1), quieter(at, 1)]))


def _blamed(found: dict[str, Decoding]) -> list[tuple[int, int]]:
    """The classes with the greatest shares, and those of the pictured sets."""
    points = [point for each in found.values() for point in each.floor.points[:1]]
    pictured = [(len(bits), odd) for each in found.values() for odd, bits, _ in each.pictured]
    return list(dict.fromkeys([*blamed_classes(points, _MOST_BLAMED), *pictured]))


def _with_classes(
    found: dict[str, Decoding], clock: Clock, options: dict[str, Any]
) -> dict[str, Decoding]:
    """Both codes are listed as far as either was, and one size further if that is blamed."""
    candidates = {name: each.candidate for name, each in found.items()}
    classes, reach = {name: each.classes() for name, each in candidates.items()}, {}
    families = [family for family in candidates["best"]._lists if family.by_class]
    for number, family in enumerate(families):
        odd = family.least_open
        sizes = {name: each.exhausted_to(family) for name, each in candidates.items()}
        affordable = min(max(sizes.values()) + 1, limits.MAX_SET_SIZE)
        blamed = (min(a, affordable) for a, b in _blamed(found) if b == odd)
        wanted, own = (
            max(*sizes.values(), *blamed),
            Clock(clock.limit(2 / (len(families) - number + 1))),
        )
        for (name, candidate), share in zip(candidates.items(), (0.5, 1), strict=True):
            if sizes[name] < wanted:
                limited: Any = options | {"time_limit": own.limit(share)}
                more = exhaust(Question(candidate.listed_code, family), wanted, limited)
                pass_on_interrupt(more.stopped)
                classes[name] |= more.counts
                wanted = min(wanted, max(sizes[name], more.exhausted_to))
        reach[odd] = wanted
    return {
        name: replace(
            each,
            classes={(a, b): count for (a, b), count in classes[name].items() if a <= reach[b]},
            reach=reach,
        )
        for name, each in found.items()
    }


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

    def level(pair: tuple[int, int]) -> int:
        return class_level(*pair)

    best, shown = found["best"], _blamed(found)
    # Counts that changed tell more than those of the frozen columns, which both codes share.
    changed = {pair for pair, _ in found["start"].classes.items() ^ best.classes.items()}
    others = sorted((changed or best.classes.keys()) - {*shown}, key=level)
    shown += others[: max(_MOST_CLASSES - len(shown), 0)]
    rows = [
        [f"({a},{b})", *(cell for each in found.values() for cell in cells(each, a, b))]
        for a, b in sorted(shown, key=level)
    ]
    header = ["class (a,b)", *(f"{name}: {what}" for name in found for what in ("sets", "share"))]
    unit = best.floor.link.channel.axis.point
    at = "".join(f" at {unit.format(point.at)}" for point in best.floor.points[:1])
    kind = list(best.candidate._lists)[-1].kind
    sizes = ", ".join(f"{a} for b = {b}" for b, a in best.reach.items() if a > 0)
    note = (
        f"The counts are exact, and are of {kind} sets and codewords. Both codes were listed up to"
        f" the size {sizes or 0}; a dash marks a larger class. A share is the estimated part of the"
        f" failures{at} that were caught in any set of the class."
    )
    return tag("div", table(header, rows), tag("p", note, kind="aside"))


def culprits(found: dict[str, Decoding]) -> Iterator[Html]:
    yield tag("h2", "The sets to blame")
    meaning = (
        "Of the listed sets, noise on these leads to the most failures, though the decoder may end"
        " in a larger set. The worst comes first, and each stands for all its symmetric images."
    )
    yield tag("p", meaning, KEY, kind="aside")
    for name, each in found.items():
        drawings = [
            drawing(each.candidate.code, bits, f"{name}: a ({len(bits)},{odd}) set")
            for odd, bits, _ in each.pictured
        ]
        nothing = tag("p", f"No single set of the {name} code stands out.", kind="aside")
        yield tag("div", *drawings, kind="three") if drawings else nothing
