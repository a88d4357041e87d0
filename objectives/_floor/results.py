"""What `error_floor` returns. Every rate here is an estimate."""

from dataclasses import dataclass, field
from typing import Literal

from objectives._simulation.decoder import AnyDecoder
from objectives._simulation.link import Link
from objectives._simulation.own_decoder import decoder_name
from objectives._stops import Stopped
from objectives._tabular import TableRows, Tabular

Doubt = Literal["weights", "waterfall"]


@dataclass(frozen=True)
class FloorPoint:
    """The estimated error rates at one point of the channel, and the sets to blame."""

    at: float
    fer: float | None
    """None if the whole rate is not known. Then `fer_interval` runs from 0 to an upper limit."""
    fer_interval: tuple[float, float]
    shares: dict[tuple[int, int], float] = field(repr=False)
    """The part of `fer` that each class (a, b) of small sets causes, the largest first."""
    samples: int
    failures: int
    doubts: tuple[Doubt, ...]
    """Has "weights" if a few samples carry them, so that the interval is wide, and "waterfall" if
    the failures that no small set explains were not measured, so that `fer` is None."""
    culprits: tuple[tuple[int, tuple[int, ...], float], ...] = field(default=(), repr=False)
    """The few sets most to blame, as (b, bits, share). Each stands for all its symmetric images.
    This share is by where the noise struck, whereas `shares` is by where the decoder ended."""
    ber: float | None = None
    """The bit error rate, among the bits that count."""
    unexplained: float = 0.0
    """The part of `fer` that no small set explains. With `shares` it adds up to 1."""
    ber_interval: tuple[float, float] = (0.0, 1.0)
    quantiser: float | None = None
    """In fixed point, the part of `fer` that the same decoder in floating point corrects."""

    def __repr__(self) -> str:
        return f"FloorPoint(at={self.at:g}, fer={_rate_text(self)}, doubts={self.doubts})"


def _rate_text(point: FloorPoint) -> str:
    return f"<{point.fer_interval[1]:.2g}" if point.fer is None else f"{point.fer:.2g}"


@dataclass(frozen=True)
class Required:
    """The Eb/N0 in dB, or the crossover probability, at which the frame error rate is `fer` or the
    bit error rate is `ber`. The one that was not asked for is None."""

    fer: float | None
    at: float
    interval: tuple[float, float]
    ber: float | None = None


@dataclass(frozen=True)
class ErrorFloor(Tabular):
    """The points of an estimate, with the settings that it was made with."""

    link: Link
    """With the bits that counted, and the interleaver that was used."""
    rate: float | None
    """What turned Eb/N0 into a noise level. None on the BSC."""
    seed: int
    confidence: float
    kind: str
    """Of the sets that were listed: "leafless" or "elementary"."""
    exhausted_to: dict[int, int]
    """For each b, the size up to which every such set with b odd checks was listed. For b = 0,
    every codeword."""
    points: tuple[FloorPoint, ...]
    """Without those of which nothing was learned in the time."""
    seconds: float = field(compare=False)
    stopped: Stopped | None
    """Either "interrupt", or "time" if a point is missing."""
    required: Required | None = None
    """If `fer` or `ber` was given, and the curve came down to it."""

    @property
    def channel(self) -> str:
        return self.link.channel.name

    @property
    def decoder(self) -> AnyDecoder:
        return self.link.decoder

    @property
    def count(self) -> str | None:
        """The bits that make a frame wrong: "all" or "information"."""
        return self.link.count

    def rows(self) -> TableRows:
        return [
            {"at": point.at, "fer": point.fer}
            | dict(zip(("fer_low", "fer_high"), point.fer_interval, strict=True))
            | {"ber": point.ber}
            | {"worst_class": next(iter(point.shares), None), "doubts": " ".join(point.doubts)}
            for point in self.points
        ]

    def _caption(self) -> str:
        name = decoder_name(self.decoder)
        counted = f", {self.count} bits count" if self.count else ""
        return f"Estimated: {self.channel}, {name}{counted}; {self.confidence:.0%} intervals."

    def __repr__(self) -> str:
        rates = ", ".join(f"{point.at:g}: {_rate_text(point)}" for point in self.points)
        name = decoder_name(self.decoder)
        doubts = tuple(sorted({doubt for point in self.points for doubt in point.doubts}))
        return f"ErrorFloor({self.channel!r}, {name!r}, fer={{{rates}}}, doubts={doubts})"
