"""The one place that decodes what users give: files (gzip, encodings, size) and lists of bits."""

import gzip
import io
import os
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from objectives._errors import InputError
from objectives._limits import MAX_FILE_BYTES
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

# The encodings to try, and the bytes to judge them by. UTF-16 and UTF-32 have a zero byte in each
# digit. Other text has none, and a table has too few letters to be judged, so the first encoding
# that fits is taken. Latin-1 fits any bytes, so a comment in another code page does no harm.
_WIDE = ["ascii", "utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32"], 2048
_NARROW = ["utf_8", "cp1252", "latin_1"], 0
_COLOUR = r"\x1b\[[0-9;]*m"  # as in text that was saved from a terminal


def read_text(path: str | os.PathLike[str]) -> str:
    """A file's text with "\\n" between its lines, however it was saved. Errors name the file."""
    with blaming(path):
        return as_text(read_bytes(path))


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


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """What a file or a pipe holds, unpacked if it is gzipped."""
    check_input(path)
    try:
        with Path(path).open("rb") as file:
            content = _within_limit(file, "the file")
        if content.startswith(b"\x1f\x8b"):
            return _within_limit(gzip.GzipFile(fileobj=io.BytesIO(content)), "the unpacked file")
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError("the gzip file is cut short or damaged") from None
    except OSError as error:
        raise InputError(error.strerror or str(error)) from None
    return content


def _within_limit(stream: io.BufferedIOBase, what: str) -> bytes:
    content = io.BytesIO()
    while content.write(stream.read(CHUNK)):
        check_size(content.tell(), what)
    return content.getvalue()


def as_text(content: bytes) -> str:
    from charset_normalizer import from_bytes

    encodings, sample = _WIDE if 0 in content else _NARROW
    guess = from_bytes(
        content,
        steps=1,
        chunk_size=sample,
        threshold=100,
        cp_isolation=encodings,
        preemptive_behaviour=False,
    ).best()
    text = str(guess)
    if guess is None or "\0" in text:
        raise InputError("is not a text file, nor a binary format that is read here")
    text = re.sub(_COLOUR, "", text).replace("\x1a", "").replace("\ufeff", "")
    return text.replace("\r\n", "\n").replace("\r", "\n")
