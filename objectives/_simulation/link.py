"""A channel, a decoder, and what counts as a frame error."""

import json
from collections.abc import Collection, Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any, ClassVar

import numpy as np

from objectives._arguments import one_of, whole_number
from objectives._channels.base import Channel
from objectives._channels.modulation import CHANNEL_CHOICES
from objectives._channels.table import CHANNELS, channel_of, parameters_of
from objectives._code import Code, checked_code, graph_of
from objectives._errors import InputError
from objectives._graph import SHORTENED
from objectives._limits import MAX_NODES
from objectives._named.nr import resembled_lift
from objectives._native.matrix import rank
from objectives._simulation.decoder import DECODERS, SCHEDULES, AnyDecoder, Decoder, any_decoder
from objectives._simulation.own_decoder import decoder_name

COUNTS = ("all", "information")
CHANNEL_SETTINGS = ("modulation", "demapper", "interleaver", "reads")


@dataclass(frozen=True, init=False, repr=False)
class Link:
    """A channel, a decoder, and what counts as a frame error. It holds no code.

    `channel` is "bec", "bsc", "awgn" or "rayleigh", and docs/simulation.md describes its
    `modulation`, `demapper`, `interleaver` and `reads`. `decoder` is a Decoder, the name of one,
    or your own function `decoder(code, llrs)`, which returns the decided bits. On the BEC, every
    built-in decoder is peeling.

    A frame is an error if more than `outer` of the bits that `count` end wrong or erased. Those are
    "all" bits or the "information" bits. If `count` or `interleaver` is None, the code decides it,
    as `for_codes` describes.

    >>> link = Link("awgn", "min-sum", modulation="16qam").for_codes(Code.load("5g:k=500,n=1000"))
    >>> link.count, link.interleaver, link.decoder.scale
    ('information', '5g', 0.75)
    """

    channel: Channel
    decoder: AnyDecoder
    count: str | None
    outer: int
    modulation: str | None
    demapper: str | None
    interleaver: str | None
    reads: tuple[float, ...] | None

    choices: ClassVar[Mapping[str, Collection[str]]] = {
        "channel": CHANNELS.keys(),
        **CHANNEL_CHOICES,
        "decoder": tuple(DECODERS),
        "schedule": SCHEDULES,
        "count": COUNTS,
    }
    """The names that each setting of a link or its decoder can take."""

    def __init__(
        self,
        channel: str | Channel = "awgn",
        decoder: AnyDecoder | str = "sum-product",
        *,
        count: str | None = None,
        outer: int = 0,
        modulation: str | None = None,
        demapper: str | None = None,
        interleaver: str | None = None,
        reads: Iterable[float] | None = None,
    ) -> None:
        channel = channel_of(
            channel, modulation=modulation, demapper=demapper, interleaver=interleaver, reads=reads
        )
        settings = {name: getattr(channel, name, None) for name in CHANNEL_SETTINGS}
        if interleaver is None and settings["interleaver"] == "none":
            settings["interleaver"] = None
        vars(self).update(
            channel=channel,
            decoder=any_decoder(decoder),
            count=None if count is None else one_of(count, "the count", COUNTS),
            outer=whole_number(outer, "outer", 0, MAX_NODES),
            **settings,
        )

    @property
    def peels(self) -> bool:
        """Whether the decoder is peeling, which has no settings."""
        return self.channel.erases and isinstance(self.decoder, Decoder)

    @property
    def decoder_name(self) -> str:
        """That of a built-in decoder, "peeling", or the name of your function."""
        return "peeling" if self.peels else decoder_name(self.decoder)

    def for_codes(self, *codes: Code) -> "Link":
        """The same link, with what it leaves to the code decided alike for all these codes.

        The information bits count if every code has them in its first columns: it is a standard's
        code, or the last m columns of H are independent. Otherwise all bits count. QAM has 5G's
        interleaver if one of the codes is a 5G code with its first two blocks punctured.
        """
        codes, count, interleaver = tuple(map(checked_code, codes)), self.count, self.interleaver
        if count is None:
            count = "information" if all(map(_begins_with_information, codes)) else "all"
        if interleaver is None:
            is_5g = self.channel.bits_per_symbol > 1 and any(map(_is_sent_as_5g, codes))
            interleaver = "5g" if is_5g else "none"
        return replace(self, count=count, interleaver=interleaver)

    def record(self) -> dict[str, Any]:
        """The link as JSON values. A decoder of your own is only named."""
        decoder = asdict(self.decoder) if isinstance(self.decoder, Decoder) else None
        values = vars(self) | {
            "channel": self.channel.name,
            "decoder": decoder or {"own": decoder_name(self.decoder)},
        }
        record: dict[str, Any] = json.loads(json.dumps(values))
        return record

    @classmethod
    def from_record(
        cls, record: Mapping[str, Any], decoder: AnyDecoder | str | None = None
    ) -> "Link":
        """Undo `record`. If that names a decoder of your own, give it again as `decoder`.

        No file is run for a record. Other keys are ignored, and missing ones have their defaults.
        """
        stored = record.get("decoder") or {}
        if "own" not in stored:
            decoder = Decoder(**stored)
        elif decoder is None:
            raise InputError(f"the decoder {stored['own']} is your own; give it again")
        keys = ("count", "outer", *CHANNEL_SETTINGS)
        given = {key: record[key] for key in keys if record.get(key) is not None}
        return cls(record["channel"], decoder, **given)

    def __repr__(self) -> str:
        given = {"count": self.count, "outer": self.outer} | parameters_of(self.channel)
        given["interleaver"] = self.interleaver
        settings = "".join(f", {name}={value!r}" for name, value in given.items() if value)
        return f"Link({self.channel.name!r}, {self.decoder!r}{settings})"


def link_of(channel: Link | Channel | str, **keywords: Any) -> Link:
    """The link that a function's `channel` and keywords describe. None stands for not given."""
    given = {name: value for name, value in keywords.items() if value is not None}
    return replace(channel, **given) if isinstance(channel, Link) else Link(channel, **given)


def _begins_with_information(code: Code) -> bool:
    graph = graph_of(code)
    if graph.information is not None:
        return True
    free = np.flatnonzero(graph.roles != SHORTENED)
    return len(free) > graph.m and rank(graph.matrix[:, free[-graph.m :]]) == graph.m


def _is_sent_as_5g(code: Code) -> bool:
    lift = resembled_lift(graph_of(code))
    return lift is not None and set(code.punctured) >= set(range(2 * lift))
