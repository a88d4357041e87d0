"""The history of a run as a table for a spreadsheet."""

import csv
import os
from itertools import repeat
from typing import Any

import numpy as np

from anneal._archive.layout import list_name
from anneal._archive.reader import Archive
from objectives.internal import STOPPING, new_file

ROWS_AT_ONCE = 2**16
_FACTS = ("trial", "parent", "accepted", "auxiliary", "objective", "seconds")
_FIGURES = ("exhausted_to", "distance", "multiplicity")


def as_text(cell: str) -> str:
    """A spreadsheet takes a cell that begins like a formula for one, unless an apostrophe leads."""
    return f"'{cell}" if cell.lstrip()[:1] in tuple("=+-@") or cell[:1].isspace() else cell


def write_history(archive: Archive, path: str | os.PathLike[str], *, force: bool = False) -> None:
    """One row for each candidate. A parent or a distance that is not there is an empty cell."""
    first, *others = archive.families
    suffixes = {first: "" if first == STOPPING else f"_{list_name(first)}"} | {
        family: f"_{list_name(family)}" for family in others
    }
    figures = [name + suffix for suffix in suffixes.values() for name in _FIGURES]
    name = as_text(archive.path.stem)
    with (
        new_file(path, force) as scratch,
        scratch.open("w", newline="", encoding="utf-8", errors="replace") as file,
    ):
        # Some spreadsheets split cells at semicolons, so a name that holds one is quoted.
        quoting = csv.QUOTE_NONNUMERIC if {";", "\t"} & set(name) else csv.QUOTE_MINIMAL
        table = csv.writer(file, quoting=quoting)  # type: ignore[arg-type]
        table.writerow(["run", "candidate", *_FACTS, *figures])
        for start in range(0, len(archive), ROWS_AT_ONCE):
            stop = min(start + ROWS_AT_ONCE, len(archive))
            histories = [archive.history(k=family, start=start, stop=stop) for family in suffixes]
            columns = [_cells(histories[0], name) for name in _FACTS]
            columns += [_cells(history, name) for history in histories for name in _FIGURES]
            table.writerows(zip(repeat(name), range(start, stop), *columns, strict=False))


def _cells(history: object, name: str) -> list[Any]:
    values = getattr(history, name)
    if name in ("parent", "distance"):
        return [None if value < 0 else value for value in values.tolist()]
    if name == "seconds":
        values = values.astype(np.float64).round(3)
    return list((values.astype(np.int8) if values.dtype == bool else values).tolist())
