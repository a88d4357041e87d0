"""`--plot FILE`, as `bound`, `simulate` and `floor` share it."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click
import numpy as np

from anneal._curve import as_for, simulated_above
from anneal._plots.error_rates import plot_error_rates
from anneal.cli._options import check_ending
from objectives import Code, ErrorBounds, ErrorFloor, Simulation, error_bounds, simulate
from objectives.internal import new_file

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PICTURES = (".png", ".svg", ".pdf")
SECONDS = 5.0
CURVE_POINTS = 16
LEAST_SIMULATED_RATE = 1e-8

plot_option = click.option(
    "--plot",
    type=click.Path(path_type=Path),
    metavar="FILE",
    callback=lambda _context, _flag, path: check_ending(path, *PICTURES),
    help=f"Draw simulated points with the bounds or the floor: {', '.join(PICTURES)}.",
)


def write_plot(
    path: Path,
    force: bool,
    code: Code,
    *,
    bound: ErrorBounds | None = None,
    simulation: Simulation | None = None,
    floor: ErrorFloor | None = None,
    threads: int | None = None,
) -> None:
    """Draw what the command computed, and add the other half in a few more seconds."""
    if floor and floor.stopped != "interrupt":
        simulation = simulated_above(code, time_limit=2 * SECONDS, threads=threads, **as_for(floor))
    elif bound and not simulation and bound.stopped != "interrupt":
        simulation = _simulation_beside(code, bound, threads)
    elif simulation and not bound and simulation.points[-1].ended_by != "interrupt":
        bound = _bound_beside(code, simulation, threads)
    draw = partial(plot_error_rates, bound=bound, simulation=simulation, floor=floor)
    write_figure(path, force, draw)


def write_figure(path: Path, force: bool, draw: Callable[[Axes], object]) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 4.4), dpi=150, layout="constrained")
    draw(figure.add_subplot())
    with new_file(path, force) as scratch:
        figure.savefig(scratch)


def _simulation_beside(code: Code, bound: ErrorBounds, threads: int | None) -> Simulation | None:
    eps = np.array(bound.eps)[np.array(bound.upper) > LEAST_SIMULATED_RATE]
    if not eps.size:
        return None
    easiest_first = np.unique(eps)[::-1]
    return simulate(
        code,
        "bec",
        easiest_first,
        count="all",
        bit=bound.bit,
        time_limit=SECONDS,
        seed=0,
        threads=threads,
    )


def _bound_beside(code: Code, simulation: Simulation, threads: int | None) -> ErrorBounds | None:
    at = [point.at for point in simulation.points if point.at > 0]
    counts_every_bit = simulation.count == "all" and not simulation.link.outer
    if not (simulation.link.peels and counts_every_bit and at):
        return None
    eps = np.geomspace(min(at) / 2 or min(at), max(at), CURVE_POINTS)
    return error_bounds(code, eps, bit=simulation.bit, time_limit=SECONDS, threads=threads)
