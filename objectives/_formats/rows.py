"""Row lists: a line for each check, with the numbers of its variables; or the other way round."""

import numpy as np

from objectives._errors import InputError
from objectives._formats import addresses
from objectives._formats.building import Array, Request, first_repeat, from_entries, from_ones
from objectives._formats.grids import counts_up, header_rows
from objectives._formats.table import Table
from objectives._graph import Graph
from objectives._limits import check_dimensions


def _header(table: Table) -> tuple[int, list[int]]:
    """How many rows the header takes, and its two sizes: `n m`, or Hu's `n m width`."""
    rows, sizes = 1, table.row(0)
    if table.widths[:3].tolist() == [1, 1, 1] and table.width(3) == table.row(2)[0]:
        rows, sizes = 3, table.values[:3].tolist()
    if _has_words_under_sizes(table):
        return 1, sizes[:2]
    if len(sizes) < 2 or min(sizes[:2]) < 1 or any(sizes[3:]) or table.begins_with_name():
        return 0, []
    if len(sizes) > 2 and sizes[2] != table.widths[rows:].max(initial=sizes[2]):
        return 0, []
    # A list would rise, and a list of two seldom bounds all the others.
    bounds = max(sizes[:2]) >= table.values.max() and len(sizes) == 2
    return (rows, sizes[:2]) if bounds or sizes[0] >= sizes[1] else (0, [])


def _has_words_under_sizes(table: Table) -> bool:
    """Words set the first row apart, and it counts the lists. It may go on, as with the rank."""
    sizes = table.row(0)
    if not 2 <= len(sizes) <= 4 or not table.has_heading(1):
        return False
    if header_rows(table) and table.is_even(1):
        return False  # a table under its sizes and its lift
    body = table.values[table.starts[1] :]
    return len(table) - 1 in sizes[:2] and min(sizes[:2]) > 0 and 1 < body.max() <= max(sizes[:2])


def recognises(table: Table, request: Request) -> bool:
    return bool(_header(table)[0]) or _is_bare(table) or _is_numbered(table, 0)


def is_sure(table: Table, request: Request) -> bool:
    """Lists that might also pass for a table of shifts, were it not that every one rises."""
    first, sizes = _header(table)
    if _is_numbered(table, first) and _has_lengths(table, first, 1):
        return True
    if _has_both_sides(table):
        return True
    if request.has_lift or request.extension == ".qc" or table.widths.max() < 3:
        return False
    if not first:
        return _is_bare(table)
    largest = table.values[table.starts[first] :].max(initial=0)
    return bool(len(table) - first in sizes and 1 < largest <= max(sizes) and _rise(table, first))


def _has_both_sides(table: Table) -> bool:
    """Whether there is a list for each row and for each column, and they are not mere edges."""
    first, sizes = _header(table)
    if not sizes or len(table) - first != sum(sizes) or table.widths[first:].max() < 3:
        return False
    is_triples = table.is_even(first) and (table.values[table.starts[first + 1 :] - 1] == 1).all()
    return not is_triples and bool(
        max(sizes) - 1 <= table.values[table.starts[first] :].max() <= max(sizes)
    )


def _is_bare(table: Table) -> bool:
    """With no header: every row rises, and together they use every number up to the largest."""
    values = table.values
    if len(table) < 2 or table.usual_width() < 2 or not 1 < values.max() <= len(values):
        return False
    return _rise(table, 0) and bool(np.bincount(values)[1:].all())


def doubt(table: Table, request: Request) -> InputError | None:
    """For lists that no header explains, and that leave numbers unused or out of order."""
    tall, values = len(table) > table.widths.max(), table.values
    if values.min() < 0 or values.max() <= 1 or table.usual_width() < 2:
        return None
    # With a lift, one row of another length among numbers below that lift is a slip in a table.
    is_slip = np.count_nonzero(table.widths != table.usual_width()) == 1
    if not tall and (table.is_even() or (is_slip and values.max() < (request.lift or 0))):
        return None
    repeat = first_repeat(np.repeat(np.arange(len(table)), table.widths), values)
    if repeat is not None and not addresses.has_counts(table):
        return None
    return InputError(
        f"{len(table)} lists of numbers up to {values.max()}, with no header, may be many codes:"
        " --format rows takes each as a check's bits, and --format columns as a bit's checks;"
        f" {addresses.ADVICE}"
    )


def _has_counters(table: Table, first: int) -> bool:
    heads = table.values[table.starts[first:-1]]
    return len(heads) > 2 and counts_up(heads) and table.widths[first:].min() > 2


def _has_lengths(table: Table, first: int, place: int) -> bool:
    """Whether the number at this place in each list counts those after it."""
    widths = table.widths[first:]
    if len(widths) < 3 or widths.min() <= place:
        return False
    return bool((table.values[table.starts[first:-1] + place] == widths - place - 1).all())


def _is_numbered(table: Table, first: int) -> bool:
    """Those of [I P] count up too, so a list's number shows only by a length or by coming twice."""
    if not _has_counters(table, first) or _rise(table, first):
        return False
    heads = np.repeat(table.values[table.starts[first:-1]], table.widths[first:])
    twice = np.count_nonzero(table.values[table.starts[first] :] == heads) > len(table) - first
    padded = table.is_even(first) and not table.row(first)[-1]
    return _has_lengths(table, first, 1) or bool(twice and not padded)


def _rise(table: Table, first: int) -> bool:
    """Whether each row rises until its end, or until its padding."""
    values = table.values[table.starts[first] :]
    if values.min() < 0:
        return False
    if table.is_even(first):
        grid = values.reshape(-1, table.width(first))
        after_padding = (grid[:, 1:-1] == 0) & (grid[:, 2:] != 0)
        rising = (grid[:, 1:] > grid[:, :-1]) | (grid[:, 1:] == 0)
        return bool(rising.all() and grid.any(axis=1).all() and not after_padding.any())
    rising = values[1:] > values[:-1]
    rising[table.starts[first + 1 : -1] - table.starts[first] - 1] = True
    return bool(rising.all())


def read(table: Table, request: Request) -> Graph:
    first, sizes = _header(table)
    if _has_both_sides(table):
        return _read_both_sides(table, first, max(sizes), min(sizes))
    table.refuse_words(first)
    count, by_column = len(table) - first, request.format == "columns"
    check_dimensions(max(sizes, default=0), min(sizes, default=count))
    if sizes and count not in sizes:
        if count < min(sizes):
            raise table.cut_short(count, min(sizes), "row lists")
        raise table.error(0, f"{count} lists follow the sizes {sizes[0]} and {sizes[1]}")
    owners = np.repeat(np.arange(count), table.widths[first:])
    members = table.values[table.starts[first] :].astype(np.int64)
    heads = table.starts[first:-1] - table.starts[first]
    keep = members != -1
    numbered = int(request.format == "numbered-rows" or _is_numbered(table, first))
    counted = _has_lengths(table, first, numbered)
    for place in range(numbered + counted):
        keep[heads + place] = False
    owners, members = owners[keep], members[keep]
    stated = sum(sizes) - count if sizes else None if by_column else request.columns
    if (base := _base(owners, members, stated)) is None:
        # A size, a length or a padding of -1 shows that the zeros are members.
        if not (stated or counted or table.values.min() < 0) and members.any():
            raise _padding_in_doubt(int(members.max()), count, by_column)
        base = 0
    keep = (members != 0) | (base == 0)
    owners, members = owners[keep], members[keep] - base
    size = stated or int(members.max(initial=0)) + 1
    if len(wrong := np.flatnonzero((members < 0) | (members >= size))):
        cause = f"{table.shown(members[wrong[0]] + base)} is not from {base} to {size - 1 + base}"
        raise table.error(first + owners[wrong[0]], cause)
    if (repeat := first_repeat(owners, members)) is not None:
        raise table.error(first + owners[repeat], f"{members[repeat] + base} is listed twice")
    if request.format is None and sizes and members.max(initial=0) + 1 < size:
        raise InputError(
            f"the lists never reach {size}, so the file may be cut short or of another format;"
            " --format rows takes them as whole lists of each check's bits"
        )
    if not numbered and _has_counters(table, first) and not _rise(table, first):
        request.notes.append(
            "each list's first number counts up, but is taken as a bit;"
            " --format numbered-rows leaves it out"
        )
    if not sizes and not by_column:
        other = "; --format columns takes them as the checks of each bit" * (count > size)
        request.notes.append(f"taken as {count} row lists that count columns from {base}{other}")
    elif count > size and request.format is None:
        request.notes.append(f"taken as transposed: the {count} lists are columns, not rows")
        by_column = True
    if by_column:
        return from_ones(members, owners, size, count)
    return from_ones(owners, members, count, size)


def _read_both_sides(table: Table, first: int, n: int, m: int) -> Graph:
    """The lists of the rows and then those of the columns, or the other way round."""
    check_dimensions(n, m)
    owners = np.repeat(np.arange(n + m), table.widths[first:])
    members = table.values[table.starts[first] :].astype(np.int64)
    base = int(members.max() == n)
    owners, members = owners[members >= base], members[members >= base] - base

    def blame(entry: int, cause: str) -> InputError:
        return table.error(first + owners[entry], cause)

    for count in (m, n):
        early = owners < count
        pairs = np.c_[owners[early], members[early]]
        turned = np.c_[members[~early], owners[~early] - count]
        if len(pairs) == len(turned) and {*map(tuple, pairs)} == {*map(tuple, turned)}:
            rows, columns = pairs.T if count == m else pairs.T[::-1]
            return from_entries(rows, columns, np.ones_like(rows), m, n, blame)
    raise table.error(0, f"the lists of the {m} rows and of the {n} columns are inconsistent")


def _base(owners: Array, members: Array, size: int | None) -> int | None:
    """Whether lists count from 0, or from 1 with zeros as padding. None if both would fit."""
    zeros = members == 0
    same_list = owners[1:] == owners[:-1]
    if (zeros[:-1] & ~zeros[1:] & same_list).any():
        return 0
    if not zeros.any() or members.max() == size:
        return 1
    lengths = np.bincount(owners)
    each_ends_in_zero = np.count_nonzero(zeros) == len(lengths)
    if (zeros[:-1] & zeros[1:] & same_list).any() or np.ptp(lengths) == 0 or each_ends_in_zero:
        falling = (np.diff(members)[same_list] < 0).all()
        return None if falling else 1
    return 0


def _padding_in_doubt(largest: int, count: int, by_column: bool) -> InputError:
    if by_column:
        way, padded, unpadded = "a first line", f"`{count} {largest}`", f"`{count} {largest + 1}`"
    else:
        way, padded, unpadded = "--columns", str(largest), str(largest + 1)
    return InputError(
        f"the lists fall, so a 0 at the end of one may be padding or an index: {way} {padded} takes"
        f" it as padding and counts from 1, and {way} {unpadded} counts from 0"
    )
