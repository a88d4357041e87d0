"""One writer for each archive. The system lets go of the lock when its holder dies."""

import fcntl
import os
import warnings
from contextlib import suppress
from pathlib import Path

from anneal._archive.layout import parts_folder
from objectives import InputError, InputWarning


class Lock:
    """Holds the archive's folder of parts, which it makes and, if empty, removes."""

    def __init__(self, path: Path) -> None:
        self._path = parts_folder(path.resolve()) / "lock"
        while True:
            self._path.parent.mkdir(exist_ok=True)
            # The last holder may remove the file and the folder between any two of these steps.
            with suppress(FileNotFoundError):
                self._file = self._path.open("ab")
                try:
                    fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                except BlockingIOError:
                    self._file.close()
                    raise InputError(f"{path}: another run is writing it") from None
                except OSError as error:
                    notice = f"{path}: cannot be locked ({error.strerror}); start no second run"
                    warnings.warn(notice, InputWarning, stacklevel=4)
                if os.path.samestat(os.fstat(self._file.fileno()), self._path.stat()):
                    return
            if hasattr(self, "_file"):
                self._file.close()

    def release(self) -> None:
        with self._file, suppress(OSError):
            self._path.unlink()
            self._path.parent.rmdir()
