"""Finding the arrays in the source of a program, which is never run."""

import re
from collections import Counter
from collections.abc import Container, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

from objectives._errors import InputError
from objectives._formats import constants
from objectives._formats.cells import as_cell
from objectives._formats.table import Table
from objectives._formats.tidying import EMPTY_WORDS

MAX_TABLES = 2000
MAX_DEPTH = 64
# A list of at most so many numbers, three brackets deep, is a block's shifts and not a page's row.
MOST_SHIFTS = 3
_STRING = r""""[^"\n]{0,999}"|'(?<![\w\])}.']')(?!\{)[^'\n]{0,999}'"""
_COMMENT = re.compile(
    rf"({_STRING})|/\*(?s:.*?)(?:\*/|\Z)|(?m:^[ \t]*+%\{{[ \t]*$)(?s:.*?)(?:%\}}|\Z)"
    r"|(?:%|//|#(?![A-Z]+[/!?])).*"
)
# A line that says that it goes on, as in Fortran or in a macro of C. Each is still a row.
_CONTINUED = re.compile(r"(?m)[,/(\[{][ \t]*+[&\\][ \t]*+(?:!.*)?$")
_CONTINUATION_MARKS = re.compile(r"(?m)(?<!\S)!.*|[&\\](?=[ \t]*+(?:!|$))|^[ \t]*+&")
# Slashes as brackets: `data name /.../`, and `(/.../)`.
_SLASHES = re.compile(r"(?im)(?:^[ \t]*+data[ \t]++(\w++)[\s&]*+|\((?=/))/([^/]*+)/(?(1)|\))")
_BRACKET = re.compile(rf"{_STRING}|\[|\]|\{{|\}}|\(|\)")
_OPENER = {"]": "[", "}": "{", ")": "("}
_CELL = re.compile(r"\w[\w.+&]*")
_VALUE_WORDS = {"true", "false", *EMPTY_WORDS}
_NAME = re.compile(
    r"""(?:"([^"\n]+)"|'([^'\n]+)'|(?<![\w.])([A-Za-z_][\w.]*+(?:[{(][\d:, ]+[})])?))"""
    r"(?:\s*\[[^\[\]=]*\])*\s*(?:=|:=?|<-)[\s.']*+(?:[\w.]+\s*)?\Z"
)
_ROW_OF_NUMBERS = re.compile(r"(?m)^[ \t]*+-?[0-9][-0-9 \t,;.]*$")
_OPERATOR = re.compile(r"[ \t)]*+(\.?'|\.T\b|\.transpose|[-+*/^][ \t]*\w+)")


@dataclass(frozen=True)
class Literal:
    """An array's text, as a file of its own. `changed_by` is code that alters it afterwards."""

    name: str
    line: int
    text: str
    dimensions: int = 2
    note: str = ""
    changed_by: str = ""

    @cached_property
    def table(self) -> Table:
        return Table(self.text, self.line)

    @property
    def lines(self) -> range:
        return range(self.line, self.line + self.text.count("\n") + 1)

    def shape(self) -> tuple[int, ...]:
        """A damaged line may hold many rows. Its table is not to be passed over as a vector."""
        table = self.table
        damaged = [remark.cells for remark in table.remarks if remark.numbers]
        height = max(len(table) + len(damaged), 2) if damaged else len(table)
        return table.stated_shape() or (height, max([int(table.widths.max(initial=0)), *damaged]))


@dataclass(slots=True)
class _Group:
    """What a pair of brackets holds. `own` is the text between its children."""

    start: int
    end: int = 0
    children: list["_Group"] = field(default_factory=list)
    own: str = ""
    depth: int = 1
    own_numbers: int = 0
    surplus: int = 0  # of numbers over words, children included
    is_code: bool = False


def bare(text: str) -> str:
    """Without comments and continuation marks, and with brackets round every array.

    >>> bare("data a /1, 2, & ! first\\n 3, 4/").split()
    ['a=[1,', '2,', '3,', '4]']
    """
    text = _COMMENT.sub(lambda found: found[1] or re.sub(".", " ", found[0]), text)
    if _CONTINUED.search(text):
        text = _CONTINUATION_MARKS.sub("", text)

    def bracketed(array: re.Match[str]) -> str:
        skipped = "\n" * text.count("\n", array.start(), array.start(2))
        return f"{array[1]}=[{skipped}{array[2]}]" if array[1] else f"[{array[2]}]"

    return _SLASHES.sub(bracketed, text) if "/" in text else text


def literals(text: str, known: dict[str, int]) -> list[Literal]:
    """The arrays of two dimensions in a `bare` text, whose constants are `known`.

    There are none if rows of numbers stand outside the brackets.
    """
    if not re.search(r"[\[{]|\(\s*+\(", text):
        return []
    if (root := _parse(text, known)) is None or _ROW_OF_NUMBERS.search(root.own):
        return []
    found, line, place = [], 1, 0
    for name, group in islice(_tables(text, root, ""), MAX_TABLES + 1):
        line, place = line + text.count("\n", place, group.start), group.start
        content, replacements = constants.replaced(_content(text, group), known)
        note = "; ".join(filter(None, [replacements, _use(text, name, group)]))
        found.append(Literal(name, line, content, 2, note, _changes(text, name, group)))
    return found


def _parse(text: str, known: Container[str]) -> _Group | None:
    """A bracket that a remainder sign or a stray quote has left open is taken as code."""
    stack = [_Group(-1, is_code=True)]

    def close(end: int, matched: bool) -> None:
        group = stack.pop()
        _measure(text, group, end, known)
        if not matched and end > len(text) and group.surplus > 0 and not group.is_code:
            line = text.count("\n") + 1
            raise InputError(f"line {line}: the file is cut short inside a bracket")
        group.is_code |= not matched and group.surplus <= 0
        stack[-1].children.append(group)

    for token in _BRACKET.finditer(text):
        if token[0] in "[{(":
            stack.append(_Group(token.start()))
            if len(stack) > MAX_DEPTH:
                return None
        elif (opener := _OPENER.get(token[0])) and any(text[g.start] == opener for g in stack[1:]):
            while text[stack[-1].start] != opener:
                close(token.end(), False)
            close(token.end(), True)
    while len(stack) > 1:
        close(len(text) + 1, False)
    _measure(text, stack[0], len(text) + 1, known)
    return stack[0]


def _measure(text: str, group: _Group, end: int, known: Container[str]) -> None:
    children, group.end = group.children, end
    starts = [group.start + 1, *(child.end for child in children)]
    ends = [*(child.start for child in children), end - 1]
    group.own = "\0".join(text[a:b] for a, b in zip(starts, ends, strict=True))
    cells = Counter(_CELL.findall(group.own))
    names = [cell for cell in cells if not cell[0].isdigit() and cell.lower() not in _VALUE_WORDS]
    words = sum(cells[name] for name in names if name not in known)
    group.own_numbers = cells.total() - words
    # A constant fills a cell, but is no sign of an array, since code is full of them too.
    numbers = cells.total() - sum(cells[name] for name in names)
    group.surplus = numbers - words + sum(child.surplus for child in children)
    group.depth += max((child.depth for child in children), default=0)
    called = group.start > 0 and text[group.start] == "(" and text[group.start - 1].isalnum()
    keyed = ":" in group.own or "=" in group.own
    group.is_code |= called or (keyed and bool(children)) or any(c.is_code for c in children)


def _tables(text: str, parent: _Group, path: str) -> Iterator[tuple[str, _Group]]:
    after = parent.start + 1
    is_list = after > 0 and len(parent.children) > 1 and not parent.own.strip("\0,; \t\n")
    for index, group in enumerate(parent.children):
        # Sizes in brackets, as in `H[3][6] = `, stand between a name and its array.
        is_table = _is_table(text, group)
        if is_table or group.children:
            own = _NAME.search(text[max(after, group.start - 200) : group.start])
            if own:
                name = ".".join(filter(None, [path, own[1] or own[2] or own[3]]))
            else:
                name = f"{path}[{index}]" if is_list else path
            yield from [(name, group)] if is_table else _tables(text, group, name)
            after = group.end


def _is_table(text: str, group: _Group) -> bool:
    children = group.children
    if group.is_code or group.surplus <= 0 or group.depth > 3:
        return False
    if not children:
        return bool(re.search(r"\w[^\w;\n]*+[;\n]\W*+\w", group.own))
    if group.depth == 2:
        pages = any(";" in child.own for child in children)
        return not pages and (len(children) > 1 or text[group.start] != "(")
    mixed = any(child.own_numbers and child.children for child in children)
    short = all(leaf.own_numbers <= MOST_SHIFTS for child in children for leaf in child.children)
    return len(children) > 1 and (mixed or short)


def _content(text: str, group: _Group) -> str:
    """With each innermost list that is a cell, and not a row, written as one."""
    if group.depth == 3:
        cells = [leaf for child in group.children for leaf in child.children]
    elif ";" in group.own:  # MATLAB, where only a cell array keeps its items apart
        cells = group.children if text[group.start] == "{" else []
    else:
        cells = group.children if group.own_numbers else []
    parts, place = [], group.start
    for cell in cells:
        parts += [text[place : cell.start], as_cell(cell.own), "\n" * cell.own.count("\n")]
        place = cell.end
    return "".join([*parts, text[place : group.end]]).replace("(", "[").replace(")", "]")


def _changes(text: str, name: str, group: _Group) -> str:
    """The code that makes another matrix of the array, if it is in plain sight."""
    if operator := _OPERATOR.match(text, group.end):
        return operator[1]
    assignment = rf"(?<![\w.]){re.escape(name)}(?:\([^()=\n]*+\)|(?:\[[^\]=\n]*+\])++) *+=(?!=)"
    found = re.compile(assignment).search(text, group.end) if name else None
    return found[0][:40] if found else ""


def _use(text: str, name: str, group: _Group) -> str:
    if name.isidentifier() and re.compile(rf"""(?<![\w"]){name}\b""").search(text, group.end):
        return f"{name} is taken as it is written; the code that goes on to use it is not run"
    return ""
