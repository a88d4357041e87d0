"""The 5G shift tables of 3GPP TS 38.212: a block's row and column, and its shift in eight sets."""

import numpy as np

from objectives._errors import InputError
from objectives._formats.building import (
    Array,
    Blame,
    Request,
    check_places,
    first_repeat,
    from_shifts,
)
from objectives._formats.table import Table
from objectives._formats.tidying import BLANK
from objectives._graph import Graph

# Set i holds the lifts _SET_BASES[i] · 2^j up to 384.
_SET_BASES = (2, 3, 5, 7, 9, 11, 13, 15)
_SETS = {base << j: i for i, base in enumerate(_SET_BASES) for j in range(8) if base << j <= 384}
_SHAPES = {316: (46, 68), 197: (42, 52)}
# By the number of information blocks: the block columns of each base graph's first row.
_FIRST_ROWS = {
    22: [0, 1, 2, 3, 5, 6, 9, 10, 11, 12, 13, 15, 16, 18, 19, 20, 21, 22, 23],
    10: [0, 1, 2, 3, 6, 9, 10, 11],
}
_EXPECTED = "a row, a column and 8 shifts are expected"
LIFTS = sorted(_SETS)


def lifting_set(lift: int) -> int:
    """Which of a block's eight shifts serves this lift."""
    if lift not in _SETS:
        bases = ", ".join(map(str, _SET_BASES))
        cause = f"a 5G lift is {bases} times a power of 2, up to 384; not {lift}"
        near = [known for known in LIFTS if known < lift][-1:]
        near += [known for known in LIFTS if known > lift][:1]
        raise InputError(f"{cause} (nearest: {' and '.join(map(str, near))})")
    return _SETS[lift]


def is_base_graph(rows: Array, columns: Array, shape: tuple[int, ...], lift: int) -> bool:
    """Whether the blocks have the shape of a 5G base graph, or begin as one does."""
    begins_so = sorted(columns[rows == 0]) == _FIRST_ROWS.get(shape[1] - shape[0])
    return lift in _SETS and (begins_so or shape in _SHAPES.values())


def _first_row(table: Table) -> int:
    return int(table.row(0) == list(range(8)))


def recognises(table: Table, request: Request) -> bool:
    """Both tables begin with the blocks 0, 1, 2 and 3 of row 0."""
    first = _first_row(table)
    starts = [table.row(first + block)[:-8] for block in range(4)]
    if starts[0] != [0, 0] or max(table.row(first)) < 2:
        return False
    return all(
        start in ([block], [0, block], [BLANK, block]) for block, start in enumerate(starts)
    ) or (first == 1 and len(table) < 6)


def read(table: Table, request: Request) -> Graph:
    """In text, a row's number may be written only with its first block."""
    table.refuse_words()
    body = table.part(_first_row(table))
    if len(wrong := np.flatnonzero((body.widths < 9) | (body.widths > 10))):
        raise body.error(wrong[0], _EXPECTED)
    grid = np.insert(body.values.astype(np.int64), body.starts[:-1][body.widths == 9], BLANK)
    return from_table(grid.reshape(-1, 10), request, body.error)


def is_table(grid: Array) -> bool:
    """By its size, and by its first blocks, counted from 0 or from 1."""
    if grid.shape[1] != 10 or len(grid) not in _SHAPES or grid[0, 0] not in (0, 1):
        return False
    return bool((grid[:4, 1] == grid[0, 0] + np.arange(4)).all() and grid.max() > 1)


def from_table(grid: Array, request: Request, blame: Blame) -> Graph:
    if request.has_conventions:
        raise InputError("a 5G table takes none of --empty, --first-shift and --scaled-from")
    if request.lift is None:
        raise InputError("a 5G shift table serves many lifts; give one with --lift")
    chosen = lifting_set(request.lift)
    if len(grid) not in _SHAPES:
        raise blame(len(grid), f"a 5G table has 316 or 197 blocks, not {len(grid)}")
    if grid.shape[1] != 10 or grid[:, 1:].min() < 0:
        raise blame(int(np.argmax((grid[:, 1:] < 0).any(axis=1))), _EXPECTED)
    (m, n), grid = _SHAPES[len(grid)], grid.astype(np.int64)
    labelled = np.maximum.accumulate(np.where(grid[:, 0] == BLANK, 0, np.arange(len(grid))))
    base = int(grid[0, 0] == 1)
    rows, columns = grid[labelled, 0] - base, grid[:, 1] - base
    check_places(rows, columns, m, n, blame)
    if (repeat := first_repeat(rows, columns)) is not None:
        raise blame(repeat, "this block is listed twice")
    if (rows[-1], columns[-1]) != (m - 1, n - 1):
        raise blame(len(grid), f"the table is cut short before block ({m - 1}, {n - 1})")
    return from_shifts(rows, columns, grid[:, 2 + chosen], m, n, request.lift)
