"""Rectangular tables in text: their headers, labels and puncture lines."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy import sparse

from objectives._errors import InputError
from objectives._formats.building import Array, Request
from objectives._formats.meaning import interpret
from objectives._formats.table import Table
from objectives._graph import Graph
from objectives._limits import MAX_EDGES, check_dimensions


def recognises(table: Table, request: Request) -> bool:
    """Shifts and bits are told apart later, since arrays need that too."""
    headed = header_rows(table) or _has_lift_first(table) or _has_labels(table)
    return bool(headed or table.stated_shape()) or _is_bare(table)


def _is_bare(table: Table) -> bool:
    """Bits or -1s, even if a row is broken; or a table that is too wide to be any list."""
    values = table.values
    if values.max() <= 1 or (table.width(0) > 3 and values[: table.starts[1]].min() < 0):
        return True
    return table.is_even() and table.width(0) >= len(table)


def header_rows(table: Table) -> int:
    """1 if the first row is `columns rows [lift]`, or the same with the rows first."""
    header, width = table.row(0), table.width(1)
    if len(header) not in (2, 3) or min(header) < 1 or width not in header[:2]:
        return 0
    if width == len(header):  # then only the right number of rows sets it apart from a row
        spare = len(table) - 1 - (sum(header[:2]) - width)
        return int(max(header) > 1 and spare in (0, len(header) - 2))
    # Lists of indices can be as wide as there are rows, but not as wide as there are columns.
    lists = width < max(header[:2]) and len(table) - 1 == width and len(header) == 2
    return int(not lists or table.part(1).largest <= 1)


def _has_lift_first(table: Table) -> bool:
    """`lift rows columns`. Only an empty block before a shift sets it apart from Hu's row lists."""
    header, body = table.row(0), table.part(1).values
    if (
        len(header) != 3
        or min(header) < 1
        or table.width(1) != header[2]
        or header[2] in (3, *header[:2])
    ):
        return False
    inside = np.arange(1, len(body)) % header[2] > 0
    return bool(((body[:-1] == -1) & (body[1:] >= 0) & inside).any())


def counts_up(numbers: Array | Sequence[int]) -> bool:
    return len(numbers) > 1 and numbers[0] in (0, 1) and bool((np.diff(numbers) == 1).all())


def _has_labels(table: Table) -> bool:
    """Whether the rows are numbered, under numbered columns, as pandas and R write them."""
    numbered = table.width(1) == table.width(0) + 1 and counts_up(table.row(0))
    return numbered and (len(table) == 2 or counts_up(table.column(0)[1:]))


def read(table: Table, request: Request) -> Graph:
    stated, lift, body = table.stated_shape(), None, table.part(1)
    (body if header_rows(table) and not stated else table).refuse_words()
    if stated:
        body, grid = table, table.grid(*stated)
    elif _has_labels(table):
        grid = body.grid(len(body), body.width(0))[:, 1:]
    elif header_rows(table) or _has_lift_first(table):
        a, b, *third = table.row(0) if header_rows(table) else table.row(0)[::-1]
        n, m = (a, b) if body.width(0) == a else (b, a)
        lift = third[0] if third else None
        check_dimensions(n * (lift or 1), m * (lift or 1))
        grid = body.grid(m, n)
    else:
        grid = table.grid(len(table), table.usual_width())
        grid = grid if request.format == "qc" else _without_labels(grid)
        body = table.part(len(table) - len(grid))
    sent = _puncture_line(body.part(len(grid)), grid.shape[1], table.width(0) == 3)
    blank = table.blank.fault if table.blank else "a cell is empty"
    parsed = interpret(grid, request, body.error, lift, table.several, blank)
    if table.has_spacer:
        request.notes.append("a column of empty cells is left out, so those after it move up")
    size = parsed.n // len(sent)
    return replace(parsed, punctured=tuple(np.flatnonzero(np.repeat(sent, size) == 0).tolist()))


def _without_labels(grid: Array) -> Array:
    """Drop a row of column numbers and a column of row numbers from a table of bits."""
    if grid.min() >= 0 and grid.max() <= 1:
        return grid
    for top, left in ((1, 0), (0, 1), (1, 1)):
        body = grid[top:, left:]
        if top and not (counts_up(grid[0, left:]) and body.shape[1] > 2):
            continue
        if left and not (counts_up(grid[top:, 0]) and len(body) > 2):
            continue
        if body.size and body.min() >= 0 and body.max() <= 1:
            return body
        if body.size and body.min() < 0:
            what = "row" if top else "column"
            raise InputError(
                f"the first {what} counts up like labels; remove it, or give --format qc if it"
                " holds shifts"
            )
    return grid


def _puncture_line(rest: Table, n: int, is_allowed: bool) -> Array:
    """AFF3CT's last line: 1 for each block column that is sent, 0 for each that is punctured."""
    if not len(rest):
        return np.ones(n, bool)
    is_pattern = is_allowed and rest.width(0) == n and {1} <= set(rest.row(0)) <= {0, 1}
    if not is_pattern or len(rest) > 1:
        raise rest.error(int(is_pattern), "there are more rows than the header states")
    return rest.values


def shift_pages(code: Graph) -> Array:
    """Block row, block column and page. Page p has each block's shift p, and -1 if it has fewer."""
    rows, columns, shifts = _circulants(code)
    blocks = rows * code.n + columns
    pages = np.arange(len(blocks)) - np.searchsorted(blocks, blocks)
    table = np.full((code.m // code.lift, code.n // code.lift, pages.max(initial=0) + 1), -1)
    table[rows, columns, pages] = shifts
    return table


def most_shifts(code: Graph) -> int:
    """In any one block."""
    rows, columns, _ = _circulants(code)
    return int(np.unique(rows * code.n + columns, return_counts=True)[1].max(initial=0))


def _circulants(code: Graph) -> tuple[Array, Array, Array]:
    """Their block rows, block columns and shifts, in that order."""
    tops = sparse.csr_array(code.matrix)[:: code.lift].sorted_indices().tocoo()
    return tops.row.astype(np.int64), *np.divmod(tops.col, code.lift)


def qc_lines(code: Graph) -> Iterator[str]:
    """`columns rows lift`, the shifts, and a puncture line if any block is punctured."""
    lift, (rows, columns, shifts) = code.lift, _circulants(code)
    m, n = code.m // lift, code.n // lift
    if m * n > MAX_EDGES:
        raise InputError(f"at lift {lift} the table would have {m * n:,} entries; write an .alist")
    yield f"{n} {m} {lift}"
    for start, end in pairwise(np.searchsorted(rows, np.arange(m + 1))):
        cells = ["-1"] * n
        for block, shift in zip(columns[start:end], shifts[start:end], strict=True):
            cells[block] = f"{shift}" if cells[block] == "-1" else f"{cells[block]}&{shift}"
        yield " ".join(cells)
    if code.punctured:
        punctured = {bit // lift for bit in code.punctured}
        yield ""
        yield " ".join(str(int(block not in punctured)) for block in range(n))


def sd_fec_lines(code: Graph) -> Iterator[str]:
    """A code definition for Xilinx's SD-FEC core, in YAML. Its k is n − m, whatever the rank."""
    rows, columns, shifts = _circulants(code)
    if code.m >= code.n or len(np.unique(rows)) * code.lift < code.m:
        raise InputError("an SD-FEC definition needs fewer checks than bits, and no empty check")
    n, p, most = code.n, code.lift, most_shifts(code)
    limits = {  # of its product guide, PG256
        f"a lift P from 2 to 512, not {p}": 2 <= p <= 512,
        f"a length of at most 32768, not {n}": n <= 32768,
        f"a length of at most 256 P = {256 * p}, not {n}": n <= 256 * p,
        f"several shifts in a block only for a lift P up to 128, not {p}": most < 2 or p <= 128,
        f"at most 4 shifts in a block, not {most}": most <= 4,
        f"at most 8192 circulants, not {len(shifts)}": len(shifts) <= 8192,
    }
    for limit, holds in limits.items():
        if not holds:
            raise InputError(f"the SD-FEC core takes {limit}")
    yield from (f"n: {code.n}", f"k: {code.n - code.m}", f"p: {code.lift}", "sm_array:")
    for row, column, shift in zip(rows, columns, shifts, strict=True):
        yield f"  - {{row: {row}, col: {column}, shift: {shift}}}"


def csv_lines(code: Graph) -> Iterator[str]:
    matrix = sparse.csr_array(code.matrix)
    empty = np.frombuffer(b",".join([b"0"] * matrix.shape[1]), np.uint8)
    for row in range(matrix.shape[0]):
        line = empty.copy()
        line[2 * matrix.indices[matrix.indptr[row] : matrix.indptr[row + 1]]] = ord("1")
        yield line.tobytes().decode()
