"""`threshold`: checks its arguments, and bisects on the channel."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from objectives import _values as values
from objectives._arguments import whole_number
from objectives._channels.base import KNOWN_LLR, Channel
from objectives._channels.distribution import LlrDistribution, Reals
from objectives._channels.table import channel_of
from objectives._code import Code, checked_code
from objectives._errors import InputError
from objectives._simulation.decoder import MAX_ITERATIONS, Decoder, checked_decoder
from objectives._threshold.ensemble import KNOWN, Ensemble, of_code, of_degrees, of_protograph
from objectives._threshold.evolution import Evolution
from objectives._threshold.reciprocal import KNOWN_GAIN, Approximation
from objectives._threshold.rules import rule_of

ERROR_RATE = 1e-3  # with many bits of degree 2, scaled min-sum never reaches 0
ERASURE_RATE = 1e-7
UNLIMITED = 10_000  # iterations
DECIBEL_PRECISION, SHARE_PRECISION = 0.004, 4e-4  # the second is a share of a probability


@dataclass(frozen=True)
class Threshold:
    """Both points are an Eb/N0 in dB, or a crossover or erasure probability."""

    threshold: float | None
    """None if decoding succeeds on no channel."""
    capacity: float | None
    """The noisiest channel on which any code of this rate can work. None if there is none."""
    rate: float
    channel: str
    decoder: Decoder | None
    """None for peeling."""
    iterations: int | None
    method: str


def threshold(
    code: Code | None = None,
    channel: str | Channel = "awgn",
    *,
    regular: Any = None,
    lambda_: Any = None,
    rho: Any = None,
    protograph: Any = None,
    punctured: Iterable[int] = (),
    decoder: Decoder | str = "sum-product",
    iterations: int | None = None,
    modulation: str | None = None,
    demapper: str | None = None,
    interleaver: str | None = None,
    reads: Iterable[float] | None = None,
) -> Threshold:
    """The noisiest channel on which ever longer codes of an ensemble are decoded.

    The ensemble is a code's base graph (or its degrees, if it is not lifted), a `regular` pair of
    degrees, the edge shares `lambda_` and `rho` by degree, or a `protograph` that counts the edges
    between nodes, with its `punctured` columns. Decoding succeeds if the bit error rate falls below
    0.001 within `iterations`, or at all if that is None. The decoder's own limit is not used.

    >>> found = threshold(regular=(3, 6), channel="bec")
    >>> round(found.threshold, 4), round(found.capacity, 4)
    (0.4294, 0.5)
    """
    ensemble = _ensemble(code, regular, lambda_, rho, protograph, punctured)
    settings = {"modulation": modulation, "demapper": demapper, "interleaver": interleaver}
    link = channel_of(channel, reads=reads, **settings)
    used = None if link.erases else checked_decoder(decoder)
    if iterations is not None:
        iterations = whole_number(iterations, "iterations", 1, MAX_ITERATIONS)
        if used and used.schedule != "flooding":
            raise InputError("a threshold for so many iterations needs the flooding schedule")
    rate, most = ensemble.rate, iterations or UNLIMITED

    def has_capacity(at: float) -> bool:
        llrs, chances = _signed_llrs(link, at, rate)
        return bool(1 - chances @ np.logaddexp(0, -llrs) / math.log(2) >= rate)

    capacity = _noisiest(link, has_capacity, precision=0.05)
    if (found := _approximated(ensemble, link, used, most)) is not None:
        return Threshold(
            found, capacity, rate, link.name, used, iterations, "reciprocal channel approximation"
        )
    evolution = Evolution(ensemble, rule_of(used))

    def succeeds(at: float) -> bool:
        llrs, chances = _signed_llrs(link, at, rate)
        # A channel that is itself so good says nothing of the code.
        wanted = min(ERROR_RATE, max(float(chances @ (llrs <= 0)) / 10, ERASURE_RATE))
        if link.erases:
            wanted = (wanted if iterations else ERASURE_RATE) / 2  # an erasure is half an error
        return evolution.succeeds(llrs, chances, most, wanted)

    found = _noisiest(link, succeeds, capacity, precision=0.1 if link.erases else 1)
    return Threshold(found, capacity, rate, link.name, used, iterations, "density evolution")


def _ensemble(
    code: Code | None, regular: Any, lambda_: Any, rho: Any, table: Any, punctured: Iterable[int]
) -> Ensemble:
    punctured = values.bits(punctured, "punctured")
    given = [each is not None for each in (code, regular, lambda_, table)]
    if sum(given) != 1 or (lambda_ is None) != (rho is None):
        raise InputError(
            "give exactly one of a code, --regular, --lambda with --rho, and --protograph"
        )
    if table is not None:
        return of_protograph(values.protograph(table, "the protograph"), punctured)
    if punctured:
        raise InputError("punctured needs a protograph; a Code has its own bits")
    if code is not None:
        return of_code(checked_code(code))
    if regular is not None:
        lambda_, rho = ({degree: 1} for degree in values.degree_pair(regular, "regular"))
    return of_degrees(values.distribution(lambda_, "lambda"), values.distribution(rho, "rho"))


def _signed_llrs(channel: Channel, at: float, rate: float) -> tuple[Reals, Reals]:
    """With their chances. The bits of a symbol are pooled, as behind a random interleaver."""
    if channel.erases:
        return np.array([0, KNOWN_LLR]), np.array([at, 1 - at])
    table = LlrDistribution(channel, at, rate)
    if p := table.crossover:
        return math.log(1 / p - 1) * np.array([-1, 1]), np.array([p, 1 - p])
    width = table.llrs.shape[1]
    return table.llrs.ravel().astype(float), np.exp(table.log_chances).repeat(width) / width


def _approximated(
    ensemble: Ensemble, channel: Channel, decoder: Decoder | None, iterations: int
) -> float | None:
    base, sendings = ensemble.base, ensemble.sendings
    plain = channel == channel_of("awgn") and decoder and decoder.name == "sum-product"
    uniform = all(len(each) == 1 for each in sendings)
    if not (base and plain and decoder and uniform) or decoder.clip:
        return None
    times = np.array([min(each) for each in sendings])
    gains = np.where(times == KNOWN, KNOWN_GAIN, times)
    needed = Approximation(gains, times != KNOWN, iterations, ERROR_RATE).needed(base)
    return needed - 10 * math.log10(2 * ensemble.rate) if needed < math.inf else None


def _noisiest(
    channel: Channel,
    works: Callable[[float], bool],
    noisiest: float | None = None,
    precision: float = 1,
) -> float | None:
    """It moves away from the noisy end in growing strides, and then bisects."""
    axis = channel.axis
    if axis.in_decibels:
        bad, end = axis.floor_span if noisiest is None else (noisiest, axis.floor_span[1])
        stride, close = 1.0, DECIBEL_PRECISION * precision
        while not works(good := min(bad + stride, end)):
            if good == end:
                return None
            bad, stride = good, 2 * stride
    else:
        bad = noisiest or (1.0 if channel.erases else 0.5)
        while not works(good := bad / 2):
            if good < ERASURE_RATE * 100:
                return None
            bad = good
        close = SHARE_PRECISION * precision * bad
    while abs(good - bad) > close:
        middle = (good + bad) / 2
        good, bad = (middle, bad) if works(middle) else (good, middle)
    return (good + bad) / 2
