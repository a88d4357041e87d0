"""A text file as rows of whole numbers, which is all that any text format's reader sees."""

import re
from array import array
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from objectives._errors import InputError
from objectives._formats.tidying import SEVERAL, Tidier
from objectives._limits import MAX_EDGES, MAX_NODES
from objectives._native.scan import NOT_PLAIN, Rows, scan

# No format spends more than a row and three positive numbers on a one.
_MAX_ROWS = MAX_EDGES + 16
_MAX_POSITIVE = 3 * MAX_EDGES + 16
_DIGITS = re.compile(r"(?m)^[ \t]*([01]{2,})[ \t,;]*$")


class Table:
    """Row r is values[starts[r]:starts[r + 1]], and stands on line lines[r] of the file."""

    def __init__(self, pieces: Iterable[str]) -> None:
        tidier = Tidier()
        # Standard arrays grow in place. Values stay single bytes for as long as they fit.
        values, starts, lines, gaps = array("b"), array("i", [0]), array("i"), array("B")
        line, positive, packed = 1, 0, None
        for piece in pieces:
            packed = _is_packed(piece) if packed is None else packed
            text = _DIGITS.sub(lambda row: " ".join(row[1]), piece) if packed else piece
            rows = _scan(text, line, tidier)
            positive += int(np.count_nonzero(rows.values > 0))
            if positive > _MAX_POSITIVE or len(lines) + len(rows.lines) > _MAX_ROWS:
                raise InputError(f"the number of ones is past the limit of {MAX_EDGES:,}")
            if values.typecode == "b" and np.abs(rows.values).max(initial=0) > 127:
                values = array("i", np.asarray(values, np.int32).tobytes())
            starts.frombytes((rows.ends + len(values)).tobytes())
            values.frombytes(rows.values.astype(values.typecode).tobytes())
            lines.frombytes((rows.lines + line).tobytes())
            gaps.frombytes(rows.gaps.tobytes())
            line += text.count("\n") + 1
        if tidier.inside:
            raise InputError(f"line {line - 1}: the file is cut short inside a bracket or a row")
        self.values, self.starts, self.lines = map(np.asarray, (values, starts, lines))
        self.widths = np.diff(self.starts)
        self.remarks, self.facts, self.several = tidier.remarks, tidier.facts, tidier.several
        self._gaps = np.asarray(gaps)

    def __len__(self) -> int:
        return len(self.lines)

    def row(self, index: int) -> list[int]:
        """A row's numbers, as far as any matrix could use them. Empty past the last row."""
        if index >= len(self):
            return []
        numbers = self.values[self.starts[index] : self.starts[index + 1]]
        return [int(number) for number in numbers[: MAX_NODES + 1]]

    def width(self, index: int) -> int:
        return int(self.widths[index]) if index < len(self) else 0

    def usual_width(self) -> int:
        widths, counts = np.unique(self.widths[:1000], return_counts=True)
        return self.width(0) if counts.max() == 1 else int(widths[counts.argmax()])

    def is_even(self, first: int = 0) -> bool:
        """Whether there are rows from `first` on, and all of one width."""
        return first < len(self) and bool((self.widths[first:] == self.widths[first]).all())

    def grid(self, first: int, last: int, width: int) -> NDArray[Any]:
        """Rows first to last - 1, which must be there, and have `width` numbers in full cells."""
        if len(wrong := np.flatnonzero(self.widths[first:last] != width)):
            row = first + int(wrong[0])
            raise self.error(row, f"{self.width(row)} numbers where {width} are expected")
        if last > len(self):
            raise self.cut_short(len(self) - first, last - first, "rows")
        gaps = self._gaps[first:last]
        if (gaps != gaps[:1]).any():
            row = first + int(np.flatnonzero(gaps)[0])
            raise self.error(row, "a cell is empty; write 0 for no bit, or -1 for no shift")
        return self.values[self.starts[first] : self.starts[last]].reshape(last - first, width)

    def row_of(self, place: int) -> int:
        """The row that holds values[place]."""
        return int(np.searchsorted(self.starts, place, side="right")) - 1

    def error(self, row: int, cause: str) -> InputError:
        return InputError(f"line {self.lines[min(row, len(self) - 1)]}: {cause}")

    def cut_short(self, found: int, stated: int, what: str) -> InputError:
        return self.error(len(self), f"the file is cut short after {found:,} of {stated:,} {what}")

    def damage(self) -> InputError | None:
        """The first line that was meant as a row, but holds something else than whole numbers."""
        for remark in self.remarks:
            row = min(int(np.searchsorted(self.lines, remark.line)), len(self) - 1)
            celled = re.search(r"^[0-9]|[,;\t]-?[0-9]", remark.text)
            like_a_row = bool(celled) and row >= 0 and remark.cells == self.width(row)
            if 2 * remark.numbers + like_a_row > remark.cells:
                return remark.error()
        return None

    def refuse_words(self) -> None:
        """Where a format cannot check itself, words may stand only before and after the rows."""
        if error := self.damage():
            raise error
        for remark in self.remarks:
            if self.lines[0] < remark.line <= self.lines[-1]:
                raise remark.error()

    def shown(self, value: int) -> str:
        """A value as the file has it."""
        if 0 <= SEVERAL - value < len(self.several):
            return "&".join(map(str, self.several[SEVERAL - value]))
        return str(value)


def _is_packed(text: str) -> bool:
    """Whether the rows are bits with nothing between them, after at most one line of header."""
    start = text[: text.find("\n", 2**16)] if "\n" in text[2**16 :] else text
    numeric = re.findall(r"(?m)^[0-9 \t,;-]+$", start)
    rows = [bool(_DIGITS.fullmatch(line)) for line in numeric if line.strip(" \t,;-")]
    return any(rows) and all(rows[1:])


def _scan(text: str, first_line: int, tidier: Tidier) -> Rows:
    rows = scan(text)
    odd = set(rows.lines[rows.gaps == NOT_PLAIN].tolist())
    if not odd and not tidier.inside:
        return rows
    lines = text.split("\n")
    for index, line in enumerate(lines):
        if index in odd or tidier.inside:
            lines[index] = tidier.tidy(line, first_line + index)
    return scan("\n".join(lines))
