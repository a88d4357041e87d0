"""Gathering named numbers into matrices: the keys of a document, or the variables of a script."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from objectives._errors import InputError
from objectives._formats.building import Array
from objectives._formats.choosing import Shape
from objectives._formats.fields import PER_ENTRY, NamedNumbers, are_enough, role_of
from objectives._formats.source import Literal
from objectives._formats.table import Table

_SIGN = re.compile(r"col|indptr|row_?(?:ptr|pointer|start|offset)|jc")
_VARIABLE = re.compile(
    r"""(?<![\w.-])\.?(?P<name>\w[\w.-]*+)["']?[ \t]*+(?:\[\w*\][ \t]*+)?(?::=|[:=](?!=))
    (?:
        \s*+(?:[A-Za-z_][\w.]*+[(]?\s*+)?[\[{(](?P<list>\s*+["']?-?[0-9][^\[\]{}():=]*+)[\]})]
      | (?P<items>(?:\s*\n[ \t]*+-[ \t]++-?[0-9][0-9.]*+)++)
      | [ \t]*+["']?(?P<number>-?[0-9][\w.]*+)
      | [ \t]*+(?P<word>["']?[^\s\[{]*+)
    )""",
    re.VERBOSE,
)
_role = lru_cache(1024)(role_of)


@dataclass
class Listing:
    """The values of one matrix. Its entries are one record of lists, or many records of numbers.

    Its faults are raised only if it is the one to be read.
    """

    name: str
    lines: range
    layout: str
    once: dict[str, Literal] = field(default_factory=dict)
    records: list[dict[str, Literal]] = field(default_factory=list)

    def ends_before(self, role: str, value: Literal) -> bool:
        """The next matrix begins where a size, a list of indices or a list of records recurs."""
        if self.records and role in self.records[0]:
            is_list = value.dimensions > 0 and role != "shift"
            return is_list or _owner(value) != _owner(self.records[0][role])
        return role in self.once

    def add(self, role: str, value: Literal) -> None:
        self.lines = range(self.lines.start, value.lines.stop)
        if role not in PER_ENTRY:
            self.once[role] = value
            self.name = min(self.name, value.name.rpartition(".")[0], key=len)
        elif not self.records or role in self.records[-1]:
            self.records.append({role: value})
        else:
            self.records[-1][role] = value

    @property
    def roles(self) -> set[str]:
        return self.once.keys() | {role for record in self.records for role in record}

    @property
    def is_compressed(self) -> bool:
        return any("pointer" in role for role in self.once)

    def is_matrix(self) -> bool:
        """One row and one column, with no shift, are rather the variables of a program."""
        if self.is_compressed or not are_enough(self.roles):
            return self.is_compressed
        rows = " ".join(record["row"].text for record in self.records if "row" in record)
        return "shift" in self.roles or len(re.findall("[0-9]+", rows)) > 1

    def holds(self, array: Literal) -> bool:
        """A list of indices that is wrapped over several lines looks like a table."""
        return array.line in self.lines and role_of(array.name, 3) is not None

    def shape(self) -> Shape:
        try:
            return self.fields().shape()
        except InputError:
            return 2, 2

    def fields(self) -> NamedNumbers:
        if not are_enough(self.roles):
            raise InputError(f"line {self.lines[-1]}: pointers have no indices; is it cut short?")
        numbers = {role: _numbers(value) for role, value in self.once.items()}
        if len(self.records) < 2 or self.is_compressed:
            for record in self.records[:1]:
                numbers |= {role: _numbers(value) for role, value in record.items()}
            return NamedNumbers(numbers, layout=self.layout)
        roles = [role for role in PER_ENTRY if role in self.roles]
        entries, lines = [], []
        for record in self.records:
            line = min(value.line for value in record.values())
            if missing := [role for role in roles if role not in record]:
                raise InputError(f"line {line}: this entry has no {missing[0]}")
            row, column, *rest = (_numbers(record[role]) for role in roles)
            # A block with several circulants may list their shifts in one record.
            for last in rest[0] if rest else [1]:
                entries.append((row[0], column[0], last))
                lines.append(line)
        numbers |= dict(zip(roles, np.array(entries).T, strict=False))
        return NamedNumbers(numbers, np.array(lines))


def variables(text: str) -> Iterator[Literal]:
    """As `documents.of_yaml`, of a script without comments. A name with no value heads a list."""
    headings, owner, line, place = list[str](), "", 1, 0
    for found in _VARIABLE.finditer(text) if _SIGN.search(text.lower()) else ():
        kind = found.lastgroup or ""
        line, place = line + text.count("\n", place, found.start(kind)), found.start(kind)
        if not found[kind]:
            headings.append(found["name"])
            continue
        if headings:
            owner, headings = ".".join(headings), []
        name = f"{owner}.{found['name']}".lstrip(".")
        yield Literal(name, line, found[kind], dimensions=int(kind in ("list", "items")))


def listings(values: Iterable[Literal], text: str) -> list[Listing]:
    """The matrices among the scalars and vectors of a text."""
    layouts = set(re.findall(r"cs[rc](?<![a-z]...)(?![a-z])", text.lower()))
    layout = layouts.pop() if len(layouts) == 1 else ""
    found: list[Listing] = []
    for value in values:
        count = len(re.findall(r"[0-9][\w.+]*", value.text)) if value.dimensions else 1
        role = _role(value.name.rpartition(".")[2], count)
        # A word is a value only in a record, where it is then refused.
        is_word = not re.match(r"""[\s"'-]*[0-9]""", value.text)
        if role is None or (is_word and not (role in PER_ENTRY and found and found[-1].records)):
            continue
        if not found or found[-1].ends_before(role, value):
            name = value.name.rpartition(".")[0] if value.dimensions else _owner(value)
            found.append(Listing(name, range(value.line, value.line), layout))
        found[-1].add(role, value)
    return [listing for listing in found if listing.is_matrix()]


def _owner(value: Literal) -> str:
    """The path of the list that holds the value's record, or else of the value's mapping."""
    path, _, key = value.name.rpartition(".")
    return re.sub(r"\[[0-9]+\]$", "", path) if _role(key, 1) in PER_ENTRY else path


def _numbers(value: Literal) -> Array:
    if not value.dimensions and (plain := re.fullmatch(r"(-?[0-9]{1,9})(,0+)?", value.text)):
        return np.array([int(plain[1])])
    table = Table(re.sub(r"(?m)^[ \t]*-[ \t]|\.\.\.$|[,;]", " ", value.text), value.line)
    if fault := next(iter(table.remarks), table.blank):
        raise fault.error()
    if not len(table) or table.several:
        raise InputError(f"line {value.line}: {value.text[:24]!r} is not a number")
    return table.values.astype(np.int64)
