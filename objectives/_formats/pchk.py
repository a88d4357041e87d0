"""Radford Neal's `.pchk`: a magic number, m and n, then -row and its columns, and 0 at the end."""

import numpy as np

from objectives._errors import InputError
from objectives._formats.building import Request, from_entries
from objectives._graph import Graph
from objectives._limits import check_dimensions


def read(content: bytes, request: Request) -> Graph:
    words = np.frombuffer(content, "<i4", len(content) // 4)
    if len(words) < 4 or words[-1] or len(content) % 4:
        raise InputError("the .pchk file is cut short")
    (m, n), body = words[1:3].tolist(), words[3:-1]
    is_row = body < 0
    check_dimensions(n, m, int(np.count_nonzero(~is_row)))
    if not is_row[:1].all():
        raise _damaged(0, "it has no row")
    rows, columns = -1 - body[is_row][np.cumsum(is_row)[~is_row] - 1], body[~is_row] - 1
    return from_entries(rows, columns, np.ones_like(rows), m, n, _damaged)


def _damaged(entry: int, cause: str) -> InputError:
    return InputError(f"the .pchk file is damaged at entry {entry}: {cause}")
