"""The one place that decodes what users give: files (gzip, encodings, size) and lists of bits."""

import codecs
import gzip
import io
import os
import re
import stat
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, cast

from objectives._errors import InputError
from objectives._limits import MAX_FILE_BYTES, MAX_NODES
from objectives._output import check_input

CHUNK = 2**20
# What word processors and web pages put in place of ASCII, for `str.translate`.
LOOKALIKES = str.maketrans(
    dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-")
    | dict.fromkeys("\f\xa0\u2002\u2003\u2007\u2009\u202f\u3000", " ")
    | dict.fromkeys("\u200b\u200e\u200f", "")
    | dict.fromkeys("\u2018\u2019\u201c\u201d", '"')
    | {chr(0xFEE0 + ord(mark)): mark for mark in "0123456789,;-."}  # full width
)

_MAX_LINE = 2**26
_MAX_DEFLATE_RATIO = 1032
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")  # as in text that was saved from a terminal
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
# A byte that is not UTF-8 is taken as Windows-1252. Byte-order marks are dropped.
_MENDS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_MENDS[0xFEFF] = ""


def read_text(path: str | os.PathLike[str]) -> str:
    """A file's text with "\\n" after every line, however it was saved. Errors name the file."""
    with blaming(path), opened(path) as stream:
        return "".join(f"{piece}\n" for piece in text_pieces(stream))


@contextmanager
def blaming(source: str | os.PathLike[str]) -> Iterator[None]:
    """Put a file's name in front of whatever is refused inside the block."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{os.fspath(source)}: {error}") from None


def check_size(size: int, what: str = "the file") -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"{what} is past the limit of {MAX_FILE_BYTES >> 20} MB")


@contextmanager
def opened(path: str | os.PathLike[str]) -> Iterator[IO[bytes]]:
    """A file or pipe as a seekable stream, unpacked if gzipped, and known to be within limits."""
    check_input(path)
    with ExitStack() as stack:
        try:
            stream: IO[bytes] = stack.enter_context(Path(path).open("rb"))
            if not stat.S_ISREG(os.fstat(stream.fileno()).st_mode):
                pipe = stream
                stream = stack.enter_context(tempfile.SpooledTemporaryFile(32 * CHUNK))
                while chunk := pipe.read(CHUNK):
                    stream.write(chunk)
                    check_size(stream.tell())
            size = stream.seek(0, io.SEEK_END)
            check_size(size)
            if head(stream, 2) == b"\x1f\x8b":
                stream = stack.enter_context(_unpacked(stream, size))
        except OSError as error:
            raise InputError(error.strerror or str(error)) from None
        yield stream


def head(stream: IO[bytes], count: int) -> bytes:
    """The first bytes of a stream, which is left at its start."""
    stream.seek(0)
    first = stream.read(count)
    stream.seek(0)
    return first


def _unpacked(stream: IO[bytes], size: int) -> IO[bytes]:
    """Unpacks once without keeping anything, so that a bomb costs no memory."""
    stream.seek(max(size - 4, 0))
    if (stated := int.from_bytes(stream.read(4), "little")) <= size * _MAX_DEFLATE_RATIO:
        check_size(stated, "the gzip file is cut short, or its content")
    stream.seek(0)
    content = gzip.GzipFile(fileobj=stream, mode="rb")
    try:
        while content.read(CHUNK):
            check_size(content.tell(), "the unpacked file")
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError("the gzip file is cut short or damaged") from None
    content.seek(0)
    return cast(IO[bytes], content)


def text_pieces(stream: IO[bytes]) -> Iterator[str]:
    """The text in pieces of whole lines. A piece's last line end is left off."""
    encoding = _encoding(head(stream, 512))
    errors = "surrogateescape" if encoding == "utf-8" else "replace"
    with io.TextIOWrapper(stream, encoding, errors) as reader:
        while text := reader.read(CHUNK):
            line_end = reader.readline(_MAX_LINE)
            text = _COLOUR.sub("", (text + line_end).replace("\x1a", ""))
            if not text.isascii():
                text = text.translate(_MENDS)
            if "\0" in text:
                raise InputError("is not a text file, nor a binary format that is read here")
            if len(line_end) == _MAX_LINE:
                raise InputError(f"a line is past the limit of {_MAX_LINE >> 20} MB")
            yield text.removesuffix("\n")


def _encoding(first: bytes) -> str:
    for mark, name in _MARKS:
        if first.startswith(mark):
            return name
    # Without a mark, UTF-16 shows by a zero in every other byte of mostly ASCII text.
    even, odd = first[::2].count(0), first[1::2].count(0)
    if max(even, odd) > len(first) // 4 + 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def parse_bits(text: str) -> tuple[int, ...]:
    """The distinct bits of a list with ranges, rising.

    >>> parse_bits("3, 0, 10-12")
    (0, 3, 10, 11, 12)
    """
    bits: set[int] = set()
    for part in re.sub(r" *[-–] *", "-", text).replace(",", " ").split():
        if part.lower() == "none":
            continue
        if not (match := re.fullmatch(r"([0-9]{1,18})(?:-([0-9]{1,18}))?", part)):
            raise InputError(f"{part!r} is not a bit or a range; write 0,3,10-19")
        first, last = int(match[1]), int(match[2] or match[1])
        if last < first:
            raise InputError(f"the range {part} runs backwards")
        if last >= MAX_NODES:
            raise InputError(f"bit {last} is past the limit of {MAX_NODES:,} columns")
        bits.update(range(first, last + 1))
    return tuple(sorted(bits))


def bit_ranges(bits: Iterable[int]) -> str:
    """Rising bits as `parse_bits` takes them.

    >>> bit_ranges((0, 3, 10, 11, 12))
    '0,3,10-12'
    """
    runs: list[list[int]] = []
    for bit in bits:
        if runs and runs[-1][1] == bit - 1:
            runs[-1][1] = bit
        else:
            runs.append([bit, bit])
    return ",".join(f"{a}-{b}" if a < b else f"{a}" for a, b in runs) or "none"
