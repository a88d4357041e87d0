"""The best code of a run's archive, which stands whole in its group /best (docs/archive.md)."""

import json
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from objectives._errors import InputError
from objectives._formats.building import from_ones
from objectives._graph import Graph
from objectives._limits import MAX_FILE_BYTES, check_dimensions
from objectives._output import check_input

_ADVICE = "`anneal export` takes a code out of a run"


def recognises(path: str | os.PathLike[str]) -> bool:
    if not Path(path).is_file():
        return False  # a pipe can be read only once
    with Path(path).open("rb") as file:
        return file.read(4) == b"\x89HDF"


def read(path: str | os.PathLike[str]) -> Graph:
    """It takes the path, since an archive may be far past the limit on a matrix file's size."""
    import h5py

    check_input(path)
    try:
        with Path(path).open("rb") as file, h5py.File(file, "r") as root:
            if root.attrs.get("format") != b"ldpc-anneal archive":
                raise InputError(f"is HDF5, but neither a MATLAB file nor an archive; {_ADVICE}")
            if not root.attrs["finished"] or "best" not in root:
                raise InputError(f"its run has not ended with a code; {_ADVICE} at any time")
            return _best(root)
    except InputError:
        raise
    except (OSError, LookupError, RuntimeError, TypeError, ValueError) as error:
        raise InputError(f"is a damaged HDF5 file ({error}); {_ADVICE}") from None


def _best(root: Any) -> Graph:
    n, m, lift = (int(root["best"].attrs[name]) for name in ("n", "m", "lift"))
    check_dimensions(n, m)
    names = "rows", "columns", "punctured", "shortened"
    rows, columns, punctured, shortened = (_array(root, f"best/{name}") for name in names)
    roles: Any = {"punctured": tuple(punctured.tolist()), "shortened": tuple(shortened.tolist())}
    graph = replace(from_ones(rows, columns, m, n, lift), **roles)
    return graph.with_facts(json.loads(_array(root, "settings")[0]))


def _array(root: Any, path: str) -> Any:
    """Nothing that points into another file is followed."""
    import h5py

    steps = (path[: place + 1].rstrip("/") for place, c in enumerate(f"{path}/") if c == "/")
    if not all(isinstance(root.get(step, getlink=True), h5py.HardLink) for step in steps):
        raise ValueError(f"{path} is missing")
    dataset = root[path]
    if dataset.is_virtual or dataset.external or dataset.nbytes > MAX_FILE_BYTES // 4:
        raise ValueError(f"{path} is not a plain dataset within the limits")
    return dataset[()]
