"""Writing immutable files: the empty archive with which a run begins, and each of its parts."""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np

from anneal._archive import hdf5
from anneal._archive.encoder import Encoder
from anneal._archive.head import Head
from anneal._archive.layout import part_path, parts_folder


def write_empty_archive(file: Path, head: Head) -> None:
    empty = Head(head.run, head.families, head.settings, head.version, unpunctured=head.unpunctured)
    _write(Encoder(empty), file, file, hdf5.put_column)


def write_part(file: Path, encoder: Encoder) -> None:
    """Write the rows that wait in the encoder. If that fails, they go on waiting."""
    head = encoder.head
    head.next_part += 1
    try:
        _write(encoder, file, part_path(file, head.run, head.next_part - 1), hdf5.put)
    except BaseException:
        head.next_part -= 1
        raise
    encoder.clear()


def remove_parts(file: Path, run: str = "*", before: int | None = None) -> None:
    for part in parts_folder(file).glob(f"{run}-????????.h5"):
        if before is None or part < part_path(file, run, before):
            part.unlink()


def install(finished: Path, path: Path) -> None:
    """Rename a file that is already on disk into place, and put the new name on disk too."""
    finished.replace(path)
    with suppress(OSError):  # not every file system can sync a folder
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def _write(encoder: Encoder, file: Path, path: Path, put: Callable[..., object]) -> None:
    scratch = parts_folder(file) / "part.tmp"
    try:
        with hdf5.drafted(scratch) as root:
            encoder.head.write(root)
            hdf5.put(root, "state", np.frombuffer(encoder.state(), np.uint8))
            for name, rows in encoder.columns().items():
                put(root, name, rows)
        install(scratch, path)
    finally:
        scratch.unlink(missing_ok=True)
