"""Tables of shifts with blank cells or lists in cells, which a scan for numbers would garble."""

import re

import numpy as np

from objectives._formats.building import Array
from objectives._formats.table import Table
from objectives._formats.tidying import EMPTY_CELL, uncommented
from objectives._input import LOOKALIKES

_MAX_TEXT, _MAX_ROWS = 2**18, 2**10
_GROUP = re.compile(r'"[^"]*"|\([^()]*\)|\[[^\[\]]*\]|\{[^{}]*\}')
_LIST = re.compile(r"[0-9]+(?:[ ,;&+/]+[0-9]+)+")
_PARTING = re.compile(r"[0-9],(?!0+\b)")
_DECIMALS = re.compile(r"(?<=[0-9]),0+\b")


def as_cell(content: str) -> str:
    """One cell, as the tidier takes it.

    >>> as_cell("0, 3"), as_cell(" -1"), as_cell("") == EMPTY_CELL
    ('0&3', '-1', True)
    """
    content = " ".join(content.split()).rstrip(",")
    if _LIST.fullmatch(content):
        return "&".join(re.findall("[0-9]+", content))
    return content.replace(" ", "_") or EMPTY_CELL


def by_cells(text: str) -> Table | None:
    """The text cell by cell, if that makes it a wide, even table with blanks or lists in it."""
    if len(text) > _MAX_TEXT or not re.search(r'["(\[{,;|\t]', text):
        return None
    lines = text.translate(LOOKALIKES).split("\n")
    if len(lines) > _MAX_ROWS:
        return None
    bare = [uncommented(line) for line in lines]
    # 1,0 is a number, unless commas elsewhere show that they part cells or make lists.
    if not any(_PARTING.search(line) for line in bare if not re.search("[a-z]{4}", line)):
        bare = [_DECIMALS.sub("", line) for line in bare]
    split = map(_split, bare)
    rows = {i: row for i, row in enumerate(split) if _is_numeric(row)}
    if len(rows) < 2:
        return None
    first, below = min(rows), _trimmed(list(rows.values())[1:])
    sizes = [cell for cell in rows[first] if cell != EMPTY_CELL]
    if 2 <= len(sizes) < min(4, below.shape[1]) and set(map(str, below.shape)) <= set(sizes):
        lines[first] = " ".join(sizes)
        del rows[first]
    body = _trimmed(list(rows.values()))
    if body.shape[1] < max(len(body), 2):
        return None
    labels = [[str(base + i) for i in range(body.shape[1] - 1)] for base in (0, 1)]
    if body[0, 0] == EMPTY_CELL and body[0, 1:].tolist() in labels:
        body[0, 0] = ""
    for index, row in zip(rows, body, strict=True):
        lines[index] = " ".join(row)
    return Table("\n".join(lines)) if _needs_cells(body) else None


def _split(line: str) -> list[str]:
    line = _GROUP.sub(lambda group: as_cell(group[0][1:-1]), line)
    if "|" in line:
        return [as_cell(part) for part in line.strip().strip("|").split("|")]
    mark = next((mark for mark in "\t;," if mark in line.strip(" ").removesuffix(";")), None)
    return [as_cell(part) for part in line.split(mark)]


def _is_numeric(row: list[str]) -> bool:
    numbers = sum(bool(re.fullmatch(r"-?[0-9][0-9&.]*", cell)) for cell in row)
    return numbers > 0 and not any(re.search(r"[0-9]_-?[0-9]|[0-9],", cell) for cell in row)


def _trimmed(rows: list[list[str]]) -> Array:
    """Without the empty columns at either side. Empty if the rows differ in length."""
    if len(set(map(len, rows))) > 1:
        return np.empty((0, 0))
    cells = np.array(rows, object)
    used = np.flatnonzero((cells != EMPTY_CELL).any(axis=0))
    return cells[:, used[0] : used[-1] + 1]


def _needs_cells(body: Array) -> bool:
    """Blanks at the ends of rows may pad lists, and a column of blanks may be a spacer."""
    if any(re.fullmatch(r"[0-9]+(&[0-9]+)+", cell) for cell in body.flat):
        return body.shape[1] > 2 or all("&" in cell for cell in body.flat)
    blank = body[:, (body != EMPTY_CELL).any(axis=0)] == EMPTY_CELL
    return bool((blank[:, :-1] & ~blank[:, 1:]).any())
