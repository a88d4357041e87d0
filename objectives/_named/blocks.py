"""Reading the standards' tables from the package's data files, and lifting them."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from objectives._formats.building import from_shifts
from objectives._graph import Graph

# A block's row and column, and one of its numbers.
Block = tuple[int, int, int]


@cache
def tables(standard: str) -> dict[str, str]:
    """The text under each `[name]` in the standard's file, whose head describes its lines."""
    text = (Path(__file__).parent / "tables" / f"{standard}.txt").read_text("ascii")
    sections = (section.partition("]\n") for section in text.split("\n[")[1:])
    return {name: lines for name, _, lines in sections}


def rows_of(table: str) -> list[list[str]]:
    return [row.split() for row in table.splitlines()]


def blocks_of(table: str) -> list[Block]:
    """Once for each number of a block.

    >>> blocks_of("0:5 2:0,7\\n1:3")
    [(0, 0, 5), (0, 2, 0), (0, 2, 7), (1, 1, 3)]
    """
    return [
        (row, int(column), int(number))
        for row, cells in enumerate(rows_of(table))
        for column, numbers in (cell.split(":") for cell in cells)
        for number in numbers.split(",")
    ]


def lifted(blocks: Iterable[Block], lift: int) -> Graph:
    """In every standard the information bits come first, and then one bit for each check."""
    rows, columns, shifts = np.array(list(blocks)).T
    graph = from_shifts(rows, columns, shifts, int(rows.max()) + 1, int(columns.max()) + 1, lift)
    return replace(graph, information=graph.n - graph.m)
