"""Finding the tables in a text, and picking one."""

import re
from itertools import pairwise

import numpy as np

from objectives._formats import constants, documents, grids, latex, records, source
from objectives._formats.building import Request
from objectives._formats.choosing import Found, choose
from objectives._formats.records import Listing
from objectives._formats.source import MAX_TABLES, Literal
from objectives._formats.table import Table
from objectives._input import LOOKALIKES

_OCTAVE = re.compile(r"(?m)^# name: (.*)\n# type: ")
# A bracket, a tuple, a `data` statement or an item of YAML. A plain table has none of them.
_LIST_OPENS = re.compile(r"[\[{]|\(\s*+[(/0-9]|(?im:^[^\S\n]*+(?:data|-)\s)")


def in_json(text: str, request: Request) -> Literal | Listing | None:
    """Its "lines" count items, so an array that is asked for by its line is left to `in_text`."""
    if "@" in (request.matrix or ""):
        return None
    return _chosen(*_in_document(documents.of_json(text), text), request)


def in_text(text: str, request: Request) -> Literal | Listing | None:
    """The chosen array of a script, YAML, LaTeX or Octave's text format, if it is one of these."""
    if tables := _octave(text) or latex.literals(text):
        return _chosen([], tables, request)
    if not _LIST_OPENS.search(text):
        return None
    text = re.sub(r"[^\S\t\n\v ]", " ", text.translate(LOOKALIKES))
    text = re.sub(r"(?m)^```.*", "", text)  # as round code that was copied from Markdown
    listings, tables = _in_document(documents.of_yaml(text), text)
    if not listings and not tables:
        bare = source.bare(text)
        tables = source.literals(bare, constants.defined(text, bare))
        listings = records.listings(records.variables(bare), bare)[:MAX_TABLES]
        tables = [it for it in tables if not any(listing.holds(it) for listing in listings)]
    return _chosen(listings, tables, request)


def _in_document(arrays: list[Literal], text: str) -> tuple[list[Listing], list[Literal]]:
    listings = records.listings((it for it in arrays if it.dimensions < 2), text)
    return listings, [it for it in arrays if it.dimensions == 2]


def _chosen(
    listings: list[Listing], tables: list[Literal], request: Request
) -> Literal | Listing | None:
    """Beside a table, rows and columns by name are rather places in it than another matrix."""
    arrays: list[Literal | Listing] = [*listings, *(tables if len(tables) <= MAX_TABLES else [])]
    found = [Found(it.name, it.shape(), it, it.lines, isinstance(it, Listing)) for it in arrays]
    if not any(min(it.shape) for it in found):
        return None
    return choose(sorted(found, key=lambda it: it.lines.start), request).content


def _octave(text: str) -> list[Literal]:
    found, line, place = [], 1, 0
    for start, end in pairwise([*_OCTAVE.finditer(text), None]):
        assert start is not None
        line, place = line + text.count("\n", place, start.start()), start.start()
        found.append(Literal(start[1].strip(), line, text[place : end.start() if end else None]))
    return found


def among_rows(table: Table, request: Request) -> Table:
    """The chosen one, if blank lines or headings part the rows into tables. `all` stacks them."""
    if request.matrix == "all":
        request.chosen.append("all")
    if request.chosen or not (parts := _parts(table)):
        return table
    headed = [grids.header_rows(part) for part in parts]
    sizes = [(len(part) - top, part.width(top)) for part, top in zip(parts, headed, strict=True)]
    heights, widths = zip(*sizes, strict=True)
    stackable = len(set(widths)) == 1 and not any(headed) and not table.words_between()
    # Blank lines also set off the layers of one matrix, but seldom those of a table of shifts.
    alike = len(set(heights)) == 1 and (table.values.max() > 1 or table.values.min() < 0)
    apart = alike or sum(heights) >= widths[0] or all(part.heading() for part in parts)
    if request.matrix is None and stackable and not apart:
        request.notes.append(
            f"the rows stand in {len(parts)} groups, which are taken as one table;"
            " --matrix 1 takes the first alone"
        )
        return table
    arrays = [
        Found(part.heading(), size, part, range(part.lines[0], part.lines[-1] + 1))
        for part, size in zip(parts, sizes, strict=True)
    ]
    advice = ", or `all` if they are the layers of one table" * stackable
    return choose(arrays, request, advice).content


def _parts(table: Table) -> list[Table]:
    """The runs of rows on adjoining lines, if there are several and each is a whole, wide table."""
    breaks = np.flatnonzero(np.diff(table.lines) > 1) + 1
    if not 0 < len(breaks) < MAX_TABLES or table.damage() or table.stated_shape():
        return []
    parts = [table.part(a, b) for a, b in pairwise([0, *breaks.tolist(), len(table)])]
    for part in parts:
        top = grids.header_rows(part)
        height, width = len(part) - top, part.width(top)
        whole = not top or sorted(part.row(0)[:2]) == sorted([height, width])
        wrapped = re.match(r"Columns? [0-9]", part.heading())  # as MATLAB shows a wide matrix
        if wrapped or not (
            whole and part.part(top).is_even() and 2 <= height <= width and width > 2
        ):
            return []
    return parts
