"""Recording a run, so that neither a kill nor a full disk loses more than its last moments.

Every change is made by one thread, while the caller waits. That thread turns batches into rows and
writes them out as small immutable parts; a `Merger` joins the parts to the file. Ctrl-C reaches
neither thread, so it cannot tear a write.
"""

from __future__ import annotations

import json
import os
import secrets
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, Self

from anneal._archive.encoder import Encoder, State
from anneal._archive.head import Head
from anneal._archive.layout import parts_folder
from anneal._archive.lock import Lock
from anneal._archive.merger import Merger
from anneal._archive.parts import remove_parts, write_empty_archive, write_part
from anneal._archive.records import Batch, Place
from anneal._archive.segments import Segments
from objectives import Family, InputError, InputWarning
from objectives.internal import check_output

PART_SECONDS = 1.5
PART_BYTES = 2**23
# After Ctrl-C, a merge that needs longer than this is left for --resume.
HURRIED_MERGE_SECONDS = 0.6


class Writer:
    """Make one with `create` or `resume`, and use it as a context manager."""

    def __init__(self, path: Path, lock: Lock, encoder: Encoder, *, is_new: bool) -> None:
        self.path = path
        self.interrupted = False  # set it after catching Ctrl-C, to close in a hurry
        self._file, self._lock, self._is_new = path.resolve(), lock, is_new
        self._encoder, self._head = encoder, encoder.head
        self._head.finished = False
        self._merger = Merger(self._file, self._head.run)
        self._thread = ThreadPoolExecutor(1, "archive-writer")
        self._failure: BaseException | None = None
        self._has_changed, self._closing = False, threading.Event()
        # A file that --force replaces stays until there is something to put in its place.
        self._file_is_ours = not is_new or not self._file.exists()
        if not is_new:
            self._merger.follow(self._head.next_part)
        elif self._file_is_ours:
            write_empty_archive(self._file, self._head)
            if any(parts_folder(self._file).glob("*.h5")):
                warnings.warn(
                    f"{parts_folder(path)}: holds parts of an earlier run, which are left alone",
                    InputWarning,
                    stacklevel=3,
                )
        threading.Thread(target=self._keep_time, daemon=True).start()

    @classmethod
    def create(
        cls,
        path: str | os.PathLike[str],
        *,
        settings: Mapping[str, Any],
        families: Sequence[Family],
        unpunctured: bool = False,
        force: bool = False,
    ) -> Self:
        target = check_output(path, force=True)
        with _opening(target) as lock:
            if target.exists() and not force:
                raise InputError(
                    f"{target}: exists already; --resume continues it and --force replaces it"
                )
            run = secrets.token_hex(8)
            head = Head(run, tuple(families), _plain(settings), unpunctured=unpunctured)
            return cls(target, lock, Encoder(head), is_new=True)

    @classmethod
    def resume(cls, path: str | os.PathLike[str]) -> Self:
        target = check_output(path, force=True)
        if not target.exists():
            raise InputError(f"{target}: does not exist, so there is nothing to resume")
        with _opening(target) as lock, closing(Segments(target)) as segments:
            return cls(target, lock, Encoder.after(segments), is_new=False)

    @property
    def settings(self) -> dict[str, Any]:
        return self._head.settings

    @property
    def candidates(self) -> int:
        return self._encoder.candidates

    def index_of(self, place: Place) -> int:
        """The archive's number for a candidate."""
        return self._encoder.index_of(place)

    def append(self, batch: Batch, state: State = bytes) -> None:
        """The batch, and the `state` that goes on from its end, reach the disk together."""
        trial = self._head.trials.get(batch.trial)
        expected = trial.candidates if trial else 0
        if batch.first != expected or not len(batch) or not (expected or batch.is_start):
            raise ValueError(f"trial {batch.trial} must go on at {expected}, not at {batch.first}")
        self._change(partial(self._encoder.add, batch, state))

    def describe(self, trial: int, study: Mapping[str, Any], state: State = bytes) -> None:
        """Where a trial of a study stands, and the `state` to match, reach the disk together."""
        self._change(partial(self._encoder.describe, trial, _plain(study), state))

    def save(self, state: State) -> None:
        """Keep what the run needs in order to go on. Another thread calls `state`, and later."""
        self._change(partial(setattr, self._encoder, "state", state))

    def update_settings(self, settings: Mapping[str, Any]) -> None:
        self._change(partial(self.settings.update, _plain(settings)))

    def choose(self, index: int | None, check: Mapping[str, Any] | None = None) -> None:
        """Make a candidate the archive's best whatever its value, with the check that chose it."""

        def record() -> None:
            self._head.chosen = index
            self.settings.update(_plain({"floor_check": check}))

        self._change(record)

    def flush(self) -> None:
        """Return once all that was given so far is on disk, where an `Archive` sees it."""
        self._change(self._write_part)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self.interrupted |= kind is KeyboardInterrupt
        self.close(failed=kind is not None and kind is not KeyboardInterrupt)

    def close(self, *, failed: bool = False) -> None:
        """Leave one whole file. A new run that `failed` before its first candidate leaves none."""
        if self._closing.is_set():
            return
        self._closing.set()
        ending = self._thread.submit(self._end, failed)
        while not ending.done():
            try:
                wait([ending])
            except KeyboardInterrupt:
                self.interrupted = True
        ending.result()
        if failed:
            return
        self._raise_failure()
        if any(parts_folder(self._file).glob(f"{self._head.run}-*.h5")):
            warnings.warn(
                f"{self.path}: keep {parts_folder(self.path).name} beside it until --resume has"
                " joined them",
                InputWarning,
                stacklevel=2,
            )

    def _change(self, change: Callable[[], None]) -> None:
        def make() -> None:
            self._has_changed = True
            with self._noting_failure():
                change()
            if self._encoder.waiting_bytes >= PART_BYTES:
                self._write_changes()

        self._raise_failure()
        self._thread.submit(make).result()
        self._raise_failure()

    def _raise_failure(self) -> None:
        if failure := self._failure or self._merger.failure:
            raise _named(failure, self.path)

    def _keep_time(self) -> None:
        with suppress(RuntimeError):  # the program ends with the writer open
            while not self._closing.wait(PART_SECONDS):
                self._thread.submit(self._write_changes).result()

    @contextmanager
    def _noting_failure(self) -> Iterator[None]:
        try:
            yield
        except BaseException as error:
            self._failure = self._failure or error
            self._merger.abandon()

    def _write_changes(self) -> None:
        if self._has_changed and not self._failure and not self._closing.is_set():
            with self._noting_failure():
                self._write_part()

    def _write_part(self) -> None:
        if not self._file_is_ours:
            if not self.candidates:
                return
            write_empty_archive(self._file, self._head)
            self._file_is_ours = True
            remove_parts(self._file)
        write_part(self._file, self._encoder)
        self._has_changed = False
        self._merger.follow(self._head.next_part)

    def _end(self, failed: bool) -> None:
        try:
            if self._is_new and not self.candidates and (failed or not self._file_is_ours):
                self._merger.abandon()
                if self._file_is_ours:
                    self._file.unlink(missing_ok=True)
                    remove_parts(self._file, self._head.run)
            elif self._failure is None or isinstance(self._failure, OSError):
                self._finish()
        finally:
            self._merger.abandon()
            self._lock.release()

    def _finish(self) -> None:
        """After a full disk the last part may yet fit, since the merger has given up its draft."""
        self._head.finished = not (self._failure or self._merger.failure)
        with self._noting_failure():
            self._write_part()
        merge = self._merger.follow(self._head.next_part, publish=True)
        while not merge.done() and not self.interrupted:
            wait([merge], 0.05)
        wait([merge], HURRIED_MERGE_SECONDS)


@contextmanager
def _opening(path: Path) -> Iterator[Lock]:
    """The lock is kept, unless the block fails."""
    lock = Lock(path)
    try:
        yield lock
    except BaseException as error:
        lock.release()
        raise _named(error, path) from None


def _plain(facts: Mapping[str, Any]) -> dict[str, Any]:
    """A copy, as it will read back from the file."""
    return dict(json.loads(json.dumps(dict(facts))))


def _named(error: BaseException, path: Path) -> BaseException:
    if isinstance(error, OSError) and error.errno:
        return OSError(error.errno, os.strerror(error.errno), str(path))
    return error
