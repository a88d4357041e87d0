"""The one place where a user's file becomes bytes or text: gzip, encodings and the size limit."""

import codecs
import os
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from objectives._errors import InputError
from objectives._limits import MAX_FILE_BYTES

_GZIP = b"\x1f\x8b"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: str | os.PathLike[str]) -> str:
    """A file's text with "\\n" line ends, however it was saved. Errors name the file."""
    with blaming(path):
        return decode(read_bytes(path))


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
    """A file's content, unpacked if it is gzipped."""
    try:
        with Path(path).open("rb") as file:
            check_size(os.fstat(file.fileno()).st_size)
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(error.strerror or str(error)) from None
    check_size(len(data))
    if data.startswith(_GZIP):
        return zlib.decompress(data, 31)
    return data


def decode(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    return data.decode(encoding, "replace").replace("\r\n", "\n").replace("\r", "\n")
