"""Writing a code in the format that a file's extension names."""

import gzip
import io
import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import IO

import numpy as np
from numpy.typing import NDArray

from objectives._errors import InputError
from objectives._formats import addresses, alist, edges, grids, matlab, numpy_files
from objectives._formats.reading import extension
from objectives._graph import Graph
from objectives._input import blaming, check_size
from objectives._lifted import lifted_form
from objectives._limits import MAX_EDGES
from objectives._output import check_output, new_file

Write = Callable[[Graph, IO[bytes]], None]


def _text(lines: Callable[[Graph], Iterator[str]]) -> Write:
    def write(code: Graph, stream: IO[bytes]) -> None:
        for line in lines(code):
            stream.write(f"{line}\n".encode())
            check_size(stream.tell(), "in this format (unlike .mtx, .npz or .mat) the code")

    return write


_BESIDE_H = {
    "punctured": "punctured bits",
    "shortened": "shortened bits",
    "transmission": "order of transmission",
}
_TABLES_OF_SHIFTS = (".qc", ".yml", ".yaml")
_KEEP_ALL = (".npz", ".mat")
_WRITERS: dict[str, Write] = {
    ".alist": _text(alist.lines),
    ".qc": _text(grids.qc_lines),
    ".dvb": _text(addresses.lines),
    ".mtx": edges.write_matrix_market,
    ".npz": numpy_files.write_npz,
    ".mat": matlab.write,
    ".csv": _text(grids.csv_lines),
    ".yml": _text(grids.sd_fec_lines),
    ".yaml": _text(grids.sd_fec_lines),
}
_ARRAY_WRITERS = {".npz": numpy_files.write_arrays, ".mat": matlab.write_generator}


def check_writable(path: str | os.PathLike[str], force: bool) -> None:
    """Refuse a name that `Code.save` would refuse. Call it before long work."""
    check_output(path, force)
    if extension(path) not in _WRITERS:
        raise InputError(f"{path}: the extension names the format: one of {', '.join(_WRITERS)}")


def write(code: Graph, path: str | os.PathLike[str], force: bool, matrix_only: bool) -> list[str]:
    """Returns notes on what other tools would misread, and on a lift that is dropped."""
    check_writable(path, force)
    if matrix_only:
        code = replace(code, punctured=(), shortened=(), transmission=None)
    with blaming(path):
        _check_nothing_is_lost(code, extension(path))
    _store(path, force, partial(_WRITERS[extension(path)], code))
    notes = []
    if code.lift > 1 and extension(path) not in _TABLES_OF_SHIFTS + _KEEP_ALL:
        notes.append(f"this format drops the lift; read it with --lift {code.lift}")
    if extension(path) == ".qc" and grids.most_shifts(code) > 1:
        notes.append(
            "some blocks have several shifts, written as in 4&7, of which AFF3CT reads only the"
            " first; give it an .alist"
        )
    if extension(path) == ".mat" and matlab.shift_page_count(code) > 1:
        notes.append(
            "some blocks have several shifts, so `shifts` has three dimensions, which MATLAB's"
            " ldpcQuasiCyclicMatrix does not take; use H"
        )
    return notes


def _check_nothing_is_lost(code: Graph, ending: str) -> None:
    held = {name for name in _BESIDE_H if getattr(code, name)}
    fits_qc = held == {"punctured"} and code.orbit == code.lift and len(code.punctured) < code.n
    if held and ending not in _KEEP_ALL and not (fits_qc and ending == ".qc"):
        lost = " and ".join(words for name, words in _BESIDE_H.items() if name in held)
        raise InputError(
            f"this format cannot hold the code's {lost}, so the file would read back as another"
            f" code; write {'.qc, ' if fits_qc else ''}.npz or .mat, or give --matrix-only"
            " (matrix_only=True) to write H alone"
        )
    if ending in _TABLES_OF_SHIFTS and lifted_form(code).missing:
        raise InputError(
            "a code of DVB's kind lacks one edge to be quasi-cyclic, so it has no table of shifts;"
            " write its address table as .dvb, or H as .alist"
        )


def write_generator(
    G: NDArray[np.uint8],
    information: Sequence[int],
    path: str | os.PathLike[str],
    force: bool,
    *,
    positions: bool = False,
) -> None:
    """`.npz` and `.mat` hold a dense G and a mask of its information bits; the others only G.

    With `positions` the file is an alist, and ends with the information positions for AFF3CT.
    """
    check_writable(path, force)
    if not len(G):
        raise InputError("the code has no information bits, so its generator has no rows")
    if store := _ARRAY_WRITERS.get(extension(path)):
        named = {"G": G, "information": np.isin(np.arange(G.shape[1]), information)}
        _store(path, force, partial(store, named))
    elif (ones := np.count_nonzero(G)) > MAX_EDGES:
        raise InputError(
            f"{path}: the generator's {ones:,} ones are past the limit of {MAX_EDGES:,};"
            " .npz and .mat hold it as a dense array"
        )
    elif positions:
        lines = _text(lambda code: chain(alist.lines(code), alist.position_lines(information)))
        _store(path, force, partial(lines, Graph.of(G)))
    else:
        _store(path, force, partial(_WRITERS[extension(path)], Graph.of(G)))


def _store(path: str | os.PathLike[str], force: bool, fill: Callable[[IO[bytes]], None]) -> None:
    """Through memory, for libraries that seek, which gzip cannot, or that hide a failed write."""
    with blaming(path):
        fill(buffer := io.BytesIO())
    packed, content = os.fspath(path).lower().endswith(".gz"), buffer.getbuffer()
    with new_file(path, force) as scratch:
        scratch.write_bytes(gzip.compress(content, 6, mtime=0) if packed else content)
