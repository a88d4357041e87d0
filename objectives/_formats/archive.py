"""The best code of a run's archive, which stands whole in its group /best (docs/archive.md)."""

import json
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from objectives._errors import InputError
from objectives._formats.arrays import hdf5_values
from objectives._formats.building import from_ones
from objectives._graph import Graph
from objectives._limits import check_dimensions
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
    rows, columns, punctured, shortened = (hdf5_values(root, f"best/{name}") for name in names)
    roles: Any = {"punctured": tuple(punctured.tolist()), "shortened": tuple(shortened.tolist())}
    graph = replace(from_ones(rows, columns, m, n, lift), **roles)
    return graph.with_facts(json.loads(hdf5_values(root, "settings")[0]))
