"""Sections VII-A and VII-B: bounds on single bits. Table I and Figures 5 to 7."""

from collections import Counter
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import click
import numpy as np
from matplotlib.figure import Figure

from anneal import Settings
from anneal.plots import plot_error_rates
from experiments.paper.lab import Lab, Recipe, pair, show
from objectives import Code, ErrorBounds

# The paper's numbers of bits by order: (tight in order only, in multiplicity too, not tight).
TABLE_1 = {
    50: {3: (0, 3, 0), 4: (0, 11, 0), 5: (3, 7, 0), 6: (8, 12, 0), 7: (5, 1, 0)},
    72: {2: (0, 4, 0), 4: (0, 4, 0), 5: (1, 4, 0), 6: (11, 17, 0), 7: (26, 2, 0), 8: (1, 0, 2)},
}
# For n = 144 it goes by the order of the bound, not of the error rate: (tight, not tight).
TABLE_1C = {2: (4, 0), 5: (3, 0), 7: (7, 6), 8: (27, 90), 9: (2, 5)}

# Each bit's (order, multiplicity) in the captions: the tree, the composite bound, the true rate.
Term = tuple[int, int] | None
Caption = dict[int, tuple[Term, Term, tuple[int, int]]]
FIGURE_5: Caption = {
    0: ((3, 10), (4, 75), (4, 75)),
    5: ((3, 15), (4, 50), (4, 45)),
    20: ((4, 221), (4, 27), (4, 1)),
}
FIGURE_6: Caption = {
    0: ((4, 1), (4, 1), (4, 1)),
    26: ((6, 2), (6, 4), (6, 2)),
    19: ((7, 135), (7, 10), (7, 5)),
}
FIGURE_7: Caption = {
    41: ((4, 1), None, (4, 1)),
    25: ((7, 1), None, (7, 1)),
    60: ((7, 19), (8, 431), (8, 11)),
}

EPS = np.geomspace(0.02, 0.5, 10).tolist()
SIMULATED = [0.5, 0.4, 0.3, 0.2, 0.14, 0.1, 0.07, 0.05]
TREES_AT_ONCE = 4  # each takes its own memory


def random_code(lab: Lab, n: int) -> Code:
    return lab.code(Recipe(f"random-3-6-n{n}", Settings(regular=(3, 6), length=n)))


def table_1(lab: Lab) -> None:
    click.echo(
        f"\nTable I counts how tight each bit's tree is, at {lab.effort.tree_megabytes:g} MB."
    )
    for letter, (n, published) in zip("ab", TABLE_1.items(), strict=True):
        ours = Counter(
            (order, int(tree.multiplicity == count) if tree.order == order else 2)
            for tree, order, count in _trees(lab, random_code(lab, n))
        )
        title = f"Table I({letter}): the bits of a fresh (3,6) code, n = {n}, by their true order"
        _show_counts(title, ["order only", "order and multiplicity", "not tight"], ours, published)
    trees = _trees(lab, random_code(lab, 144))
    ours = Counter((tree.order or 0, int(tree.order != order)) for tree, order, _ in trees)
    title = "Table I(c): the bits of a fresh (3,6) code, n = 144, by the order of the tree's bound"
    _show_counts(title, ["tight in order", "not tight"], ours, TABLE_1C)


def _trees(lab: Lab, code: Code) -> list[tuple[ErrorBounds, int, int | None]]:
    """Each bit's tree, grown for its leading term alone, with the true term from a search."""
    with ThreadPoolExecutor(min(lab.threads, TREES_AT_ONCE)) as pool:
        trees = list(pool.map(partial(lab.tree_bound, code, [0]), range(code.n)))
    searches = (lab.smallest_sets(code, bit=bit) for bit in range(code.n))
    return [
        (tree, true.distance, true.multiplicity)
        for tree, true in zip(trees, searches, strict=True)
        if true.distance
    ]


def _show_counts(
    title: str,
    kinds: Sequence[str],
    ours: Counter[tuple[int, int]],
    published: Mapping[int, Sequence[int]],
) -> None:
    orders = sorted({order for order, _ in ours} | set(published))
    mine = np.array([[ours[order, kind] for kind in range(len(kinds))] for order in orders])
    theirs = np.array([published.get(order, [0] * len(kinds)) for order in orders])
    rows = [
        [name, *(f"{x} / {y}" for x, y in zip([a.sum(), *a], [b.sum(), *b], strict=True))]
        for name, a, b in [
            *zip(orders, mine, theirs, strict=True),
            ("all", mine.sum(0), theirs.sum(0)),
        ]
    ]
    show(f"{title} (ours / paper)", ["order", "bits", *kinds], rows)


def figure_5(lab: Lab) -> None:
    _figure(lab, 5, "the (23,12) Golay code", Code.load("golay"), list(FIGURE_5), FIGURE_5)


def figure_6(lab: Lab) -> None:
    _figure_of_random_code(lab, 6, 50, FIGURE_6)


def figure_7(lab: Lab) -> None:
    _figure_of_random_code(lab, 7, 72, FIGURE_7)


def _figure_of_random_code(lab: Lab, number: int, n: int, caption: Caption) -> None:
    """In place of each of the paper's bits, take the one whose true order is nearest."""
    code = random_code(lab, n)
    orders = {bit: lab.smallest_sets(code, bit=bit).distance or n for bit in range(n)}
    bits = []
    for *_, (order, _) in caption.values():
        bits.append(min((abs(ours - order), bit) for bit, ours in orders.items())[1])
        del orders[bits[-1]]
    _figure(lab, number, f"a fresh (3,6) code, n = {n}", code, bits, caption)


def _figure(
    lab: Lab, number: int, name: str, code: Code, bits: list[int], caption: Caption
) -> None:
    figure, rows = Figure(figsize=(12, 4.2), layout="constrained"), []
    panels = figure.subplots(1, len(bits), sharey=True)
    for axes, bit, (their_bit, terms) in zip(panels, bits, caption.items(), strict=True):
        tree, composite = lab.tree_bound(code, EPS, bit), lab.composite_bound(code, EPS, bit)
        axes.plot(EPS, tree.upper, ":", color="C1", label="tree's upper bound")
        curve = lab.curve(code, "bec", SIMULATED, bit)
        plot_error_rates(axes, bound=composite, simulation=curve, color="C0")
        axes.set_title(f"bit {bit}")
        axes.label_outer()
        ours = (_term(tree), _term(composite), pair(lab.smallest_sets(code, bit=bit)))
        cells = (f"{mine} / {theirs or '-'}" for mine, theirs in zip(ours, terms, strict=True))
        rows.append([f"{bit} / {their_bit}", *cells])
    title = f"Figure {number}: {name}"
    show(f"{title}; leading terms (ours / paper)", ["bit", "tree", "composite", "true"], rows)
    figure.suptitle(title)
    lab.save(figure, f"figure{number}")


def _term(bound: ErrorBounds) -> str:
    return f"({bound.order}, {bound.multiplicity})"
