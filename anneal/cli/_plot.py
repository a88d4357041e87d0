"""`--plot FILE`, as `bound` and `simulate` share it."""

from pathlib import Path

import click

from anneal._error_plot import Bounds, plot_error_rates
from objectives import Code, InputError, Simulation
from objectives._output import check_output, new_file

PICTURES = (".png", ".svg", ".pdf")

plot_option = click.option(
    "--plot",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help=f"Draw bounds and simulated points together: {', '.join(PICTURES)}.",
)


def check_plot(path: Path | None, force: bool) -> None:
    """Call it before the work, so that none is lost to a bad name."""
    if path is None:
        return
    if path.suffix.lower() not in PICTURES:
        raise InputError(f"{path}: a plot's name must end in one of {', '.join(PICTURES)}")
    check_output(path, force)


def write_plot(
    path: Path,
    force: bool,
    code: Code,
    *,
    bound: Bounds | None = None,
    simulation: Simulation | None = None,
    threads: int | None = None,
) -> None:
    """Draw what the command computed."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 4.4), dpi=150, layout="constrained")
    plot_error_rates(figure.add_subplot(), bound=bound, simulation=simulation)
    with new_file(path, force) as scratch:
        figure.savefig(scratch)
