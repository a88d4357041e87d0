"""What the plots share. Nothing here touches matplotlib's global settings."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's colours, which stay apart for colour-blind readers.
BLUE, ORANGE, RED, GREEN = "#0072b2", "#e69f00", "#d55e00", "#009e73"
INK, GREY = "#22272e", "#8b949e"
_SERIES = (ORANGE, BLUE, GREEN, "#cc79a7", "#56b4e9", RED)


def series_colors(count: int) -> list[str]:
    """Of a start and a best code, the best is blue, as is a series that stands alone."""
    return [BLUE] if count == 1 else [_SERIES[i % len(_SERIES)] for i in range(count)]


def prepared(axes: Axes | None, x: str = "", y: str = "") -> Axes:
    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.figure(layout="constrained").add_subplot()
    axes.set(xlabel=literal(x), ylabel=literal(y), axisbelow=True)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="y", color="0.92")
    return axes


def literal(text: object, most: int = 60) -> str:
    """A user's text as a label: short, printable, and not taken for mathematics."""
    shown = "".join(c if c.isprintable() else "?" for c in str(text))
    return (shown if len(shown) <= most else f"{shown[: most - 1]}…").replace("$", r"\$")


def say(axes: Axes, text: str) -> Axes:
    """In place of a plot, why there is none."""
    axes.text(0.5, 0.5, text, ha="center", va="center", color=GREY, transform=axes.transAxes)
    axes.set(xticks=[], yticks=[])
    return axes


def legend(axes: Axes, place: str = "best") -> None:
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc=place, fontsize="small", frameon=False)  # type: ignore[call-overload]
