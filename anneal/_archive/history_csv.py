"""Tables for a spreadsheet, among them the history of a run."""

import csv
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import repeat
from typing import Any

import numpy as np

from anneal._archive.layout import STOPPING, list_name
from anneal._archive.reader import Archive
from objectives import Family
from objectives.internal import new_file

ROWS_AT_ONCE = 2**16
_FACTS = ("trial", "parent", "accepted", "auxiliary", "objective", "seconds")
_FIGURES = ("exhausted_to", "distance", "multiplicity")
_MARKS = ("stage", "best", "partial")


def as_text(cell: str) -> str:
    """A spreadsheet takes a cell that begins like a formula for one, unless an apostrophe leads."""
    return f"'{cell}" if cell.lstrip()[:1] in tuple("=+-@") or cell[:1].isspace() else cell


def column_suffix(family: Family) -> str:
    """What follows `distance` and the other figures of a list in the name of their column."""
    return "" if family == STOPPING else f"_{list_name(family)}"


@contextmanager
def _new_table(path: str | os.PathLike[str], force: bool, texts: Iterable[str]) -> Iterator[Any]:
    """Some spreadsheets split cells at semicolons, so texts are quoted if any holds one."""
    quoting = csv.QUOTE_NONNUMERIC if {";", "\t"} & set("".join(texts)) else csv.QUOTE_MINIMAL
    with (
        new_file(path, force) as scratch,
        scratch.open("w", newline="", encoding="utf-8", errors="replace") as file,
    ):
        yield csv.writer(file, quoting=quoting)  # type: ignore[arg-type]


def write_rows(rows: Sequence[dict[str, Any]], path: str | os.PathLike[str], force: bool) -> None:
    """A column for each key of any row. Where a row lacks the key, the cell is empty."""
    header = list(dict.fromkeys(key for row in rows for key in row))
    lines: list[list[Any]] = [header, *([row.get(key) for key in header] for row in rows)]
    texts = (cell for line in lines for cell in line if isinstance(cell, str))
    with _new_table(path, force, texts) as table:
        table.writerows([as_text(x) if isinstance(x, str) else x for x in line] for line in lines)


def write_history(archive: Archive, path: str | os.PathLike[str], *, force: bool = False) -> None:
    """One row for each candidate. A parent or a distance that is not there is an empty cell."""
    families, name = archive.families, as_text(archive.path.stem)
    figures = [figure + column_suffix(family) for family in families for figure in _FIGURES]
    with _new_table(path, force, [name]) as table:
        table.writerow(["run", "candidate", *_FACTS, *figures, *_MARKS])
        for start in range(0, len(archive), ROWS_AT_ONCE):
            stop = min(start + ROWS_AT_ONCE, len(archive))
            histories = [archive.history(k=family, start=start, stop=stop) for family in families]
            columns = [_cells(histories[0], name) for name in _FACTS]
            columns += [_cells(history, name) for history in histories for name in _FIGURES]
            columns += [_cells(histories[0], name) for name in _MARKS]
            table.writerows(zip(repeat(name), range(start, stop), *columns, strict=False))


def _cells(history: object, name: str) -> list[Any]:
    values = getattr(history, name)
    if name in ("parent", "distance"):
        return [None if value < 0 else value for value in values.tolist()]
    if name == "seconds":
        values = values.astype(np.float64).round(3)
    return list((values.astype(np.int8) if values.dtype == bool else values).tolist())
