"""Finding the tables in a text, and picking one."""

import re
from itertools import pairwise

import numpy as np

from objectives._errors import InputError
from objectives._formats import constants, documents, grids, latex, records, source
from objectives._formats.building import Request
from objectives._formats.choosing import Found, Shape, choose, refuse_choice
from objectives._formats.records import Listing
from objectives._formats.source import MAX_TABLES, Literal
from objectives._formats.table import Table
from objectives._input import LOOKALIKES

_OCTAVE = re.compile(r"(?m)^# name: (.*)\n# type: ")
# A bracket, a tuple, a `data` statement or an item of YAML. A plain table has none of them.
_LIST_OPENS = re.compile(r"[\[{]|\(\s*+[(/0-9]|(?im:^[^\S\n]*+(?:data|-)\s)")
_Content = Listing | tuple[Literal, Table]


def in_json(text: str, request: Request) -> Table | Listing | None:
    """Its "lines" count items, so an array that is asked for by its line is left to `in_text`."""
    if "@" in (request.matrix or ""):
        return None
    return _chosen(_in_document(documents.of_json(text), text), request)


def in_text(text: str, request: Request) -> Table | Listing | None:
    """The chosen array of a script, YAML, LaTeX or Octave's text format, if it is one of these."""
    found = _tables(_octave(text) or latex.literals(text))
    if not found and _LIST_OPENS.search(text):
        text = re.sub(r"[^\S\t\n\v ]", " ", text.translate(LOOKALIKES))
        text = re.sub(r"(?m)^```.*", "", text)  # as round code that was copied from Markdown
        found = _in_document(documents.of_yaml(text), text) or _in_source(text)
    return _chosen(sorted(found, key=lambda it: it.lines.start), request)


def _in_document(arrays: list[tuple[Literal, int]], text: str) -> list[Found[_Content]]:
    listings = records.listings((array for array in arrays if array[1] < 2), text)
    return _listed(listings) + _tables([it for it, dimensions in arrays if dimensions == 2])


def _in_source(text: str) -> list[Found[_Content]]:
    bare = source.bare(text)
    literals = source.literals(bare, constants.defined(text, bare))
    listings = records.listings(records.variables(bare), bare)[:MAX_TABLES]
    apart = [it for it in literals if not any(listing.holds(it) for listing in listings)]
    return _listed(listings) + _tables(apart)


def _listed(listings: list[Listing]) -> list[Found[_Content]]:
    """Beside a table, rows and columns by name are rather places in it than another matrix."""
    return [Found(it.name, it.shape(), it, it.lines, is_spare=True) for it in listings]


def _tables(literals: list[Literal]) -> list[Found[_Content]]:
    found: list[Found[_Content]] = []
    for it in literals if len(literals) <= MAX_TABLES else ():
        table, lines = Table(it.text, it.line), range(it.line, it.line + it.text.count("\n") + 1)
        found.append(Found(it.name, _shape(table), (it, table), lines))
    return found


def _chosen(found: list[Found[_Content]], request: Request) -> Table | Listing | None:
    if not any(min(it.shape) for it in found):
        return None
    chosen = choose(found, request).content
    if isinstance(chosen, Listing):
        return chosen
    literal, table = chosen
    if literal.changed_by and not request.as_written:
        raise InputError(
            f"the array on line {literal.line} is then changed by `{literal.changed_by}`, but no"
            " code is run here; save the result, or give --as-written to take the array unchanged"
        )
    if literal.note:
        request.notes.append(literal.note)
    return table


def _octave(text: str) -> list[Literal]:
    found, line, place = [], 1, 0
    for start, end in pairwise([*_OCTAVE.finditer(text), None]):
        assert start is not None
        line, place = line + text.count("\n", place, start.start()), start.start()
        found.append(Literal(start[1].strip(), line, text[place : end.start() if end else None]))
    return found


def _shape(table: Table) -> Shape:
    """A damaged line may hold many rows. Its table is not to be passed over as a mere vector."""
    damaged = [remark.cells for remark in table.remarks if remark.numbers]
    height = max(len(table) + len(damaged), 2) if damaged else len(table)
    return table.stated_shape() or (height, max([int(table.widths.max(initial=0)), *damaged]))


def among_rows(table: Table, request: Request) -> Table:
    """The chosen one, if blank lines or headings part the rows into tables. `all` stacks them."""
    if request.matrix == "all":
        return table
    if not (parts := _parts(table)):
        refuse_choice(request)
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
