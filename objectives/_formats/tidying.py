"""The slow lane of the text readers: lines as people, spreadsheets and programs write them."""

import re
from dataclasses import dataclass
from itertools import chain

from objectives._errors import InputError
from objectives._input import LOOKALIKES

# The cell for the k-th block with several shifts is written as SEVERAL - k.
SEVERAL = -(2**30)
# The value of a cell that holds one of EMPTY_WORDS. Only a table of shifts may have any.
BLANK = SEVERAL + 1
EMPTY_CELL = "∅"
EMPTY_WORDS = {EMPTY_CELL, "∞", "null", "none", "na", "infinity"} | {
    prefix + word for word in ("nan", "inf") for prefix in ("", "-", "np.")
}

_MAX_REMARKS = 10_000
_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_SHIFTS = re.compile(r"[0-9]{1,9}(?:[&+][0-9]{1,9})+")
_WORDS = {"true": "1", "false": "0", "-": "-1", "": ""}
_LOOKALIKES = LOOKALIKES | str.maketrans("|'", ' "')
_BRACKETS = str.maketrans("[{()}]", "   \v\v\v")
_COMMENT = re.compile(r'"?(?:%|//|(?<!\S)!|#(?![A-Z]+[/!?]))')  # but #N/A and #REF! are cells
_INLINE_COMMENT = re.compile(r"/\*[^*]{0,200}\*/")
_FACT = re.compile(r"[\s#]*([A-Za-z_]{1,20}) ?(?:\[[0-9]*\])? ?[:=](.*)")
_OPENING = re.compile(r"(?:[^=]{1,80}= *)?(?:[A-Za-z][\w.]{0,40}\( *)*(?=[\[{])")
_LIST_ITEM = re.compile(r"^- +(?=\[[^\[\]]*\]$)")  # whose dash is no empty block
_DTYPE = re.compile(r"dtype=[\w.\"]+")
_LABEL = re.compile(r'(?i)"?(?:(?:row|check|eq|cn|[chpr])[ _]?[0-9]+"? ?[,;\t: ]|[0-9]+:)')
_QUOTED_DECIMAL = re.compile(r'"(-?[0-9]+),([0-9]+)"')
_LONE_DECIMAL = re.compile(r"-?[0-9]+,0+")
_CELLS = re.compile(r" *[,;\t] *| +")
_ENTRY = re.compile(r"\( *([0-9]+) *, *([0-9]+) *\)\s+(?:-> *)?([\w.+-]+)")
_SIZE_TITLE = re.compile(r"[0-9] ?[x×] ?[0-9]")


@dataclass(frozen=True)
class Remark:
    """A line that is neither numbers nor a comment: a title, a label, or a damaged row."""

    line: int
    text: str
    cells: int = 0
    numbers: int = 0
    fault: str = "words stand between the rows"

    def error(self) -> InputError:
        return InputError(f"line {self.line}: {self.fault}")


class Tidier:
    """Rewrites lines for the scanner, and keeps what they hold besides whole numbers."""

    def __init__(self) -> None:
        self.remarks: list[Remark] = []
        self.facts: dict[str, str] = {}
        self._decimal_commas = False  # whether a line so far had them
        self.several: list[list[int]] = []
        self.headings: dict[int, str] = {}
        self.first_named: int | None = None  # the first line with a row's name, as in `c1:`
        self.blank: Remark | None = None  # the first BLANK
        self._depth = 0
        self._unfinished: list[str] = []

    @property
    def inside(self) -> bool:
        """Whether a bracket or a row is open, so that even a plain line must come here."""
        return self._depth > 0 or bool(self._unfinished)

    def tidy(self, line: str, number: int) -> str:
        """The line's rows, as plain numbers with commas between, and "\\v" between the rows."""
        line = line.translate(_LOOKALIKES).strip()
        rows = self._rows(line, number)
        if not rows and len(self.headings) < _MAX_REMARKS and re.search(r"[^\W\d]", line):
            self.headings[number] = " ".join(line[:40].strip('#%/!*=:,;" \t').split())
        return rows

    def _rows(self, line: str, number: int) -> str:
        if self._is_fact(line, number):
            return ""
        text = _DTYPE.sub("", uncommented(line).strip())
        text = _LIST_ITEM.sub("", text)
        if entry := _ENTRY.fullmatch(text):  # as MATLAB, Octave and scipy show a sparse matrix
            text, self.facts["row first"] = " ".join(entry.groups()), ""
        elif "row first" in self.facts and text.split() == [":", ":"]:
            self._remark(Remark(number, line, fault="the display leaves entries out here"))
        if opening := _OPENING.match(text):
            text = text[opening.end() :]
        elif label := _LABEL.match(text):
            rest = text[label.end() :]
            text = rest if label[0].endswith(":") or len(_CELLS.split(rest)) > 2 else text
            if text == rest and not label[0][0].isdigit():
                self.first_named = self.first_named or number
        continued = text.endswith("...")
        if not any(character.isalnum() or character in "[]{}" for character in text):
            return ""  # a ruler
        pieces = [_cells(piece) for piece in self._split_rows(text.removesuffix("..."))]
        cells = list(chain.from_iterable(pieces))
        try:
            plain = {cell: self._plain(cell) for cell in dict.fromkeys(cells)}
            self._note_blanks([cell for cell in plain if cell], number)
        except InputError as fault:
            self._set_aside(number, line, cells, str(fault))
            return ""
        if opening and opening[0] and not self._depth:
            self._remark(Remark(number, line, fault="a second matrix begins; keep one in a file"))
        self._depth = max(0, self._depth + sum(map(text.count, "[{")) - sum(map(text.count, "]}")))
        rows = [[plain[cell] for cell in piece] for piece in pieces]
        return self._join(rows, continued or self._depth > 1)

    def _is_fact(self, line: str, number: int) -> bool:
        """`%%MatrixMarket ...`, `nc: 1152` and Octave's `# rows: 3`."""
        if line.lstrip('"').lower().startswith("%%matrixmarket"):
            self.facts.setdefault("matrixmarket", " ".join(re.findall(r"[\w-]+", line.lower())[1:]))
            return True
        if line.lower().startswith("# columns first"):
            self.facts["columns first"] = ""
        if not (fact := _FACT.fullmatch(line)) or re.search(r"[\[{]", fact[2]):
            return False
        if len(self.facts) < _MAX_REMARKS:
            self.facts[fact[1].lower()] = fact[2].strip(" \t,;")
        if line.startswith("# name:"):
            self._remark(Remark(number, line, fault="a second matrix begins; keep one in a file"))
        elif not line.startswith("#"):
            self._remark(Remark(number, line))
        return True

    def _split_rows(self, text: str) -> list[str]:
        bracketed = self._depth > 0 or "[" in text or "(" in text
        if not bracketed:
            if self._decimal_commas and _LONE_DECIMAL.fullmatch(text.strip("; \t")):
                text = text.replace(",", ".")
            text, written = _decimal_points(text), text
            self._decimal_commas |= text != written
        text = text.replace('"', "")
        if bracketed or re.search(r"[0-9](?: +| ?, ?)-?[0-9]", text):
            text = text.replace(";", "\v")
        pieces = text.translate(_BRACKETS).split("\v")
        return [pieces[0], *(piece.lstrip(" \t,;") for piece in pieces[1:])]

    def _plain(self, cell: str) -> str:
        if cell.lower() in _WORDS:
            return _WORDS[cell.lower()]
        if cell.lower() in EMPTY_WORDS:
            return str(BLANK)
        if _SHIFTS.fullmatch(cell):
            self.several.append([int(shift) for shift in re.split("[&+]", cell)])
            return str(SEVERAL - len(self.several) + 1)
        shown = repr(cell if len(cell) <= 24 else f"{cell[:20]}...")
        if not _NUMBER.fullmatch(cell):
            raise InputError(f"{shown} is not a number")
        if abs(value := float(cell)) >= -SEVERAL:
            raise InputError(f"{shown} is past the limit of any size, index or shift")
        if not value.is_integer():
            raise InputError(f"{shown} is not a whole number")
        return str(int(value))

    def _note_blanks(self, cells: list[str], number: int) -> None:
        """With no number beside them, and no bracket open, they are mere words."""
        if blanks := [cell for cell in cells if cell.lower() in EMPTY_WORDS]:
            fault = (
                "a cell is empty" if blanks[0] == EMPTY_CELL else f"{blanks[0]!r} is not a number"
            )
            if blanks == cells and not self.inside:
                raise InputError(fault)
            self.blank = self.blank or Remark(number, "", fault=fault)

    def _join(self, rows: list[list[str]], last_is_open: bool) -> str:
        if self._unfinished or last_is_open:
            rows = [[cell for cell in row if cell] for row in rows]
            self._unfinished += rows[0]
            if len(rows) == 1 and last_is_open:
                return ""
            rows[0] = self._unfinished
            self._unfinished = rows.pop() if last_is_open else []
        return "\v".join(",".join(row) for row in rows)

    def _set_aside(self, number: int, text: str, cells: list[str], fault: str) -> None:
        cells = [cell for cell in cells if cell]
        numbers = sum(bool(_NUMBER.fullmatch(cell) or _SHIFTS.fullmatch(cell)) for cell in cells)
        numbers += sum(cell.lower() in ("true", "false") for cell in cells)
        if _SIZE_TITLE.search(text) and len(cells) < 6:
            numbers = 0
        self._remark(Remark(number, text[:200], len(cells), numbers, fault))

    def _remark(self, remark: Remark) -> None:
        self.remarks.append(remark)
        if len(self.remarks) > _MAX_REMARKS:
            raise self.remarks[0].error()


def uncommented(line: str) -> str:
    return _COMMENT.split(_INLINE_COMMENT.sub(" ", line), maxsplit=1)[0]


def _decimal_points(text: str) -> str:
    """Where something else separates the cells, a comma between digits is a decimal comma."""
    if _QUOTED_DECIMAL.search(text) and not _QUOTED_DECIMAL.fullmatch(text):
        return _QUOTED_DECIMAL.sub(r"\1.\2", text)
    cells = re.split(r"[\s;]+", text.strip(";"))
    if len(cells) > 1 and all(cell.count(",") <= 1 for cell in cells):
        return re.sub(r"(?<=[0-9]),(?=[0-9])", ".", text)
    return text


def _cells(row: str) -> list[str]:
    if "," in row or ";" in row:
        row = ",".join(map(str.strip, row.replace(";", ",").split(",")))
    return _CELLS.split(row.strip()) if " " in row or "\t" in row else row.split(",")
