"""MacKay's alist: sizes, largest degrees, degrees, then every column's list and every row's."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from scipy import sparse

from objectives._errors import InputError
from objectives._formats.building import Array, Request, from_ones
from objectives._formats.table import COLUMNS_FIRST, Table
from objectives._graph import Graph
from objectives._limits import MAX_NODES, check_dimensions

Half = tuple[Array, Array]  # for each entry, whose list it is in, and whom it names
Names = tuple[str, str]  # "column" and "row", in the order of the file's lists


def recognises(table: Table, request: Request) -> bool:
    if table.is_even() and table.largest <= 1:
        return False
    if table.part(1).is_even() and table.width(1) > 2 and table.part(1).largest <= 1:
        return False  # bits under a header
    if table.is_even() and table.width(0) == 2 and len(table) > 3:
        # Nothing but pairs is a list of edges, unless it is exactly as long as an alist would be.
        a, b = table.row(0)
        whole = max(a, b) <= 2 and _degrees_start(table) > 0 and len(table) == 4 + a + b
        return whole or (_lacks_degrees(table) and len(table) == 2 + a)
    if _field_size(table) or _degrees_start(table):
        return True
    if table.width(0) != 2 or table.width(1) not in (0, 2) or table.largest <= 1:
        return False
    # Two numbers twice might also begin lists of rows. A line of degrees has repeats.
    if len(table) <= 3 or max(table.row(0)) > MAX_NODES or _lacks_degrees(table):
        return True
    numbers = [number for number in table.row(2) if number]
    return len(set(numbers)) < len(numbers)


def _field_size(table: Table) -> int:
    """The q of a header `n m q`, if degree lines follow it."""
    if table.width(0) != 3 or table.is_even():
        return 0
    n, m, q = table.row(0)
    first = 2 if table.width(1) == 2 else 1
    if (table.width(first), table.width(first + 1)) != (n, m) or (n == m and first == 1):
        return 0
    return q if q > 2 else 0


def _degrees_start(table: Table) -> int:
    """Where the degrees begin among the numbers, if they agree with the sizes; else 0."""
    if len(table.values) < 6 or min(sizes := table.values[:2].tolist()) < 1:
        return 0
    a, b = sizes
    if (table.width(0), table.width(1), table.width(2)) == (2, a, b) and a not in (2, b):
        return 2 if sum(table.row(1)) == sum(table.row(2)) else 0
    first, second = table.values[4 : 4 + a], table.values[4 + a : 4 + a + b]
    agree = len(second) == b and first.sum() == second.sum() and first.max() == table.values[2]
    return 4 if agree and second.max() == table.values[3] else 0


def _lacks_degrees(table: Table) -> bool:
    """Whether the largest degrees are followed at once by lists no longer than they allow."""
    return len(table) > 2 and table.width(1) == 2 and table.widths[2:].max() == table.row(1)[0]


def read(table: Table, request: Request) -> Graph:
    if q := _field_size(table):
        raise table.error(0, f"the alist is non-binary, over GF({q}); only binary codes are read")
    if len(table.values) < 5:
        check_dimensions(int(table.values[0]), int(table.values[:2].max()))
        raise table.error(len(table), "the alist is cut short in its header")
    a, b = table.values[:2].tolist()
    order = request.format if request.format in ("alist-columns-first", "alist-rows-first") else ""
    if not order and "columns first" in table.facts:
        order = "alist-columns-first"
    turned = order == "alist-rows-first" if order else a < b
    n, m = (b, a) if turned else (a, b)
    if min(n, m) < 1:
        raise table.error(0, f"an alist needs positive sizes, not {a} and {b}")
    check_dimensions(n, m)
    names = ("row", "column") if turned else ("column", "row")
    if (
        _lacks_degrees(table)
        and not _degrees_start(table)
        and (table.width(2), table.width(3)) != (a, b)
    ):
        owners, members = _without_degrees(table, names)
    else:
        owners, members = _with_degrees(table, names, request.notes)
    if not order and turned:
        request.notes.append(
            f"taken as transposed, with {m} rows first and then {n} columns;"
            " --format alist-columns-first takes it as it stands"
        )
    elif not order and a == b:
        request.notes.append(
            "the alist is square, and taken as columns first;"
            " --format alist-rows-first takes it as transposed"
        )
    return from_ones(owners, members, m, n) if turned else from_ones(members, owners, m, n)


def _without_degrees(table: Table, names: Names) -> Half:
    (a, b), lists = table.values[:2].tolist(), table.part(2)
    table.refuse_words()
    if len(lists) < a:
        raise table.cut_short(len(lists), a, f"{names[0]} lists")
    if len(lists) > a:
        raise lists.error(a, f"there are more than {a} {names[0]} lists")
    listed = np.flatnonzero(lists.values)
    members = lists.members(listed, 1, b)
    if (largest := np.bincount(members, minlength=b).max()) != table.row(1)[1]:
        raise table.error(1, f"the largest {names[1]} degree is {largest}, not {table.row(1)[1]}")
    return lists.owners[listed], members


def _with_degrees(table: Table, names: Names, notes: list[str]) -> Half:
    """The degrees tell where each list ends, so the lines may be wrapped in any way."""
    (a, b), start = table.values[:2].tolist(), _degrees_start(table) or 4
    degrees = _degrees(table, start, a, b, names[0]), _degrees(table, start + a, b, a, names[1])
    ones, others = (int(side.sum()) for side in degrees)
    if ones != others:
        cause = f"the {names[0]} degrees add up to {ones}, the others to {others}"
        raise table.error(table.row_of(start + a), f"the alist is inconsistent: {cause}")
    check_dimensions(0, 0, ones)
    rest, base = table.values[start + a + b :], 1
    if np.count_nonzero(rest >= 0) in (ones, 2 * ones) and 0 in rest:
        base = int(rest.max() >= max(a, b))
    listed = start + a + b + np.flatnonzero(rest >= base)
    if len(listed) != 2 * ones:
        _check_lines(table, listed, degrees, names)
    if len(listed) != ones and len(listed) < 2 * ones:
        raise table.cut_short(len(listed), 2 * ones, "entries, or a list is missing")
    owners, later_owners = (np.repeat(np.arange(len(side)), side) for side in degrees)
    first, later, surplus = np.split(listed, [ones, 2 * ones])
    members = table.members(first, base, b, owners)
    if len(later):
        keys = table.members(later, base, a, later_owners) * b + later_owners
        if (np.sort(keys) != np.sort(owners * b + members)).any():
            at = np.argmin(np.isin(keys, owners * b + members))
            member, owner = np.add(divmod(keys[at], b), base)
            raise table.error(
                table.row_of(later[at]),
                f"{names[1]} {owner} lists {names[0]} {member}, whose own list lacks it:"
                " the alist's two halves are inconsistent",
            )
    elif (np.bincount(members, minlength=b) != degrees[1]).any():
        raise table.cut_short(ones, 2 * ones, "entries, or its degrees are wrong")
    elif ones:
        notes.append(f"the alist has no {names[1]} lists; is it cut short?")
    if len(surplus):
        line = table.lines[table.row_of(surplus[0])]
        notes.append(f"the alist ends before line {line}; the rest is ignored")
    return owners, members


def _degrees(table: Table, start: int, size: int, most: int, name: str) -> Array:
    degrees, row = table.values[start : start + size].astype(np.int64), table.row_of(start)
    if len(degrees) < size:
        raise table.cut_short(len(degrees), size, f"{name} degrees")
    if start in table.starts and start + size not in table.starts and not _degrees_start(table):
        raise table.error(row, f"{table.width(row)} {name} degrees for {size} {name}s")
    if len(wrong := np.flatnonzero((degrees < 0) | (degrees > most))):
        cause = f"{name} {wrong[0] + 1} cannot have degree {degrees[wrong[0]]}"
        raise table.error(table.row_of(start + wrong[0]), cause)
    return degrees


def _check_lines(table: Table, listed: Array, degrees: Sequence[Array], names: Names) -> None:
    """The count of entries is off. If the lists have a line each, name the first wrong one."""
    rows, found = np.unique(table.owners[listed], return_counts=True)
    lists = np.flatnonzero(np.concatenate(degrees))  # an empty one needs no line
    stated, count = np.concatenate(degrees)[lists], min(len(found), len(lists))
    if count > 1 and (found[:count] == 2 * stated[:count]).all():
        cause = "the lists hold pairs, as in a non-binary alist; only binary codes are read"
        raise table.error(rows[0], cause)
    if not len(wrong := np.flatnonzero(found[:count] != stated[:count])):
        return
    at = wrong[0]
    side = int(lists[at] >= len(degrees[0]))
    name, size = names[side], len(degrees[side])
    if np.array_equal(found, np.delete(stated, at)):
        raise InputError(f"a list is missing: the alist has {size - 1} for its {size} {name}s")
    if len(wrong) < count / 2 and at < len(found) - 1:
        number = lists[at] + 1 - (len(degrees[0]) if side else 0)
        cause = f"{name} {number} has degree {stated[at]}, but its list has {found[at]} entries"
        raise table.error(rows[at], f"the alist is inconsistent: {cause}")


def position_lines(information: Sequence[int]) -> Iterator[str]:
    """What AFF3CT looks for after a generator matrix: a fixed comment, k and the positions."""
    yield "# Positions of the information bits in the codewords:"
    yield str(len(information))
    yield " ".join(map(str, information))


def lines(code: Graph) -> Iterator[str]:
    """Columns first, each list padded with zeros to the largest degree."""
    m, n = code.m, code.n
    sides = sparse.csc_array(code.matrix), sparse.csr_array(code.matrix)
    degrees = [np.diff(side.indptr) for side in sides]
    yield f"{n} {m}" + COLUMNS_FIRST * (n <= m)
    yield f"{degrees[0].max()} {degrees[1].max()}"
    for side_degrees in degrees:
        yield " ".join(map(str, side_degrees.tolist()))
    for side, side_degrees in zip(sides, degrees, strict=True):
        width, starts = max(int(side_degrees.max()), 1), side.indptr.tolist()
        members = side.sorted_indices().indices + 1
        for start, end in pairwise(starts):
            padding = " 0" * (width - end + start)
            yield (" ".join(map(str, members[start:end].tolist())) + padding).lstrip()
