"""`anneal floor`."""

from pathlib import Path
from typing import Any

import click

from anneal._link_words import described, link_facts
from anneal.cli._channel import failures_option
from anneal.cli._code import code_argument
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
from anneal.cli._options import force_option, json_option, threads_option
from anneal.cli._plot import plot_option, write_plot
from anneal.cli._printing import exit_status, note, print_json, print_table
from anneal.cli._scheduler import scheduler_option
from objectives import Code, ErrorFloor, FloorPoint, Link, error_floor
from objectives.internal import limits


@click.command(
    "floor",
    cls=HelpfulCommand,
    examples=["anneal floor wifi:648,5/6 --channel awgn --fer 1e-8 --decoder min-sum"],
    context_settings={"show_default": True},
)
@code_argument
@points_options
@link_options
@click.option(
    "--time",
    "time_limit",
    type=float,
    metavar="SECONDS",
    help=f"The time for all points together. Default: {limits.FLOOR_SECONDS:g}.",
)
@click.option("--confidence", default=0.95, help="The confidence level of the intervals.")
@threads_option
@scheduler_option
@failures_option
@plot_option
@force_option
@json_option
def command(
    code: Code, link: Link, plot: Path | None, force: bool, as_json: bool, **settings: Any
) -> int:
    """Estimate error rates that are too low to simulate.

    Give an error rate to reach as --fer or --ber, or points as --at. It also names the causes.
    """
    with staged_bar(settings["time_limit"], settings["samples"]) as show:
        result = error_floor(code, link, progress=show, force=force, **settings)
    if as_json:
        facts = link_facts(result.link) | vars(result)
        facts["required"] = result.required and vars(result.required)
        del facts["link"]
        print_json(facts | {"points": list(map(point_facts, result.points))})
    else:
        _print_points(result)
    note_unused(link)
    note_doubts(result, goal_text(settings["fer"], settings["ber"]))
    if plot and result.points:
        write_plot(plot, force, code, floor=result, threads=settings["threads"])
    elif plot:
        note(f"there is no point to draw, so {plot} was not written")
    return exit_status(result.stopped)


def _print_points(result: ErrorFloor) -> None:
    if required := result.required:
        goal = goal_text(required.fer, required.ber)
        click.echo(f"{goal} needs {required_text(result)}, by this estimate.\n")
    click.echo(described(result.link, rate=result.rate, seed=result.seed))
    interval = f"{100 * result.confidence:g}% interval"
    header = [
        "at",
        "estimated FER",
        interval,
        "BER",
        "samples",
        "quantiser",
        "caught in (a,b) sets",
    ]
    rows = [header, *map(_cells, result.points)]
    if all(point.quantiser is None for point in result.points):
        rows = [[*row[:-2], row[-1]] for row in rows]
    print_table(rows[0], rows[1:])
    ranges = ", ".join(f"a ≤ {a} for b = {b}" for b, a in result.exhausted_to.items() if b)
    lists = f"codewords to weight {result.exhausted_to[0]}"
    click.echo(f"listed in full: {lists}" + f"; {result.kind} sets of {ranges}" * bool(ranges))


def _cells(point: FloorPoint) -> list[str]:
    return [
        f"{point.at:g}",
        rate_text(point, 2),
        "{:.2e} to {:.2e}".format(*point.fer_interval),
        "-" if point.ber is None else f"{point.ber:.1e}",
        f"{point.samples:,}",
        "-" if point.quantiser is None else f"{point.quantiser:.0%}",
        blamed(point, 4),
    ]
