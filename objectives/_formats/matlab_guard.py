"""`scipy.io.loadmat`, which limits nothing and can crash on a damaged file, made safe to call."""

import faulthandler
import io
import os
import pickle
import resource
import struct
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any

from objectives._input import check_size
from objectives._limits import MAX_FILE_BYTES

_COMPRESSED = 15
_TEXT = 4
_OBJECTS = (3, 16, 17)  # old classes, function handles, and the classes of `classdef`


def unpacked(content: bytes) -> tuple[bytes, int]:
    """A file of version 5 to 7 without compression, text or objects, and its count of objects."""
    order = "<" if content[126:128] == b"IM" else ">"
    kept, objects, place, total = [content[:128]], 0, 128, 0
    while place + 8 <= len(content):
        tag, size = struct.unpack_from(f"{order}II", content, place)
        variable, place = content[place : place + 8 + size], place + 8 + size
        if tag == _COMPRESSED:
            unpacker = zlib.decompressobj()
            variable = unpacker.decompress(variable[8:], MAX_FILE_BYTES + 1 - total)
            total += len(variable)
            check_size(total, "the unpacked file")
        if place > len(content) or (tag == _COMPRESSED and not unpacker.eof):
            raise ValueError("a variable is not whole")
        kind = struct.unpack_from(f"{order}I", variable, 16)[0] & 255
        if kind in _OBJECTS:
            objects += 1
        elif kind != _TEXT:
            kept.append(variable)
    return b"".join(kept), objects


def variables(content: bytes) -> dict[str, Any]:
    """They are read by a fork of this process. Its sparse matrices are still unchecked."""
    from scipy.io import loadmat

    stream: Any = io.BytesIO(content)
    reader, writer = os.pipe()
    child = os.fork()
    if not child:
        try:
            os.close(reader)
            _prepare_to_fail()
            with os.fdopen(writer, "wb") as pipe:
                pickle.dump(loadmat(stream, spmatrix=False), pipe)
        finally:
            os._exit(0)
    os.close(writer)
    try:
        with os.fdopen(reader, "rb") as pipe:
            return dict(pickle.load(pipe))
    except EOFError:
        raise ValueError("scipy cannot read it") from None
    finally:
        os.waitpid(child, 0)


def _prepare_to_fail() -> None:
    """A crash leaves no trace, and a damaged size cannot fill the memory."""
    faulthandler.disable()
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    with suppress(OSError, ValueError):  # without Linux's /proc, or under a lower limit
        pages = int(Path("/proc/self/statm").read_text("ascii").split()[0])
        most = pages * resource.getpagesize() + 4 * MAX_FILE_BYTES
        resource.setrlimit(resource.RLIMIT_AS, (most, most))
