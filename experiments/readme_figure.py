"""Draws docs/annealing.png: a short 5G code, and the stored code with better shifts.

python -m experiments.readme_figure docs/annealing.png
"""

import sys
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image

from anneal._curve import as_for, simulated_above
from anneal._plots.style import BLUE, ORANGE
from anneal.plots import plot_error_rates
from experiments.best.__main__ import stored
from objectives import Code, error_floor


def draw(path: Path) -> None:
    figure = Figure((7, 3.8), dpi=130, layout="constrained")
    axes = figure.add_subplot()
    codes = {"5G": Code.load("5g:2,16,12"), "annealed": stored("5g-2-16-12-floor")}
    for (name, code), color in zip(codes.items(), (ORANGE, BLUE), strict=True):
        floor = error_floor(
            code, "awgn", fer=1e-8, decoder="min-sum", count="information", time_limit=40
        )
        curve = simulated_above(code, time_limit=4, **as_for(floor))
        plot_error_rates(axes, simulation=curve, floor=floor, label=name, color=color)
    figure.savefig(path)
    Image.open(path).convert("RGB").quantize(64).save(path, optimize=True)


if __name__ == "__main__":
    draw(Path(sys.argv[1]))
