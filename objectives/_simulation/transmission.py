"""A code on a link: all that stays the same from one point to the next.

The channel and the decoder meet only here. Between them pass *signed LLRs*, which are positive
where they favour the bit that was sent, and cover the bits that are not shortened.
"""

import warnings
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from objectives._arguments import bit_ranges, whole_number
from objectives._channels.base import KNOWN_LLR, Bits, Channel, Floats, signs
from objectives._channels.distribution import LlrDistribution, Reals
from objectives._code import Code, graph_of
from objectives._errors import InputError, InputWarning
from objectives._graph import PUNCTURED, Integers
from objectives._native.calls import Stop, pointer
from objectives._simulation.decode import decoded_totals, without_shortened
from objectives._simulation.decoder import AnyDecoder, Decoder
from objectives._simulation.failures import FAILURE, Failures, failures_in
from objectives._simulation.kernel import decode_frames, decoder_fields, random_draws
from objectives._simulation.link import Link
from objectives._simulation.own_decoder import OwnDecoder
from objectives._simulation.remote import Shared


@dataclass(frozen=True, eq=False)
class Transmission(Shared):
    whole: Code
    code: Code
    """The same without its shortened bits."""
    names: NDArray[np.intp]
    """The number in `whole` of each bit of `code`."""
    counted: NDArray[np.bool_]
    """The bits that make a frame wrong."""
    sent: Integers
    """The bit of `code` at each place on the channel. A bit may have several places, or none."""
    link: Link
    """With nothing left for the code to decide."""
    rate: float | None
    """Information bits for each place. None unless the channel's axis needs it."""

    @classmethod
    def of(cls, code: Code, link: Link, bit: int | None = None, seed: int = 0) -> "Transmission":
        """The first bits are sent again to fill the last symbol. The seed is the interleaver's."""
        if bit is not None and link.count is None:
            link = replace(link, count="all")
        link = link.for_codes(code)
        channel, decoder, count = link.channel, link.decoder, link.count
        if bit is not None and (bit := whole_number(bit, "bit", 0, code.n - 1)) in code.shortened:
            raise InputError(f"bit {bit} is shortened, so it is never wrong")
        if bit is not None and count != "all":
            raise InputError("judge either one bit or the information bits, not both")
        left, names = without_shortened(code)
        counted = np.ones(left.n, bool) if bit is None else names == bit
        if count == "information":
            counted = _information_bits(code, names)
        if link.outer >= counted.sum():
            raise InputError(
                f"no frame can fail if an outer code corrects {link.outer} bits, and only"
                f" {counted.sum()} count"
            )
        if isinstance(decoder, Decoder):
            decoder._places(graph_of(code))
        bits = np.searchsorted(names, graph_of(code).sent)
        sent = np.resize(bits, len(bits) + -len(bits) % channel.bits_per_symbol)
        rate = code.rate() * (len(bits) / max(len(sent), 1)) if channel.axis.in_decibels else None
        if rate is not None and rate <= 0:
            raise InputError(
                "the code carries no information (its rate is 0), so Eb/N0 has no meaning"
            )
        transmission = cls(
            code, left, names, counted, sent[channel.order(len(sent), seed)], link, rate
        )
        if channel.erases and transmission.repeats and transmission.built_in:
            raise InputError(f"peeling on {channel.title} takes no code that repeats bits")
        return transmission

    @property
    def channel(self) -> Channel:
        return self.link.channel

    @property
    def decoder(self) -> AnyDecoder:
        return self.link.decoder

    @property
    def built_in(self) -> Decoder | None:
        """The decoder, if the kernel has it."""
        return self.decoder if isinstance(self.decoder, Decoder) else None

    @cached_property
    def places(self) -> Integers:
        """Row i has the place at which each bit is sent for the i-th time, or −1."""
        order = np.argsort(self.sent, kind="stable")
        turns = np.arange(len(order)) - np.searchsorted(self.sent[order], self.sent[order])
        places = np.full((turns.max(initial=0) + 1, self.code.n), -1)
        places[turns, self.sent[order]] = order
        return places

    @property
    def repeats(self) -> bool:
        return len(self.places) > 1

    @property
    def draw_count(self) -> int:
        """The standard normal draws that the channel takes for one frame."""
        return len(self.sent) // self.channel.bits_per_symbol * self.channel.draws_per_symbol

    def distribution(self, at: float) -> LlrDistribution:
        return LlrDistribution(self.channel, at, self.rate or 1)

    def reliabilities(self, distribution: LlrDistribution) -> Reals:
        """The typical LLR of each bit of `code`, if all places in a symbol were alike."""
        copies = np.bincount(self.sent, minlength=self.code.n)
        return np.asarray(copies * distribution.reliabilities.mean())

    def on_channel(self, draws: Floats, bits: Bits, at: float) -> Floats:
        """The signed LLR at each place, from a row of draws and a row of bits for each frame."""
        channel = self.channel
        symbols = bits.reshape(-1, channel.bits_per_symbol)
        llrs = channel.llrs(
            draws.reshape(-1, channel.draws_per_symbol), symbols, at, self.rate or 1
        )
        llrs = llrs.reshape(bits.shape)
        llrs *= 1 - 2 * bits.view(np.int8)
        return llrs

    @cached_property
    def _in_order(self) -> bool:
        return np.array_equal(self.sent, np.arange(self.code.n))

    def placed(self, words: Bits) -> Bits:
        """The bit at each place."""
        return words if self._in_order else words.take(self.sent, axis=1)

    def gathered(self, llrs: Floats) -> Floats:
        """From the LLR at each place to that of each bit."""
        if self._in_order:
            return llrs
        padded = np.pad(llrs, ((0, 0), (0, 1)))  # the place −1 says nothing
        total: Floats = padded.take(self.places[0], axis=1)
        for places in self.places[1:]:
            total += padded.take(places, axis=1)
        return total

    def codewords(self, bits: Bits) -> Bits:
        """Of `code`. Each row of n random bits gives a random codeword."""
        encoder = self.code._encoder
        return encoder.encode(bits[:, : len(encoder.information)])

    def as_given(self, signed: Floats, words: Bits) -> Floats:
        """The n LLRs that a decoder gets when these codewords arrive with these signed LLRs."""
        llrs: Floats = signed * signs(words) + np.float32(0)  # −0 would give a punctured bit away
        if self.code is self.whole:
            return llrs
        whole = np.full((len(llrs), self.whole.n), KNOWN_LLR, np.float32)
        whole[:, self.names] = llrs
        return whole

    def decided(self, llrs: Floats) -> Bits:
        """The decoder's n bits for each frame of `as_given`."""
        if isinstance(self.decoder, Decoder):
            return (decoded_totals(self.whole, llrs, self.decoder, 1)[0] < 0).astype(np.uint8)
        return np.concatenate(list(self._own_decoder.batches(llrs)))

    @cached_property
    def _own_decoder(self) -> OwnDecoder:
        assert callable(self.decoder)
        return OwnDecoder(self.decoder, self.whole)

    def in_kernel(
        self, frames: range, errors: int, stop: Stop | None, **fields: Any
    ) -> tuple[int, Failures]:
        """`decode_frames` with the built-in decoder, and further fields of `la_simulation`."""
        assert self.built_in
        graph, whole = graph_of(self.code), graph_of(self.whole)
        own = decoder_fields(
            self.built_in, whole, graph.roles == PUNCTURED, self.counted, self.link.outer
        )
        return decode_frames(graph, own | fields, frames, errors, stop)

    def failures(
        self,
        llrs: Floats,
        seed: int,
        *,
        words: Bits | None = None,
        errors: int | None = None,
        threads: int = 1,
        stop: Stop | None = None,
    ) -> tuple[int, Failures]:
        """Decode signed LLRs. Returns how many frames were finished, and the failures among them.

        `words` are the codewords that were sent. Without them, the seed chooses random ones.
        Decoding may end once it has found `errors` failures.
        """
        frames = range(len(llrs))
        if self.built_in:
            given = {"llrs": pointer(np.ascontiguousarray(llrs))}
            given |= {} if words is None else {"words": pointer(words), "word_per_frame": True}
            return self.in_kernel(
                frames,
                min(errors or len(frames), len(frames)),
                stop,
                given=given,
                seed=seed,
                threads=threads,
            )
        if words is None:
            words = self.codewords(random_draws(seed, frames, 0, self.code.n)[1])
        count, found = 0, [np.empty(0, FAILURE)]
        for decided in self._own_decoder.batches(self.as_given(llrs, words), stop):
            if self.code is not self.whole:
                decided = decided.take(self.names, axis=1)
            wrong = decided != words[count : count + len(decided)]
            found.append(failures_in(wrong, graph_of(self.code), self.counted, self.link.outer))
            found[-1]["frame"] += count
            count += len(decided)
            if errors and sum(map(len, found)) >= errors:
                break
        return count, np.concatenate(found)


def _information_bits(code: Code, names: Integers) -> NDArray[np.bool_]:
    """A named code knows its own. Any other has the earliest that determine a codeword."""
    stated = graph_of(code).information
    positions = code._encoder.information if stated is None else names[names < stated]
    if not len(positions):
        raise InputError("the code has no information bits to count")
    if positions[-1] != names[len(positions) - 1]:
        warnings.warn(
            f"the first {len(positions):,} bits are dependent, so they are not the information; the"
            f" bits that count are {bit_ranges(positions.tolist())}, as in `convert --generator`",
            InputWarning,
            stacklevel=2,
        )
    return np.isin(names, positions)
