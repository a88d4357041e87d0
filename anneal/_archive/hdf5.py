"""The few things that are asked of h5py, made safe against full disks and damaged files."""

import io
import json
import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from msgspec import ValidationError

from anneal._archive.layout import Array
from objectives import InputError
from objectives.internal import limits

# The first file format whose metadata carry checksums. HDF5 reads it from 1.10 (2016) on.
LIBRARY_VERSIONS = ("v110", "v110")
CHUNK_BYTES = 2**17
MAX_CHUNK_BYTES = 2**27
CACHE_BYTES = 3 * CHUNK_BYTES  # for each dataset

Group = Any
Dataset = Any


class _QuietFile(io.FileIO):
    """Notes a failed write and goes on, since HDF5 cannot close a file after seeing one fail."""

    failure: OSError | None = None

    def write(self, data: Any) -> int:
        rest = memoryview(data).cast("B")
        size = len(rest)
        try:
            while rest and not self.failure:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self.failure = error
        return size

    def truncate(self, size: int | None = None) -> int:
        try:
            super().truncate(size)
        except OSError as error:
            self.failure = self.failure or error
        return size or 0


class Draft:
    """An HDF5 file that is being written, and that nobody reads until it is finished."""

    def __init__(self, path: Path, *, extend: bool = False) -> None:
        import h5py

        self._bytes = _QuietFile(path, "r+" if extend else "w+")
        self.root: Group = h5py.File(
            self._bytes, "r+" if extend else "w", libver=LIBRARY_VERSIONS, rdcc_nbytes=CACHE_BYTES
        )

    def sync(self) -> None:
        """Put on disk what HDF5 has let go of so far. Raises OSError if any write has failed."""
        if self._bytes.failure:
            raise self._bytes.failure
        os.fsync(self._bytes.fileno())

    def finish(self) -> None:
        self.root.close()
        self.sync()

    def close(self) -> None:
        with self._bytes:
            self.root.close()


@contextmanager
def drafted(path: Path) -> Iterator[Group]:
    draft = Draft(path)
    try:
        yield draft.root
        draft.finish()
    finally:
        draft.close()


def put(group: Group, name: str, values: Array, *, compress: bool = False) -> None:
    """Write a dataset of fixed size, with checksums."""
    if not values.size:
        group.create_dataset(name, data=values)
        return
    rows = min(len(values), max(1, 2 * CHUNK_BYTES // values[:1].nbytes))
    group.create_dataset(name, data=values, **_storage(rows, values, compress))


def put_column(group: Group, name: str, values: Array) -> Dataset:
    """Write a dataset that takes more rows later.

    Edits, and members of one byte, are close to random: packing them only costs time.
    """
    row = values.shape[1:]
    compress = name != "edits" and not (name == "added/members" and values.itemsize == 1)
    rows = (CHUNK_BYTES if compress else CHUNK_BYTES // 4) // (values.itemsize * math.prod(row))
    storage = _storage(rows, values, compress)
    return group.create_dataset(name, data=values, maxshape=(None, *row), **storage)


def _storage(rows: int, values: Array, compress: bool) -> dict[str, Any]:
    packing = {"compression": "gzip", "compression_opts": 1, "shuffle": True} if compress else {}
    return {"chunks": (rows, *values.shape[1:]), "fletcher32": True, **packing}


def put_json(group: Group, name: str, value: object) -> None:
    put(group, name, np.array([json.dumps(value).encode()]))


def text(value: str) -> np.bytes_:
    """An attribute of fixed length, which lies under its object's checksum."""
    return np.bytes_(value.encode())


def open_for_reading(path: Path) -> Group:
    import h5py

    try:
        return h5py.File(path, "r", rdcc_nbytes=CACHE_BYTES)
    except (BlockingIOError, FileNotFoundError):
        raise
    except OSError:  # some file systems cannot lock, and no file of an archive ever changes
        return h5py.File(path, "r", rdcc_nbytes=CACHE_BYTES, locking=False)


def member(group: Group, path: str) -> Any:
    """A dataset or group of this very file: nothing that points into another one is followed."""
    import h5py

    found = group.id
    for name in path.encode().split(b"/"):
        if not found.links.exists(name) or found.links.get_info(name).type != h5py.h5l.TYPE_HARD:
            raise ValueError(f"{path} is missing")
        found = h5py.h5o.open(found, name)
    if isinstance(found, h5py.h5g.GroupID):
        return h5py.Group(found)
    storage, dtype = found.get_create_plist(), found.dtype
    layout = storage.get_layout()
    if layout == h5py.h5d.VIRTUAL or storage.get_external_count() or dtype.hasobject:
        raise ValueError(f"{path} is not a plain dataset")
    chunk = storage.get_chunk() if layout == h5py.h5d.CHUNKED else ()
    if math.prod(chunk) * dtype.itemsize > MAX_CHUNK_BYTES:
        raise ValueError(f"{path} has oversized chunks")
    return h5py.Dataset(found, readonly=True)


def get(group: Group, name: str, most_bytes: int = limits.MAX_FILE_BYTES // 4) -> Array:
    dataset = member(group, name)
    if dataset.nbytes > most_bytes:
        raise ValueError(f"{name} takes {dataset.nbytes:,} bytes, past the limit of {most_bytes:,}")
    return np.asarray(dataset[()])


def get_json(group: Group, name: str) -> Any:
    return json.loads(get(group, name)[0])


class DamageError(InputError):
    """The file is an archive, but cannot be believed."""


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turn whatever a damaged file makes h5py or numpy raise into one plain message."""
    try:
        yield
    except DamageError:
        raise
    except (
        ArithmeticError, AttributeError, LookupError, OSError, RuntimeError, TypeError,
        ValidationError, ValueError,
    ) as error:  # fmt: skip
        raise DamageError(f"{path}: the archive is damaged: {error}") from error
