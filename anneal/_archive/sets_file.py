"""Lists of sets in the plainest HDF5 form: for each size, a table with one set on each row."""

import os
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby

import numpy as np

from anneal._archive import hdf5
from anneal._archive.candidate import Candidate
from anneal._archive.layout import Columns, list_name
from objectives.internal import graph_of, new_file

MOST_BLOCKS = 2**20  # in a table of shifts, which is dense


def write_sets(
    path: str | os.PathLike[str],
    lists: Mapping[str, Iterable[Sequence[int]]],
    facts: Mapping[str, int | float | str | Sequence[int]],
    *,
    force: bool = False,
) -> None:
    """Write each list as the datasets /<name>/<size>, and `facts` as the file's attributes."""
    with new_file(path, force) as scratch, hdf5.drafted(scratch) as root:
        root.attrs.update(facts)
        for name, sets in lists.items():
            group = root.create_group(name)
            for size, rows in groupby(sorted(sets, key=len), len):
                hdf5.put(group, str(size), np.array(list(rows), np.int32), compress=True)


def whole_form(candidate: Candidate) -> tuple[Columns, dict[str, dict[str, int]]]:
    """A candidate written out, as /start and /best hold it: (datasets, attributes by group)."""
    graph, orbit = graph_of(candidate.code), candidate._searched.orbit
    indices: Columns = {
        "rows": graph.checks,
        "columns": graph.owners,
        "punctured": np.array(graph.punctured),
        "shortened": np.array(graph.shortened),
    }
    lift = candidate._graph.lift
    if lift > 1 and (graph.m // lift) * (graph.n // lift) <= MOST_BLOCKS:
        indices["shifts"] = candidate.listed_code.shifts
    chances: Columns = {} if candidate.at is None else {"chances/at": np.array([candidate.at])}
    attributes = {".": {"candidate": candidate.index, "n": graph.n, "m": graph.m}}
    attributes["."]["lift"] = graph.lift
    for family, found in candidate._lists.items():
        name = list_name(family)
        attributes[name] = {
            "exhausted_to": found.exhausted_to,
            "distance": found.distance,
            "multiplicity": found.multiplicity,
        }
        for table, column in found.sets.tables_with_chances(orbit):
            indices[f"{name}/{table.shape[1]}"] = table
            if len(column):
                chances[f"chances/{name}/{table.shape[1]}"] = column
    return {name: each.astype(np.int32) for name, each in indices.items()} | chances, attributes


def write_whole(group: hdf5.Group, candidate: Candidate) -> None:
    datasets, attributes = whole_form(candidate)
    for name, values in datasets.items():
        hdf5.put(group, name, values, compress=True)
    for name, facts in attributes.items():
        (group if name == "." else group.require_group(name)).attrs.update(facts)
