"""Row lists: a line for each check, with the numbers of its variables; or the other way round."""

import numpy as np

from objectives._errors import InputError
from objectives._formats import addresses
from objectives._formats.building import Array, Request, first_repeat, from_ones
from objectives._formats.grids import counts_up, header_rows
from objectives._formats.table import Table
from objectives._graph import Graph
from objectives._limits import check_dimensions


def _split(table: Table) -> tuple[list[int], Table]:
    """The two sizes of a header `n m` or of Hu's `n m width`, if there is one, and the lists."""
    sizes, lists = table.row(0), table.part(1)
    if _has_words_under_sizes(table):
        return sizes[:2], lists
    if table.widths[:3].tolist() == [1, 1, 1] and table.width(3) == table.row(2)[0]:
        sizes, lists = table.values[:3].tolist(), table.part(3)
    if len(sizes) < 2 or min(sizes[:2]) < 1 or any(sizes[3:]) or table.begins_with_name():
        return [], table
    if len(sizes) > 2 and sizes[2] != lists.widths.max(initial=sizes[2]):
        return [], table
    # A list would rise, and a list of two seldom bounds all the others.
    bounds = max(sizes[:2]) >= table.values.max() and len(sizes) == 2
    return (sizes[:2], lists) if bounds or sizes[0] >= sizes[1] else ([], table)


def _has_words_under_sizes(table: Table) -> bool:
    """Words set the first row apart, and it counts the lists. It may go on, as with the rank."""
    sizes, lists = table.row(0), table.part(1)
    if not 2 <= len(sizes) <= 4 or not table.has_heading(1):
        return False
    if header_rows(table) and lists.is_even():
        return False  # a table under its sizes and its lift
    return min(sizes[:2]) > 0 and _fit(lists, sizes[:2])


def _fit(lists: Table, sizes: list[int]) -> bool:
    return len(lists) in sizes and 1 < lists.largest <= max(sizes)


def recognises(table: Table, request: Request) -> bool:
    return bool(_split(table)[0]) or _is_bare(table) or _is_numbered(table)


def is_sure(table: Table, request: Request) -> bool:
    """Lists that might also pass for a table of shifts, were it not that every one rises."""
    sizes, lists = _split(table)
    if (_is_numbered(lists) and _has_lengths(lists, 1)) or _has_both_sides(lists, sizes):
        return True
    if request.has_lift or request.extension == ".qc" or table.widths.max() < 3:
        return False
    return _fit(lists, sizes) and _rise(lists) if sizes else _is_bare(table)


def _has_both_sides(lists: Table, sizes: list[int]) -> bool:
    """Whether there is a list for each row and for each column, and they are not mere edges."""
    if not sizes or len(lists) != sum(sizes) or lists.widths.max() < 3:
        return False
    is_triples = lists.is_even() and (lists.column(lists.width(0) - 1) == 1).all()
    return not is_triples and max(sizes) - 1 <= lists.largest <= max(sizes)


def _is_bare(table: Table) -> bool:
    """With no header: every row rises, and together they use every number up to the largest."""
    if len(table) < 2 or table.usual_width() < 2 or not 1 < table.largest <= len(table.values):
        return False
    return _rise(table) and bool(np.bincount(table.values)[1:].all())


def doubt(table: Table, request: Request) -> InputError | None:
    """For lists that no header explains, and that leave numbers unused or out of order."""
    if table.values.min() < 0 or table.largest <= 1 or table.usual_width() < 2:
        return None
    # With a lift, one row of another length among numbers below that lift is a slip in a table.
    odd_rows = np.count_nonzero(table.widths != table.usual_width())
    is_slip = odd_rows == 1 and table.largest < (request.lift or 0)
    if len(table) <= table.widths.max() and (not odd_rows or is_slip):
        return None
    if first_repeat(table.owners, table.values) is not None and not addresses.has_counts(table):
        return None
    return InputError(
        f"{len(table)} lists of numbers up to {table.largest}, with no header, may be many codes:"
        " --format rows takes each as a check's bits, and --format columns as a bit's checks;"
        f" {addresses.ADVICE}"
    )


def _has_counters(lists: Table) -> bool:
    """Whether the first numbers count up, and not merely as those of [I P] do in rising lists."""
    is_wide = len(lists) > 2 and lists.widths.min() > 2
    return bool(is_wide) and counts_up(lists.column(0)) and not _rise(lists)


def _has_lengths(lists: Table, place: int) -> bool:
    """Whether the number at this place in each list counts those after it."""
    if len(lists) < 3 or lists.widths.min() <= place:
        return False
    return bool((lists.column(place) == lists.widths - place - 1).all())


def _is_numbered(lists: Table) -> bool:
    """A list's number shows only by a length after it, or by coming twice."""
    if not _has_counters(lists):
        return False
    twice = np.count_nonzero(lists.values == lists.column(0)[lists.owners]) > len(lists)
    padded = lists.is_even() and not lists.row(0)[-1]
    return _has_lengths(lists, 1) or bool(twice and not padded)


def _rise(lists: Table) -> bool:
    """Whether each row rises until its end, or until its padding."""
    if lists.values.min() < 0:
        return False
    if lists.is_even():
        grid = lists.values.reshape(len(lists), -1)
        after_padding = (grid[:, 1:-1] == 0) & (grid[:, 2:] != 0)
        rising = (grid[:, 1:] > grid[:, :-1]) | (grid[:, 1:] == 0)
        return bool(rising.all() and grid.any(axis=1).all() and not after_padding.any())
    return bool((np.diff(lists.values) > 0)[lists.places[1:] > 0].all())


def read(table: Table, request: Request) -> Graph:
    sizes, lists = _split(table)
    count, by_column = len(lists), request.format == "columns"
    check_dimensions(max(sizes, default=0), min(sizes, default=count))
    if _has_both_sides(lists, sizes):
        return _read_both_sides(lists, max(sizes), min(sizes))
    lists.refuse_words()
    if sizes and count not in sizes:
        if count < min(sizes):
            raise table.cut_short(count, min(sizes), "row lists")
        raise table.error(0, f"{count} lists follow the sizes {sizes[0]} and {sizes[1]}")
    numbered = int(request.format == "numbered-rows" or _is_numbered(lists))
    counted = _has_lengths(lists, numbered)
    keep = (lists.values != -1) & (lists.places >= numbered + counted)
    largest = int(lists.values[keep].max(initial=0))
    stated = sum(sizes) - count if sizes else None if by_column else request.columns
    if (base := _base(lists.owners[keep], lists.values[keep], stated)) is None:
        # A size, a length or a padding of -1 shows that the zeros are members.
        if not (stated or counted or table.values.min() < 0) and largest:
            raise _padding_in_doubt(largest, count, by_column)
        base = 0
    if base:
        keep &= lists.values != 0
    size = stated or max(largest + 1 - base, 1)
    owners, members = lists.owners[keep], lists.members(np.flatnonzero(keep), base, size)
    if request.format is None and sizes and largest + 1 - base < size:
        raise InputError(
            f"the lists never reach {size}, so the file may be cut short or of another format;"
            " --format rows takes them as whole lists of each check's bits"
        )
    if not numbered and _has_counters(lists):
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


def _read_both_sides(lists: Table, n: int, m: int) -> Graph:
    """The lists of the rows and then those of the columns, or the other way round."""
    base = int(lists.largest == n)
    listed = np.flatnonzero(lists.values >= base)
    owners, members = lists.owners[listed], lists.members(listed, base, n)
    for count in (m, n):
        early = owners < count
        pairs = np.c_[owners[early], members[early]]
        turned = np.c_[members[~early], owners[~early] - count]
        if sorted(pairs.tolist()) == sorted(turned.tolist()):
            rows, columns = pairs.T if count == m else pairs.T[::-1]
            return from_ones(rows, columns, m, n)
    raise lists.error(0, f"the lists of the {m} rows and of the {n} columns are inconsistent")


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
