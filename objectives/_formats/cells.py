"""Tables of shifts with blank cells or lists in cells, which a scan for numbers would garble."""

import re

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
    first = min(rows)
    sizes = [cell for cell in rows[first] if cell != EMPTY_CELL]
    header = {first: sizes} if _is_header(sizes, list(rows.values())[1:]) else {}
    body = _trimmed([row for i, row in rows.items() if i not in header])
    if body is None or not _needs_cells(body):
        return None
    if body[0][0] == EMPTY_CELL and _is_labels(body[0][1:]):
        del body[0][0]
    for index, row in zip(rows, [*header.values(), *body], strict=True):
        lines[index] = " ".join(row)
    return Table("\n".join(lines))


def _split(line: str) -> list[str]:
    line = _GROUP.sub(lambda group: as_cell(group[0][1:-1]), line)
    if "|" in line:
        return [as_cell(part) for part in line.strip().strip("|").split("|")]
    mark = next((mark for mark in "\t;," if mark in line.strip(" ").removesuffix(";")), None)
    return [as_cell(part) for part in line.split(mark)]


def _is_numeric(row: list[str]) -> bool:
    numbers = sum(bool(re.fullmatch(r"-?[0-9][0-9&.]*", cell)) for cell in row)
    return numbers > 0 and not any(re.search(r"[0-9]_-?[0-9]|[0-9],", cell) for cell in row)


def _trimmed(rows: list[list[str]]) -> list[list[str]] | None:
    """Without the empty columns at either side. None if the rows differ in length."""
    if len(set(map(len, rows))) > 1:
        return None
    used = [i for i, column in enumerate(zip(*rows, strict=True)) if set(column) != {EMPTY_CELL}]
    return [row[used[0] : used[-1] + 1] for row in rows]


def _is_header(sizes: list[str], rows: list[list[str]]) -> bool:
    if len(sizes) not in (2, 3) or (body := _trimmed(rows)) is None:
        return False
    return len(sizes) < len(body[0]) and {str(len(body)), str(len(body[0]))} <= set(sizes)


def _is_labels(cells: list[str]) -> bool:
    return any(cells == [str(first + i) for i in range(len(cells))] for first in (0, 1))


def _needs_cells(body: list[list[str]]) -> bool:
    """Blanks at the ends of rows may pad lists, and a column of blanks may be a spacer."""
    if len(body[0]) < max(len(body), 2):
        return False
    if any(re.fullmatch(r"[0-9]+(&[0-9]+)+", cell) for row in body for cell in row):
        return len(body[0]) > 2 or all("&" in cell for row in body for cell in row)
    columns = [column for column in zip(*body, strict=True) if set(column) != {EMPTY_CELL}]
    rows = [" ".join(row) for row in zip(*columns, strict=True)]
    rows[0] = rows[0].removeprefix(EMPTY_CELL) if _is_labels(body[0][1:]) else rows[0]
    return any(re.search(f"{EMPTY_CELL} [^{EMPTY_CELL}]", row) for row in rows)
