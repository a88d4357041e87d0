"""A decoder of the user's: any function from a code and a batch of LLRs to the decided bits."""

import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from objectives._code import Code
from objectives._errors import InputError
from objectives._native.calls import POLL_SECONDS, Stop
from objectives._user_code import run_source

Function = Callable[[Code, NDArray[np.float32]], ArrayLike]

BATCH_SECONDS = 0.2
GRACE_SECONDS = 0.5  # that a call may still take after a request to stop

_ONE_AT_A_TIME = threading.Lock()  # a user's decoder may keep its state in globals


class DecoderFile:
    """The function that FILE.py:NAME names. Making one runs the file. It travels to another
    process as the file's text, so a worker needs only what that imports or loads."""

    def __init__(self, place: str, text: bytes | None = None) -> None:
        file, _, function = place.rpartition(":")
        self.name, self._path = place, str(Path(file).resolve())
        try:
            self._text = Path(file).read_bytes() if text is None else text
        except OSError as error:
            raise InputError(f"the decoder {place}: {error.strerror}") from None
        self._function: Any = getattr(run_source(self._text, file), function, None)
        if not callable(self._function):
            raise InputError(f"{file}: has no function named {function}")

    def __call__(self, code: Code, llrs: NDArray[np.float32]) -> Any:
        return self._function(code, llrs)

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (f"{self._path}:{self.name.rpartition(':')[2]}", self._text, self.name)

    def __repr__(self) -> str:
        return repr(self.name)


_RESTORED: dict[tuple[str, bytes], DecoderFile] = {}


def _restored(place: str, text: bytes, name: str) -> DecoderFile:
    """A worker runs each file once, however many tasks bring it."""
    if (place, text) not in _RESTORED:
        _RESTORED[place, text] = DecoderFile(place, text)
        _RESTORED[place, text].name = name
    return _RESTORED[place, text]


def decoder_name(decoder: object) -> str:
    name = getattr(decoder, "name", None)
    return name if isinstance(name, str) else getattr(decoder, "__name__", type(decoder).__name__)


class OwnDecoder:
    """Calls a user's function, which may be slow and cannot be stopped, in batches."""

    def __init__(self, function: Function, code: Code) -> None:
        self._function, self._code = function, code
        self._batch, self._decoded = 2, 0

    def batches(
        self, llrs: NDArray[np.float32], stop: Stop | None = None
    ) -> Iterator[NDArray[np.uint8]]:
        """The bits of the frames in order, until a request to stop."""
        stop = stop or Stop()
        while len(llrs) and not stop.requested():
            began = time.monotonic()
            bits = self._decided_unless_stopped(llrs[: self._batch], stop)
            if bits is None:
                return
            self._decoded += len(bits)
            if len(bits) == self._batch and time.monotonic() - began < BATCH_SECONDS / 2:
                self._batch *= 2
            # A function may take long for any call, however few frames it gets.
            self._batch = max(self._batch, self._decoded // 16)
            llrs = llrs[len(bits) :]
            yield bits

    def _decided_unless_stopped(
        self, llrs: NDArray[np.float32], stop: Stop
    ) -> NDArray[np.uint8] | None:
        """A call that does not return is left behind, in a thread that the process does not wait
        for."""
        future: Future[NDArray[np.uint8]] = Future()

        def call() -> None:
            with _ONE_AT_A_TIME:
                if not future.set_running_or_notify_cancel():
                    return
                try:
                    future.set_result(_decided_by(self._function, self._code, llrs))
                except BaseException as error:
                    future.set_exception(error)

        threading.Thread(target=call, daemon=True).start()
        while not (future.done() or stop.requested()):
            wait([future], POLL_SECONDS)
        if future.cancel() or not wait([future], GRACE_SECONDS).done:
            return None
        return future.result()


def _decided_by(function: Function, code: Code, llrs: NDArray[np.float32]) -> NDArray[np.uint8]:
    """Whatever goes wrong in the function becomes one message that names it."""
    fault = f"the decoder {decoder_name(function)}"
    try:
        returned = function(code, llrs)
    except (Exception, SystemExit) as error:
        raise InputError(f"{fault} raised {type(error).__name__}: {error}") from error
    try:
        bits = np.array(returned)  # a copy, since the decoder may use its array again
    except Exception:
        bits = np.array(None)
    if bits.shape != llrs.shape:
        raise InputError(
            f"{fault} returned {_described(returned)}; it must return only the bits, in the shape"
            f" {llrs.shape}"
        )
    if bits.dtype.kind not in "biuf":
        raise InputError(f"{fault} returned {bits.dtype.name} values, not the bits 0 and 1")
    if (wrong := (bits != 0) & (bits != 1)).any():
        shown = "NaN" if np.isnan(bits[wrong][0]) else bits[wrong][0]
        raise InputError(f"{fault} returned {shown}, which is not one of the bits 0 and 1")
    return bits.astype(np.uint8, copy=False)


def _described(value: object) -> str:
    if isinstance(value, np.ndarray):
        return f"an array of the shape {value.shape}"
    if isinstance(value, tuple | list):
        first = ", ".join(map(_described, value[:3])) + (", ..." if len(value) > 3 else "")
        return f"a {type(value).__name__} of {len(value)} values ({first})"
    return "None" if value is None else f"a value of the type {type(value).__name__}"
