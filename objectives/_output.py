"""Writing a file so that it appears whole or not at all, and replaces another only when asked.

A command also guards its outputs: none of them may be one of its inputs, or another output.
"""

import os
import secrets
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import combinations
from pathlib import Path

from objectives._errors import InputError

FileName = str | os.PathLike[str]


@dataclass(frozen=True)
class _Guard:
    outputs: Mapping[str, FileName]
    prints_result: bool
    failures: list[OSError | InputError] = field(default_factory=list)
    written: list[Path] = field(default_factory=list)


# Of the running command. It is not a context variable, since the command's threads write too.
_guard: _Guard | None = None


@contextmanager
def guarded_outputs(
    outputs: Mapping[str, FileName], inputs: Iterable[FileName], prints_result: bool
) -> Iterator[list[Path]]:
    """Run a command that writes `outputs`, given by their flags. It yields the files written.

    Files that it opens later, as a run file's code, are checked then. If it `prints_result`, a
    failed write is raised only after the block, so that the result is not lost with the file.
    """
    global _guard
    for (flag, path), (other_flag, other_path) in combinations(outputs.items(), 2):
        if _is_same_file(path, other_path):
            raise InputError(f"{path}: {flag} and {other_flag} name the same file")
    _guard = guard = _Guard(outputs, prints_result)
    try:
        for path in inputs:
            if os.path.exists(path):  # noqa: PTH110  # Path.exists raises on a name that is too long
                check_input(path)
        yield guard.written
    finally:
        _guard = None
    if guard.failures:
        raise guard.failures[0]


def check_input(path: FileName) -> None:
    """Refuse to read a file that the running command would replace."""
    for flag, output in _guard.outputs.items() if _guard else ():
        if _is_same_file(path, output):
            raise InputError(f"{flag} {output} would overwrite an input; give it another name")


def _is_same_file(first: FileName, second: FileName) -> bool:
    try:
        return Path(first).samefile(second)
    except OSError:  # one of them does not exist yet
        return os.path.realpath(first) == os.path.realpath(second)


def check_output(path: FileName, force: bool) -> Path:
    """Refuse a path that cannot be written. Call it before long work, so that none is lost."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"a file to write is given by its name, not as {path!r:.40}")
    target = Path(path)
    if target.is_dir():
        raise InputError(f"{target}: is a folder, not a file")
    if not target.parent.is_dir():
        raise InputError(f"{target}: the folder {target.parent} does not exist")
    if not os.access(target.parent, os.W_OK):
        raise InputError(f"{target}: the folder {target.parent} cannot be written")
    if target.exists() and not target.is_file():
        raise InputError(f"{target}: is not a regular file")
    if target.exists() and not force:
        raise InputError(f"{target}: exists already; --force (force=True) replaces it")
    return target


@contextmanager
def new_file(path: FileName, force: bool) -> Iterator[Path]:
    """Yield a scratch path with the same extension, which takes `path`'s place on success."""
    target = Path(path)
    scratch = target.with_name(f".{secrets.token_hex(6)}.partial{target.suffix}")
    with _failure_put_off():
        check_output(target, force)  # if this is put off, it fails again below
    with _failure_put_off():
        try:
            yield scratch
            with scratch.open("rb") as written:
                os.fsync(written.fileno())
            scratch.replace(check_output(target, force))
            if _guard:
                _guard.written.append(target)
        except OSError as error:
            if error.errno is None:
                raise
            raise OSError(error.errno, os.strerror(error.errno), str(target)) from error
        finally:
            scratch.unlink(missing_ok=True)


@contextmanager
def _failure_put_off() -> Iterator[None]:
    try:
        yield
    except (OSError, InputError) as error:
        if _guard is None or not _guard.prints_result:
            raise
        _guard.failures.append(error)
