"""`anneal simulate`."""

from collections import Counter
from collections.abc import Iterable
from itertools import islice
from pathlib import Path
from typing import Any

import click

from anneal._link_words import described, link_facts
from anneal.cli._channel import failures_option
from anneal.cli._code import code_argument
from anneal.cli._decoder import link_options, note_unused
from anneal.cli._help import HelpfulCommand
from anneal.cli._options import force_option, json_option, numbers, threads_option, time_option
from anneal.cli._plot import plot_option, write_plot
from anneal.cli._printing import exit_status, note, print_json, print_table, progress
from anneal.cli._scheduler import scheduler_option
from objectives import Code, Link, SimulatedPoint, Simulation, simulate

SHOWN_CLASSES = 4


@click.command(
    "simulate",
    cls=HelpfulCommand,
    examples=["anneal simulate wifi:648,1/2 --channel awgn --at 1.5,2,2.5 --plot wifi.png"],
    context_settings={"show_default": True},
)
@code_argument
@click.option(
    "--channel",
    metavar=f"[{'|'.join(Link.choices['channel'])}]",
    required=True,
    help="The channel.",
)
@click.option(
    "--at",
    required=True,
    multiple=True,
    metavar="X,Y",
    help="Erasure or crossover probabilities; for awgn and rayleigh, Eb/N0 in dB.",
)
@click.option("--errors", default=100, metavar="N", help="End a point at this many frame errors.")
@click.option(
    "--frames",
    type=int,
    metavar="N",
    help="End it at this many frames. The default depends on the code's size.",
)
@link_options
@click.option("--bit", type=int, metavar="I", help="Count the errors of this bit alone.")
@click.option("--seed", type=int, metavar="S", help="By default one is drawn, and printed.")
@click.option("--confidence", default=0.95, help="The confidence level of the intervals.")
@click.option("--list", "listed", is_flag=True, help="Also give the sets where decoding ended.")
@time_option
@threads_option
@scheduler_option
@failures_option
@plot_option
@force_option
@json_option
def command(
    code: Code,
    link: Link,
    at: tuple[str, ...],
    listed: bool,
    plot: Path | None,
    force: bool,
    as_json: bool,
    **settings: Any,
) -> int:
    """Estimate error rates by decoding random frames."""
    with progress() as show:

        def watch(value: float, frames: int, errors: int) -> None:
            details = f"{errors} errors in {frames:,} frames"
            show(f"simulating at {value:g}", errors / settings["errors"], details)

        values = numbers(",".join(at), "--at")
        result = simulate(code, link, at=values, progress=watch, force=force, **settings)
    if as_json:
        points = [_point_as_json(point, listed) for point in result.points]
        facts = link_facts(result.link) | vars(result) | {"points": points}
        del facts["link"]
        print_json(facts)
    else:
        _print_points(result, listed)
    note_unused(link)
    _note_limits(result, default_limit=settings["frames"] is None)
    if plot:
        write_plot(plot, force, code, simulation=result, threads=settings["threads"])
    return exit_status(result.points[-1].ended_by)


def _point_as_json(point: SimulatedPoint, listed: bool) -> dict[str, object]:
    result = dict(vars(point))
    for key, classes in (("classes", point.classes), ("caught", point.caught)):
        result[key] = {f"{a},{b}": count for (a, b), count in classes.items()}
    for key, sets in (("sets", point.sets), ("caught_sets", point.caught_sets)):
        result[key] = [{"bits": bits, "count": count} for bits, count in sets.items()]
        if not listed:
            del result[key]
    return result


def _print_points(result: Simulation, listed: bool) -> None:
    facts = {name: getattr(result, name) for name in ("rate", "bit", "seed")}
    click.echo(described(result.link, **facts))
    interval = f"{100 * result.confidence:g}% interval"
    header = [
        "at",
        "frames",
        "errors",
        "FER",
        interval,
        "BER",
        "seconds",
        "smallest failures (a,b)",
    ]
    header += ["most often caught in"] if result.settings else []
    print_table(header, (_row(point)[: len(header)] for point in result.points))
    for point in result.points if listed else ():
        lists = {"left wrong or erased": point.sets}
        lists |= {"that the decoder was caught in": point.caught_sets} if result.settings else {}
        for title, sets in lists.items():
            if sets:
                click.echo(f"\nat {point.at:g}, failures and the bits {title}:")
            for bits, count in sets.items():
                click.echo(f"{count:8}  {' '.join(map(str, bits))}")


def _first_classes(counts: Iterable[tuple[tuple[int, int], int]]) -> str:
    return " ".join(f"{count}×({a},{b})" for (a, b), count in islice(counts, SHOWN_CLASSES)) or "-"


def _row(point: SimulatedPoint) -> list[object]:
    return [
        f"{point.at:g}",
        point.frames,
        point.frame_errors,
        f"{point.fer:.3e}" if point.frames else "-",
        "{:.2e} to {:.2e}".format(*point.fer_interval),
        f"{point.ber:.3e}" if point.frames else "-",
        f"{point.seconds:.2f}",
        _first_classes(point.classes.items()),
        _first_classes(Counter(point.caught).most_common()),
    ]


def _note_limits(result: Simulation, default_limit: bool) -> None:
    for point in result.points:
        so_far = f"{point.frame_errors} errors in {point.frames:,} frames"
        if point.ended_by == "frames" and default_limit:
            note(f"at {point.at:g}: {so_far}, the default limit; --frames or --time goes further")
        elif point.ended_by in ("time", "interrupt"):
            cause = "the time ran out" if point.ended_by == "time" else "interrupted"
            note(f"at {point.at:g}: {cause} after {so_far}")
