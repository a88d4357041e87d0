"""What a search found: sets by size, each bit's stopping distance, and the predicted floor."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, NullLocator
from numpy.typing import ArrayLike

from anneal._plots.style import (
    GREY,
    labelled,
    legend,
    literal,
    own_color,
    prepared,
    say,
    series_colors,
)
from objectives import BitDistances, InputError, SetList
from objectives.internal import validate

_LEAST_BAR = 0.5
_MOST_LABELLED_BARS = 30


def plot_spectrum(
    spectra: SetList | Mapping[str, SetList],
    axes: Axes | None = None,
    *,
    ax: Axes | None = None,
    label: str | None = None,
) -> Axes:
    """The number of sets of each size, for one code or for several by name, side by side.

    A 0 stands where a code is proved to have no set, and a ? where it was not searched. With a
    `label`, points take the place of the bars, so that several calls can share the axes.
    """
    named, axes = _by_name(spectra), prepared(axes, ax, "size", "sets")
    if label is not None:
        return _draw_counts(axes, named, label)
    last = max(spectrum.exhausted_to for spectrum in named.values())
    first = min((size for spectrum in named.values() for size in spectrum.counts), default=None)
    if first is None:
        reach = min(spectrum.exhausted_to for spectrum in named.values())
        return say(axes, f"no set up to size {reach}" if reach > 0 else "not searched")
    axes.set_yscale("log")
    sizes, width, handles = range(first, last + 1), 0.8 / len(named), []
    crowded = len(sizes) * len(named) > _MOST_LABELLED_BARS / 3
    for index, color in enumerate(series_colors(len(named))):
        name, spectrum = list(named.items())[index]
        handles.append(Patch(color=color, label=literal(name)))
        for size in sizes:
            x, count = size - 0.4 + (index + 0.5) * width, spectrum.counts.get(size, 0)
            if count:
                axes.bar(x, count - _LEAST_BAR, 0.92 * width, _LEAST_BAR, color=color)
            if not count or len(sizes) * len(named) <= _MOST_LABELLED_BARS:
                axes.annotate(
                    f"{count:,}" if size <= spectrum.exhausted_to else "?",
                    (x, count or _LEAST_BAR),
                    (0, 2),
                    textcoords="offset points",
                    ha="center",
                    va="bottom",
                    rotation=90 if crowded and count > 99 else 0,
                    fontsize="x-small",
                    color=color,
                )
    highest = max(count for spectrum in named.values() for count in spectrum.counts.values())
    axes.set(xlim=(first - 0.6, last + 0.6), ylim=(_LEAST_BAR, 2 * highest**1.2))
    axes.xaxis.set_major_locator(MaxNLocator(16, integer=True, min_n_ticks=1))
    axes.yaxis.set_minor_locator(NullLocator())
    if any(named):
        legend(axes, "upper left", handles)
    return axes


def _draw_counts(axes: Axes, named: Mapping[str, SetList], label: str) -> Axes:
    axes.set_yscale("log")
    for name, spectrum in named.items():
        entry = labelled(label, f"{literal(name)} up to size {spectrum.exhausted_to}".lstrip())
        axes.plot(list(spectrum.counts), list(spectrum.counts.values()), "o-", label=entry)
    axes.locator_params("x", integer=True)
    legend(axes, "upper left")
    return axes


def plot_error_floor(
    spectra: SetList | Mapping[str, SetList],
    axes: Axes | None = None,
    *,
    ax: Axes | None = None,
    label: str | None = None,
    eps: ArrayLike | None = None,
) -> Axes:
    """The frame error rate on the BEC that the known stopping sets predict: Σ count × ε^size.

    It is an estimate, exact as ε → 0, and knows nothing of the waterfall. `error_bounds` and
    `plot_error_rates` give proved curves. `eps` defaults to the range from 0.01 to 0.3.
    Every code's sum has the same number of sizes, so that none gains by a shorter search.
    """
    named = _by_name(spectra)
    axes = prepared(axes, ax, "erasure probability ε", "predicted frame error rate")
    points = np.geomspace(0.01, 0.3, 40) if eps is None else np.sort(np.ravel(eps)).astype(float)
    if not ((points > 0) & (points <= 1)).all():
        raise InputError("eps must lie above 0, and be at most 1")
    windows = [each.exhausted_to - min(each.counts) for each in named.values() if each.counts]
    if any(_is_narrowed(spectrum) for spectrum in named.values()):
        raise InputError("a floor is predicted from all stopping sets, not from a narrowed list")
    if not windows:
        return say(axes, "no stopping set is known")
    for (name, spectrum), color in zip(named.items(), series_colors(len(named)), strict=True):
        if spectrum.counts:
            distance, multiplicity = min(spectrum.counts.items())
            sizes = range(distance, distance + min(windows) + 1)
            rates = sum(float(spectrum.counts.get(size, 0)) * points**size for size in sizes)
            entry = labelled(label, labelled(name, f"{multiplicity:,}$\\,ε^{{{distance}}}$ + …"))
            shade = color if label is None else own_color(axes, label)
            axes.loglog(points, np.minimum(rates, 1), color=shade, lw=1.8, label=entry)
    legend(axes, "lower right")
    return axes


def plot_bit_distances(
    found: BitDistances,
    axes: Axes | None = None,
    *,
    ax: Axes | None = None,
    label: str | None = None,
    bits: Iterable[int] | None = None,
) -> Axes:
    """For each bit, or each of `bits`, the size of the smallest stopping set that holds it.

    For k-out sets, name the axis with `set_ylabel`.
    """
    axes, n = prepared(axes, ax, "bit", "stopping distance of the bit"), len(found.distances)
    x = np.arange(n) if bits is None else np.array(validate.bit_tuple(bits, n), int)
    distances = np.array(found.distances, float)[x]
    known = ~np.isnan(distances)
    if not known.any():
        return say(axes, f"no bit is in a set of size {max(found.exhausted_to, 0)} or less")
    size = float(np.clip(60 / np.sqrt(len(x)), 1.2, 5))
    dots: dict[str, Any] = {"markersize": size, "mew": 0, "rasterized": len(x) > 1000}
    axes.plot(
        x[known],
        distances[known],
        "o",
        color=own_color(axes, label),
        label=labelled(label, ""),
        **dots,
    )
    low, high = axes.dataLim.intervaly  # with the codes of earlier calls
    levels = MaxNLocator(8, integer=True).tick_values(low, high + 1)
    ticks = {y: f"{y:g}" for y in levels if low <= y <= high}
    if not known.all():
        beyond = max(found.exhausted_to, high) + 1
        axes.plot(x[~known], np.full((~known).sum(), beyond), "^", color=GREY, **dots)
        ticks[beyond] = f"> {found.exhausted_to}"
    axes.set_yticks(list(ticks), list(ticks.values()))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.margins(0.01, 0.12)
    legend(axes)
    return axes


def _is_narrowed(spectrum: SetList) -> bool:
    asked = spectrum.question or {}
    holds_bits = asked.get("holding", "none") != "none"
    return bool(holds_bits or asked.get("min_size", 0) > 1 or asked.get("most_open"))


def _by_name(spectra: SetList | Mapping[str, SetList]) -> Mapping[str, SetList]:
    named = spectra if isinstance(spectra, Mapping) else {"": spectra}
    if not named or not all(isinstance(spectrum, SetList) for spectrum in named.values()):
        raise InputError("give a SetList, as stopping_sets returns, or a dict of them by name")
    return named
