"""What the check at the end of a run for a decoder's floor found, and how that is said."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from objectives import FloorPoint

NOTABLE_SHARE = 0.02


@dataclass(frozen=True)
class FloorCheck:
    """Estimates for the start and the best code, from samples that took no part in the choice."""

    start: float | None
    """The start's FER at the point `at`. If it is not known, its interval is an upper limit."""
    best: float | None
    start_interval: tuple[float, float]
    best_interval: tuple[float, float]
    doubts: tuple[str, ...]
    waterfall: dict[str, float] | None
    """A point near the start's FER of 0.01, and both codes' simulated FERs there."""
    candidate: int
    blame: dict[str, Any] = field(default_factory=dict, repr=False)
    """For each code: `shares` (rows of a, b and share), `unexplained`, `culprits` and `doubts`."""
    at: float = math.nan
    fer: float | None = None
    """The frame error rate that the run aimed at, unless it aimed at `ber` or at one point."""
    ber: float | None = None
    gain: float | None = None
    """How much less Eb/N0 the best code needs for that error rate, in dB. None if not found."""
    gain_interval: tuple[float, float] | None = None
    loss: float | None = None
    """How much more Eb/N0 it needs for a FER of 0.01."""
    required: dict[str, list[float]] | None = None
    """The point that "start" and "best" each need for that error rate, and its interval's ends."""
    dropped: dict[str, Any] | None = None
    """If the start is returned: the `candidate` that came closest, and `why` it lost."""
    caveat: str | None = None

    @property
    def target(self) -> str | None:
        """The error rate that the run aimed at, as in "FER 1e-8"."""
        if self.fer:
            return f"FER {rate_name(self.fer)}"
        return f"BER {rate_name(self.ber)}" if self.ber else None

    @property
    def confirmed(self) -> bool:
        """Whether the gain's interval lies above 0, or at one point the two intervals lie apart."""
        if self.target:
            return bool(self.gain_interval and self.gain_interval[0] > 0)
        return self.best_interval[1] < self.start_interval[0]

    better = confirmed

    @property
    def is_no_better(self) -> bool:
        """Whether the estimates show that. If this is false too, they cannot tell."""
        if self.target:
            return bool(self.gain_interval and self.gain_interval[1] <= 0)
        return self.best_interval[0] >= self.start_interval[1]

    @property
    def verdict(self) -> str:
        if self.dropped:
            return f"nothing better was found, so the result is the start: {self.dropped['why']}"
        words = self._in_decibels() if self.target else self._at_one_point()
        if not self.confirmed and not self.is_no_better:
            words = f"the best code is unconfirmed: {words}; a longer --check may tell more"
        return f"{words}; {self.caveat}" if self.caveat else words

    def point(self, name: str) -> FloorPoint:
        """The estimate for "start" or "best", without its counts of samples."""
        blame: Any = self.blame.get(name, {})
        return FloorPoint(
            at=self.at,
            fer=getattr(self, name),
            fer_interval=getattr(self, f"{name}_interval"),
            shares={(a, b): share for a, b, share in blame.get("shares", ())},
            samples=0,
            failures=0,
            doubts=blame.get("doubts", ()),
            culprits=tuple((b, tuple(bits), x) for b, bits, x in blame.get("culprits", ())),
            unexplained=blame.get("unexplained", 0),
        )

    def for_start(self, start: int, why: str) -> FloorCheck:
        """The same check, once the start has become the result."""
        needed, causes = (self.required or {}).get("start"), self.blame.get("start")
        return replace(
            self,
            best=self.start,
            best_interval=self.start_interval,
            waterfall=None,
            candidate=start,
            blame={"start": causes, "best": causes} if causes else {},
            gain=0.0 if self.target else None,
            gain_interval=(0.0, 0.0) if self.target else None,
            loss=0.0,
            required={"start": needed, "best": needed} if needed else None,
            dropped={"candidate": self.candidate, "why": why},
        )

    def _at_one_point(self) -> str:
        if self.is_no_better:
            return "its FER is higher than the start's"
        if not self.confirmed:
            return "its FER and the start's cannot yet be told apart"
        least = f"at least {in_words(self.start_interval[0] / self.best_interval[1])}"
        if not (self.start and self.best):
            return f"the best code's floor is {least} times lower"
        ratio = in_words(self.start / self.best)
        return f"the best code's floor is about {ratio} times lower ({least})"

    def _in_decibels(self) -> str:
        target = rate_name(self.fer) if self.fer else f"a {self.target}"
        if self.gain is None or not self.gain_interval:
            return f"the check had too little time to follow both curves down to {target}"
        low, high = self.gain_interval
        if not self.confirmed:
            return f"its gain at {target} lies between {low:.2f} and {high:.2f} dB"
        said = f"needs {self.gain:.2f} dB less at {target} ({low:.2f} to {high:.2f})"
        if self.loss is not None:
            said += f", and {abs(self.loss):.2f} dB {'more' if self.loss > 0 else 'less'} at 1e-2"
        return f"the best code {said}"


def blamed_classes(points: Iterable[FloorPoint], most: int) -> list[tuple[int, int]]:
    """Up to `most` classes of each point, those with a notable share, the greatest first."""
    blamed = (
        pair
        for point in points
        for pair in sorted(point.shares, key=point.shares.__getitem__, reverse=True)[:most]
        if point.shares[pair] >= NOTABLE_SHARE
    )
    return list(dict.fromkeys(blamed))


def rate_name(rate: float) -> str:
    """As in 1e-8 or 2.5e-6."""
    digits, exponent = f"{rate:.2e}".split("e")
    return f"{float(digits):g}e{int(exponent)}"


def in_words(factor: float) -> str:
    """Two digits are all that an estimate holds."""
    return f"{float(f'{factor:.2g}'):,.10g}" if factor < 1e7 else f"{factor:.0e}"
