"""Recognising a file by its content, and handing it to its reader."""

import os
import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from objectives._errors import InputError
from objectives._formats import (
    addresses,
    alist,
    archive,
    cells,
    edges,
    fields,
    finding,
    grids,
    matlab,
    nr,
    numpy_files,
    pchk,
    plausible,
    rows,
)
from objectives._formats.building import Request
from objectives._formats.records import Listing
from objectives._formats.source import Literal
from objectives._formats.table import Table
from objectives._graph import Graph
from objectives._input import as_text, read_bytes

_BINARY = {
    "npy": numpy_files.read_npy,
    "npz": numpy_files.read_npz,
    "pchk": pchk.read,
    "mat": matlab.read,
}
_MAGIC = {b"\x93NUMPY": "npy", b"PK\3\4": "npz", b"PK\5\6": "npz", b"\x80P\0\0": "pchk"}
# The names for --format, what recognises a table, and what reads it. The surest signs come first.
_TEXT = (
    (("dvb",), addresses.recognises, addresses.read),
    (("mtx",), edges.is_matrix_market, edges.read_matrix_market),
    (("edges",), edges.is_sure, edges.read),
    (("5g",), nr.recognises, nr.read),
    (("alist", "alist-columns-first", "alist-rows-first"), alist.recognises, alist.read),
    (("rows", "numbered-rows", "columns"), rows.is_sure, rows.read),
    (("qc", "dense"), grids.recognises, grids.read),
    (("edges",), edges.recognises, edges.read),
    (("rows",), rows.recognises, rows.read),
)
_BY_EXTENSION = {".alist": alist.read, ".qc": grids.read}
# Arrays are sought in a text up to this size. A longer one is read as one table.
_MAX_SEARCHED = 2**23
_OTHER_CONTENT = {
    b"\x89HDF": "is packed HDF5; unpack it if it is a run's archive",
    b"\xd0\xcf\x11\xe0": "is an Excel workbook; save it as CSV",
    b"\x80G\0\0": "is one of Neal's generator files; give the .pchk that it was made from",
    b"BZh": "is packed with bzip2; unpack it, or use gzip",
    b"\xfd7zXZ": "is packed with xz; unpack it, or use gzip",
    b"version https://git-lfs": "is a Git LFS pointer, not the file itself; run `git lfs pull`",
    b"<!DOCTYPE html": "is a web page, not the file itself; download the raw file",
    **{bytes([0x80, v]): "is a pickle, which is never loaded" for v in range(2, 6)},
}

FORMATS = tuple(sorted({name for names, _, _ in _TEXT for name in names} | _BINARY.keys()))


def extension(path: str | os.PathLike[str]) -> str:
    """In lower case, and the one before `.gz`."""
    return Path(Path(path).name.lower().removesuffix(".gz")).suffix


def read(path: str | os.PathLike[str], request: Request) -> Graph:
    if request.format not in (None, *FORMATS):
        raise InputError(f"the format is one of {', '.join(FORMATS)}; not {request.format!r}")
    if archive.recognises(path):
        return archive.read(path)
    if request.modulo and request.scaled_from:
        raise InputError("shifts are either reduced (--modulo) or scaled (--scaled-from), not both")
    graph = _read_file(path, request)
    if request.matrix not in (None, "1") and not request.chosen:
        raise InputError("holds one matrix, so --matrix has nothing to choose")
    if (request.has_conventions or request.modulo) and graph.lift == 1 != request.lift:
        raise InputError(
            "--empty, --first-shift, --modulo and --scaled-from are for a table of shifts"
        )
    if request.group and graph.information is None:
        raise InputError("--group is for a DVB address table")
    if request.columns not in (None, graph.n):
        raise InputError(f"has {graph.n} columns, not {request.columns}")
    if not request.as_written:
        plausible.check_is_parity_check_matrix(graph, request)
    return graph


def read_protograph(path: str | os.PathLike[str]) -> NDArray[Any]:
    """A table that counts edges, from any kind of file that holds a matrix."""
    ending = extension(path)
    request = Request(
        None if ending in (".alist", ".mtx", ".pchk") else "qc", extension=ending, counts=[]
    )
    if not os.path.isfile(path):  # noqa: PTH113
        raise InputError("no such file")
    graph = _read_file(path, request)
    return request.counts[0] if request.counts else graph.matrix.toarray()


def _read_file(path: str | os.PathLike[str], request: Request) -> Graph:
    content = read_bytes(path)
    kind = next((name for magic, name in _MAGIC.items() if content.startswith(magic)), None)
    if kind is None and matlab.recognises(content, request):
        kind = "mat"
    if kind:
        # The other three formats say what an array holds.
        if request.format not in (None, kind, "dense", "qc", "5g"):
            raise InputError(f"is a .{kind} file, not of the format {request.format}")
        return _BINARY[kind](
            content, replace(request, format=None) if request.format == kind else request
        )
    for magic, cause in _OTHER_CONTENT.items():
        if content[:128].lstrip().startswith(magic):
            raise InputError(cause)
    if not content:
        raise InputError("is empty")
    if request.format in _BINARY:
        raise InputError(f"does not begin like a .{request.format} file")
    text = as_text(content)
    del content  # which may be 512 MB
    return _read_text(text, request)


def _read_text(text: str, request: Request) -> Graph:
    if len(text) > _MAX_SEARCHED:
        return _read_table(Table(text), request)
    if (found := finding.in_json(text, request)) is not None:
        try:
            return _read_found(found, request)
        except InputError as error:
            raise InputError(re.sub("^line", "item", str(error))) from None
    if (found := finding.in_text(text, request)) is not None:
        return _read_found(found, request)
    table = Table(text)
    # Blank cells and lists are signs of shifts. They decide with a lift, or if all else fails.
    if not request.lift:
        try:
            return _read_table(table, request)
        except InputError:
            request.chosen.clear()
            if (by_cells := _shifts_by_cells(text, table, request)) is None:
                raise
        return _read_table(by_cells, request)
    return _read_table(_shifts_by_cells(text, table, request) or table, request)


def _read_found(found: Literal | Listing, request: Request) -> Graph:
    if isinstance(found, Listing):
        return fields.read(found.fields(), request)
    if found.changed_by and not request.as_written:
        raise InputError(
            f"the array on line {found.line} is then changed by `{found.changed_by}`, but no"
            " code is run here; save the result, or give --as-written to take the array unchanged"
        )
    if found.note:
        request.notes.append(found.note)
    return _read_table(found.table, request)


def _shifts_by_cells(text: str, plain: Table, request: Request) -> Table | None:
    if request.format not in (None, "qc") or (plain and nr.recognises(plain, request)):
        return None
    table = cells.by_cells(text)
    return table if table and (request.format or table.several or table.values.max() > 1) else None


def _read_table(table: Table, request: Request) -> Graph:
    try:
        if not len(table):
            raise InputError("holds no rows of numbers")
        table.join_header()
        reader = _text_reader(table, request)
        if not request.chosen and reader in (None, grids.read):
            whole, table = table, finding.among_rows(table, request)
            reader = reader if table is whole else _text_reader(table, request)
        if table.blank and reader not in (None, grids.read, nr.read):
            raise table.blank.error()
        graph = (reader or _last_resort(table, request))(table, request)
    except InputError as error:
        raise table.damage() or error from None
    if title := table.titled_row():
        raise InputError(
            f"line {title.line} may be a title or the first row; begin it with #, or drop its label"
        )
    return graph


def _text_reader(table: Table, request: Request) -> Callable[[Table, Request], Graph] | None:
    for names, recognises, reader in _TEXT:
        if request.format in names if request.format else recognises(table, request):
            return reader
    return None


def _last_resort(table: Table, request: Request) -> Callable[[Table, Request], Graph]:
    if request.extension in _BY_EXTENSION:
        return _BY_EXTENSION[request.extension]
    if request.has_conventions:
        return grids.read
    if doubt := rows.doubt(table, request):
        raise doubt
    if np.count_nonzero(table.widths != table.usual_width()) <= len(table) // 4 + 1:
        return grids.read  # which says what is wrong with it as a table
    raise InputError(f"the format is not recognised; --format names one of {', '.join(FORMATS)}")
