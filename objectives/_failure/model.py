"""A set's failure chance under one decoder, at one point of a channel (csrc/include/failure.h)."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from objectives._channels.base import KNOWN_LLR
from objectives._channels.distribution import Reals
from objectives._code import graph_of
from objectives._native._kernel import ffi, lib
from objectives._native.calls import Stop, checked, copied, new_graph, pointer
from objectives._simulation.decoder import Decoder
from objectives._simulation.kernel import decoder_fields
from objectives._simulation.transmission import Transmission

LOWEST_CHANCE = 1e-280


class FailureModel:
    """Bits have their numbers in the whole code, with its shortened bits.

    With `by_blocks`, each bit is as reliable as the middle one of its block, so that one set can
    stand for all its cyclic shifts.
    """

    def __init__(self, transmission: Transmission, at: float, *, by_blocks: bool = False) -> None:
        self._transmission, self._graph = transmission, graph_of(transmission.whole)
        self._failure: BaseException | None = None
        whole, distribution = transmission.whole, transmission.distribution(at)
        lift = whole.lift if by_blocks else 1
        reliability, counted = np.full(whole.n, KNOWN_LLR), np.ones(whole.n, bool)
        reliability[transmission.names] = transmission.reliabilities(distribution)
        counted[transmission.names] = transmission.counted
        reliability = np.sort(reliability.reshape(-1, lift))[:, lift // 2].repeat(lift)
        decoder, outer = transmission.built_in or Decoder(), transmission.link.outer
        self.is_fixed_point = bool(decoder.bits)
        self._fields = {
            "decoder": decoder_fields(decoder, self._graph, reliability == 0, counted, outer),
            "decode": ffi.NULL if transmission.built_in else lib.la_python_decode_frames,
            "reliability": pointer(reliability.astype(np.float32)),
            "crossover": distribution.crossover,
        }

    def handle(
        self, least: float, stop: Stop | None, by_class: Sequence[Sequence[float]] = ()
    ) -> Any:
        """An `la_failure_model`, in which a chance below `least` is 0. `by_class` has the chance of
        a set for each number of odd checks and each size, if nothing is to be decoded."""
        least = float(np.clip(least, LOWEST_CHANCE, 0.1))
        table = pointer(np.array(by_class, float)) if by_class else ffi.NULL
        fields = self._fields | {"least_chance": least, "class_chances": table}
        fields["context"] = ffi.new_handle(partial(self._decode, stop))
        # The destructor keeps alive what the fields point to.
        return ffi.gc(ffi.new("la_failure_model *", fields), lambda _: fields)

    def chances(self, sets: Sequence[Sequence[int]], least: float, stop: Stop) -> Reals | None:
        """None if it was stopped."""
        sizes, chances = np.array(list(map(len, sets)), np.int32), np.zeros(len(sets))
        arrays = pointer(sizes), pointer(np.concatenate([[], *sets]).astype(np.int32))
        asked = self.handle(least, stop), ffi.new("la_set_array *", (len(sets), *arrays))
        graph = new_graph(self._graph)
        status = lib.la_failure_chances(graph, *asked, pointer(chances), stop.handle)
        return chances if self.succeeded(status) else None

    def succeeded(self, status: int) -> bool:
        """Whether a call that used this model ran to its end. Raises what its decoder raised."""
        if self._failure:
            raise self._failure
        return bool(checked(status) == lib.LA_DONE)

    def _decode(self, stop: Stop | None, address: Any, count: int, failed: Any) -> bool:
        try:
            llrs = copied(address, count * self._graph.n, np.float32).reshape(count, -1)
            llrs = llrs[:, self._transmission.names]
            decoded, failures = self._transmission.failures(llrs, seed=0, stop=stop)
            failed[0:count] = np.isin(np.arange(count), failures["frame"]).tolist()
        except BaseException as error:
            self._failure = error
            return False
        return decoded == count
