"""From a protograph to a base graph, by a first lift with permutations."""

import warnings
from dataclasses import replace

import numpy as np

from anneal._settings.parts import Source
from objectives import InputError, InputWarning
from objectives.internal import Graph, limits


def copies_of(source: Source, lift: int) -> int:
    """The base graph's nodes for each of the protograph's; 0 if there is no protograph."""
    if not source.protograph:
        return 0
    columns = len(source.protograph[0])
    copies, rest = divmod(source.length or columns * lift, columns * lift)
    if rest:
        raise InputError(
            f"the length must be a multiple of the protograph's {columns} columns times the lift"
            f" {lift}, and {source.length} is not; it counts punctured bits too"
        )
    return copies


def warn_of_parallel_edges(source: Source, lift: int) -> None:
    if source.protograph and not source.lift and np.max(source.protograph) > 1:
        warnings.warn(
            "a lift in one step keeps the parallel edges, and with them short cycles and light"
            f" codewords whatever the shifts; a --lift that divides {lift} lifts in two, as"
            " CCSDS does with a quarter",
            InputWarning,
            2,
        )


def protograph_base(source: Source, lift: int, random: np.random.RandomState) -> Graph:
    """It has parallel edges only where there are fewer copies than edges between two nodes."""
    counts, copies = np.array(source.protograph), copies_of(source, lift)
    size = copies * lift
    limits.check_dimensions(counts.shape[1] * size, len(counts) * size, int(counts.sum()) * size)
    if counts.max() > size:
        raise InputError(f"{counts.max()} parallel edges need as many bits a column, not {size}")
    variables, checks, inside = [], [], np.arange(copies)
    for row, column in np.argwhere(counts).tolist():
        before, after, steps = (random.permutation(copies) for _ in range(3))
        for step in np.resize(steps, counts[row, column]):
            variables.append(column * copies + before)
            checks.append(row * copies + after[(inside + step) % copies])
    owners = np.concatenate(variables)
    starts = np.concatenate([[0], np.cumsum(np.bincount(owners))])
    return Graph(
        len(counts) * copies, starts, np.concatenate(checks)[np.argsort(owners, kind="stable")]
    )


def with_punctured_columns(source: Source, graph: Graph) -> Graph:
    """Numbers past the protograph's columns are taken as bits of the lifted code."""
    if not (source.protograph and source.punctured):
        return graph
    columns, named = len(source.protograph[0]), np.array(source.punctured)
    size = graph.n // columns
    chosen = named if named.max() < columns else np.unique(named // size)
    bits = (chosen[:, None] * size + np.arange(size)).ravel()
    if named.max() >= columns and (named.max() >= graph.n or len(bits) != len(named)):
        raise InputError(
            f"punctured takes columns of the protograph, from 0 to {columns - 1}, or all the"
            f" {size} bits of each"
        )
    return replace(graph, punctured=tuple(bits.tolist()))
