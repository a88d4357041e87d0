"""Section VII-C: random and annealed codes. Experiments 1 to 8 and Figures 8 to 10."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import click
import numpy as np
from matplotlib.figure import Figure

from anneal import Settings
from anneal.plots import plot_error_rates
from experiments.paper.lab import Lab, Recipe, pair, show
from objectives import FloorPoint, SimulatedPoint, Simulation
from objectives._bounds._kernel import union_lower_bound

REGULAR = Settings(regular=(3, 6), length=512)
LAMBDA_1 = Settings(lambda_="2:0.41667,3:0.16667,6:0.41667", rho="6:1", length=576)
LAMBDA_2 = Settings(
    lambda_="2:0.31961,3:0.27603,6:0.01453,7:0.38983", rho="6:0.50847,7:0.49153", length=512
)

REGULAR_SHORT = Recipe("annealed-3-6-n64", replace(REGULAR, length=64), annealed=True)
REGULAR_RANDOM = Recipe("random-3-6-n512", REGULAR)
REGULAR_LONG = Recipe("annealed-3-6-n512", REGULAR, annealed=True)
BEC_SHORT = Recipe("annealed-lambda1-n72", replace(LAMBDA_1, length=72), annealed=True)
BEC_RANDOM = Recipe("random-lambda1-n576", LAMBDA_1)
BEC_LONG = Recipe("annealed-lambda1-n576-lift24", replace(LAMBDA_1, lift=24), annealed=True)
AWGN_RANDOM = Recipe("random-lambda2-n512", LAMBDA_2)
AWGN_SS = Recipe("ss-lambda2-n512", LAMBDA_2, annealed=True)
AWGN_TS = Recipe("ts-ss-lambda2-n512", replace(LAMBDA_2, objective="ts+ss"), annealed=True)

# For each code, the paper's (distance, multiplicity) of k-out sets, from k = 0.
EXPERIMENTS: dict[int, list[tuple[Recipe, list[str]]]] = {
    1: [(REGULAR_SHORT, ["(8, 89)"])],
    2: [(REGULAR_RANDOM, ["(11, 1)"])],
    3: [(REGULAR_LONG, ["≥ 13"])],
    4: [(BEC_SHORT, ["(8, 71)"])],
    5: [(BEC_RANDOM, ["(2, 2)"]), (BEC_LONG, ["(13, 104)"])],
    6: [(AWGN_RANDOM, ["(2, 1)", "(2, 8)"])],
    7: [(AWGN_SS, ["(13, 40)", "(5, 4)"])],
    8: [(AWGN_TS, ["(11, 12)", "(10, 24)"])],
}

EPS = np.linspace(0.1, 0.5, 33).tolist()
SIMULATED_EPS = [0.5, 0.45, 0.4, 0.375, 0.35, 0.325, 0.3, 0.275, 0.25, 0.2, 0.15, 0.1]
SIMULATED_DECIBELS = [1.0, 1.5, 2.0, 2.5, 3.0, 3.5, 4.0]
ESTIMATED_DECIBELS = [4.0, 5.0, 6.0, 7.0]
CLIP = 20
"""The paper does not say where its messages saturate, which decides whether 1-out sets matter."""
LEAST_RATE_SHOWN = {"bec": 1e-13, "awgn": 1e-17}


def experiment(number: int, lab: Lab) -> None:
    rows = [
        [recipe.name, f"{k}-out" if k else "stopping", pair(lab.smallest_sets(code, k)), theirs]
        for recipe, published in EXPERIMENTS[number]
        for code in [lab.code(recipe)]
        for k, theirs in enumerate(published)
    ]
    title = f"Experiment {number}: (distance, multiplicity)"
    show(title, ["fresh code", "sets", "ours", "paper"], rows)
    if number == 5:
        random, annealed = (
            lab.curve(lab.code(recipe), "bec", [0.3]).points[0] for recipe in (BEC_RANDOM, BEC_LONG)
        )
        click.echo(f"FER at ε = 0.3 falls by a factor of {_gain(random, annealed)} (paper: 10,000)")


def _gain(before: SimulatedPoint, after: SimulatedPoint) -> str:
    """From the far ends of the two 95% intervals."""
    (low, high), (least, most) = before.fer_interval, after.fer_interval
    return f"{low / most:,.0f} to {high / least:,.0f}" if least else f"over {low / most:,.0f}"


def figure_8(lab: Lab) -> None:
    codes = {
        "annealed, n = 64": REGULAR_SHORT,
        "random, n = 512": REGULAR_RANDOM,
        "annealed, n = 512": REGULAR_LONG,
    }
    _figure(lab, 8, "fresh (3,6) codes on the BEC", codes, "bec", SIMULATED_EPS)


def figure_9(lab: Lab) -> None:
    codes = {
        "annealed, n = 72": BEC_SHORT,
        "random, n = 576": BEC_RANDOM,
        "annealed, n = 576": BEC_LONG,
    }
    _figure(lab, 9, "fresh (λ1, ρ1) codes on the BEC", codes, "bec", SIMULATED_EPS)


def figure_10(lab: Lab) -> None:
    codes = {"random": AWGN_RANDOM, "ss": AWGN_SS, "ts+ss": AWGN_TS}
    name = "fresh (λ2, ρ2) codes, n = 512, on the AWGN channel"
    _figure(lab, 10, name, codes, "awgn", SIMULATED_DECIBELS)


def _figure(
    lab: Lab, number: int, name: str, codes: Mapping[str, Recipe], channel: str, at: Sequence[float]
) -> None:
    figure = Figure(figsize=(8, 5.5), layout="constrained")
    axes, curves, floors = figure.add_subplot(), [], {}
    for index, (label, recipe) in enumerate(codes.items()):
        code, color = lab.code(recipe), f"C{index}"
        if channel == "bec" and (found := lab.smallest_sets(code)).sets:
            lower = [union_lower_bound(found.sets, np.full(code.n, eps)) for eps in EPS]
            axes.plot(EPS, lower, "--", color=color, label=f"{label}: lower bound, {pair(found)}")
        curves.append(lab.curve(code, channel, at))
        if channel == "awgn":
            floors[label] = lab.floor(code, ESTIMATED_DECIBELS)
        plot_error_rates(
            axes, simulation=curves[-1], floor=floors.get(label), label=label, color=color
        )
        if channel == "awgn" and recipe.annealed:
            clipped = f"{label}, clip {CLIP}"
            floors[clipped] = lab.floor(code, ESTIMATED_DECIBELS, CLIP)
            plot_error_rates(axes, floor=floors[clipped], label=clipped, color=f"C{index + 2}")
    title = f"Figure {number}: {name}"
    reached = at[: max(len(curve.points) for curve in curves)]
    rows = ([x, *(_rate(curve, i) for curve in curves)] for i, x in enumerate(reached))
    show(f"{title}; FER (errors seen)", ["ε" if channel == "bec" else "dB", *codes], rows)
    if floors:
        rates = [{point.at: _estimate(point) for point in each.points} for each in floors.values()]
        table = ([x, *(each.get(x, "-") for each in rates)] for x in ESTIMATED_DECIBELS)
        show(
            "Below those, the estimated floor, its worst (a,b) class and its doubts",
            ["dB", *floors],
            table,
        )
    axes.set_ylim(max(axes.get_ylim()[0], LEAST_RATE_SHOWN[channel]), 2)
    axes.set_title(title)
    lab.save(figure, f"figure{number}")


def _estimate(point: FloorPoint) -> str:
    worst = sorted(point.shares, key=point.shares.__getitem__)[-1:]
    rate = f"< {point.fer_interval[1]:.1e}" if point.fer is None else f"{point.fer:.1e}"
    return " ".join([rate, *(f"({a},{b})" for a, b in worst), *point.doubts])


def _rate(curve: Simulation, index: int) -> str:
    if index >= len(curve.points):
        return "-"
    if (point := curve.points[index]).frame_errors:
        return f"{point.fer:.1e} ({point.frame_errors})"
    return f"< {point.fer_interval[1]:.1e} (0)"
