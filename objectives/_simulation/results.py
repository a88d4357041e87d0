"""What a simulation returns."""

from dataclasses import dataclass, field

from objectives._simulation.decoder import Decoder
from objectives._simulation.link import Link
from objectives._stops import Stopped
from objectives._tabular import TableRows, Tabular


@dataclass(frozen=True)
class SimulatedPoint:
    """The error rates at one channel parameter. They are NaN if no frame was decoded."""

    at: float
    frames: int
    frame_errors: int
    fer: float
    fer_interval: tuple[float, float]
    """Holds the true rate with at least the stated confidence."""
    bit_errors: int
    ber: float
    """Among the bits that count."""
    ber_interval: tuple[float, float]
    """Approximate. It allows for bit errors coming in bursts, as far as bursts were seen."""
    seconds: float = field(compare=False)
    ended_by: Stopped
    classes: dict[tuple[int, int], int] = field(repr=False)
    """Failures by (a, b): a bits ended wrong or erased, and b checks have an odd number of them."""
    sets: dict[tuple[int, ...], int] = field(repr=False)
    """Failures by those bits themselves, for the 1,000 smallest sets of at most 64 bits."""
    caught: dict[tuple[int, int], int] = field(default_factory=dict, repr=False)
    """Failures by the (a, b) of the set that the decoder was caught in over its last iterations."""
    caught_sets: dict[tuple[int, ...], int] = field(default_factory=dict, repr=False)
    """The same by the bits themselves, limited as `sets` is."""

    def __repr__(self) -> str:
        counts = f"frame_errors={self.frame_errors}, frames={self.frames}"
        return f"SimulatedPoint(at={self.at:g}, fer={self.fer:.3g}, {counts})"


@dataclass(frozen=True)
class Simulation(Tabular):
    """One point for each channel parameter, with the settings that repeat them."""

    link: Link
    """With the bits that counted, and the interleaver that was used."""
    rate: float | None
    """What turned Eb/N0 into a noise level. None on the BEC and the BSC."""
    bit: int | None
    seed: int
    confidence: float
    points: tuple[SimulatedPoint, ...]
    """After Ctrl-C, the last one is ended by "interrupt" and later ones are left out."""

    @property
    def channel(self) -> str:
        return self.link.channel.name

    @property
    def decoder(self) -> str:
        """The decoder's name, or "peeling"."""
        return self.link.decoder_name

    @property
    def count(self) -> str:
        """The bits that make a frame wrong: "all" or "information"."""
        return str(self.link.count)

    @property
    def settings(self) -> Decoder | None:
        """The whole decoder. None for peeling, and for a decoder of your own."""
        decoder = self.link.decoder
        return decoder if isinstance(decoder, Decoder) and not self.link.peels else None

    def rows(self) -> TableRows:
        names = "at", "frames", "frame_errors", "fer"
        return [
            {name: getattr(point, name) for name in names}
            | dict(zip(("fer_low", "fer_high"), point.fer_interval, strict=True))
            | {"ber": point.ber}
            for point in self.points
        ]

    def _caption(self) -> str:
        counted = f"{self.count} bits count" if self.bit is None else f"bit {self.bit} counts"
        if self.link.outer:
            counted += f", and an outer code corrects {self.link.outer}"
        intervals = f"{self.confidence:.0%} intervals"
        return f"Simulated: {self.channel}, {self.decoder}; {counted}; {intervals}."

    def __repr__(self) -> str:
        rates = ", ".join(f"{point.at:g}: {point.fer:.3g}" for point in self.points)
        return f"Simulation({self.channel!r}, {self.decoder!r}, fer={{{rates}}})"
