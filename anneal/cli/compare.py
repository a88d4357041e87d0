"""`anneal compare`."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from anneal._comparison import Judged, judged
from anneal._curve import WATERFALL_RATE
from anneal._link_words import described, link_facts
from anneal._plots.error_rates import plot_error_rates
from anneal.cli._code import FLAGS, code_options
from anneal.cli._decoder import link_options, note_unused
from anneal.cli._floor import (
    blamed,
    goal_text,
    note_doubts,
    point_facts,
    points_options,
    rate_text,
    required_text,
    staged_bar,
)
from anneal.cli._help import HelpfulCommand
from anneal.cli._options import check_ending, force_option, json_option, threads_option
from anneal.cli._plot import PICTURES, write_figure
from anneal.cli._printing import INTERRUPTED, note, print_json, print_table
from anneal.cli._scheduler import scheduler_option
from objectives import Code, Distance, Link, error_floor
from objectives.internal import limits, new_file, pass_on_interrupt

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LEGEND = (
    "Distances are proved. The waterfall is simulated. Floors and their classes are estimates,"
    " and ? marks one that is in doubt."
)


@click.command(
    "compare",
    cls=HelpfulCommand,
    examples=[
        "anneal compare wifi:648,1/2 wimax:672,1/2 --channel awgn --fer 1e-8\n"
        "--decoder min-sum -o codes.html"
    ],
    context_settings={"show_default": True},
)
@click.argument("names", metavar="CODE CODE...", nargs=-1, required=True)
@code_options
@points_options
@link_options
@click.option(
    "--time",
    "seconds",
    type=float,
    metavar="SECONDS",
    help=f"The time for each code. Default: {limits.FLOOR_SECONDS:g}.",
)
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help=f"Write a plot ({', '.join(PICTURES)}), or one page (.html).",
)
@threads_option
@scheduler_option
@force_option
@json_option
def command(
    names: tuple[str, ...],
    link: Link,
    seconds: float | None,
    output: Path | None,
    force: bool,
    as_json: bool,
    **settings: Any,
) -> int:
    """Compare the distances, waterfalls and floors of several codes.

    With --fer or --ber, it gives each code's gain in dB over the first.
    """
    check_ending(output, *PICTURES, ".html")
    flags = {name: settings.pop(name) for name in FLAGS}
    at, goal = settings["at"] or [], goal_text(settings["fer"], settings["ber"])
    codes = [Code.load(name, **flags) for name in names]
    link = settings["channel"] = link.for_codes(*codes)
    least: dict[str, Any] = {"samples": 1, "executor": None, "time_limit": seconds}
    for code in codes:  # with next to no work, this refuses a later code before the first is begun
        trial = error_floor(code, **settings | least)
        pass_on_interrupt(trial.stopped)
        seed = settings["seed"] = trial.seed

    results: list[Judged] = []
    try:
        for name, code in zip(names, codes, strict=True):
            with staged_bar(seconds, settings["samples"]) as show:
                results.append(judged(name, code, seconds, show, **settings))
    except KeyboardInterrupt:
        note(f"interrupted, with {len(results)} of {len(codes)} codes done")
    heading = described(link, seed=seed) if results else ""
    header, *rows = _table(results, at, goal)
    if as_json:
        facts = link_facts(link) | {"seed": seed}
        print_json(facts | {"codes": [_facts(each, results[0]) for each in results]})
    elif results:
        click.echo(heading)
        print_table(header, rows)
        click.echo(LEGEND)
    note_unused(link)
    for result in results:
        note_doubts(result.floor, goal, f"{result.name}: ")
    if output and results and output.suffix.lower() == ".html":
        _write_page(output, force, heading, results, [header, *rows])
    elif output and results:
        write_figure(output, force, partial(_draw, results))
    return 0 if len(results) == len(codes) else INTERRUPTED


def _table(results: list[Judged], at: list[float], goal: str | None) -> list[list[str]]:
    """A column for each code, and the header first."""
    labels = ["", "n", "rate", "girth", "stopping distance", "minimum distance"]
    labels.append(f"FER {WATERFALL_RATE:g} at")
    labels += [f"{what} at {value:g}" for value in at for what in ("floor", "worst classes")]
    columns = [_column(result, at) for result in results]
    if goal:
        labels += [f"{goal} at", "gain over the first", "worst classes"]
        for column, result in zip(columns, results, strict=True):
            column += _gain_cells(result, results[0])
    return [list(row) for row in zip(labels, *columns, strict=True)]


def _gain_cells(result: Judged, first: Judged) -> list[str]:
    floor, gain, words = result.floor, result.gain_over(first), "-"
    if gain and result is not first:
        words = "{:+.2f} dB ({:+.2f} to {:+.2f})".format(*gain)
        words = "cannot yet be told apart" if gain[1] <= 0 <= gain[2] else words
    if not (required := floor.required):
        return [required_text(floor), words, "-"]
    nearest = min(floor.points, key=lambda point: abs(point.at - required.at))
    return [required_text(floor) + "?" * bool(nearest.doubts), words, blamed(nearest, 2)]


def _column(result: Judged, at: list[float]) -> list[str]:
    code, waterfall = result.code, result.waterfall
    cells = [result.name, str(code.n), f"{code.rate():.4g}", str(code.girth() or "-")]
    cells += map(_distance, (result.stopping, result.codewords))
    cells.append("-" if waterfall is None else f"{waterfall:.3g}")
    points = {point.at: point for point in result.floor.points}
    for point in map(points.get, at):
        if point is None:
            cells += ["-", "-"]
        else:
            cells += [rate_text(point, 1) + "?" * bool(point.doubts), blamed(point, 2)]
    return cells


def _distance(found: Distance) -> str:
    if found.distance is None:
        return f"> {found.exhausted_to}"
    return f"{found.distance} (×{found.multiplicity})"


def _facts(result: Judged, first: Judged) -> dict[str, object]:
    def some(record: object, names: str) -> dict[str, object]:
        return {name: getattr(record, name) for name in names.split()}

    gain = result.gain_over(first)
    simulated = (point for point in result.simulation.points if point.frames)
    return {
        "code": result.name,
        "n": result.code.n,
        "rate": result.code.rate(),
        "girth": result.code.girth(),
        "stopping": some(result.stopping, "distance multiplicity exhausted_to"),
        "codeword": some(result.codewords, "distance multiplicity exhausted_to"),
        "waterfall": result.waterfall,
        "simulated": [
            some(point, "at frames frame_errors fer fer_interval") for point in simulated
        ],
        **some(result.floor, "kind exhausted_to"),
        "points": list(map(point_facts, result.floor.points)),
        "required": result.floor.required and vars(result.floor.required),
        "gain": gain and gain[0],
        "gain_interval": gain and gain[1:],
    }


def _draw(results: list[Judged], axes: Axes) -> None:
    for result in results:
        plot_error_rates(axes, simulation=result.simulation, floor=result.floor, label=result.name)


def _write_page(
    path: Path, force: bool, heading: str, results: list[Judged], cells: list[list[str]]
) -> None:
    from anneal._report.markup import figure, page, table, tag

    title, (header, *rows) = "Codes compared", cells
    caption = "Dots are simulated, and curves estimated. Bands and bars are 95% intervals."
    drawn = figure(partial(_draw, results), "Frame error rates", caption, (6.4, 4.2))
    curves = tag("div", drawn, kind="wide")
    body = [tag("h1", title), tag("p", heading), table(header, rows), tag("p", LEGEND), curves]
    with new_file(path, force) as scratch:
        scratch.write_text(page(title, body), encoding="utf-8")
