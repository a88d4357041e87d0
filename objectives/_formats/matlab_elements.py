"""A walk over a version 5 MAT file, since scipy limits nothing and can crash on a damaged tag."""

import io
import struct
import zlib
from typing import IO

from objectives._errors import InputError
from objectives._input import CHUNK, check_size
from objectives._limits import check_dimensions

_MATRIX, _COMPRESSED = 14, 15
_DATA_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CONTAINERS, _SPARSE, _WITH_DATA, _COMPLEX = (1, 2, 3), 5, range(4, 16), 0x800
_DAMAGED = "the .mat file is cut short or damaged"


def check_variables(stream: IO[bytes], order: str) -> None:
    """Packed variables have a checksum, so only their size is checked; the others, tag by tag."""
    end, place, unpacked = stream.seek(0, io.SEEK_END), 128, 0
    while place + 8 <= end:
        stream.seek(place)
        kind, size = struct.unpack(f"{order}II", stream.read(8))
        place += 8 + size
        if place > end:
            raise InputError(_DAMAGED)
        if kind == _COMPRESSED:
            unpacked = _unpack(stream, order, place, unpacked)
        else:
            _check_matrix(stream, order, place)


def _unpack(stream: IO[bytes], order: str, end: int, before: int) -> int:
    unpacker, total = zlib.decompressobj(), before
    while not unpacker.eof:
        packed = unpacker.unconsumed_tail or stream.read(min(CHUNK, end - stream.tell()))
        chunk = unpacker.decompress(packed, CHUNK)
        if not packed and not chunk:
            break
        if total == before and len(chunk) >= 24:
            _, size, _, _, flags, room = struct.unpack_from(f"{order}6I", chunk)
            check_size(total + size, "the unpacked file")
            check_dimensions(0, 0, room if flags & 255 == _SPARSE else 0)
        total += len(chunk)
        check_size(total, "the unpacked file")
    return total


def _check_matrix(stream: IO[bytes], order: str, end: int) -> None:
    """A matrix is its flags, sizes and name, and then either data or more matrices."""
    start = place = stream.tell()
    if start == end:
        return
    flags, room, _, _, rows, columns = struct.unpack(f"{order}8x4I2i", stream.read(32))
    kind, elements = flags & 255, 0
    check_dimensions(0, 0, room if kind == _SPARSE else 0)
    while place + 8 <= end:
        stream.seek(place)
        tag, size = struct.unpack(f"{order}II", stream.read(8))
        tag, size = (tag & 0xFFFF, 0) if tag >> 16 else (tag, size)  # small data stands in its tag
        if tag == _MATRIX and kind not in _WITH_DATA and place + 8 + size <= end:
            _check_matrix(stream, order, place + 8 + size)
        elif tag not in _DATA_TYPES:
            raise InputError(_DAMAGED)
        place, elements = place + 8 + size + -size % 8, elements + 1
    needed = (6 if kind == _SPARSE else 4) + bool(flags & _COMPLEX) if kind in _WITH_DATA else 3
    if elements < needed or (kind in _CONTAINERS and rows * columns > end - start):
        raise InputError(_DAMAGED)
