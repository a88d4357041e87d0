"""Recording a run, so that neither a kill nor a full disk loses more than its last moments.

A thread turns batches into rows and writes them out as small immutable parts; a `Merger` joins the
parts to the file. Ctrl-C reaches neither thread, so it cannot tear a write.
"""

from __future__ import annotations

import json
import os
import queue
import secrets
import threading
import time
import warnings
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import wait
from functools import partial
from pathlib import Path
from typing import Any, Self

from anneal._archive import hdf5
from anneal._archive.encoder import Encoder
from anneal._archive.head import Head
from anneal._archive.layout import COLUMNS, Array, part_path, parts_folder
from anneal._archive.lock import Lock
from anneal._archive.merger import Merger
from anneal._archive.parts import remove_parts, write_empty_archive, write_part
from anneal._archive.records import Batch, Place
from anneal._archive.segments import Segments
from objectives import Family, InputError, InputWarning
from objectives.internal import check_output

PART_SECONDS = 1.5
PART_BYTES = 2**23
QUEUED_BATCHES = 8
# After Ctrl-C, a merge that needs longer than this is left for --resume.
HURRIED_MERGE_SECONDS = 0.6

State = Callable[[], bytes]


class Writer:
    """Make one with `create` or `resume`, and use it as a context manager."""

    def __init__(self, path: Path, lock: Lock, encoder: Encoder, batches: Array | None) -> None:
        """`batches` are those of the archive that is resumed."""
        head, fresh = encoder.head, batches is None
        self.path, self.settings = path, head.settings
        self.counts = Counter({key: trial.candidates for key, trial in head.trials.items()})
        """Of each trial's candidates."""
        self.interrupted = False  # set it after catching Ctrl-C, to close in a hurry
        self._batches: list[tuple[int, ...]] = [] if batches is None else batches.tolist()
        self._file, self._lock, self._encoder, self._fresh = path.resolve(), lock, encoder, fresh
        self._merger = Merger(self._file, head.run)
        self._failure: BaseException | None = None
        self._closed = False
        self._dirty = False
        self._due = 0.0
        self._tasks: queue.Queue[Callable[[], None] | None] = queue.Queue(QUEUED_BATCHES)
        self._thread = threading.Thread(target=self._work, name="archive-writer", daemon=True)
        self._ended = threading.Event()  # Ctrl-C can make Thread.join lie
        head.finished = False
        # A file that --force replaces stays until there is something to put in its place.
        self._file_is_ours = not fresh or not self._file.exists()
        if fresh and self._file_is_ours:
            write_empty_archive(self._file, head)
            if any(parts_folder(self._file).glob("*.h5")):
                warnings.warn(
                    f"{parts_folder(path)}: holds parts of an earlier run, which are left alone",
                    InputWarning,
                    stacklevel=3,
                )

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
        lock = Lock(target)
        try:
            if target.exists() and not force:
                raise InputError(
                    f"{target}: exists already; --resume continues it and --force replaces it"
                )
            head = Head(
                secrets.token_hex(8), tuple(families), _plain(settings), unpunctured=unpunctured
            )
            writer = cls(target, lock, Encoder(head, dict.fromkeys(COLUMNS, 0), bytes), None)
        except BaseException as error:
            lock.release()
            raise _named(error, target) from None
        writer._thread.start()
        return writer

    @classmethod
    def resume(cls, path: str | os.PathLike[str]) -> Self:
        target = check_output(path, force=True)
        if not target.exists():
            raise InputError(f"{target}: does not exist, so there is nothing to resume")
        lock = Lock(target)
        try:
            segments = Segments(target)
            try:
                with hdf5.reading(target):
                    batches, state = segments.read("batches"), segments.state()
                lengths = {name: segments.length(name) for name in COLUMNS}
                merged = segments.head.next_part - len(segments.files) + 1
            finally:
                segments.close()
            remove_parts(target.resolve(), segments.head.run, merged)
            writer = cls(target, lock, Encoder(segments.head, lengths, lambda: state), batches)
        except BaseException:
            lock.release()
            raise
        writer._merger.follow(segments.head.next_part)
        writer._thread.start()
        return writer

    @property
    def candidates(self) -> int:
        return self.counts.total()

    def index_of(self, place: Place) -> int:
        """The archive's number for a candidate."""
        return next(
            first + place.number - number
            for first, trial, number, *_ in reversed(self._batches)
            if trial == place.trial and number <= place.number
        )

    def append(self, batch: Batch, state: State = bytes) -> None:
        """The batch, and the `state` that goes on from its end, reach the disk together."""
        expected = self.counts[batch.trial]
        if batch.first != expected or not len(batch) or not (expected or batch.is_start):
            raise ValueError(f"trial {batch.trial} must go on at {expected}, not at {batch.first}")

        def record() -> None:
            self._encoder.add(batch)
            self._encoder.state = state

        self._submit(record)
        self._batches.append((self.candidates, batch.trial, batch.first))
        self.counts[batch.trial] += len(batch)

    def save(self, state: State) -> None:
        """Keep what the run needs in order to go on. Another thread calls `state`, and later."""
        self._submit(partial(setattr, self._encoder, "state", state))

    def update_settings(self, settings: Mapping[str, Any]) -> None:
        self.settings = self.settings | _plain(settings)
        self._submit(partial(setattr, self._encoder.head, "settings", self.settings))

    def choose(self, index: int | None, check: Mapping[str, Any] | None = None) -> None:
        """Make a candidate the archive's best whatever its value, with the check that chose it."""
        settings = self.settings = self.settings | _plain({"floor_check": check})

        def record() -> None:
            self._encoder.head.chosen, self._encoder.head.settings = index, settings

        self._submit(record)

    def describe(self, trial: int, study: Mapping[str, Any], state: State = bytes) -> None:
        """Where a trial of a study stands, and the `state` to match, reach the disk together."""
        facts = _plain(study)

        def record() -> None:
            self._encoder.trial(trial).study, self._encoder.state = facts, state

        self._submit(record)

    def flush(self) -> None:
        """Return once all that was given so far is on disk, where an `Archive` sees it."""
        self._submit(partial(setattr, self, "_due", 0.0))
        self._tasks.join()
        self._raise_failure()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self.interrupted |= kind is KeyboardInterrupt
        self.close(failed=kind is not None and kind is not KeyboardInterrupt)

    def close(self, *, failed: bool = False) -> None:
        """Leave one whole file. A new run that `failed` before its first candidate leaves none."""
        if self._closed:
            return
        self._closed = True
        self._insist(partial(self._tasks.put, None))
        self._insist(self._ended.wait)
        try:
            if self._fresh and not self.candidates and (failed or not self._file_is_ours):
                self._insist(self._merger.abandon)
                if self._file_is_ours:
                    self._file.unlink(missing_ok=True)
                    remove_parts(self._file, self._encoder.head.run)
            else:
                self._finish()
        finally:
            self._insist(self._merger.abandon)
            self._lock.release()
        if not failed:
            self._raise_failure()

    def _finish(self) -> None:
        if self._failure or self._merger.failure:
            return
        merge = self._merger.follow(self._encoder.head.next_part, publish=True)
        while not merge.done() and not self.interrupted:
            self._insist(partial(wait, [merge], 0.05))
        self._insist(partial(wait, [merge], HURRIED_MERGE_SECONDS))
        self._insist(self._merger.abandon)
        last = part_path(self._file, self._encoder.head.run, self._encoder.head.next_part - 1)
        if last.exists() and not self._merger.failure:
            warnings.warn(
                f"{self.path}: keep {parts_folder(self.path).name} beside it until --resume has"
                " joined them",
                InputWarning,
                stacklevel=2,
            )

    def _write_last_part(self) -> None:
        """After a full disk this may yet succeed, since the merger has given up its draft."""
        wanted = self._file_is_ours or self.candidates
        if wanted and (self._failure is None or isinstance(self._failure, OSError)):
            self._encoder.head.finished = not (self._failure or self._merger.failure)
            self._attempt(self._write_part)

    def _insist(self, step: Callable[[], object]) -> None:
        """Take a short step to its end, whatever the user presses."""
        while True:
            try:
                step()
                return
            except KeyboardInterrupt:
                self.interrupted = True

    def _submit(self, task: Callable[[], None]) -> None:
        self._raise_failure()
        self._tasks.put(task)

    def _raise_failure(self) -> None:
        if failure := self._failure or self._merger.failure:
            raise _named(failure, self.path)

    def _work(self) -> None:
        while True:
            try:
                patience = max(self._due - time.monotonic(), 0) if self._dirty else None
                task = self._tasks.get(timeout=patience)
            except queue.Empty:
                self._write_if_due()
                continue
            if task is None:
                self._write_last_part()
                self._ended.set()
                return
            self._attempt(task)
            self._dirty = True
            self._write_if_due()
            self._tasks.task_done()

    def _write_if_due(self) -> None:
        if not self._file_is_ours and not self._encoder.waiting_bytes:
            self._dirty = False
        elif time.monotonic() >= self._due or self._encoder.waiting_bytes >= PART_BYTES:
            if not self._failure:
                self._attempt(self._write_part)
            if not self._failure:
                self._merger.follow(self._encoder.head.next_part)
            self._dirty, self._due = False, time.monotonic() + PART_SECONDS

    def _attempt(self, task: Callable[[], None]) -> None:
        try:
            task()
        except BaseException as error:
            self._failure = self._failure or error
            self._merger.abandon()

    def _write_part(self) -> None:
        if not self._file_is_ours:
            write_empty_archive(self._file, self._encoder.head)
            self._file_is_ours = True
            remove_parts(self._file)
        write_part(self._file, self._encoder)


def _plain(facts: Mapping[str, Any]) -> dict[str, Any]:
    """A copy, as it will read back from the file."""
    return dict(json.loads(json.dumps(dict(facts))))


def _named(error: BaseException, path: Path) -> BaseException:
    if isinstance(error, OSError) and error.errno:
        return OSError(error.errno, os.strerror(error.errno), str(path))
    return error
