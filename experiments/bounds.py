"""How tight the bounds are. Run as `python -m experiments.bounds PART`, with PART one of:

golay  the leading terms of both methods, beside the paper's
wimax  the frame bounds of WIMAX_288_576.alist in $ANNEAL_CORPUS, in the default time
reach  the largest ε, on a grid, at which that code's upper / lower ≤ 2 in --time seconds a point
"""

import click

from anneal.cli._printing import print_table
from experiments import _corpus
from objectives import Code, ErrorBounds, error_bounds

PAPER = {0: ((3, 10), (4, 75)), 5: ((3, 15), (4, 50)), 20: ((4, 221), (4, 27))}
GRID = 0.005


def term(bounds: ErrorBounds) -> str:
    return f"({bounds.order}, {bounds.multiplicity}) in {bounds.seconds:.2f} s"


def wimax_code() -> Code:
    return _corpus.load("WIMAX_288_576.alist")


def show(bounds: ErrorBounds) -> None:
    click.echo(f"leading term {term(bounds)}")
    points = zip(bounds.eps, bounds.lower, bounds.upper, strict=True)
    print_table(
        ["eps", "lower", "upper", "ratio"],
        ([eps, f"{low:.4e}", f"{high:.4e}", f"{high / low:.4g}"] for eps, low, high in points),
    )


@click.group()
def main() -> None:
    pass


@main.command()
def golay() -> None:
    code, rows = Code.load("golay"), []
    for bit, paper in PAPER.items():
        tree = error_bounds(code, 0.01, bit=bit, method="tree")
        rows.append([bit, term(tree), term(error_bounds(code, 0.01, bit=bit)), *paper])
    print_table(["bit", "tree", "composite", "paper's tree", "paper's composite"], rows)


@main.command()
def wimax() -> None:
    show(error_bounds(wimax_code(), 1e-6))
    show(error_bounds(wimax_code(), [0.01, 0.05, 0.08, 0.1, 0.15, 0.2]))


@main.command()
@click.option("--start", default=0.09, help="The first ε.")
@click.option("--time", "seconds", default=60.0)
@click.option("--steps", default=10, help="At most this many points.")
def reach(start: float, seconds: float, steps: int) -> None:
    for step in range(steps):
        bounds = error_bounds(wimax_code(), round(start + step * GRID, 6), time_limit=seconds)
        show(bounds)
        if bounds.upper[0] > 2 * bounds.lower[0]:
            break


if __name__ == "__main__":
    main()
