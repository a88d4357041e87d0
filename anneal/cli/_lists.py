"""Lists of sets on the screen, or in a CSV or HDF5 file."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import click

from anneal._archive import write_sets
from anneal.cli._options import check_ending, force_option, stacked
from objectives import Code
from objectives.internal import limits, new_file

list_options = stacked(
    click.option("--check", is_flag=True, help="Search a second time; exit 1 if that differs."),
    click.option("--list", "listing", is_flag=True, help="Print the sets, not just their counts."),
    click.option(
        "-o",
        "--output",
        metavar="FILE",
        callback=lambda _context, _flag, path: check_ending(path, ".csv", ".h5", ".hdf5"),
        help="Write the sets to a .csv or .h5 file.",
    ),
    force_option,
    click.option(
        "--max-sets",
        type=int,
        default=limits.MAX_SETS,
        metavar="N",
        help=f"List at most {limits.MAX_SETS:,}.",
    ),
)


def print_sets(sets: Iterable[tuple[int, ...]], label: str = "") -> None:
    lines = (label + (" ".join(map(str, members)) or "(punctured bits alone)") for members in sets)
    if text := "\n".join(lines):
        click.echo(text)


def write_lists(
    path: str,
    force: bool,
    code: Code,
    lists: Mapping[str, tuple[int, Sequence[tuple[int, ...]]]],
    facts: Mapping[str, Any],
    question: Mapping[str, Any],
) -> None:
    """`lists` has the open checks and the sets by name. `facts` holds at least `exhausted_to`."""
    if Path(path).suffix.lower() != ".csv":
        roles = {"punctured": code.punctured, "shortened": code.shortened}
        attributes = {"n": code.n, "m": code.m, **roles, **facts, "question": _told(question)}
        write_sets(path, {name: sets for name, (_, sets) in lists.items()}, attributes, force=force)
        return
    width = max((len(sets[-1]) for _, sets in lists.values() if sets), default=0)
    header = ["size", "k" if "k" in facts else "odd_checks", "exhausted_to"]
    header += [f"bit_{place}" for place in range(width)]
    plain = {"punctured": "none", "shortened": "none", "holding": "none", "kind": "k-out"}
    if not width or question["min_size"] or any(question[key] != plain[key] for key in plain):
        header.append(f"question: {_told({**question, 'exhausted_to': facts['exhausted_to']})}")
    with new_file(path, force) as scratch, scratch.open("w", newline="", encoding="utf-8") as file:
        table = csv.writer(file)
        table.writerow(header)
        for open_checks, sets in lists.values():
            for bits in sets:
                row = [len(bits), open_checks, facts["exhausted_to"], *bits]
                table.writerow(row + [""] * (len(header) - len(row)))


def _told(question: Mapping[str, Any]) -> str:
    """Without commas or semicolons, at which some spreadsheets split even a quoted cell."""
    return " | ".join(f"{key} = {value}" for key, value in question.items()).replace(",", " ")
