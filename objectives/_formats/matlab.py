"""MATLAB's `.mat`: versions 4 to 7 through scipy, and 7.3, which is HDF5, through h5py."""

import io
import math
from collections.abc import Iterator
from typing import IO, Any

import numpy as np
from scipy import sparse

from objectives._errors import InputError
from objectives._formats import arrays, grids, matlab_guard
from objectives._formats.arrays import hdf5_values
from objectives._formats.building import Request
from objectives._formats.choosing import Shape
from objectives._formats.shifts import shift_table
from objectives._graph import Graph
from objectives._input import CHUNK
from objectives._limits import MAX_EDGES, MAX_FILE_BYTES, check_dimensions

_INTEGERS = {f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)}
_HDF5_VERSIONS = (b"\0\2IM", b"\2\0MI")
_NUMERIC = {"double", "single", "logical", "sparse", *_INTEGERS}


def recognises(content: bytes, request: Request) -> bool:
    if request.format == "mat" or content[124:128] in (b"\0\1IM", b"\1\0MI", *_HDF5_VERSIONS):
        return True
    # Version 4 has no magic number, but begins with a small 32-bit one.
    return request.extension == ".mat" and (b"\0\0" in content[:4] or content[:7] == b"MATLAB ")


def read(content: bytes, request: Request) -> Graph:
    with arrays.library(".mat"):
        if content[124:128] in _HDF5_VERSIONS:
            return _read_hdf5(content, request)
        objects = 0
        if 0 not in content[:4]:  # as scipy tells version 4 from the later ones
            content, objects = matlab_guard.unpacked(content)
        found: dict[str, Any] = {}
        for name, value in matlab_guard.variables(content).items():
            if not name.startswith("__"):
                found.update(_inside(name, value))
        shapes = {name: array.shape for name, array in found.items() if array is not None}
        _refuse_objects_alone(objects > 0 or len(shapes) < len(found), shapes)
        return arrays.take(shapes, found.get, request, matlab=True)


def _refuse_objects_alone(has_object: bool, shapes: dict[str, Shape]) -> None:
    if has_object and all(math.prod(shape) < 2 for shape in shapes.values()):
        raise InputError(
            "holds a MATLAB object, which is not read, and no matrix; save the matrix itself,"
            " as from H = config.ParityCheckMatrix or H = double(field_array.x)"
        )


def _inside(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """A variable's numeric arrays, named as MATLAB would reach them, and None for an object."""
    from scipy.io.matlab import MatlabFunction, MatlabOpaque

    if isinstance(value, MatlabFunction | MatlabOpaque):
        yield name, None
    elif sparse.issparse(value) or (isinstance(value, np.ndarray) and value.dtype.kind in "biufc"):
        yield name, value
    elif isinstance(value, np.ndarray) and value.dtype.hasobject:
        for index, item in enumerate(value.ravel("F"), 1):
            if not value.dtype.names:
                yield from _inside(f"{name}{{{index}}}", item)
            for field in value.dtype.names or ():
                owner = name if value.size == 1 else f"{name}({index})"
                yield from _inside(f"{owner}.{field}", item[field])


def _read_hdf5(content: bytes, request: Request) -> Graph:
    import h5py

    shapes: dict[str, Shape] = {}
    paths: dict[str, str] = {}

    def visit(path: str, node: Any) -> None:
        kind = np.asarray(node.attrs.get("MATLAB_class", "")).astype(str).item()
        if path.startswith("#") or kind not in _NUMERIC or "MATLAB_empty" in node.attrs:
            return
        name = path.replace("/", ".")
        if "MATLAB_sparse" in node.attrs:
            shapes[name] = int(node.attrs["MATLAB_sparse"]), hdf5_values(node, "jc").size - 1
        elif isinstance(node, h5py.Dataset):
            shapes[name] = node.shape[::-1]
        paths[name] = path

    def load(name: str) -> Any:
        node = file[paths[name]]
        if isinstance(node, h5py.Dataset):
            return hdf5_values(file, paths[name]).T
        m, n = shapes[name]
        if "ir" not in node:
            return sparse.csc_array((m, n), dtype=np.uint8)
        data, rows, starts = (hdf5_values(node, key).ravel() for key in ("data", "ir", "jc"))
        check_dimensions(0, 0, max(data.size, rows.size))
        return sparse.csc_array((data, rows.astype(int), starts.astype(int)), (m, n))

    with h5py.File(io.BytesIO(content), "r") as file:
        file.visititems(visit)
        _refuse_objects_alone("#subsystem#" in file, shapes)
        return arrays.take(shapes, load, request, matlab=True)


def write(code: Graph, stream: IO[bytes]) -> None:
    """H and the masks are logical, and `shifts` is as `ldpcQuasiCyclicMatrix` takes it."""
    stored = arrays.extras(code, matlab=True)
    if shift_page_count(code):
        stored["shifts"] = shift_table(code).astype(np.float64)
    if "lift" in stored:
        stored["lift"] = float(code.lift)
    write_arrays({"H": sparse.csc_array(code.matrix, dtype=bool), **stored}, stream)


def shift_page_count(code: Graph) -> int:
    """How many pages `shifts` has in the file; 0 if it is left out, for lift 1 or for its size."""
    count = max(grids.most_shifts(code), 1) if code.lift > 1 else 0
    return count if code.m * code.n // code.lift**2 * count <= MAX_EDGES else 0


def write_generator(named: dict[str, Any], stream: IO[bytes]) -> None:
    """MATLAB multiplies by doubles, and by a logical G, which serves where doubles are too many."""
    fits = 8 * named["G"].size <= MAX_FILE_BYTES - 2 * CHUNK  # with room for the mask
    write_arrays(named | {"G": named["G"].astype(np.float64 if fits else bool)}, stream)


def write_arrays(named: dict[str, Any], stream: Any) -> None:
    from scipy.io import savemat

    savemat(stream, named, do_compression=True)
