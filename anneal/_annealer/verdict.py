"""What the check at the end of a run for a decoder's floor found, and how that is said."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from anneal._archive import Archive
from objectives import FloorPoint

NOTABLE_SHARE = 0.02


@dataclass(frozen=True)
class FloorCheck:
    """Estimated frame error rates of the start and the best code, from samples of their own.

    `waterfall` is a point near the start's rate of 0.01, and both codes' simulated rates there.
    """

    start: float
    best: float
    start_interval: tuple[float, float]
    best_interval: tuple[float, float]
    doubts: tuple[str, ...]
    waterfall: dict[str, float] | None
    candidate: int
    blame: dict[str, Any] = field(default_factory=dict, repr=False)
    """For each code: `shares` (rows of a, b and share), `unexplained`, `culprits` and `doubts`."""
    at: float | None = None
    """The point of `start` and `best`. None stands for that of the run's settings."""
    fer: float | None = None
    gain: float | None = None
    """With `fer`, how much less Eb/N0 the best code needs for it, in dB. None if not found."""
    gain_interval: tuple[float, float] | None = None
    loss: float | None = None
    """How much more Eb/N0 it needs for a rate of 0.01."""
    required: dict[str, list[float]] | None = None
    """With `fer`, the point that "start" and "best" each need for it, and its interval's ends."""
    dropped: dict[str, Any] | None = None
    """If the start is returned: the `candidate` that was not shown to be better, and why."""

    def point(self, name: str, at: float) -> FloorPoint:
        """The estimate for "start" or "best", without its counts of samples."""
        blame: Any = self.blame.get(name, {})
        shares = {(a, b): share for a, b, share in blame.get("shares", ())}
        culprits = tuple((b, tuple(bits), share) for b, bits, share in blame.get("culprits", ()))
        rate, interval = getattr(self, name), getattr(self, f"{name}_interval")
        causes = {"doubts": blame.get("doubts", ()), "unexplained": blame.get("unexplained", 0)}
        return FloorPoint(at, rate, interval, shares, 0, 0, culprits=culprits, **causes)

    @property
    def better(self) -> bool:
        """Whether both estimates rest on failures, and their intervals lie apart."""
        if self.fer:
            return bool(self.gain_interval and self.gain_interval[0] > 0)
        return self.best > 0 and self.best_interval[1] < self.start_interval[0]

    @property
    def verdict(self) -> str:
        if self.dropped:
            return f"nothing better was found, so the result is the start: {self.dropped['why']}"
        if self.fer:
            return self._in_decibels(self.fer)
        if self.best_interval[0] > self.start_interval[1]:
            return (
                "the best code is WORSE than the start; keep the start, or give the run more time"
            )
        if not self.best or not self.start:
            return "no failure of one of the codes was sampled, so no gain is shown"
        if not self.better:
            return (
                "the best code is no better than the start as far as the estimates show, since the"
                " two cannot yet be told apart"
            )
        least = f"at least {in_words(self.start_interval[0] / self.best_interval[1])}"
        if self.blame and "unexplained" not in self.blame.get("best", ()):
            return (
                f"an earlier release found the best code's floor {least} times lower; its estimates"
                " can overstate a gain, so check this with `anneal compare`"
            )
        if "waterfall" in self.doubts:
            return f"the best code's floor is {least} times lower"
        ratio = in_words(self.start / self.best)
        return f"the best code's floor is about {ratio} times lower ({least})"

    def _in_decibels(self, fer: float) -> str:
        if self.gain is None or not self.gain_interval:
            return f"the check had too little time to follow both curves down to {rate_name(fer)}"
        low, high = self.gain_interval
        if not self.better:
            return (
                f"its gain at {rate_name(fer)} lies between {low:.2f} and {high:.2f} dB, so"
                f" {'it is worse' if high < 0 else 'the two cannot yet be told apart'}"
            )
        said = f"needs {self.gain:.2f} dB less at {rate_name(fer)} ({low:.2f} to {high:.2f})"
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


def stored_check(archive: Archive) -> FloorCheck | None:
    """If one was made of the candidate that is now the best."""
    facts: Mapping[str, Any] | None = archive.settings.get("floor_check")
    if not facts or not archive.best or facts["candidate"] != archive.best.index:
        return None
    fields: dict[str, Any] = {k: tuple(v) if isinstance(v, list) else v for k, v in facts.items()}
    return FloorCheck(**fields)
