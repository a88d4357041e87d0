"""A sparse matrix as named numbers: a list of its ones or blocks, or compressed columns or rows.

The names tell what each number is, so the language around them does not matter.
"""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from objectives._errors import InputError
from objectives._formats import meaning
from objectives._formats.building import Array, Request, check_places, from_entries
from objectives._formats.choosing import Shape
from objectives._graph import Graph
from objectives._limits import MAX_NODES

# What each name stands for, in lower case and without underscores.
_NAMES = {
    "row": r"(?:block)?row(?:val|ind|idx|index|indices)?s?|ir",
    "column": r"(?:block)?col(?:umn)?(?:val|ind|idx|index|indices)?s?",
    "index": r"indices",
    "shift": r"shifts?",
    "value": r"data|nzval|val(?:ue)?s?",
    "row pointer": r"row(?:ptr|pointer|start|offset)s?",
    "column pointer": r"col(?:umn)?(?:ptr|pointer|start|offset)s?|jc",
    "pointer": r"indptr",
    "m": r"m|(?:n|num)rows",
    "n": r"n|(?:n|num)col(?:umn)?s",
    "k": r"k",
    "shape": r"shape",
    "lift": r"p|zc?|lift(?:ing)?(?:size|factor)?|(?:qc)?expansionfactor|circulantsize",
}
_POINTERS = ("column pointer", "row pointer", "pointer")
# A list of records has these once for each entry.
PER_ENTRY = ("row", "column", "shift", "value")


def role_of(name: str, count: int) -> str | None:
    """What a variable of this name holds, if it has so many numbers.

    >>> role_of("colPtr", 6), role_of("rows", 1), role_of("rows", 8), role_of("P", 8)
    ('column pointer', 'm', 'row', None)
    """
    name = name.rpartition(".")[2].lower().replace("_", "")
    if count == 1 and name in ("rows", "cols", "columns"):
        name = f"n{name}"
    role = next((role for role, names in _NAMES.items() if re.fullmatch(names, name)), None)
    if role in _POINTERS and count < 2:
        return None
    needed = {"m": 1, "n": 1, "k": 1, "lift": 1, "shape": 2}.get(role or "", count)
    return role if count == needed else None


def are_enough(roles: Collection[str]) -> bool:
    """Whether numbers in these roles give the place of each entry."""
    if any(pointer in roles for pointer in _POINTERS):
        return any(role in roles for role in ("index", "row", "column"))
    return "row" in roles and "column" in roles


@dataclass
class NamedNumbers:
    """The numbers of one matrix, by their roles."""

    numbers: dict[str, Array] = field(default_factory=dict)
    lines: Array | None = None  # of each entry, in a list of records
    layout: str = ""  # "csr" or "csc", if the file says which

    def size(self, role: str) -> int | None:
        if role in ("m", "n") and "shape" in self.numbers:
            return int(self.numbers["shape"][int(role == "n")])
        return int(self.numbers[role][0]) if role in self.numbers else None

    def shape(self) -> Shape:
        """How far the entries reach, for the list from which one matrix is chosen."""
        return _sizes(_places(self, [])._replace(m=None, n=None))

    def blame(self, entry: int, cause: str) -> InputError:
        where = f"entry {entry}" if self.lines is None else f"line {self.lines[entry]}"
        return InputError(f"{where}: {cause}")


class _Places(NamedTuple):
    """Each entry's row and column, counted from 0, and the sizes as far as the file tells them."""

    rows: Array
    columns: Array
    m: int | None
    n: int | None


def from_vectors(vectors: Mapping[str, Array]) -> NamedNumbers:
    """From the arrays of a binary file, by their roles."""
    for role, vector in vectors.items():
        if vector.dtype.kind == "c" or not ((vector % 1 == 0) & (np.abs(vector) < 2**30)).all():
            raise InputError(f"the array that holds each {role} is not all small whole numbers")
    return NamedNumbers({role: vector.ravel().astype(np.int64) for role, vector in vectors.items()})


def read(found: NamedNumbers, request: Request) -> Graph:
    if request.format not in (None, "qc", "edges"):
        raise InputError(f"lists its entries by name, and is not of the format {request.format}")
    places = _places(found, request.notes)
    rows, columns = places.rows, places.columns
    values = found.numbers.get("shift", found.numbers.get("value", np.ones(len(rows), np.int64)))
    if len(values) != len(rows):
        raise InputError(f"there are {len(values)} values or shifts for {len(rows)} entries")
    is_told = request.format == "qc" or request.has_conventions
    is_lifted = "lift" in found.numbers and values.max(initial=0) > 1
    if "shift" in found.numbers or ("value" in found.numbers and (is_told or is_lifted)):
        return _from_blocks(found, places, values, request)
    advice = "; --format qc with --lift takes the values as shifts"
    return from_entries(rows, columns, values, *_sizes(places), found.blame, advice)


def _places(found: NamedNumbers, notes: list[str]) -> _Places:
    if pointer := next((role for role in _POINTERS if role in found.numbers), None):
        return _uncompressed(found, pointer, notes)
    rows, columns = found.numbers["row"], found.numbers["column"]
    if len(rows) != len(columns):
        raise InputError(f"there are {len(rows)} row indices, but {len(columns)} column indices")
    if base := int(min(rows.min(), columns.min()) > 0):
        notes.append("rows and columns are taken as counted from 1, since no 0 occurs")
    return _Places(rows - base, columns - base, found.size("m"), found.size("n"))


def _uncompressed(found: NamedNumbers, pointer: str, notes: list[str]) -> _Places:
    """The first pointer tells whether the file counts from 0, as SciPy does, or from 1."""
    starts = found.numbers[pointer]
    indices = max(
        (found.numbers.get(role, starts[:0]) for role in ("index", "row", "column")), key=len
    )
    base, count = int(starts[0]), len(starts) - 1
    if base not in (0, 1) or (np.diff(starts) < 0).any():
        raise InputError(f"the {pointer}s must begin with 0 or 1, and never fall")
    if (total := starts[-1] - base) != len(indices):
        raise InputError(f"the {pointer}s count {total} entries, but {len(indices)} are listed")
    owners, members = np.repeat(np.arange(count), np.diff(starts)), indices - base
    m, n = found.size("m"), found.size("n")
    if pointer != "pointer":
        by_column = pointer == "column pointer"
    elif found.layout or (m == count) != (n == count):
        by_column = found.layout == "csc" if found.layout else n == count
    else:
        by_column = bool(count > members.max(initial=0) + 1)
        taken = "columns (CSC)" if by_column else "rows (CSR)"
        notes.append(f"taken as compressed {taken}; `anneal convert --transpose` turns it")
    role, side = ("n", "columns") if by_column else ("m", "rows")
    if "lift" not in found.numbers and found.size(role) not in (None, count):
        raise InputError(f"there are pointers for {count} {side}, not for {found.size(role)}")
    if by_column:
        return _Places(members, owners, m, n or count)
    return _Places(owners, members, m or count, n)


def _sizes(places: _Places) -> tuple[int, int]:
    """A size that the file leaves out is the least that holds every entry."""
    rows, columns, m, n = places
    m = int(rows.max(initial=0)) + 1 if m is None else m
    n = int(columns.max(initial=0)) + 1 if n is None else n
    return m, n


def _from_blocks(found: NamedNumbers, places: _Places, shifts: Array, request: Request) -> Graph:
    """The sizes count bits if k is among them, or if they are too large to count blocks."""
    rows, columns, m, n = places
    stated, k = found.size("lift"), found.size("k")
    if stated is not None and not 1 <= stated <= MAX_NODES:
        raise InputError(f"the lift must be from 1 to {MAX_NODES}, not {stated}")
    lift = meaning.chosen_lift(stated, request)
    unit = stated or lift
    if n is not None and (k is not None or n >= unit * (columns.max(initial=0) + 1)):
        if n % unit:
            raise InputError(f"the lift {unit} does not divide n = {n}")
        # With redundant checks, n − k is less than the number of rows.
        least = -((k - n) // unit) if k is not None else 0
        if rows.max(initial=0) + 1 < least:
            raise InputError(
                f"n − k calls for {least} block rows, but the list ends after {rows.max() + 1};"
                " is the file cut short?"
            )
        m, n = m and m // unit, n // unit
    shape = _sizes(places._replace(m=m, n=n))
    check_places(rows, columns, *shape, found.blame)
    if stated == lift == shifts.max(initial=0) and not request.has_conventions:
        request = replace(request, modulo=True)  # a sparse array cannot store the shift 0
    kept = np.flatnonzero((shifts != -1) & (shifts != request.empty))

    def blame(block: int, cause: str) -> InputError:
        return found.blame(kept[block], cause)

    return meaning.from_blocks(rows[kept], columns[kept], shifts[kept], shape, lift, request, blame)
