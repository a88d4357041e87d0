"""Building the next whole file in the background, so that ending a run takes no time.

The draft is a copy of the archive's file to which each part is added as it appears. Nothing
depends on the draft until it is complete, closed and renamed over the file; only then do the
parts go. A kill at any moment leaves the old file with its parts, or the new file.
"""

import os
import shutil
import threading
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import closing, suppress
from pathlib import Path

from anneal._archive import hdf5
from anneal._archive.head import identity
from anneal._archive.layout import COLUMNS, Array, part_path, parts_folder
from anneal._archive.parts import install, remove_parts
from anneal._archive.replay import Replay
from anneal._archive.segments import Segments
from anneal._archive.sets_file import write_whole

COPY_BYTES = 2**24
# Each new draft copies the file, so a larger file waits for more parts. Readers open them all.
FEWEST_PARTS, MOST_PARTS, FILE_BYTES_PER_PART = 30, 200, 2**23

HEAD_MEMBERS = ("settings", "families", "stages", "trials", "check", "state")


class Merger:
    def __init__(self, path: Path, run: str) -> None:
        self.failure: BaseException | None = None
        self._path, self._run = path, run
        self._draft_path = parts_folder(path) / "draft.tmp"
        self._draft: hdf5.Draft | None = None
        self._columns: dict[str, hdf5.Dataset] = {}
        self._published = self._absorbed = 0
        self._abandoned = threading.Event()
        self._thread = ThreadPoolExecutor(1, "archive-merger")

    def follow(self, next_part: int, *, publish: bool = False) -> Future[None]:
        """Take in the parts before `next_part`."""
        return self._thread.submit(self._follow, next_part, publish)

    def abandon(self) -> None:
        """Stop soon, and give back the draft's disk space."""
        self._abandoned.set()
        self._thread.submit(self._discard).result()

    def _follow(self, next_part: int, publish: bool) -> None:
        try:
            self._go_on()
            if next_part <= self._published:
                return
            draft = self._draft or self._begin()
            while self._absorbed < next_part:
                self._absorb(draft)
            waiting = self._absorbed - self._published
            due = self._path.stat().st_size // FILE_BYTES_PER_PART
            if waiting and (publish or waiting >= min(max(due, FEWEST_PARTS), MOST_PARTS)):
                self._publish(draft)
        except CancelledError:
            pass
        except BaseException as error:
            self.failure = error
            self._discard()

    def _go_on(self) -> None:
        if self._abandoned.is_set() or self.failure:
            raise CancelledError

    def _begin(self) -> hdf5.Draft:
        with self._path.open("rb") as source, self._draft_path.open("wb") as copy:
            while block := source.read(COPY_BYTES):
                self._go_on()
                copy.write(block)
                copy.flush()
                os.fsync(copy.fileno())
        self._draft = draft = hdf5.Draft(self._draft_path, extend=True)
        if missing := [name for name in COLUMNS if name not in draft.root]:
            with closing(Segments(self._path)) as segments:
                for name in missing:  # these rows also cover the parts of the older format
                    hdf5.put_column(draft.root, name, segments.derived(name))
        self._columns = {name: draft.root[name] for name in COLUMNS}
        self._published = self._absorbed = identity(draft.root)[1]
        return draft

    def _absorb(self, draft: hdf5.Draft) -> None:
        with hdf5.open_for_reading(part_path(self._path, self._run, self._absorbed)) as part:
            for name in filter(part.__contains__, COLUMNS):
                self._go_on()
                with hdf5.reading(self._path):
                    rows = part[name][()]
                if rows.itemsize > self._columns[name].dtype.itemsize:
                    self._widen(draft, name, rows)
                _append(self._columns[name], rows)
        draft.sync()
        self._absorbed += 1

    def _widen(self, draft: hdf5.Draft, name: str, rows: Array) -> None:
        narrow = self._columns[name]
        del draft.root[name]
        self._columns[name] = wide = hdf5.put_column(draft.root, name, rows[:0])
        for start in range(0, len(narrow), COPY_BYTES // 16):
            self._go_on()
            _append(wide, narrow[start : start + COPY_BYTES // 16])

    def _publish(self, draft: hdf5.Draft) -> None:
        root = draft.root
        root.flush()
        draft.sync()  # what is read back below must really have been written
        for name in set(root) - {column.partition("/")[0] for column in COLUMNS}:
            del root[name]
        with hdf5.open_for_reading(part_path(self._path, self._run, self._absorbed - 1)) as last:
            root.attrs.update(last.attrs)
            for name in filter(last.__contains__, HEAD_MEMBERS):
                root.copy(last[name], name)
        with hdf5.reading(self._path):
            replay = Replay(Segments(self._path, root))
            copies = {"start": replay.start(), "best": replay.best()}
        for name, candidate in copies.items():
            if candidate:
                write_whole(root.create_group(name), candidate)
        draft.finish()
        shutil.copymode(self._path, self._draft_path)
        install(self._draft_path, self._path)
        self._discard()
        remove_parts(self._path, self._run, self._absorbed)
        self._published = self._absorbed

    def _discard(self) -> None:
        draft, self._draft, self._columns = self._draft, None, {}
        if draft:
            with suppress(OSError, RuntimeError):
                draft.close()
        self._draft_path.unlink(missing_ok=True)


def _append(column: hdf5.Dataset, rows: Array) -> None:
    if len(rows):
        column.resize(len(column) + len(rows), axis=0)
        column[-len(rows) :] = rows
