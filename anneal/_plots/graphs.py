"""A whole matrix, and the subgraph of one set."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgb
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import shortest_path

from anneal._plots.style import BLUE, GREY, INK, ORANGE, RED, prepared, say, titled
from objectives import Code, InputError
from objectives.internal import validate

MOST_NODES = 400

_MOST_PIXELS = 640
_MOST_BLOCK_LINES = 100
_LAYOUT_TRIES, _LAYOUT_STEPS, _SPREADING_STEPS = 6, 120, 20
_LEAST_GAP = 0.85  # between nodes, where an edge has length 1


def plot_matrix(
    code: Code, axes: Axes | None = None, *, ax: Axes | None = None, label: str | None = None
) -> Axes:
    """The ones of H, with lines between circulant blocks. Punctured columns are orange, and
    shortened ones grey. In a large matrix a pixel is a square of entries, darker for more ones."""
    axes = titled(prepared(axes, ax, "bit", "check"), label)
    step, ones = -(-max(code.n, code.m) // _MOST_PIXELS), code.H.tocoo()
    counts = np.zeros((-(-code.m // step), -(-code.n // step)))
    np.add.at(counts, (ones.row // step, ones.col // step), 1)
    usual = np.percentile(counts[counts > 0], 90) if code.edges else 1
    ink = np.minimum(counts / usual, 1)[..., None] ** 0.5
    paper = np.ones((counts.shape[1], 3))
    for bits, color in ((code.punctured, ORANGE), (code.shortened, GREY)):
        paper[np.array(bits, int) // step] = 0.75 + 0.25 * np.array(to_rgb(color))
    rows, columns = (side * step - 0.5 for side in counts.shape)
    image = paper * (1 - ink) + np.array(to_rgb(INK)) * ink
    axes.imshow(image.clip(0, 1), extent=(-0.5, columns, rows, -0.5), interpolation="none")
    if code.lift > 1 and max(code.n, code.m) <= _MOST_BLOCK_LINES * code.lift:
        style: dict[str, Any] = {"color": BLUE, "alpha": 0.25, "lw": 0.5}
        axes.vlines(np.arange(code.lift, code.n, code.lift) - 0.5, -0.5, code.m - 0.5, **style)
        axes.hlines(np.arange(code.lift, code.m, code.lift) - 0.5, -0.5, code.n - 0.5, **style)
    axes.set(xlim=(-0.5, code.n - 0.5), ylim=(code.m - 0.5, -0.5))
    axes.locator_params(integer=True)
    axes.spines[:].set_visible(True)
    axes.grid(False)
    return axes


def plot_set(
    code: Code,
    members: Iterable[int],
    axes: Axes | None = None,
    *,
    ax: Axes | None = None,
    label: str | None = None,
) -> Axes:
    """The Tanner subgraph of some bits: bits are circles (orange if punctured), checks squares.

    A check is red if it has one neighbour in the set, hollow if it has an even number, and dark
    if it has an odd number above one.
    """
    bits, axes = validate.bit_tuple(members, code.n), titled(prepared(axes, ax), label)
    axes.set_axis_off()
    if not bits:
        return say(axes, "punctured bits alone")
    part = code.H[:, list(bits)]
    part = part[np.flatnonzero(np.diff(part.indptr)), :]
    if sum(part.shape) > MOST_NODES:
        raise InputError(f"{sum(part.shape):,} bits and checks are too many to draw")
    degrees, edges = np.diff(part.indptr), part.tocoo()
    places = _layout(len(bits) + len(degrees), edges.col, edges.row + len(bits))
    variables, checks = places[: len(bits)], places[len(bits) :]
    lines = np.stack([variables[edges.col], checks[edges.row]], axis=1)
    axes.add_collection(LineCollection(list(lines), colors=GREY, linewidths=0.8, zorder=1))
    faces = np.where(degrees == 1, RED, np.where(degrees % 2, INK, "white")).tolist()
    axes.scatter(
        checks[:, 0],
        checks[:, 1],
        s=22,
        marker="s",
        c=faces or None,
        edgecolors=INK,
        linewidths=0.7,
    )
    font = 6.5 if len(bits) <= 24 else 5
    area = (font * (1.1 + 0.55 * max(len(str(bits[-1])), 2))) ** 2
    colors = [ORANGE if bit in code.punctured else BLUE for bit in bits]
    axes.scatter(variables[:, 0], variables[:, 1], s=area, c=colors, linewidths=0)
    for bit, (x, y) in zip(bits, variables, strict=True):
        axes.text(x, y, str(bit), ha="center", va="center_baseline", color="white", fontsize=font)
    axes.margins(0.08)
    return axes


def _layout(count: int, tails: NDArray[Any], heads: NDArray[Any]) -> NDArray[np.float64]:
    """Stress majorisation (Gansner, Koren and North, 2004): nodes lie about as far apart as the
    path between them is long. Of a few seeded tries, the one with the least stress wins."""
    graph = sparse.csr_array((np.ones(len(tails)), (tails, heads)), shape=(count, count))
    wanted = shortest_path(graph, directed=False, unweighted=True)
    wanted[np.isinf(wanted)] = wanted[np.isfinite(wanted)].max() + 1
    weights = np.divide(1, wanted**2, out=np.zeros_like(wanted), where=wanted > 0)
    solve = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights, hermitian=True)
    # Points of the plane are complex numbers.
    places = np.random.default_rng(0).normal(size=(_LAYOUT_TRIES, count, 2)) @ [1, 1j]
    for _ in range(_LAYOUT_STEPS):
        apart = places[:, :, None] - places[:, None, :]
        places = (weights * wanted * apart / (abs(apart) + 1e-12)).sum(axis=2) @ solve
    best = places[(weights * (abs(apart) - wanted) ** 2).sum(axis=(1, 2)).argmin()]
    for _ in range(_SPREADING_STEPS):  # stress lets distant nodes overlap
        apart = best[:, None] - best
        overlap = np.maximum(_LEAST_GAP - abs(apart), 0)
        best = best + 0.3 * (overlap * apart / (abs(apart) + 1e-12)).sum(axis=1)
    best = best * np.exp(-0.5j * np.angle((best**2).sum()))  # the long side lies level
    return np.column_stack([best.real, best.imag])
