"""`.npy`, and `.npz` as numpy.savez and scipy.sparse.save_npz write it. Nothing is unpickled."""

import io
import math
import zipfile
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from scipy import sparse

from objectives._errors import InputError
from objectives._formats import arrays
from objectives._formats.building import Request
from objectives._formats.choosing import Shape
from objectives._graph import Graph
from objectives._input import check_size
from objectives._limits import check_dimensions

_PICKLED = "holds pickled objects, which are never loaded; save H with scipy.sparse.save_npz"


def _header(stream: IO[bytes]) -> tuple[Shape, "np.dtype[Any]"]:
    old = npy.read_magic(stream) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(stream)
    return shape, dtype


def _load(stream: IO[bytes]) -> Any:
    """Look at the header before allocating."""
    shape, dtype = _header(stream)
    if dtype.hasobject:
        raise InputError(_PICKLED)
    check_size(math.prod(shape) * dtype.itemsize, "the array")
    stream.seek(0)
    array = npy.read_array(stream, allow_pickle=False)
    return array.astype(array.dtype.newbyteorder("="), copy=False)


def read_npy(content: bytes, request: Request) -> Graph:
    with arrays.library(".npy"):
        array = _load(io.BytesIO(content))
        return arrays.take({"array": array.shape}, lambda _: array, request)


def read_npz(content: bytes, request: Request) -> Graph:
    with arrays.library(".npz"), zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_size(sum(member.file_size for member in archive.infolist()), "the unpacked file")
        headers = {}
        for name in archive.namelist():
            if name.endswith(".npy"):
                with archive.open(name) as member:
                    headers[name.removesuffix(".npy")] = _header(member)
        if not headers:
            raise InputError("is a zip file with no arrays; unpack it, or save a workbook as CSV")

        def load(name: str) -> Any:
            with archive.open(f"{name}.npy") as member:
                return _load(member)

        shapes = {name: shape for name, (shape, dtype) in headers.items() if dtype.kind in "biufc"}
        is_sparse = {"format", "shape", "data"} <= headers.keys()
        if (is_sparse or not shapes) and any(dtype.hasobject for _, dtype in headers.values()):
            raise InputError(_PICKLED)
        if not is_sparse:
            return arrays.take(shapes, load, request)
        check_dimensions(0, 0, max(math.prod(shape) for shape, _ in headers.values()))
        if len(shape := load("shape").tolist()) == 2:
            check_dimensions(shape[1], shape[0])
        matrix = sparse.load_npz(io.BytesIO(content))
        return arrays.with_extras(arrays.interpret(matrix, request), shapes, load)


def write_npz(code: Graph, stream: IO[bytes]) -> None:
    sparse.save_npz(stream, sparse.csr_array(code.matrix))
    write_arrays(arrays.extras(code), stream)


def write_arrays(named: dict[str, Any], stream: IO[bytes]) -> None:
    with zipfile.ZipFile(stream, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, value in named.items():
            with archive.open(f"{name}.npy", "w") as member:
                np.save(member, value)
