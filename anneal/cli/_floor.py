"""What `floor` and `compare` share."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click

from anneal._doubts import DOUBTS
from anneal.cli._options import numbers, stacked
from anneal.cli._printing import note, progress
from objectives import Decoder, ErrorFloor, FloorPoint, Link
from objectives.internal import limits

LEAST_SHOWN_SHARE = 0.005
_CHANNELS = [name for name in Link.choices["channel"] if name != "bec"]

points_options = stacked(
    click.option(
        "--channel",
        required=True,
        metavar=f"[{'|'.join(_CHANNELS)}]",
        help="The channel.",
    ),
    click.option(
        "--at",
        multiple=True,
        metavar="X,Y",
        callback=lambda _context, _parameter, given: (
            numbers(",".join(given), "--at") if given else None
        ),
        help="Estimate at these points: Eb/N0 in dB, or crossover probabilities.",
    ),
    click.option(
        "--fer",
        type=float,
        metavar="P",
        help="Follow the curve down to this frame error rate, and find the Eb/N0 that it needs.",
    ),
    click.option(
        "--ber", type=float, metavar="P", help="The same for a bit error rate, in place of --fer."
    ),
    click.option(
        "--samples",
        type=int,
        metavar="N",
        help="Decode about N frames, in place of --time. A seed then repeats the result.",
    ),
    click.option("--seed", type=int, metavar="S", help="By default one is drawn, and printed."),
)


@contextmanager
def staged_bar(
    time_limit: float | None, samples: int | None
) -> Iterator[Callable[[str, float], None]]:
    """Yield a `progress` callback that takes a stage, and the seconds spent."""
    seconds = time_limit or (math.inf if samples else limits.FLOOR_SECONDS)
    with progress() as show:
        yield lambda stage, spent: show(stage, spent / seconds)


def point_facts(point: FloorPoint) -> dict[str, object]:
    return vars(point) | {"shares": {f"{a},{b}": share for (a, b), share in point.shares.items()}}


def rate_text(point: FloorPoint, digits: int) -> str:
    if point.fer is not None:
        return f"{point.fer:.{digits}e}"
    return f"< {point.fer_interval[1]:.1e}"


def blamed(point: FloorPoint, most: int) -> str:
    shares = [(f"({a},{b})", share) for (a, b), share in point.shares.items()][:most]
    shares.append(("waterfall or no small set", point.unexplained))
    return ", ".join(f"{name} {x:.0%}" for name, x in shares if x > LEAST_SHOWN_SHARE) or "-"


def goal_text(fer: float | None, ber: float | None) -> str | None:
    if fer:
        return f"FER {fer:g}"
    return f"BER {ber:g}" if ber else None


def required_text(result: ErrorFloor) -> str:
    if not (found := result.required):
        return "not reached"
    return point_text(result.link, found.at, *found.interval)


def point_text(link: Link, at: float, low: float, high: float) -> str:
    axis = link.channel.axis
    digits = ".2f" if axis.in_decibels else ".3g"
    middle = axis.point.replace(":g", "").format(format(at, digits))
    return f"{middle} ({low:{digits}} to {high:{digits}})"


def note_doubts(result: ErrorFloor, goal: str | None, prefix: str = "") -> None:
    for doubt, words in DOUBTS.items():
        if doubted := [f"{point.at:g}" for point in result.points if doubt in point.doubts]:
            note(f"{prefix}at {', '.join(doubted)}, {words}. Give a longer --time.")
    if goal and not result.required and not result.stopped:
        advice = "If it is still falling, give a longer --time."
        note(f"{prefix}the estimated curve does not come down to {goal}. {advice}")
    _note_quantiser(result, prefix)
    if result.stopped:
        cause = "the time ran out" if result.stopped == "time" else "interrupted"
        note(f"{prefix}{cause}, with {len(result.points)} of the points estimated")


def _note_quantiser(result: ErrorFloor, prefix: str) -> None:
    decoder = result.decoder
    points = [f"{point.at:g}" for point in result.points if (point.quantiser or 0) > 0.5]
    if not (points and isinstance(decoder, Decoder) and decoder.bits and decoder.step):
        return
    flags = [f"--step {2 * decoder.step:g}", f"--step {decoder.step / 2:g}"]
    flags.append(f"--bits {decoder.bits + 1}")
    if decoder.posterior_bits:
        flags.append(f"--posterior-bits {decoder.posterior_bits + 2}")
    note(
        f"{prefix}at {', '.join(points)}, the quantiser causes most failures: the same decoder in"
        f" floating point corrects them. Try {', '.join(flags[:-1])} or {flags[-1]}."
    )
