"""The named constants of a program, which its arrays may hold in place of numbers."""

import re
from collections import defaultdict

from objectives._formats.meaning import FILLERS

_NUMBER = r"-?(?:0[xX][0-9a-fA-F]{1,16}|[0-9]{1,18})"
_VALUE = rf"[ \t(]*+({_NUMBER})[uUlL]*+[ \t)]*+(?=[;,}}]|/[/*]|$)"
_MACRO = re.compile(rf"(?m)^[ \t]*+[#`][ \t]*+define[ \t]++(\w++)[ \t]{_VALUE}")
_ASSIGNMENT = re.compile(rf"(?m)([A-Za-z_](?<![\w.].)\w*+)[ \t]*+:?=(?!=)(?:{_VALUE})?")
# A word or a suffixed number that is a whole cell, and no part of a formula.
_CELL = re.compile(
    r"(?<![\w.+*/-])`?([A-Za-z_]\w*+|0[xX]\w++|[0-9]++[uUlL]++)(?![.(\[-]|\s*+[+*]|\s++-\s)"
)


def defined(text: str, uncommented: str) -> dict[str, int]:
    """The names that are given one whole number, and never anything else.

    >>> defined("#define NONE 0xFF", "const int Z = 27; i = 0; i = i + 1;")
    {'NONE': 255, 'Z': 27}
    """
    values = defaultdict(set)
    for name, value in [*_MACRO.findall(text), *_ASSIGNMENT.findall(uncommented)]:
        values[name].add(value)
    only = {name: given.pop() for name, given in values.items() if len(given) == 1}
    return {name: _number(value) for name, value in only.items() if value}


def replaced(content: str, constants: dict[str, int]) -> tuple[str, str]:
    """An array's text with plain numbers for its constants, and a note that names them.

    A constant that is negative, or that fills its type as 255 does, marks an empty block.

    >>> replaced("{3, NONE, 0x10}", {"NONE": 255})
    ('{3, -1, 16}', 'NONE (255) is taken as an empty block')
    """
    taken = {}

    def plain(cell: re.Match[str]) -> str:
        if literal := re.fullmatch(rf"({_NUMBER})[uUlL]*", cell[1]):
            return str(_number(literal[1]))
        if (value := constants.get(cell[1])) is None:
            return cell[0]
        is_empty = value < 0 or value in FILLERS
        taken[cell[1]] = f"({value}) is taken as an empty block" if is_empty else f"is {value}"
        return "-1" if is_empty else str(value)

    content = _CELL.sub(plain, content) if re.search("[A-Za-z_]", content) else content
    return content, "; ".join(f"{name} {how}" for name, how in taken.items())


def _number(written: str) -> int:
    return int(written, 16 if "x" in written.lower() else 10)
