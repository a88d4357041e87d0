"""The one way from an array, of text or of a binary file, to a code: as H, shifts or a 5G table."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from scipy import sparse

from objectives._errors import InputError
from objectives._formats import nr
from objectives._formats.building import Array, Blame, Request, first_repeat, from_shifts
from objectives._formats.tidying import BLANK, SEVERAL
from objectives._graph import Graph, is_lifted
from objectives._limits import check_dimensions

_AS_SHIFTS = "--format qc with --lift takes every number as a shift, and 0 as the identity"
_ZERO_IS_EMPTY = "if 0 is an empty block and shifts start at 1, give --empty 0 --first-shift 1"
# What programs put in an empty block when their type has no -1.
FILLERS = {2**bits - 1 for bits in range(7, 33)} | {10**digits - 1 for digits in range(2, 10)}


def interpret(
    grid: Array,
    request: Request,
    blame: Blame,
    stated_lift: int | None = None,
    several: Sequence[list[int]] = (),
    blank: str = "it is not all whole numbers",
) -> Graph:
    """Decide what a table holds, or ask. `blank` is the fault of a BLANK that has no place here."""
    check_dimensions(grid.shape[1], grid.shape[0])
    if request.counts is not None:
        request.counts.append(grid)
        return Graph.of(grid != 0)
    if request.format == "5g" or (request.format is None and nr.is_table(grid)):
        return nr.from_table(grid, request, blame)
    least, most, lift = int(grid.min()), int(grid.max()), stated_lift or request.lift
    bits, told = least >= 0 and most <= 1, request.format == "qc" or request.has_conventions
    if request.format == "dense" and not bits:
        row, column = divmod(int(np.argmax((grid < 0) | (grid > 1))), grid.shape[1])
        raise blame(row, f"the matrix is not binary: column {column} is neither 0 nor 1")
    if request.format == "dense" or (bits and not told and not stated_lift):
        return _from_bits(grid, None if request.format else lift)
    if least <= BLANK and BLANK in grid and not told and not (lift and (most > 1 or several)):
        flags = "--lift" if most > 1 else "--format qc and --lift"
        row = int(np.argmax((grid == BLANK).any(axis=1)))
        raise blame(row, f"{blank}; if that is an empty block among shifts, give {flags}")
    if least <= BLANK and BLANK in grid and (-1 in grid or request.empty in grid):
        row, column = np.argwhere(grid == BLANK)[0]
        raise blame(row, f"{blank} in column {column + 1}, but other empty blocks have a mark")
    if not told and not (request.extension == ".qc" and stated_lift):
        _check_looks_like_shifts(grid, lift, least, most, bool(stated_lift))
    lift = chosen_lift(stated_lift, request)
    if least >= 0 and request.empty is None:
        _check_has_no_empty_block(grid, request, lift, most, bool(stated_lift))
    filled = (grid != -1) & (grid != BLANK)
    if request.empty is not None:
        filled &= grid != request.empty
    check_dimensions(grid.shape[1] * lift, len(grid) * lift, int(np.count_nonzero(filled)) * lift)
    rows, columns, shifts = _blocks(grid, filled, several)

    def blame_block(block: int, cause: str) -> InputError:
        return blame(rows[block], cause)

    return from_blocks(rows, columns, shifts, grid.shape, lift, request, blame_block)


def chosen_lift(stated: int | None, request: Request) -> int:
    """The lift that the file states, unless there is none or its shifts are to be scaled."""
    if not (lift := stated or request.lift):
        raise InputError("the table holds shifts, but no lift; give it with --lift")
    if stated and request.scaled_from == stated:
        return request.lift or stated
    if stated and request.lift not in (None, 1, stated):
        raise InputError(
            f"the file states the lift {stated}, not {request.lift};"
            f" --scaled-from {stated} would scale its shifts, as WiMAX does"
        )
    return lift


def _from_bits(grid: Array, lift: int | None) -> Graph:
    check_dimensions(0, 0, int(np.count_nonzero(grid)))
    matrix = sparse.csc_array(grid, dtype=np.uint8)
    if lift and not is_lifted(matrix, lift):
        raise InputError(
            f"as bits, the table is not made of {lift} × {lift} circulant blocks, and a protograph"
            f" has no shifts: `anneal run --protograph` lifts it; {_AS_SHIFTS}"
        )
    return Graph.of(matrix)


def _check_looks_like_shifts(
    grid: Array, lift: int | None, least: int, most: int, is_stated: bool
) -> None:
    """With no -1 in it, a table may as well hold bits, field elements or numbers of edges."""
    if least < 0:
        if least == -1 and most == 1 and not (grid == 0).any():
            raise InputError(
                "the table holds only 1 and -1; --format qc takes 1 as a shift and -1 as no block"
            )
        return
    if most <= 1:
        raise InputError(f"the table may hold bits or shifts; say --format dense, or {_AS_SHIFTS}")
    zeros = (grid[:64] == 0).astype(np.float32)
    # A sparse table has 2 × 2 zeros somewhere. As shifts they would close a cycle of length 4.
    sparse_table = bool((np.triu(zeros @ zeros.T, 1) >= 2).any())
    if is_stated:
        counts_edges = most <= 3 and (sparse_table or (lift or 0) >= 8)
    else:  # shifts spread over the lift, and close no short cycle
        is_narrow, has_cycle = 2 * most <= (lift or 0), _has_cycle_of_4(grid, lift or most + 1)
        counts_edges = (
            most <= 3 or (is_narrow and (most <= 8 or has_cycle)) or (most == 4 and has_cycle)
        )
    if counts_edges:
        raise InputError(
            f"the table, with numbers up to {most} and no -1, looks like a protograph, which counts"
            " edges and is no code until `anneal run --protograph` lifts it (or like a non-binary"
            " matrix);"
            f" {_ZERO_IS_EMPTY}; {_AS_SHIFTS}"
        )
    if sparse_table:
        raise InputError(
            f"the table has many zeros, numbers up to {most} and no -1: {_ZERO_IS_EMPTY};"
            f" {_AS_SHIFTS}; a protograph is for `anneal run --protograph`, and a non-binary"
            " matrix is not read"
        )
    if not 2 <= len(grid) <= grid.shape[1]:
        raise InputError(
            f"the {len(grid)} × {grid.shape[1]} table is non-binary, with numbers up to {most};"
            f" {_AS_SHIFTS}"
        )
    if not lift:
        raise InputError(
            f"the table holds numbers up to {most}: if they are shifts, give --lift;"
            " a non-binary matrix is not read"
        )


def _has_cycle_of_4(grid: Array, lift: int) -> bool:
    """In the first rows of a table with no empty block."""
    pairs = combinations(grid[:16].astype(np.int64), 2)
    return any(len(np.unique((a - b) % lift)) < len(a) for a, b in pairs)


def _check_has_no_empty_block(
    grid: Array, request: Request, lift: int, most: int, is_stated: bool
) -> None:
    """A table with no -1 is full, unless its largest number or its 0 stands for an empty block."""
    bound = (request.scaled_from or lift) + (request.first_shift or 0)
    count = int(np.count_nonzero(grid == most))
    alone = most > bound > grid[grid < most].max(initial=0)
    # A filler can be a true shift too, but is then no commoner than the others.
    common = count > (1 if most > bound else max(2, grid.size // 8))
    if (alone and count > 1) or (most in FILLERS and (alone or common)):
        raise InputError(
            f"{most} stands out from the shifts: if it marks an empty block, give --empty {most};"
            " --empty -1 takes it as a shift"
        )
    if request.format == "qc" or request.first_shift is not None or 0 not in grid:
        return
    if most == bound and not request.modulo:
        raise InputError(
            f"the table holds both 0 and {most}, which are the same shift: {_ZERO_IS_EMPTY};"
            f" if {most} is an empty block, --empty {most}; --empty -1 takes both as shifts"
        )
    # Full tables are mostly written with their zeros in the first row and column.
    zeros = np.count_nonzero(grid[1:, 1:] == 0)
    if is_stated or zeros < 2:
        return
    if zeros > 2 and zeros * bound > 4 * grid.size:
        raise InputError(
            f"the table has no -1, and 0 is far commoner than a shift would be: {_ZERO_IS_EMPTY};"
            " --empty -1 takes 0 as the identity"
        )
    request.notes.append(f"no block is taken as empty, and 0 as the identity; {_ZERO_IS_EMPTY}")


def from_blocks(
    rows: Array,
    columns: Array,
    written: Array,
    shape: tuple[int, ...],
    lift: int,
    request: Request,
    blame: Blame,
) -> Graph:
    """From each circulant's place and its shift as the file has it. `blame` takes its index."""
    shifts = written - (request.first_shift or 0)
    if len(wrong := np.flatnonzero(shifts < 0)):
        value = written[wrong[0]]
        fault = "is negative" if value < 0 else "is below the first shift"
        cause = f"the shift {value} {fault}; if it marks an empty block, give --empty {value}"
        raise blame(wrong[0], cause)
    largest = int(shifts.max(initial=0))
    if request.scaled_from:
        if largest >= request.scaled_from:
            cause = f"the shift {written.max()} is too large for a lift of {request.scaled_from}"
            raise blame(int(shifts.argmax()), cause)
        shifts = shifts * lift // request.scaled_from
    check_dimensions(shape[1] * lift, shape[0] * lift)
    blocks = np.unique(rows * shape[1] + columns, return_inverse=True)[1]
    if (repeat := first_repeat(blocks, shifts % lift)) is not None:
        raise blame(repeat, f"block {columns[repeat]} has the shift {shifts[repeat]} twice")
    may_reduce = request.modulo or lift == 1 or nr.is_base_graph(rows, columns, shape, lift)
    if shifts.max(initial=0) >= lift and not may_reduce:
        from_1 = "; if shifts start at 1, give --first-shift 1" if largest == lift else ""
        raise InputError(
            f"the shift {largest} is too large for the lift {lift}: --scaled-from L scales shifts"
            f" from a lift of L, as WiMAX does from 96, and --modulo reduces them{from_1}"
        )
    return from_shifts(rows, columns, shifts, shape[0], shape[1], lift)


def _blocks(grid: Array, filled: Array, several: Sequence[list[int]]) -> tuple[Array, Array, Array]:
    """Row, column and shift, once for each shift of a block."""
    rows, columns = np.nonzero(filled)
    cells = grid[rows, columns].astype(np.int64)
    if not several or not len(cells):
        return rows, columns, cells
    blocks = [
        several[SEVERAL - cell] if 0 <= SEVERAL - cell < len(several) else [cell]
        for cell in cells.tolist()
    ]
    counts = [len(block) for block in blocks]
    return np.repeat(rows, counts), np.repeat(columns, counts), np.concatenate(blocks)
