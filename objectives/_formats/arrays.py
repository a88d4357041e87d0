"""What the files of NumPy and MATLAB share: their arrays and pages, and what stands beside H."""

import math
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from typing import Any, cast

import numpy as np

from objectives._errors import InputError
from objectives._formats import fields, meaning
from objectives._formats.building import Request
from objectives._formats.choosing import Found, Shape, choose
from objectives._formats.tidying import BLANK
from objectives._graph import Graph
from objectives._input import check_size
from objectives._limits import MAX_EDGES, MAX_NODES, check_dimensions

_MASKS = ("punctured", "shortened")
_MAX_PAGES = 4096


@contextmanager
def library(kind: str) -> Iterator[None]:
    """Libraries raise nearly anything on a damaged file. All of it is bad input."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        reason = str(error).partition("\n")[0][:80] or type(error).__name__
        raise InputError(f"the {kind} file is cut short or damaged ({reason})") from None


def hdf5_values(group: Any, path: str) -> Any:
    """A dataset's values, within the limit. Nothing that points into another file is followed."""
    import h5py

    node = group
    for name in path.split("/"):
        if not isinstance(node.get(name, getlink=True), h5py.HardLink):
            raise ValueError(f"{path} is missing")
        node = node[name]
    if node.is_virtual or node.external:
        raise ValueError(f"{path} stands in another file")
    for shape in (node.shape, node.chunks or ()):
        check_size(math.prod(shape) * node.dtype.itemsize, "the unpacked array")
    return node[()]


def take(
    shapes: Mapping[str, Shape], load: Callable[[str], Any], request: Request, matlab: bool = False
) -> Graph:
    """The matrix among a file's numeric arrays, with what `extras` stored beside it."""
    if listing := _listing(shapes, load):
        return fields.read(listing, request)
    beside = {"lift", "transmission", *_MASKS}
    if {"H", "lift"} <= shapes.keys() and request.matrix is None:
        beside.add("shifts")
    whole = [
        Found(name, shape, (name, ...)) for name, shape in shapes.items() if name not in beside
    ]
    pages = (page for it in whole if len(it.shape) == 3 for page in _pages(it, matlab))
    chosen = choose([*whole, *islice(pages, _MAX_PAGES)], request)
    check_dimensions(chosen.shape[1], chosen.shape[0])
    name, index = chosen.content
    parsed = interpret(load(name) if index is ... else load(name)[index], request)
    return with_extras(parsed, shapes, load, matlab) if chosen.name == "H" else parsed


def _listing(shapes: Mapping[str, Shape], load: Callable[[str], Any]) -> fields.NamedNumbers | None:
    """In a file of nothing but vectors, the matrix whose indices they hold."""
    if any(math.prod(shape) > max(shape, default=1) for shape in shapes.values()):
        return None
    names = {name: fields.role_of(name, math.prod(shape)) for name, shape in shapes.items()}
    roles = {role: name for name, role in names.items() if role and math.prod(shapes[name])}
    if not fields.are_enough(roles) or len(roles) < sum(map(bool, names.values())):
        return None
    check_dimensions(0, 0, max(math.prod(shapes[name]) for name in roles.values()))
    return fields.from_vectors({role: np.asarray(load(name)) for role, name in roles.items()})


def _pages(array: Found[Any], matlab: bool) -> Iterator[Found[tuple[str, Any]]]:
    """Along the last axis in MATLAB and the first in NumPy, unless only the other's are wide."""
    name, (a, b, c) = array.name, array.shape
    by_last = (a < b) if (a < b) != (b < c) else matlab
    for page in range(c if by_last else a):
        if by_last:
            label = f"{name}(:,:,{page + 1})" if matlab else f"{name}[:,:,{page}]"
            yield Found(label, (a, b), (name, np.s_[:, :, page]), is_spare=True)
        else:
            label = f"{name}({page + 1},:,:)" if matlab else f"{name}[{page}]"
            yield Found(label, (b, c), (name, page), is_spare=True)


def interpret(array: Any, request: Request) -> Graph:
    """A sparse array holds bits, unless it is said to hold shifts."""
    if hasattr(array, "toarray"):
        if hasattr(array, "check_format"):
            array.check_format(full_check=True)
            if (np.diff(cast(Any, array).indptr) < 0).any():  # which scipy skips if the last is 0
                raise ValueError("its index pointers fall")
        if not request.has_conventions or math.prod(array.shape) > MAX_EDGES:
            return Graph.of(array)
        array = array.toarray()
    if array.dtype.kind not in "biuf" or array.ndim != 2 or not array.size:
        return Graph.of(array)  # which refuses it
    if array.dtype == np.float16:
        array = array.astype(np.float32)
    if array.dtype.kind == "f":
        for row, values in enumerate(array):
            if not (np.isnan(values) | (values == np.rint(values))).all():
                raise InputError(f"the matrix is non-binary: row {row} is not all whole numbers")
        if not np.isfinite([array.min(), array.max()]).all():
            array = np.where(np.isfinite(array), array, np.float64(BLANK))
    if max(-int(array.min()), int(array.max())) >= 2**30:
        raise InputError("the matrix is non-binary, and its numbers are too large for shifts")
    return meaning.interpret(array, request, lambda row, cause: InputError(f"row {row}: {cause}"))


def extras(code: Graph, matlab: bool = False) -> dict[str, Any]:
    """The lift, masks of bits, and the bits in the order sent, which MATLAB counts from 1."""
    stored: dict[str, Any] = {"lift": code.lift} if code.lift > 1 else {}
    for name, bits in zip(_MASKS, (code.punctured, code.shortened), strict=True):
        if bits:
            stored[name] = np.isin(np.arange(code.n), bits)
    if code.transmission is not None:
        stored["transmission"] = code.sent + 1.0 if matlab else code.sent
    return stored


def with_extras(
    parsed: Graph, shapes: Mapping[str, Shape], load: Callable[[str], Any], matlab: bool = False
) -> Graph:
    if "lift" in shapes and set(shapes["lift"]) <= {1}:
        if not 1 <= (lift := np.asarray(load("lift")).item()) <= MAX_NODES or lift % 1:
            raise InputError(f"`lift` holds {lift}, which is no lift")
        parsed = replace(parsed, lift=int(lift))

    def bits(name: str) -> tuple[int, ...]:
        size, n = math.prod(shapes.get(name, (0,))), parsed.n
        if not size:
            return ()
        if size != n or not np.isin(mask := np.ravel(load(name)), (0, 1)).all():
            raise InputError(f"`{name}` must hold a 0 or 1 for each of the {n} bits")
        return tuple(np.flatnonzero(mask).tolist())

    parsed = replace(parsed, punctured=bits("punctured"), shortened=bits("shortened"))
    if "transmission" not in shapes:
        return parsed
    order = np.ravel(load("transmission")).astype(np.float64) - matlab
    if len(order) > MAX_NODES or not np.array_equal(np.unique(order), parsed.sent):
        raise InputError(
            "`transmission` must list every bit that is neither punctured nor shortened, and no"
            f" other, counted from {int(matlab)}, in at most {MAX_NODES:,} positions"
        )
    return replace(parsed, transmission=tuple(order.astype(int).tolist()))
