"""`threshold`: checks its arguments, and bisects on the channel."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from objectives import _values as values
from objectives._arguments import whole_number
from objectives._channels.base import KNOWN_LLR, Channel
from objectives._channels.distribution import LlrDistribution, Reals
from objectives._channels.table import channel_of
from objectives._code import Code, checked_code
from objectives._errors import InputError
from objectives._graph import Integers
from objectives._simulation.decoder import MAX_ITERATIONS, Decoder, checked_decoder
from objectives._simulation.link import Link, link_of
from objectives._simulation.transmission import Transmission
from objectives._threshold.ensemble import Ensemble, of_code, of_degrees, of_protograph
from objectives._threshold.evolution import Evolution
from objectives._threshold.grid import Rule
from objectives._threshold.reciprocal import Approximation
from objectives._threshold.rules import LEAST_TANH_REACH, Erasures, rule_of

ERROR_RATE = 1e-3  # with many bits of degree 2, scaled min-sum never reaches 0
# An error rate that must vanish is followed so much further, and then tested for stability.
VANISHING, VANISHING_ERASURES = 1e-2, 1e-4
LEAST_ERROR_RATE = 1e-7
LEAST_PROBABILITY = 1e-5  # of a channel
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
    link: Link
    """With the count and the interleaver that were used."""
    iterations: int | None
    method: str
    ensemble: str
    """What the result is for: a "base graph" or a "degree distribution"."""
    vanishing: bool
    """Whether success means that the bit error rate vanishes, and not only falls below 0.001."""

    @property
    def channel(self) -> str:
        return self.link.channel.name

    @property
    def decoder(self) -> Decoder | None:
        """None for peeling."""
        return None if self.link.peels else cast(Decoder, self.link.decoder)


def threshold(
    code: Code | None = None,
    channel: Link | Channel | str = "awgn",
    *,
    regular: Any = None,
    lambda_: Any = None,
    rho: Any = None,
    protograph: Any = None,
    punctured: Iterable[int] = (),
    decoder: Decoder | str | None = None,
    iterations: int | None = None,
    count: str | None = None,
    modulation: str | None = None,
    demapper: str | None = None,
    interleaver: str | None = None,
    reads: Iterable[float] | None = None,
) -> Threshold:
    """The noisiest channel on which ever longer codes of an ensemble are decoded.

    The ensemble is a code's base graph (or its degrees, if it is not lifted), a `regular` pair of
    degrees, the edge shares `lambda_` and `rho` by degree, or a `protograph` that counts the edges
    between nodes, with its `punctured` columns. `channel` may be a Link, whose settings the other
    keywords replace. The decoder's own limit on iterations is not used: there is none unless
    `iterations` is given. docs/threshold.md says what counts as success.

    >>> found = threshold(regular=(3, 6), channel="bec")
    >>> round(found.threshold, 4), round(found.capacity, 4)
    (0.4294, 0.5)
    """
    settings = {"modulation": modulation, "demapper": demapper, "interleaver": interleaver}
    built_in = None if decoder is None else checked_decoder(decoder)
    link = link_of(channel, decoder=built_in, count=count, reads=reads, **settings)
    built_in = checked_decoder(cast(Decoder, link.decoder))
    if link.outer:
        raise InputError("a threshold is for ever longer codes, so it takes no outer code")
    if built_in.posterior_bits:
        raise InputError("density evolution cannot saturate the totals; leave out --posterior-bits")
    if iterations is not None:
        iterations = whole_number(iterations, "iterations", 1, MAX_ITERATIONS)
    ensemble, link = _ensemble(link, code, regular, lambda_, rho, protograph, punctured)
    criteria = _Criteria(ensemble, link.channel, built_in, iterations)

    capacity, found, method = criteria.capacity, None, "density evolution"
    if capacity is not None and criteria.decodes_without_noise():
        if criteria.is_approximable:
            found, method = criteria.approximated(capacity), "reciprocal channel approximation"
        else:
            found = _noisiest(link.channel, criteria.succeeds, capacity, 0.1 if link.peels else 1)
    if found is not None and criteria.must_vanish and not criteria.is_stable(found):
        found = _noisiest(link.channel, criteria.is_stable, found, precision=0.1)
        method = "the stability condition"
    if found is not None and criteria.needs_no_code(found):
        found = None
    kind = "base graph" if ensemble.base else "degree distribution"
    return Threshold(
        found, capacity, ensemble.rate, link, iterations, method, kind, criteria.must_vanish
    )


def _ensemble(
    link: Link,
    code: Code | None,
    regular: Any,
    lambda_: Any,
    rho: Any,
    table: Any,
    punctured: Iterable[int],
) -> tuple[Ensemble, Link]:
    """With the link in which nothing is left to decide."""
    punctured = values.bits(punctured, "punctured")
    given = [each is not None for each in (code, regular, lambda_, table)]
    if sum(given) != 1 or (lambda_ is None) != (rho is None):
        raise InputError(
            "give exactly one of a code, --regular, --lambda with --rho, and --protograph"
        )
    if punctured and table is None:
        raise InputError("punctured needs a protograph; a Code has its own bits")
    if code is not None:
        link = link.for_codes(checked_code(code))
        # The bits have the same places on the BSC, where a code may also repeat them.
        placed = replace(link, channel=channel_of("bsc")) if link.peels else link
        return of_code(Transmission.of(code, placed)), link
    if link.count == "information" or link.interleaver == "5g":
        flag = "--interleaver 5g" if link.interleaver == "5g" else "--count information"
        raise InputError(f"{flag} needs a code, since an ensemble's bits have no order")
    link = replace(link, count="all", interleaver=link.interleaver or "none")
    if table is not None:
        return of_protograph(values.protograph(table, "the protograph"), punctured), link
    if regular is not None:
        lambda_, rho = ({degree: 1} for degree in values.degree_pair(regular, "regular"))
    return of_degrees(values.distribution(lambda_, "lambda"), values.distribution(rho, "rho")), link


class _Criteria:
    """What is asked at each point of the channel."""

    def __init__(
        self, ensemble: Ensemble, channel: Channel, decoder: Decoder, iterations: int | None
    ) -> None:
        self._ensemble, self._channel, self._decoder = ensemble, channel, decoder
        self._iterations = iterations or UNLIMITED
        is_exact = decoder.name == "sum-product" and (decoder.clip or math.inf) >= LEAST_TANH_REACH
        layers = _layers(ensemble, decoder)
        self.capacity = _noisiest(channel, self._has_capacity, precision=0.05)
        self.must_vanish = not iterations and (channel.erases or is_exact)
        if self.must_vanish and self.capacity is not None and self._has_floor(self.capacity):
            self.must_vanish = False
        # These decoders end in the same state under every schedule.
        self._layers = None if self.must_vanish else layers
        is_plain = channel == channel_of("awgn") and not decoder.clip
        is_uniform = bool(ensemble.base) and np.isin(ensemble.shares, (0, 1)).all()
        self.is_approximable = self.must_vanish and is_plain and is_uniform

    def _has_capacity(self, at: float) -> bool:
        llrs, chances = self._signed_llrs(at)
        loss = chances @ np.logaddexp(0, -llrs).mean(axis=1) / math.log(2)
        return bool(1 - loss >= self._ensemble.rate)

    def succeeds(self, at: float, roomy: bool = False) -> bool:
        ensemble, (llrs, chances) = self._ensemble, self._signed_llrs(at)
        rule: Rule | Erasures = Erasures()
        if not self._channel.erases:
            rule = rule_of(self._decoder, ensemble, llrs, chances, roomy)
        try:
            evolution = Evolution(ensemble, rule, llrs, chances)
            return evolution.succeeds(self._iterations, self._wanted(llrs, chances), self._layers)
        except OverflowError:
            return self.succeeds(at, roomy=True)

    def decodes_without_noise(self) -> bool:
        """If it does not, some messages stay exactly 0 on every channel. `succeeds` cannot tell,
        since on a good channel its rounding errors would grow out of them into decoded bits."""
        evolution = Evolution(self._ensemble, Erasures(), np.array([[KNOWN_LLR]]), np.ones(1))
        return evolution.succeeds(UNLIMITED, ERROR_RATE, None)

    def needs_no_code(self, at: float) -> bool:
        """Whether the channel's own errors are too rare to tell that decoding removes any."""
        llrs, chances = self._signed_llrs(at)
        return bool(chances @ (llrs <= 0).mean(axis=1) < 5 * LEAST_ERROR_RATE)

    def _has_floor(self, at: float) -> bool:
        llrs = self._signed_llrs(at)
        return Evolution(self._ensemble, Erasures(), *llrs).floor() > self._wanted(*llrs)

    def is_stable(self, at: float) -> bool:
        return Evolution(self._ensemble, Erasures(), *self._signed_llrs(at)).is_stable()

    def approximated(self, capacity: float) -> float | None:
        ensemble = self._ensemble
        assert ensemble.base
        gains = np.where(
            ensemble.shares.any(axis=1),
            ensemble.shares @ ensemble.copies[:, 0],
            Approximation.KNOWN_GAIN,
        )
        error_rate = self._wanted(*self._signed_llrs(capacity))
        guide = Approximation(gains, ensemble.counted > 0, UNLIMITED, error_rate)
        needed = guide.needed(ensemble.base)
        return needed - 10 * math.log10(2 * ensemble.rate) if needed < math.inf else None

    def _wanted(self, llrs: Reals, chances: Reals) -> float:
        """The error rate that counts as success. The channel's own says nothing of the code."""
        own = float(chances @ (llrs <= 0).mean(axis=1))
        wanted = min(ERROR_RATE, own / 10)
        if self.must_vanish:
            wanted *= VANISHING_ERASURES if self._channel.erases else VANISHING
        return max(wanted, LEAST_ERROR_RATE)

    def _signed_llrs(self, at: float) -> tuple[Reals, Reals]:
        """A column for each place in a symbol, and the chance of each row."""
        if self._channel.erases:
            return np.array([[0], [KNOWN_LLR]]), np.array([at, 1 - at])
        table = LlrDistribution(self._channel, at, self._ensemble.rate)
        if p := table.crossover:
            return math.log(1 / p - 1) * np.array([[-1], [1]]), np.array([p, 1 - p])
        return table.llrs.astype(float), np.exp(table.log_chances)


def _layers(ensemble: Ensemble, decoder: Decoder) -> Integers | None:
    """The base graph's rows in the order of the layered schedule, if that is the decoder's."""
    if decoder.schedule != "layered":
        return None
    rows = np.arange(ensemble.base.m if ensemble.base else 0)
    if not isinstance(decoder.order, tuple):
        return rows[::-1] if decoder.order == "reverse" else rows
    if len(decoder.order) != len(rows):
        raise InputError(
            f"the order names {len(decoder.order)} rows, but a threshold can only order the rows of"
            f" a base graph, and this ensemble has {len(rows) or 'none'}"
        )
    return np.array(decoder.order)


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
            if good < LEAST_PROBABILITY:
                return None
            bad = good
        close = SHARE_PRECISION * precision * bad
    while abs(good - bad) > close:
        middle = (good + bad) / 2
        good, bad = (middle, bad) if works(middle) else (good, middle)
    return (good + bad) / 2
