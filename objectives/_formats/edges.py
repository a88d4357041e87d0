"""A line for each one of the matrix: plain edge lists, those of libldpc, and MatrixMarket."""

import io
import re
from dataclasses import replace
from typing import IO

import numpy as np
from scipy import sparse

from objectives._errors import InputError
from objectives._formats.building import Array, Request, from_entries
from objectives._formats.table import Table
from objectives._graph import Graph
from objectives._limits import check_dimensions

_ROW, _COLUMN = r"(?:row|check|cn|c\b|i\b)\w*", r"(?:col|var|bit|vn|v\b|j\b)\w*"
_ROW_FIRST = re.compile(rf"{_ROW}\W+{_COLUMN}(\W+\w+)?\W*", re.IGNORECASE)
_COLUMN_FIRST = re.compile(rf"{_COLUMN}\W+{_ROW}(\W+\w+)?\W*", re.IGNORECASE)


def _states_shape(table: Table) -> bool:
    """libldpc's `nc:` and `mc:`, or the comments of a sparse matrix in Octave's text format."""
    return {"nc", "mc"} <= table.facts.keys() or "sparse" in table.facts.get("type", "")


def is_sure(table: Table, request: Request) -> bool:
    """A stated shape, or lines of `(row, column) value`."""
    return _states_shape(table) or "row first" in table.facts


def recognises(table: Table, request: Request) -> bool:
    if len(table) < 3 or table.values.min() < 0 or table.largest <= 1:
        return False
    body = table.part(1)
    if table.width(0) not in (2, 3) or body.widths.max() > 3:
        return False
    if np.count_nonzero(body.widths == 2) >= 0.9 * len(body):
        # After `n m`, exactly m pairs are rather the lists of rows or of columns.
        return not (_has_header(table) and table.width(0) == 2 and len(body) in table.row(0))
    return bool((body.widths == 3).all() and 2 * np.count_nonzero(body.column(2) == 1) > len(body))


def read(table: Table, request: Request) -> Graph:
    table.refuse_words()
    if _states_shape(table):
        return _read_keyed(table, request)
    header, body = (table.row(0), table.part(1)) if _has_header(table) else ([], table)
    entries = _entries(body, header[2] if len(header) == 3 else len(body))
    base = int(entries[:, :2].min() > 0)
    sizes = (entries[:, :2].max(axis=0).astype(np.int64) + 1 - base).tolist()
    if header:
        fits = header[0] >= sizes[0] and header[1] >= sizes[1]
        sizes = header[:2] if fits else header[1::-1]
    matrix = _graph(body, entries, base, sizes[0], sizes[1]).matrix
    if request.format is None and min(matrix.sum(axis=0).min(), matrix.sum(axis=1).min()) == 0:
        raise InputError(
            "as a list of edges it leaves a row or a column empty, so it may be cut short or of"
            " another format; --format edges takes it as a whole list of ones"
        )
    title = table.remarks[-1].text if table.remarks else ""
    turned = bool(_COLUMN_FIRST.fullmatch(title))
    if not turned and not _ROW_FIRST.fullmatch(title) and "row first" not in table.facts:
        turned = sizes[0] > sizes[1]
        order = "transposed, as column and row" if turned else "row and column"
        request.notes.append(f"each line is taken as {order}, counted from {base}")
    return Graph.of(matrix.T if turned else matrix)


def _has_header(table: Table) -> bool:
    """Whether the first row is `m n` or `m n ones`, and not an edge."""
    header = table.row(0)
    if len(table) < 2 or len(header) not in (2, 3):
        return False
    if len(header) != table.width(1) or len(header) == 3:
        return len(header) != table.width(1) or header[2] > 1
    largest = [table.values[table.starts[1] + side :: 2].max(initial=0) for side in (0, 1)]
    bounds = min(header) >= min(largest) and max(header) >= max(largest)
    # The last edge of a list that runs backwards bounds the others too, but is followed by its kin.
    return bool(bounds and not any(np.equal(header, table.row(1)[:2])))


def _read_keyed(table: Table, request: Request) -> Graph:
    punctured, shortened = table.fact("puncture"), table.fact("shorten")
    if punctured is None or shortened is None:
        raise InputError("the line `puncture:` or `shorten:` holds something else than bits")
    base = int("nc" not in table.facts)
    keys = ["rows", "columns"] if base else ["mc", "nc"]
    if not (sizes := table.stated(*keys, *table.facts.keys() & {"nnz"})):
        raise InputError(f"the lines `{keys[0]}:`, `{keys[1]}:` and `nnz:` need one number each")
    m, n, count = (*sizes, len(table))[:3]
    if table.width(count) > 3:
        request.notes.append(f"the edges end before line {table.lines[count]}; the rest is ignored")
        table = table.part(0, count)
    graph = _graph(table, _entries(table, count), base, m, n)
    return replace(graph, punctured=punctured, shortened=shortened)


def _entries(table: Table, count: int) -> Array:
    check_dimensions(0, 0, count)
    entries = table.grid(count, 3 if table.width(0) == 3 else 2)
    if count < len(table):
        raise table.error(count, f"there are more than the {count} entries stated")
    return entries


def _graph(table: Table, entries: Array, base: int, m: int, n: int) -> Graph:
    rows, columns = entries[:, 0] - base, entries[:, 1] - base
    values = entries[:, 2] if entries.shape[1] == 3 else np.ones_like(rows)
    return from_entries(rows, columns, values, m, n, table.error)


def is_matrix_market(table: Table, request: Request) -> bool:
    return "matrixmarket" in table.facts


def read_matrix_market(table: Table, request: Request) -> Graph:
    """scipy gets the table's numbers, since it takes neither `1.0` nor a comment among rows."""
    from scipy.io import mmread

    banner = table.facts.get("matrixmarket", "matrix coordinate integer general").split()
    if "complex" in banner:
        raise InputError("a complex matrix is non-binary")
    table.refuse_words()
    m, n, *count = table.grid(1, 2 if "array" in banner else 3)[0].tolist()
    check_dimensions(n, m, *count)
    if count:
        entries = _entries(table.part(1), max(count[0], 0))
    elif len(entries := table.values[2:, None]) < m * n // 2:  # before scipy makes room for them
        raise table.cut_short(len(entries), m * n, "entries")
    if min(m, n) < 1 or (m != n and "general" not in banner):
        raise table.error(0, "such a matrix cannot have these sizes")
    banner[2:3] = ["pattern" if entries.shape[1] == 2 else "integer"]
    head = f"%%MatrixMarket {' '.join(banner[:4])}\n{' '.join(map(str, table.row(0)))}\n"
    body = ("%d " * entries.shape[1] + "\n") * len(entries) % tuple(entries.ravel().tolist())
    try:
        return Graph.of(mmread(io.BytesIO((head + body).encode()), spmatrix=False))
    except ValueError as error:
        if place := re.fullmatch(r"Line ([0-9]+): (.*)", str(error)):
            raise table.error(max(int(place[1]) - 2, 0), place[2]) from None
        raise InputError(str(error)) from None


def write_matrix_market(code: Graph, stream: IO[bytes]) -> None:
    from scipy.io import mmwrite

    mmwrite(stream, sparse.coo_array(code.matrix, dtype=np.int32), symmetry="general")
