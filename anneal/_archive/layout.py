"""The names and types of the format.

An archive is its file followed by the parts beside it, if its writer is still at work or was
killed. Each of these segments has the same columns, which join end to end, and its own copy of the
head (settings, trials, stages and the state to resume from), of which the last counts.
"""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from objectives import Family

FORMAT = "ldpc-anneal archive"
FORMAT_VERSION = 4  # older.py reads the earlier ones
AUXILIARY_STAGE = -1

STOPPING = Family.k_out(0)

Array = NDArray[Any]
Integers = NDArray[np.integer[Any]]
Columns = dict[str, Array]


def _record(names: str) -> np.dtype[Any]:
    return np.dtype([(name, "<i8") for name in names.split()])


# Where a batch's rows begin in each column, and the snapshot from which they are rebuilt.
BATCH = _record("candidate trial number edit set member snapshot")
# A whole candidate: the batch from which moves apply to it, and where its own rows begin.
SNAPSHOT = _record("candidate batch n m lift origin_trial origin_number variable edge set member")

# Indices are stored in the narrowest unsigned type that holds them.
INDEX = np.dtype("u1")
PER_FAMILY = -1

# name: (type, width), where a width of 0 is a plain vector.
COLUMNS: dict[str, tuple[np.dtype[Any], int]] = {
    "candidates/trial": (np.dtype("<i4"), 0),
    "candidates/parent": (np.dtype("<i8"), 0),
    "candidates/accepted": (np.dtype(bool), 0),
    "candidates/auxiliary": (np.dtype(bool), 0),
    "candidates/objective": (np.dtype("<f8"), 0),
    "candidates/stage": (np.dtype("<i4"), 0),
    "candidates/best": (np.dtype(bool), 0),
    "candidates/partial": (np.dtype(bool), 0),
    "candidates/seconds": (np.dtype("<f4"), 0),
    "candidates/edit_count": (np.dtype("<i4"), 0),
    "candidates/exhausted_to": (np.dtype("i1"), PER_FAMILY),
    "candidates/distance": (np.dtype("i1"), PER_FAMILY),
    "candidates/multiplicity": (np.dtype("<i8"), PER_FAMILY),
    "candidates/whole": (np.dtype(bool), PER_FAMILY),
    "candidates/added_count": (np.dtype("<i4"), PER_FAMILY),
    "edits": (INDEX, 3),
    "added/sizes": (INDEX, 0),
    "added/members": (INDEX, 0),
    "added/chances": (np.dtype("<f8"), 0),
    "batches": (BATCH, 0),
    "snapshots/index": (SNAPSHOT, 0),
    "snapshots/set_count": (np.dtype("<i4"), PER_FAMILY),
    "snapshots/degrees": (INDEX, 0),
    "snapshots/roles": (INDEX, 0),
    "snapshots/checks": (INDEX, 0),
    "snapshots/sizes": (INDEX, 0),
    "snapshots/members": (INDEX, 0),
    "snapshots/chances": (np.dtype("<f8"), 0),
}


def row_shape(name: str, lists: int) -> tuple[int, ...]:
    width = COLUMNS[name][1]
    return () if width == 0 else (lists if width == PER_FAMILY else width,)


def stored(name: str, values: Array) -> Array:
    """The values in the type of their column."""
    dtype = COLUMNS[name][0]
    if dtype == INDEX and values.size:
        dtype = np.min_scalar_type(values.max())
    return values.astype(dtype, copy=False)


def index_among(batches: Array, trial: int, number: int) -> int:
    """The archive's number for a candidate that its trial calls `number`."""
    own = batches[batches["trial"] == trial]
    batch = own[np.searchsorted(own["number"], number, side="right") - 1]
    return int(batch["candidate"] + number - batch["number"])


def list_name(family: Family) -> str:
    """Of a list's group in /start and /best."""
    if family.has_k:
        return f"k{family.k}"
    return "_".join(map(str, (family.kind, *sorted({family.least_open, family.most_open}))))


def parts_folder(path: Path) -> Path:
    return path.with_name(f"{path.name}.parts")


def part_path(path: Path, run: str, serial: int) -> Path:
    return parts_folder(path) / f"{run}-{serial:08}.h5"
