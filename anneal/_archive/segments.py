"""An archive's file and the parts beside it, read as one set of long columns."""

from __future__ import annotations

import stat
from bisect import bisect_right
from itertools import accumulate, takewhile
from pathlib import Path

import numpy as np

from anneal._archive import hdf5
from anneal._archive.head import Head, identity
from anneal._archive.layout import (
    COLUMNS,
    FORMAT,
    FORMAT_VERSION,
    INDEX,
    Array,
    part_path,
    parts_folder,
    row_shape,
)
from anneal._archive.older import NEW_COLUMNS, derived_columns, older_head, older_stages
from objectives import InputError
from objectives.internal import limits

# An archive may have any size, but a real one never unpacks to this many times its own.
MAX_PACKING = 100


class Segments:
    """The archive as it stood when opened. No file is ever changed, so this view stays whole."""

    def __init__(self, path: Path, draft: hdf5.Group | None = None) -> None:
        """Given a merger's open `draft`, read that alone."""
        self.path = path
        self.files: list[hdf5.Group] = [draft] if draft else []
        try:
            while not draft and not self._open_files():
                self.close()
            with hdf5.reading(path):
                self._read_structure()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        while self.files:
            self.files.pop().close()

    def length(self, name: str) -> int:
        return self._starts[name][-1]

    def state(self) -> bytes:
        """What the run saved in order to go on. Empty if there is nothing."""
        last = self.files[-1]
        with hdf5.reading(self.path):
            return hdf5.get(last, "state").tobytes() if "state" in last else b""

    def derived(self, name: str) -> Array:
        """The first rows of a column, which no file holds since they are from an older format."""
        return self._derived.get(name, np.empty(0))

    def read(self, name: str, start: int = 0, stop: int | None = None) -> Array:
        starts, datasets = self._starts[name], self._datasets[name]
        stop = starts[-1] if stop is None else stop
        if not 0 <= start <= stop <= starts[-1]:
            raise ValueError(f"{name} has no rows {start} to {stop}")
        pieces = []
        for at in range(min(bisect_right(starts, start), len(datasets)) - 1, len(datasets)):
            pieces.append(datasets[at][max(start - starts[at], 0) : stop - starts[at]])
            if starts[at + 1] >= stop:
                break
        return np.concatenate(pieces)

    def _open_files(self) -> bool:
        """False if a writer merged the parts meanwhile, so that some may have been missed."""
        before = self.path.stat()
        self.files.append(_open_archive(self.path))
        _check_format(self.files[0], self.path)
        with hdf5.reading(self.path):
            run, serial = identity(self.files[0])
            file = self.path.resolve()
            latest = max(parts_folder(file).glob(f"{run}-????????.h5"), default=None)
            while (part := part_path(file, run, serial)).exists():
                try:
                    self.files.append(hdf5.open_for_reading(part))
                except FileNotFoundError:
                    break
                serial += 1
                if identity(self.files[-1]) != (run, serial):
                    raise ValueError(f"{part} belongs elsewhere")
        after = self.path.stat()
        if (before.st_ino, before.st_mtime_ns) != (after.st_ino, after.st_mtime_ns):
            return False
        if latest and latest > part:
            raise hdf5.DamageError(f"{self.path}: the archive is damaged: {part} is missing")
        return True

    def _read_structure(self) -> None:
        is_older = self.files[-1].attrs["format_version"] < FORMAT_VERSION
        self.head = older_head(self.files[-1]) if is_older else Head.read(self.files[-1])
        oldest = list(takewhile(lambda file: file.attrs["format_version"] < 3, self.files))
        self._datasets: dict[str, list[hdf5.Dataset]] = {}
        self._starts: dict[str, list[int]] = {}
        for name in COLUMNS:
            files = self.files[len(oldest) :] if name in NEW_COLUMNS else self.files
            self._join(name, [self._dataset(file, name) for file in files])
        packed = sum(file.id.get_filesize() for file in self.files)
        unpacked = sum(each.nbytes for column in self._datasets.values() for each in column)
        if unpacked > max(limits.MAX_FILE_BYTES // 8, MAX_PACKING * packed):
            raise ValueError(f"its {packed:,} bytes claim to unpack to {unpacked:,}")

        self._derived = derived_columns(self.head, oldest, self.read) if oldest else {}
        for name, rows in self._derived.items():
            self._join(name, [rows, *self._datasets[name]])
        count = sum(trial.candidates for trial in self.head.trials.values())
        for name in COLUMNS:
            if name.startswith("candidates/") and self.length(name) != count:
                raise ValueError(f"{name} has {self.length(name):,} rows, not {count:,}")
        if is_older:
            older_stages(self.head, self.read)

    def _join(self, name: str, datasets: list[hdf5.Dataset]) -> None:
        self._datasets[name], self._starts[name] = datasets, [0, *accumulate(map(len, datasets))]

    def _dataset(self, file: hdf5.Group, name: str) -> hdf5.Dataset:
        dataset, dtype = hdf5.member(file, name), COLUMNS[name][0]
        fits = dataset.dtype in ("u1", "u2", "u4") if dtype == INDEX else dataset.dtype == dtype
        row = row_shape(name, len(self.head.families))
        if not fits or not dataset.ndim or dataset.shape[1:] != row:
            raise ValueError(f"{name} has the wrong type or shape")
        return dataset


def _open_archive(path: Path) -> hdf5.Group:
    if not stat.S_ISREG(path.stat().st_mode):
        raise InputError(f"{path}: is not an archive: it is not a regular file")
    with path.open("rb") as file:
        if file.read(8) != b"\x89HDF\r\n\x1a\n":
            raise InputError(f"{path}: is not an archive: it is not an HDF5 file")
    try:
        return hdf5.open_for_reading(path)
    except BlockingIOError:
        raise InputError(f"{path}: another program has it open for writing") from None
    except OSError as error:
        raise hdf5.DamageError(f"{path}: the archive is damaged: {error}") from error


def _check_format(root: hdf5.Group, path: Path) -> None:
    with hdf5.reading(path):
        ours = np.array_equal(root.attrs.get("format"), hdf5.text(FORMAT))
        found = int(root.attrs["format_version"]) if ours else None
    if not ours:
        raise InputError(f"{path}: is not an archive: it is HDF5, but not from a run or study")
    if found not in range(1, FORMAT_VERSION + 1):
        raise InputError(
            f"{path}: has format version {found}, and this ldpc-anneal reads up to {FORMAT_VERSION}"
        )
