"""DVB's address tables: a line for each group of information bits, with its first bit's checks."""

from collections.abc import Iterator

import numpy as np

from objectives._errors import InputError
from objectives._formats.building import Array, Request, from_addresses
from objectives._formats.table import Table
from objectives._graph import Graph
from objectives._lifted import lifted_form

GROUP = 360
ADVICE = (
    "a DVB address table needs --format dvb and its length as --columns N"
    f" (and --group, unless that is {GROUP})"
)


def recognises(table: Table, request: Request) -> bool:
    """Only the comments that `lines` writes tell it from other lists."""
    return request.group is not None or _stated(table) is not None


def _stated(table: Table) -> tuple[int, ...] | None:
    sizes = table.stated("columns", "rows", "group")
    return sizes if min(sizes, default=0) else None


def has_counts(table: Table) -> bool:
    """Whether each line begins with the number of its addresses, and is then padded, as in C."""
    counts = table.column(0)
    padding = table.values[table.places > counts[table.owners]]
    fit = (counts > 1).all() and (counts < table.widths).all()
    return bool(len(table) > 2 and fit and (padding <= 0).all())


def read(table: Table, request: Request) -> Graph:
    table.refuse_words()
    n, stated_m, group = _stated(table) or (request.columns, None, request.group or GROUP)
    if n is None:
        raise InputError(ADVICE)
    m = n - group * len(table)
    if stated_m not in (None, m):
        raise table.error(
            len(table), f"{len(table)} lines leave {m} rows, not the stated {stated_m}"
        )
    if m < 1 or m % group:
        raise InputError(
            f"{len(table)} groups of {group} bits leave {m} of the {n} columns for parity, which is"
            f" no positive multiple of {group}; check --columns and --group"
        )
    keep = table.values != -1
    if has_counts(table) and not stated_m:
        keep = (table.places > 0) & (table.places <= table.column(0)[table.owners])
    groups, addresses = table.owners[keep], table.members(np.flatnonzero(keep), 0, m)
    if len(empty := np.setdiff1d(table.owners, groups)):
        raise table.error(empty[0], "there is no address")
    if not (stated_m or request.as_written):
        _check_is_whole(addresses, m, group)
    return from_addresses(np.split(addresses, np.flatnonzero(np.diff(groups)) + 1), group, n)


def _check_is_whole(addresses: Array, m: int, group: int) -> None:
    """Each lost line adds a group of checks that no address reaches. If that happens by chance,
    the table still shows that m is right when all checks have one degree."""
    degrees = np.bincount(addresses % (m // group), minlength=m // group)
    if addresses.max() < m - group and np.ptp(degrees):
        raise InputError(
            f"the addresses end at {addresses.max()}, far below the {m} checks:"
            " the table lacks lines, or --columns is wrong; if it is whole, give --as-written"
        )


def lines(code: Graph) -> Iterator[str]:
    form = lifted_form(code)
    if form.missing is None or not code.degrees.all():
        raise InputError(
            "no address table describes this code, which needs groups of information bits that"
            " follow DVB's rule, and then a staircase of parity bits"
        )
    group = form.graph.lift
    yield from (f"# columns: {code.n}", f"# rows: {code.m}", f"# group: {group}")
    for bit in range(0, code.n - code.m, group):
        yield " ".join(map(str, code.checks_of(bit)))
