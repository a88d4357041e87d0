"""Writing a code in the format that a file's extension names."""

import gzip
import io
import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import IO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from objectives._errors import InputError
from objectives._formats import alist, edges, grids, matlab, numpy_files
from objectives._formats.reading import extension
from objectives._graph import Graph
from objectives._input import bit_ranges, blaming, check_size
from objectives._limits import MAX_EDGES
from objectives._output import check_output, new_file

Write = Callable[[Graph, IO[bytes]], None]


class _Format(NamedTuple):
    write: Write
    keeps: tuple[str, ...] = ()


def _text(lines: Callable[[Graph], Iterator[str]]) -> Write:
    def write(code: Graph, stream: IO[bytes]) -> None:
        for line in lines(code):
            stream.write(f"{line}\n".encode())
            check_size(stream.tell(), "in this format (unlike .mtx, .npz or .mat) the code")

    return write


_ALL = ("lift", "punctured", "shortened", "transmission")
_WRITERS = {
    ".alist": _Format(_text(alist.lines)),
    ".qc": _Format(_text(grids.qc_lines), ("lift", "punctured")),
    ".mtx": _Format(edges.write_matrix_market),
    ".npz": _Format(numpy_files.write_npz, _ALL),
    ".mat": _Format(matlab.write, _ALL),
    ".csv": _Format(_text(grids.csv_lines)),
    ".yml": _Format(_text(grids.sd_fec_lines), ("lift",)),
    ".yaml": _Format(_text(grids.sd_fec_lines), ("lift",)),
}
_ARRAY_WRITERS = {".npz": numpy_files.write_arrays, ".mat": matlab.write_generator}


def check_writable(path: str | os.PathLike[str], force: bool) -> None:
    """Refuse a name that `Code.save` would refuse. Call it before long work."""
    check_output(path, force)
    if extension(path) not in _WRITERS:
        raise InputError(f"{path}: the extension names the format: one of {', '.join(_WRITERS)}")


def write(code: Graph, path: str | os.PathLike[str], force: bool) -> list[str]:
    """Returns notes on what the format drops, and on what other tools would misread."""
    check_writable(path, force)
    writer, keeps = _WRITERS[extension(path)]
    blocks = {bit // code.lift for bit in code.punctured}
    whole_blocks = len(blocks) * code.lift == len(code.punctured) < code.n
    dropped = {"the lift": f"--lift {code.lift}"} if code.lift > 1 and "lift" not in keeps else {}
    if code.punctured and ("punctured" not in keeps or (keeps != _ALL and not whole_blocks)):
        dropped["the punctured bits"] = f"--punctured {bit_ranges(code.punctured)}"
        code = replace(code, punctured=())
    if code.shortened and "shortened" not in keeps:
        dropped["the shortened bits"] = f"--shortened {bit_ranges(code.shortened)}"
    _store(path, force, partial(writer, code))
    notes = []
    if dropped:
        flags = " ".join(dropped.values())
        notes.append(f"this format drops {' and '.join(dropped)}; read it with {flags}")
    if code.transmission is not None and "transmission" not in keeps:
        notes.append(
            "this format drops the order in which bits are sent, and any repetition; read back,"
            " each bit is sent once, in rising order; .npz and .mat keep both"
        )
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
        write(Graph.of(G), path, force)


def _store(path: str | os.PathLike[str], force: bool, fill: Callable[[IO[bytes]], None]) -> None:
    """Through memory, for libraries that seek, which gzip cannot, or that hide a failed write."""
    with blaming(path):
        fill(buffer := io.BytesIO())
    packed, content = os.fspath(path).lower().endswith(".gz"), buffer.getbuffer()
    with new_file(path, force) as scratch:
        scratch.write_bytes(gzip.compress(content, 6, mtime=0) if packed else content)
