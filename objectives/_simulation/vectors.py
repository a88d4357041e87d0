"""Failing frames as test vectors in an HDF5 file."""

import io
import json
import os
from typing import Any

import numpy as np

from objectives._channels.base import Bits, Floats
from objectives._output import check_output, new_file
from objectives._simulation.transmission import Transmission

MOST_FRAMES, MOST_BYTES = 1000, 2**28  # for each point, and for all together


class FailingFrames:
    """Making one checks the path, so that no work is lost to a bad name."""

    def __init__(
        self, path: str | os.PathLike[str], force: bool, transmission: Transmission
    ) -> None:
        self._path, self._force, self._transmission = check_output(path, force), force, transmission
        bits = np.empty((0, transmission.whole.n), np.uint8)
        self._rows: list[tuple[Any, ...]] = [(bits.astype(np.float32), bits, bits, np.empty(0))]

    def room(self, points: int) -> int:
        """The most frames for one of so many points."""
        return max(min(MOST_BYTES // (6 * self._transmission.whole.n * points), MOST_FRAMES), 1)

    def add(self, at: float, signed: Floats, words: Bits) -> None:
        """Send these codewords with these signed LLRs, and keep the frames that fail."""
        if not len(words):
            return
        transmission = self._transmission
        llrs, sent = (
            transmission.as_given(signed, words),
            np.zeros((len(words), transmission.whole.n), np.uint8),
        )
        sent[:, transmission.names] = words
        decided = transmission.decided(llrs.copy())
        failed = (decided != sent)[:, transmission.names[transmission.counted]].sum(
            axis=1
        ) > transmission.link.outer
        self._rows.append((llrs[failed], sent[failed], decided[failed], np.full(failed.sum(), at)))

    def write(self) -> None:
        import h5py

        # Through memory, since HDF5 cannot close a file after a write has failed.
        with h5py.File(buffer := io.BytesIO(), "w") as root:
            root.attrs["link"] = json.dumps(self._transmission.link.record())
            columns = zip(*self._rows, strict=True)
            for name, parts in zip(("llrs", "sent", "decided", "at"), columns, strict=True):
                root[name] = np.concatenate(parts)
        with new_file(self._path, self._force) as scratch:
            scratch.write_bytes(buffer.getbuffer())
