"""The tables and the named numbers of a JSON or YAML document."""

import json
import re
from collections.abc import Iterator
from typing import Any

from objectives._formats.cells import as_cell
from objectives._formats.source import MAX_DEPTH, MOST_SHIFTS, Literal
from objectives._formats.tidying import EMPTY_CELL

_YAML_START = re.compile(r"(?:\s|#.*)*+(?:---|%YAML|- |[\w\"'][^\n=:]*+:\s)")


class _Word(str):
    """A scalar of YAML, as it is written."""

    line: int


def of_json(text: str) -> list[Literal]:
    """Its `_arrays`, and none if the text is not JSON."""
    try:
        return list(_arrays(json.loads(text, object_pairs_hook=tuple)))
    except (ValueError, RecursionError):
        return []


def of_yaml(text: str) -> list[Literal]:
    """The same, from the parser's events, which keep the lines. An alias is never expanded."""
    if not _YAML_START.match(text):
        return []
    import yaml

    stack: list[list[Any]] = [[]]
    try:
        for event in yaml.parse(text, yaml.CBaseLoader):
            if isinstance(event, yaml.CollectionStartEvent):
                stack.append([])
            elif isinstance(event, yaml.CollectionEndEvent):
                items = stack.pop()
                pairs = tuple(zip(items[::2], items[1::2], strict=False))
                stack[-1].append(pairs if isinstance(event, yaml.MappingEndEvent) else items)
            elif isinstance(event, yaml.NodeEvent):
                word = _Word(getattr(event, "value", f"*{event.anchor}"))
                word.line = event.start_mark.line + 1 if event.start_mark else 1
                stack[-1].append(word)
            if len(stack) > MAX_DEPTH:
                return []
    except yaml.YAMLError:
        return []
    return [array for document in stack[0] for array in _arrays(document)]


def _arrays(value: Any, name: str = "", place: int = 1) -> Iterator[Literal]:
    """Each table, vector and scalar under its path.

    A mapping is a tuple of pairs, since a key may recur. JSON has no lines, so there an item's
    place in its list stands for its line.
    """
    if isinstance(value, tuple):
        for key, item in value:
            yield from _arrays(item, f"{name}.{key}" if name else str(key), place)
    elif not isinstance(value, list):
        yield Literal(name, getattr(value, "line", place), str(value), 0)
    elif _is_flat(value):
        yield Literal(name, _line(value, place), _by_lines([[item] for item in value], " "), 1)
    elif _is_table(value):
        yield Literal(name, _line(value, 1), _by_lines(value, "\n"))
    else:
        for index, item in enumerate(value):
            yield from _arrays(item, f"{name}[{index}]" if len(value) > 1 else name, index + 1)


def _is_flat(items: list[Any]) -> bool:
    return not {list, tuple} & set(map(type, items))


def _is_table(rows: list[Any]) -> bool:
    """A list in a cell is a block's shifts, unless the lists are pages' rows."""
    if not all(isinstance(row, list) for row in rows):
        return False
    cells = [cell for row in rows[:64] for cell in row]
    lists = [cell for cell in cells if isinstance(cell, list)]
    if tuple in set(map(type, cells)) or not all(map(_is_flat, lists)):
        return False
    if lists:
        return len(rows) > 1 and (len(lists) < len(cells) or max(map(len, lists)) <= MOST_SHIFTS)
    return any(re.fullmatch(r"(?i)[-0-9. ]+|true|false", str(cell)) for cell in cells)


def _line(value: Any, default: int) -> int:
    while isinstance(value, list) and value:
        value = value[0]
    return getattr(value, "line", default)


def _by_lines(rows: list[list[Any]], between: str) -> str:
    """Each row of YAML stays on its line."""
    parts, line = [], _line(rows, 0)
    for row in rows:
        below = _line(row, line) - line
        parts += ["\n" * below, "\t".join(map(_cell, row)), "\v" if line else between]
        line += below
    return "".join(parts)


def _cell(value: Any) -> str:
    if isinstance(value, list):
        return as_cell(" ".join(str(shift).removesuffix(".0") for shift in value))
    return EMPTY_CELL if value in ("", "~") else str(value)
