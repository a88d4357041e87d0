"""Codes, channels and decoders whose frame error rates are known from other sources."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from experiments import _corpus
from objectives import Code, Decoder, InputError, Link

ARRAY = "the array code with 4 × 19 blocks of size 19"
ETHERNET = "10GBPS-ETHERNET_1723_2048.alist"
ANNEALED = Path(__file__).parent / "annealed"

MIN_SUM = Decoder("min-sum")
PLAIN_MIN_SUM = Decoder("min-sum", scale=1, iterations=100)
HALVED = Decoder("min-sum", scale=0.5, iterations=30)
LAYERED = Decoder("min-sum", schedule="layered", iterations=20)
LAYERED_30 = Decoder("min-sum", schedule="layered", iterations=30)
LAYERED_100 = Decoder("min-sum", schedule="layered", iterations=100, scale=0.825)
SUM_PRODUCT_100 = Decoder(schedule="layered", iterations=100)
LAYERED_15 = Decoder("min-sum", schedule="layered", iterations=15)
CHIP = replace(LAYERED, scale=1, offset=0.5, bits=6, step=0.5, posterior_bits=8)
COARSE = replace(LAYERED, bits=4, step=1, posterior_bits=6)
SIX_BITS = replace(LAYERED_15, bits=6, step=0.5, posterior_bits=8)
FIVE_BITS = replace(LAYERED_15, bits=5, step=1, posterior_bits=7)
FOUR_BITS = replace(LAYERED_15, bits=4, step=2, posterior_bits=6)
FINE = replace(SIX_BITS, step=0.25)
SATELLITE = replace(FINE, iterations=30, scale=1, offset=0.5)
MAJORITY = Decoder("majority")
INFORMATION = {"count": "information"}


@dataclass(frozen=True)
class Case:
    """`known` rests on so many `errors`."""

    code: str
    link: Link
    at: float
    known: float | None
    errors: int

    @property
    def is_available(self) -> bool:
        try:
            return bool(self.load().n)
        except (InputError, SystemExit):
            return False

    def load(self) -> Code:
        if self.code == ARRAY:
            blocks = [[np.roll(np.eye(19), i * j, axis=1) for j in range(19)] for i in range(4)]
            return Code(np.block(blocks), lift=19)
        own = ANNEALED / self.code
        return Code.load(own) if own.exists() else _corpus.load(self.code)


def _case(code: str, at: float, decoder: Decoder, known: float | None, **link: Any) -> Case:
    errors = link.pop("errors", 100)
    link.setdefault("count", "all")
    return Case(code, Link(decoder=decoder, **link), at, known, errors)


# From AFF3CT's reference curves.
PUBLISHED = {
    "wimax-3.5": _case("wimax:576,1/2", 3.5, PLAIN_MIN_SUM, 3.06e-6, **INFORMATION),
    "wimax-3.75": _case("wimax:576,1/2", 3.75, PLAIN_MIN_SUM, 1.09e-6, **INFORMATION),
    "wimax": _case("wimax:576,1/2", 4, PLAIN_MIN_SUM, 3.80e-7, **INFORMATION),
    "wimax-bsc": _case("wimax:576,1/2", 0.03, LAYERED_100, 4.12e-6, channel="bsc", **INFORMATION),
    "ccsds": _case("ccsds-tc:128", 5.5, Decoder(schedule="layered"), 1.12e-6, **INFORMATION),
    "ethernet-4.25": _case(ETHERNET, 4.25, HALVED, 1.18e-6, **INFORMATION),
    "ethernet-4.5": _case(ETHERNET, 4.5, HALVED, 4.06e-9, **INFORMATION),
    "dvbs2": _case("dvbs2:16200,8/9", 4.6, LAYERED_30, 2.45e-7, **INFORMATION),
    "dvbs2-3/4": _case("dvbs2:16200,3/4", 3.4, LAYERED_30, 6.99e-7, **INFORMATION),
    "wimax-sum-product": _case("wimax:576,1/2", 3.5, SUM_PRODUCT_100, 1.51e-6, **INFORMATION),
}

# From long plain simulations, but for "wifi-deep", which is from two other importance samplers.
SIMULATED = {
    "tanner": _case("tanner155", 5.5, MIN_SUM, 6.5e-7, errors=23),
    "weight-4": _case(ARRAY, 6.1, COARSE, 3.94e-7, errors=40),
    "irregular": _case("PEGirReg252x504", 4.1, CHIP, 7.88e-7, errors=40),
    "chip-bsc": _case("wifi:648,3/4", 0.0018, CHIP, 6.55e-7, errors=40, channel="bsc"),
    "no-lift": _case("mackay_96.3.963.txt", 6.3, MIN_SUM, 5.85e-7, errors=40),
    "fixed-point": _case("PEGReg252x504", 4, CHIP, 1.08e-6, errors=40),
    "punctured": _case("5g:2,16,12", 4.7, CHIP, 7.43e-7, errors=40, **INFORMATION),
    "high-rate": _case("wifi:648,5/6", 5.5, CHIP, 4.52e-7, errors=40),
    "sum-product": _case("tanner155", 5.9, Decoder(), 4.97e-7, errors=40),
    "majority": _case("tanner155", 0.0018, MAJORITY, 7.59e-7, errors=40, channel="bsc"),
    "wifi-deep": _case("wifi:648,5/6", 6, MIN_SUM, 9.5e-9),
}

UNKNOWN = {
    "deep": _case("wimax:576,1/2", 6.5, Decoder(), None),
    "ethernet": _case(ETHERNET, 5, CHIP, None),
    "margulis": _case("margulis:11", 2.8, Decoder(), None),
    "margulis-clip": _case("margulis:11", 2.8, Decoder(clip=10), None),
}

# From plain simulation, which `python -m experiments.floors simulate` repeats.
COVERAGE = {
    "annealed-wifi": _case("wifi.qc", 4.75, MIN_SUM, 1.75e-5, errors=279),
    "annealed-wimax": _case("wimax.qc", 3.4, CHIP, 3.61e-6, errors=309),
    "annealed-regular": _case("regular.qc", 3.5, CHIP, 7.34e-6, errors=694),
    "annealed-5g": _case("5g.qc", 3.8, MIN_SUM, 1.10e-5, errors=386, **INFORMATION),
    "5g-short": _case("5g:k=120,n=360", 3.6, LAYERED, 5.64e-6, errors=221, **INFORMATION),
    "5g-low-rate": _case("5g:k=40,n=300", 4.6, LAYERED, 2.49e-5, errors=509, **INFORMATION),
    "5g-rate-3/4": _case("5g:k=480,n=640", 4.6, CHIP, 6.02e-6, errors=409, **INFORMATION),
    "wifi-5/6": _case("wifi:1296,5/6", 4.5, CHIP, 3.99e-6, errors=252),
    "wimax-3/4": _case("wimax:576,3/4A", 6, COARSE, 6.47e-5, errors=1600),
    "ccsds-256": _case("ccsds-tc:256", 4.2, LAYERED, 1.98e-5, errors=791),
    "wifi-1/2": _case("wifi:648,1/2", 3.2, LAYERED, 5.44e-5, errors=617),
    "mackay-204": _case("mackay_204.33.484.alist", 5, Decoder(iterations=20), 2.52e-5, errors=943),
    "bsc-tanner": _case("tanner155", 0.0213, MIN_SUM, 2.19e-5, errors=1600, channel="bsc"),
    "bsc-wimax": _case("wimax:576,2/3A", 0.01, CHIP, 7.25e-6, errors=750, channel="bsc"),
    "bsc-majority": _case("PEGReg252x504", 0.006, MAJORITY, 4.50e-6, errors=296, channel="bsc"),
    "16qam": _case(
        "5g:k=200,n=400",
        5.9,
        CHIP,
        2.07e-5,
        errors=207,
        modulation="16qam",
        interleaver="5g",
        **INFORMATION,
    ),
    "64qam": _case(
        "wifi:648,3/4", 11.4, CHIP, 2.09e-5, errors=230, modulation="64qam", demapper="max-log"
    ),
    "rayleigh": _case("tanner155", 7.5, MIN_SUM, 2.64e-5, errors=228, channel="rayleigh"),
    "reads-3": _case("wifi:648,5/6", 5.8, CHIP, 4.22e-5, errors=256, reads=(-0.3, 0, 0.3)),
    "reads-2": _case("PEGReg252x504", 4.2, CHIP, 4.56e-5, errors=330, reads=(-0.35, 0.35)),
}

# From plain simulation, or at the lower rates from a separate program that tilts the channel.
LONG = {
    "pon-0.0145": _case("pon", 0.0145, LAYERED_15, 3.6e-4, errors=600, channel="bsc"),
    "pon-0.0125": _case("pon", 0.0125, LAYERED_15, 1.6e-8, errors=80, channel="bsc"),
    "flash-0.0036": _case("flash_9000.qc", 0.0036, FOUR_BITS, 2.2e-5, channel="bsc"),
    "flash-0.0026": _case("flash_9000.qc", 0.0026, FOUR_BITS, 3.1e-9, errors=80, channel="bsc"),
    "5g-384": _case("5g:1,384,6", 3.5, SIX_BITS, 2.9e-5, **INFORMATION),
}

# From plain simulation. Nothing in the estimator was chosen by its results on these.
LONG_COVERAGE = {
    "long-5g-3/4": _case(
        "5g:k=4224,n=5632",
        2.92,
        replace(SIX_BITS, posterior_bits=None),
        4.55e-5,
        errors=132,
        **INFORMATION,
    ),
    "long-5g-1/3": _case(
        "5g:k=1600,n=4800",
        1.27,
        replace(FINE, offset=0.5, scale=1),
        5.98e-5,
        **INFORMATION,
        errors=200,
    ),
    "long-16qam": _case(
        "5g:k=3000,n=4200", 5.76, SIX_BITS, 8.05e-5, modulation="16qam", **INFORMATION, errors=189
    ),
    "long-64qam": _case(
        "5g:k=3400,n=4080",
        10.83,
        replace(SIX_BITS, step=1),
        6.26e-5,
        modulation="64qam",
        demapper="max-log",
        **INFORMATION,
        errors=197,
    ),
    "long-reads": _case(
        "ccsds-c2", 4.41, FIVE_BITS, 5.91e-5, reads=(-0.3, 0, 0.3), **INFORMATION, errors=126
    ),
    "long-bsc": _case(
        "ccsds-c2", 0.0053, FOUR_BITS, 4.59e-5, errors=200, channel="bsc", **INFORMATION
    ),
    "long-margulis": _case(
        "margulis:13", 0.034, replace(FIVE_BITS, step=0.5), 3.01e-5, channel="bsc", errors=200
    ),
    "long-ar4ja": _case("ar4ja:4096,4/5", 3.32, LAYERED_15, 5.33e-5, **INFORMATION, errors=81),
    "long-dvbs2": _case("dvbs2:16200,5/6", 3.62, SIX_BITS, 5.86e-5, **INFORMATION, errors=200),
    "long-5g-25344": _case("5g:k=8448,n=25344", 1.34, FINE, 9.04e-5, **INFORMATION, errors=68),
}
