"""Writing a file so that it appears whole or not at all, and replaces another only when asked."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from objectives._errors import InputError


def check_output(path: str | os.PathLike[str], force: bool) -> Path:
    """Refuse a path that cannot be written. Call it before long work, so that none is lost."""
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
def new_file(path: str | os.PathLike[str], force: bool) -> Iterator[Path]:
    """Yield a scratch path with the same extension, which takes `path`'s place on success."""
    target = check_output(path, force)
    scratch = target.with_name(f".{secrets.token_hex(6)}.partial{target.suffix}")
    try:
        yield scratch
        with scratch.open("rb") as written:
            os.fsync(written.fileno())
        scratch.replace(check_output(target, force))
    except OSError as error:
        if error.errno is None:
            raise
        raise OSError(error.errno, os.strerror(error.errno), str(target)) from error
    finally:
        scratch.unlink(missing_ok=True)
