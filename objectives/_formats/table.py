"""A text file as rows of whole numbers, which is all that any text format's reader sees."""

import copy
import re
from collections.abc import Iterator

import numpy as np

from objectives._errors import InputError
from objectives._formats.building import Array, first_repeat
from objectives._formats.tidying import BLANK, SEVERAL, Remark, Tidier
from objectives._limits import MAX_EDGES, MAX_NODES
from objectives._native.scan import NOT_PLAIN, scan

_SPACER = re.compile(r'[0-9]"? *+(?:[,;][ "]*+[,;]|\t *+\t)[ ,;\t"]*+-?[0-9]')
# An alist that is written here with n ≤ m marks its order by white space, which other tools skip.
COLUMNS_FIRST = "\t\t"
_TITLED = re.compile(r"[^:=]*[:=]([0-9 \t,;-]*)")
_PIECE = re.compile(r"(?s:.{0,262144}).*\n?")
_DIGITS = re.compile(r"(?m)^[ \t]*([01]{2,})[ \t,;]*$")


class Table:
    """Row r is values[starts[r]:starts[r + 1]], and stands on line lines[r] of the file."""

    def __init__(self, text: str, line: int = 1) -> None:
        tidier = Tidier()
        if re.match(rf"[0-9]+ [0-9]+{COLUMNS_FIRST}(?:\n|\Z)", text):
            tidier.facts["columns first"] = ""
        values, widths, lines, gaps = zip(*_scan(text, line, tidier), strict=True)
        if tidier.inside:
            for remark in tidier.remarks:  # whose bracket was not counted
                if remark.numbers and remark.text.rstrip(" ;,").endswith(("]", "}")):
                    raise remark.error()
            last = line + text.rstrip().count("\n")
            raise InputError(f"line {last}: the file is cut short inside a bracket or a row")
        # No format spends more than three positive numbers on a one.
        if sum(np.count_nonzero(piece > 0) for piece in values) > 3 * MAX_EDGES + 16:
            raise InputError(f"the number of ones is past the limit of {MAX_EDGES:,}")
        self.values, self.lines, self._gaps = map(np.concatenate, (values, lines, gaps))
        self.starts = np.concatenate([[0], *widths]).cumsum()
        self.widths = np.diff(self.starts)
        # Whether empty cells stand between two numbers anywhere.
        self.has_spacer = bool(self._gaps.any() and _SPACER.search(text))
        self.remarks, self.facts, self.several = tidier.remarks, tidier.facts, tidier.several
        self.blank, self._headings = tidier.blank, tidier.headings
        self._first_named = tidier.first_named
        self._above = 0  # the line of the row before the first, in a part of a table

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def largest(self) -> int:
        return int(self.values.max(initial=-1))

    @property
    def owners(self) -> Array:
        """The row of each value."""
        return np.repeat(np.arange(len(self)), self.widths)

    @property
    def places(self) -> Array:
        """The place of each value in its row."""
        places: Array = np.arange(len(self.values)) - self.starts[self.owners]
        return places

    def part(self, first: int, last: int | None = None) -> "Table":
        """Rows first to last - 1, as if the file held no others."""
        part, starts = copy.copy(self), self.starts[first : None if last is None else last + 1]
        part.values, part.starts = self.values[starts[0] : starts[-1]], starts - starts[0]
        part.lines, part.widths = self.lines[first:last], self.widths[first:last]
        part._gaps, part._above = self._gaps[first:last], int(self.lines[first - 1]) if first else 0
        part.blank = self.blank if self.blank and BLANK in part.values else None
        return part

    def join_header(self) -> None:
        """Make one row of two or three sizes that each stand under a line of words of their own."""
        count = int(np.argmax(self.widths[:4] > 1))
        has_words = any(self.lines[0] < it.line < self.lines[count] for it in self.remarks)
        if count > 1 and has_words and all(map(self.has_heading, range(1, count + 1))):
            self.starts = np.delete(self.starts, range(1, count))
            self.lines, self._gaps = self.lines[count - 1 :], self._gaps[count - 1 :]
            self.widths = np.diff(self.starts)

    def has_heading(self, row: int) -> bool:
        """Whether a title or a comment stands between this row and the one before."""
        lines = range(self.lines[row - 1] + 1, self.lines[row]) if row < len(self) else ()
        return any(line in self._headings for line in lines)

    def heading(self) -> str:
        """The last title or comment before the first row."""
        lines = range(self.lines[0] - 1, self._above, -1)
        return next((self._headings[line] for line in lines if line in self._headings), "")

    def begins_with_name(self) -> bool:
        """Whether the first row is labelled as one, and so is no header."""
        return bool(len(self) and self.lines[0] == self._first_named)

    def titled_row(self) -> Remark | None:
        """A title just above the rows that has a row's worth of numbers, as in `H = 1 0 1`."""
        for remark in self.remarks:
            if remark.line == self.lines[0] - 1 and (title := _TITLED.fullmatch(remark.text)):
                return remark if len(re.findall("[0-9]+", title[1])) == self.width(0) > 2 else None
        return None

    def fact(self, key: str) -> tuple[int, ...] | None:
        """The counts or bits after a key, as in `# rows: 3`. None if anything else stands there."""
        line = Table(self.facts.get(key, ""))
        return None if line.remarks or (line.values < 0).any() else tuple(line.values.tolist())

    def stated(self, *keys: str) -> tuple[int, ...]:
        """The number after each key. Empty unless each has one."""
        facts = [self.fact(key) or () for key in keys if key in self.facts]
        return sum(facts, ()) if list(map(len, facts)) == [1] * len(keys) else ()

    def stated_shape(self) -> tuple[int, ...]:
        """As Octave's text format gives it; otherwise empty."""
        return self.stated("rows", "columns") if "type" in self.facts else ()

    def row(self, index: int) -> list[int]:
        """A row's numbers, as far as any matrix could use them. Empty past the last row."""
        if index >= len(self):
            return []
        numbers = self.values[self.starts[index] : self.starts[index + 1]]
        return [int(number) for number in numbers[: MAX_NODES + 1]]

    def column(self, place: int) -> Array:
        """The number at this place in each row, which all rows must have."""
        numbers: Array = self.values[self.starts[:-1] + place]
        return numbers

    def width(self, index: int) -> int:
        return int(self.widths[index]) if index < len(self) else 0

    def usual_width(self) -> int:
        widths, counts = np.unique(self.widths[:1000], return_counts=True)
        return self.width(0) if counts.max() == 1 else int(widths[counts.argmax()])

    def is_even(self) -> bool:
        """Whether there are rows, and all of one width."""
        return len(self) > 0 and not np.ptp(self.widths)

    def grid(self, height: int, width: int) -> Array:
        """The first rows, which must be there, and have `width` numbers in full cells."""
        if len(wrong := np.flatnonzero(self.widths[:height] != width)):
            raise self.error(wrong[0], f"{self.width(wrong[0])} numbers where {width} are expected")
        if height > len(self):
            raise self.cut_short(len(self), height, "rows")
        gaps = self._gaps[:height]
        if (gaps != gaps[:1]).any():
            row = np.flatnonzero(gaps)[0]
            raise self.error(row, "a cell is empty; write 0 for no bit, or -1 for no shift")
        return self.values[: self.starts[height]].reshape(height, width)

    def row_of(self, place: int) -> int:
        """The row that holds values[place]."""
        return int(np.searchsorted(self.starts, place, side="right")) - 1

    def members(self, listed: Array, base: int, size: int, owners: Array | None = None) -> Array:
        """values[listed] as indices from 0. Each is listed once by its owner, or else its row."""
        members: Array = self.values[listed].astype(np.int64) - base
        owners = self.owners[listed] if owners is None else owners
        if len(outside := np.flatnonzero((members < 0) | (members >= size))):
            place, fault = listed[outside[0]], f"is not from {base} to {size - 1 + base}"
        elif (repeat := first_repeat(owners, members)) is not None:
            place, fault = listed[repeat], "is listed twice"
        else:
            return members
        value = int(self.values[place])
        shifts = (
            self.several[SEVERAL - value] if 0 <= SEVERAL - value < len(self.several) else [value]
        )
        raise self.error(self.row_of(place), f"{'&'.join(map(str, shifts))} {fault}")

    def error(self, row: int, cause: str) -> InputError:
        line = self.lines[min(row, len(self) - 1)] if len(self) else self._above
        return InputError(f"line {line}: {cause}")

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

    def words_between(self) -> InputError | None:
        """The first line of words that stands between two rows."""
        between = (r for r in self.remarks if len(self) and self.lines[0] < r.line)
        return next((r.error() for r in between if r.line <= self.lines[-1]), None)

    def refuse_words(self) -> None:
        """Where a format cannot check itself, words may stand only before and after the rows."""
        if error := self.damage() or self.words_between():
            raise error


def _is_packed(text: str) -> bool:
    """Whether the rows are bits with nothing between them, after at most one line of header."""
    numeric = re.findall(r"(?m)^[0-9 \t,;-]+$", text)
    rows = [bool(_DIGITS.fullmatch(line)) for line in numeric if line.strip(" \t,;-")]
    return any(rows) and all(rows[1:])


def _scan(text: str, line: int, tidier: Tidier) -> Iterator[tuple[Array, ...]]:
    """Values, widths, lines and gaps, piece by piece. Bits are kept as bytes, to save memory."""
    is_packed = _is_packed(next(_PIECE.finditer(text))[0])
    for found in _PIECE.finditer(text):
        piece = _DIGITS.sub(lambda row: " ".join(row[1]), found[0]) if is_packed else found[0]
        rows, lines = scan(piece), piece.split("\n")
        odd = set(rows.lines[rows.gaps == NOT_PLAIN].tolist())
        if odd or tidier.inside:
            for index, written in enumerate(lines):
                if index in odd or tidier.inside:
                    lines[index] = tidier.tidy(written, line + index)
            rows = scan("\n".join(lines))
        values = rows.values.astype(np.int32 if (rows.values >> 1).any() else np.int8)
        yield values, np.diff(rows.ends, prepend=0), rows.lines + line, rows.gaps.copy()
        line += len(lines) - 1
