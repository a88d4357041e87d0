"""The 5G codes of 3GPP TS 38.212: a base graph's first rows, or what is sent for k bits in n."""

import re
from dataclasses import replace

import numpy as np

from objectives._arguments import whole_number
from objectives._errors import InputError
from objectives._formats.nr import LIFTS, lifting_set
from objectives._graph import Graph
from objectives._limits import MAX_NODES
from objectives._named.blocks import Block, blocks_of, lifted, tables

# By base graph, in blocks.
_INFORMATION = {1: 22, 2: 10}
_ROWS = {1: 46, 2: 42}
# Table 5.4.2.1-2: where each redundancy version starts in the whole circular buffer.
_STARTS = {1: (0, 17, 33, 56), 2: (0, 13, 25, 43)}
# The first four parity blocks are solved together, so none can go without the others.
_CORE = 4
# Section 7.2.1: the CRC of any payload that is short enough for its size to choose the graph.
_CRC_BITS = 16


def from_arguments(text: str, notes: list[str]) -> Graph:
    if match := re.fullmatch(r"([0-9]{1,9}),([0-9]{1,9})(?:,([0-9]{1,9}))?", text):
        base = whole_number(int(match[1]), "the base graph", 1, 2)
        rows = whole_number(int(match[3] or _ROWS[base]), "the rows", _CORE, _ROWS[base])
        return _first_rows(base, int(match[2]), rows)
    pairs = [re.fullmatch(r"(k|n|bg|rv)=([0-9]{1,9})", part) for part in text.split(",")]
    given = {pair[1]: int(pair[2]) for pair in pairs if pair}
    if len(given) < len(pairs) or not {"k", "n"} <= given.keys():
        raise InputError(
            "write 5g:GRAPH,LIFT or 5g:GRAPH,LIFT,ROWS or 5g:k=K,n=N, as in 5g:2,16 or"
            " 5g:k=500,n=1000; the last may go on with bg=1 or 2, and with rv=0 to 3"
        )
    k, n = given["k"], given["n"]
    if not 0 < k < n:
        raise InputError(f"k must be at least 1 and less than n, not {k} with n = {n}")
    base = whole_number(given.get("bg", _base_graph(k, n)), "the base graph", 1, 2)
    whole_number(n, "n", 1, MAX_NODES)
    version = whole_number(given.get("rv", 0), "the redundancy version", 0, 3)
    return _as_sent(k, n, base, version)


def _base_graph(k: int, n: int) -> int:
    """Section 7.2.2, at the rate k/n. It goes by the payload, which is k without the CRC."""
    payload = k - _CRC_BITS
    is_short = payload <= 292 or (payload <= 3824 and 100 * k <= 67 * n)
    return 2 if is_short or 4 * k <= n else 1


def resembled_lift(graph: Graph) -> int | None:
    """The lift of the 5G code whose blocks or whose degrees this graph has, if there is one."""
    for base, width in _INFORMATION.items():
        lift, rest = divmod(graph.n - graph.m, width)
        if not rest and lift == graph.lift > 1 and graph.m == _ROWS[base] * lift:
            return lift
        if not rest and lift in LIFTS and not graph.m % lift and graph.m >= _CORE * lift:
            columns = [column for _, column, _ in _blocks(base, lift, graph.m // lift)]
            if np.array_equal(graph.degrees, np.bincount(columns).repeat(lift)):
                return lift
    return None


def _blocks(base: int, lift: int, rows: int) -> list[Block]:
    chosen = blocks_of(tables("5g")[str(base)])[lifting_set(lift) :: 8]
    return [block for block in chosen if block[0] < rows]


def _first_rows(base: int, lift: int, rows: int) -> Graph:
    return replace(lifted(_blocks(base, lift, rows), lift), punctured=tuple(range(2 * lift)))


def _as_sent(k: int, n: int, base: int, version: int) -> Graph:
    """Sections 5.2.2 (the lift and filler) and 5.4.2.1 (the bits sent)."""
    width = _INFORMATION[base]
    if k > width * LIFTS[-1]:
        raise InputError(
            f"the standard would split k = {k} into several blocks;"
            f" it takes base graph {base} here, whose block holds {width * LIFTS[-1]} bits"
        )
    used = width if base == 1 or k > 640 else 9 if k > 560 else 8 if k > 192 else 6
    lift = next(lift for lift in LIFTS if used * lift >= k)
    filler = np.arange(k, width * lift)
    buffer = np.arange(2 * lift, (width + _ROWS[base]) * lift)
    from_start = np.roll(buffer, -_STARTS[base][version] * lift)
    sent = np.resize(from_start[~np.isin(from_start, filler)], n)  # which goes round if need be
    graph = _first_rows(base, lift, max(int(sent.max()) // lift + 1 - width, _CORE))
    punctured = np.setdiff1d(np.arange(graph.n), np.concatenate([sent, filler]))
    return replace(
        graph,
        punctured=tuple(punctured.tolist()),
        shortened=tuple(filler.tolist()),
        transmission=tuple(sent.tolist()),
    ).with_settled_transmission()
