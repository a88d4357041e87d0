"""The codes of IEEE, CCSDS and DVB. Each argument is one that the catalogue lists."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from objectives._formats.building import from_addresses
from objectives._graph import Graph
from objectives._named.blocks import blocks_of, lifted, rows_of, tables

# The blocks of information bits at each rate.
AR4JA_WIDTHS = {"1/2": 2, "2/3": 4, "4/5": 8}
# Up to this length, the entry 50 of the table for rate 5/6 closes cycles of length 4.
WIMAX_LAST_WITH_GIRTH_4 = 1440


def wifi(length: str, rate: str) -> Graph:
    return lifted(blocks_of(tables("wifi")[f"{length},{rate}"]), int(length) // 24)


def wigig(length: str, rate: str) -> Graph:
    return lifted(blocks_of(tables("wigig")[f"{length},{rate}"]), 42)


def pon() -> Graph:
    return lifted(blocks_of(tables("pon")["17664"]), 256)


def wimax(length: str, rate: str, entry: int | None = None) -> Graph:
    """Shifts are scaled down from a lift of 96, but at rate 2/3A they are reduced.

    `entry` replaces the first shift of the last row at rate 5/6, on which sources differ.
    """
    lift, blocks = int(length) // 24, blocks_of(tables("wimax")[rate])
    if entry is not None:
        blocks = [(3, 0, entry) if block[:2] == (3, 0) else block for block in blocks]
    if rate != "2/3A":
        blocks = [(row, column, shift * lift // 96) for row, column, shift in blocks]
    return lifted(blocks, lift)


def telecommand(length: str) -> Graph:
    return lifted(blocks_of(tables("ccsds-tc")[length]), int(length) // 8)


def c2() -> Graph:
    return lifted(blocks_of(tables("ccsds-c2")["8176"]), 511)


def encoded_subcode(graph: Graph) -> Graph:
    """The graph itself, unless its matrix is C2's, of which the standard encodes a subcode.

    Either parity block of C2 can be inverted as a whole. Two more checks settle both as the
    standard's generator does, which leaves n − m = 7154 information bits.
    """
    if (graph.m, graph.n) != (1022, 8176) or (graph.matrix - c2().matrix).count_nonzero():
        return graph
    checks = np.array(rows_of(tables("ccsds-c2")["subcode"]), np.uint8).repeat(511, axis=1)
    return Graph.of(sparse.vstack([graph.matrix, sparse.csc_array(checks)])).with_roles(graph.roles)


def ar4ja(information: str, rate: str) -> Graph:
    """A permutation turns its block's quarters by θ and shifts each by φ: four circulants."""
    size = int(information) // AR4JA_WIDTHS[rate]
    first = AR4JA_WIDTHS["4/5"] - AR4JA_WIDTHS[rate]
    which = (size // 128).bit_length() - 1
    permutations = [(0, [0, 0, 0, 0])] + [
        (int(theta), [int(quarter.split(",")[which]) for quarter in phi])
        for theta, *phi in rows_of(tables("ar4ja")["permutations"])
    ]
    circulants = []
    for row, column, number in blocks_of(tables("ar4ja")["blocks"]):
        if column >= first:
            theta, phi = permutations[number]
            left = 4 * (column - first)
            circulants += [(4 * row + j, left + (theta + j) % 4, phi[j]) for j in range(4)]
    graph = lifted(circulants, size // 4)
    return replace(graph, punctured=tuple(range(graph.n - size, graph.n)))


def dvb(standard: str, length: str, rate: str) -> Graph:
    rows = rows_of(tables(standard)[f"{length},{rate}"])
    return from_addresses([np.array(row, int) for row in rows], 360, int(length))
