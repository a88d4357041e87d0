"""Matrix files."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from objectives._errors import InputError
from objectives._formats.parsed import Parsed, from_ones, from_shifts
from objectives._input import decode, read_bytes
from objectives._output import check_output, new_file

if TYPE_CHECKING:
    from objectives._code import Code

FORMATS = ("alist", "qc")


def read(path: str | os.PathLike[str], format: str | None) -> Parsed:
    lines = [line.partition("#")[0].split() for line in decode(read_bytes(path)).split("\n")]
    try:
        table = [[int(word) for word in line] for line in lines if line]
        if format == "qc" or len(table[0]) == 3:
            n, m, lift = table[0]
            base = np.array(table[1 : m + 1]).reshape(m, n)
            rows, columns = np.nonzero(base >= 0)
            return Parsed(from_shifts(rows, columns, base[rows, columns], m, n, lift), lift)
        n, m = table[0]
        ones = np.array([(c - 1, v) for v in range(n) for c in table[4 + v] if c])
        return Parsed(from_ones(ones[:, 0], ones[:, 1], m, n))
    except (ValueError, IndexError):
        raise InputError("is neither a whole alist nor a whole QC file") from None


def check_writable(path: str | os.PathLike[str], force: bool) -> None:
    """Refuse a name that `Code.save` would refuse. Call it before long work."""
    if Path(path).suffix.lower() not in (".alist", ".qc"):
        raise InputError(f"{path}: the extension must be .alist or .qc")
    check_output(path, force)


def write(code: Code, path: str | os.PathLike[str], force: bool) -> None:
    check_writable(path, force)
    H, lift = code.H, code.lift
    if Path(path).suffix.lower() == ".qc":
        base = np.full((code.m // lift, code.n // lift), -1)
        rows, columns = H[::lift].nonzero()
        base[rows, columns // lift] = columns % lift
        table = [[code.n // lift, code.m // lift, lift], *base.tolist()]
    else:
        halves = [[[i + 1 for i in row] for row in side.tolil().rows] for side in (H.T, H)]
        degrees = [[len(row) for row in half] for half in halves]
        table = [[code.n, code.m], [max(side) for side in degrees], *degrees]
        for half, side in zip(halves, degrees, strict=True):
            width = max(*side, 1)
            table += [row + [0] * (width - len(row)) for row in half]
    with new_file(path, force) as scratch:
        scratch.write_text("".join(" ".join(map(str, row)) + "\n" for row in table))
