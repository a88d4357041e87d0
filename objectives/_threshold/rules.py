"""What each decoder does to the densities of its messages."""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from objectives._channels.distribution import Reals
from objectives._errors import InputError
from objectives._simulation.decoder import Decoder
from objectives._threshold.ensemble import Ensemble
from objectives._threshold.grid import FINER, MARGIN, SUMMED, Rule, Spectra, interpolation

# Smaller chances, of one level and of an erasure, are taken for errors of the arithmetic.
LEAST_CHANCE, LEAST_ERASURE = 1e-7, 1e-14
# Min-sum's grid reaches so many times the mean size of the channel's wrong LLRs.
REACH, REACH_OF_SIGNS = 13, 5
LEAST_LEVELS, MOST_LEVELS, WORK = 18, 64, 100_000  # the last is for edges times levels squared
MOST_FIXED_LEVELS = 128
TANH_STEP, LEAST_TANH_REACH = 0.65, 12


class Erasures:
    """Peeling, whose only transforms are the chance of an erasure and its complement. On another
    channel it follows Bhattacharyya parameters, as sum-product does where errors are rare."""

    def spectrum(self, llrs: Reals, chances: Reals) -> Spectra:
        return np.array([chances @ np.exp(-llrs / 2)])

    def weighed(self, arrived: Spectra, messages: Spectra) -> Spectra:
        return arrived

    def to_checks(self, spectra: Spectra) -> Reals:
        return 1 - spectra

    def to_variables(self, transforms: Reals) -> Spectra:
        return np.where(transforms < 1 - LEAST_ERASURE, 1 - transforms, 0)

    def error_rates(self, spectra: Spectra) -> Reals:
        return spectra[:, 0]


class _MinSum(Rule):
    """A check multiplies the chances that its inputs pass each size, and the same chances with
    the wrong signs taken off."""

    def __init__(self, step: float, levels: int, finer: int, ensemble: Ensemble, roomy: bool):
        terms = int(ensemble.variables.degrees.max() + ensemble.copies.sum(axis=1).max())
        self._may_wrap = terms > SUMMED and not roomy
        super().__init__(step, levels, finer, SUMMED if self._may_wrap else max(terms, SUMMED))

    def answering(self, answers: Reals) -> Rule:
        """With this size of message for each of the `sizes` as the least that is heard."""
        borders = self.sizes[1:] / self.step - 0.5 / self._finer
        tails = np.eye(len(borders))
        if self._finer > 1:  # a few sizes tell the rest; most are small, as the least of many is
            tails = interpolation(np.sqrt(borders / self.levels) * self.levels, self.levels + 1)
            borders = np.arange(self.levels + 1) ** 2 / self.levels
        right, wrong = self.beyond(self.fine, borders), self.beyond(-self.fine, borders)
        half = -np.diff(np.pad(tails, ((0, 1), (0, 0))), axis=0).T / 2
        llrs = np.concatenate([answers[1:], -answers[1:]])
        chances = np.block([[half, half], [half, -half]])
        self.define(np.hstack([right + wrong, right - wrong]), llrs, chances)
        return self

    def to_checks(self, spectra: Spectra) -> Reals:
        tails = super().to_checks(spectra).reshape(len(spectra), 2, -1)
        if self._may_wrap and tails[:, 0, -1].min() < -0.01:
            raise OverflowError("wrong sums have wrapped round, and left a chance below 0")
        if self._finer == 1:  # a level that should stay empty can grow in each iteration
            chances = np.diff(tails[..., ::-1], prepend=0)
            tails = np.where(abs(chances) > LEAST_CHANCE, chances, 0).cumsum(axis=2)[..., ::-1]
            nonzero = tails[:, :1, :1]
            tails /= np.where(nonzero > 1 - 10 * LEAST_CHANCE, nonzero, 1)
        return tails.reshape(len(spectra), -1)

    @property
    def sizes(self) -> Reals:
        return np.linspace(0, self.levels * self.step, self.levels * self._finer + 1, dtype=float)


class _Votes(_MinSum):
    """The rules of csrc/decoders/gallager_b.h, with the true error rates. A vote is two steps."""

    def __init__(self, ensemble: Ensemble, adaptive: bool) -> None:
        degrees = ensemble.variables.degrees
        super().__init__(0.5, 2, 1, ensemble, roomy=True)
        self.answering(np.sign(self.sizes))
        self._ensemble, self._unknown = ensemble, ensemble.shares.sum(axis=1)
        self._heaviest = np.maximum(degrees - 1.5, 1.5) if adaptive else None

    def spectrum(self, llrs: Reals, chances: Reals) -> Spectra:
        return super().spectrum(np.sign(llrs), chances)

    def weighed(self, arrived: Spectra, messages: Spectra) -> Spectra:
        right, wrong = self._signs(arrived)
        right = right - (1 - self._unknown)
        weights = np.full(len(arrived), 1.5)
        if self._heaviest is not None:
            bits, checks = self._ensemble.variables.counts, self._ensemble.checks
            edges = np.bincount(checks.kinds, checks.times)
            vote = _log_odds(*(edges @ chances for chances in self._signs(messages)))
            ratio = _log_odds(bits @ right, bits @ wrong) / max(vote, 1e-9)
            weights = np.minimum(math.floor(ratio) + 0.5, self._heaviest)
        spectra = right[:, None] * (self.atoms(2 * weights) - 1) + self._unknown[:, None]
        return np.asarray(spectra + wrong[:, None] * (self.atoms(-2 * weights) - 1))

    def _signs(self, spectra: Spectra) -> tuple[Reals, Reals]:
        """The chances of a right one and of a wrong one."""
        both, excess = self.to_checks(spectra)[:, :: self.levels].T
        return (both + excess) / 2, (both - excess) / 2


def _log_odds(right: Any, wrong: Any) -> float:
    return math.log(max(right, 1e-12) / max(wrong, 1e-12))


@lru_cache(1)
def _sum_product(check_degree: float, clip: float) -> Rule:
    """A check multiplies tanh(LLR / 2), and so the means of its powers. The power e^x / 2 rises
    from 0 to 1 near the LLR x, so one odd and one even power for each step tell the density."""
    reach = max(LEAST_TANH_REACH, 3 * math.log(check_degree))
    levels = math.ceil(reach / TANH_STEP)
    rule = Rule(TANH_STEP, levels, FINER, SUMMED + 1)  # a sum of -x has a chance below e^-x
    halves = np.round(np.exp(np.linspace(0, levels * TANH_STEP, levels + MARGIN)) / 4)
    even = 2 * np.maximum(halves, np.arange(1, len(halves) + 1))
    llrs, powers = rule.fine * TANH_STEP, np.concatenate([even, even - 1])
    chances = np.linalg.pinv(np.tanh(llrs / 2)[:, None] ** powers, 1e-7)
    rule.define(np.tanh(llrs.clip(-clip, clip) / 2)[:, None] ** powers, llrs, chances)
    return rule


def _min_sum(
    decoder: Decoder, ensemble: Ensemble, llrs: Reals, chances: Reals, roomy: bool
) -> Rule:
    clip, scale, offset = decoder.clip or math.inf, decoder.scale or 1, decoder.offset or 0
    wrong = chances[:, None] * (llrs < 0) + 1e-300
    copies = ensemble.copies.sum(axis=1) @ ensemble.shares.mean(axis=0)
    reach = REACH * np.average(abs(llrs), weights=wrong) * math.sqrt(max(copies, 1))
    if decoder.bits and decoder.step:
        most, step = 2 ** (decoder.bits - 1) - 1, decoder.step
        levels = min(most, math.ceil(reach / step))
        if levels <= MOST_FIXED_LEVELS:
            least = np.minimum(np.arange(levels + 1), np.rint(clip / step))
            answers = (least * round(256 * scale) + 128) // 256 - round(offset / step)
            return _MinSum(step, levels, 1, ensemble, roomy).answering(step * answers.clip(0))
        clip = min(clip, most * step)  # so fine a step is as good as floating point
    levels = int(np.clip(math.sqrt(WORK / len(ensemble.checks.kinds)), LEAST_LEVELS, MOST_LEVELS))
    if len(np.unique(llrs)) <= 3:  # no density is smooth, so the LLRs must lie on a finer grid
        unit = max(levels // 3, 12)
        rule = _MinSum(abs(llrs).max() / unit, REACH_OF_SIGNS * unit, 1, ensemble, roomy)
    else:
        rule = _MinSum(reach / levels, levels, FINER, ensemble, roomy)
    return rule.answering((np.minimum(rule.sizes, clip) * scale - offset).clip(0))


def rule_of(decoder: Decoder, ensemble: Ensemble, llrs: Reals, chances: Reals, roomy: bool) -> Rule:
    """On a grid that suits the channel, whose signed `llrs` have a column for each place.

    Unless it is `roomy`, which is slower, the rule may raise OverflowError when it is used.
    """
    if decoder.name == "sum-product":
        return _sum_product(ensemble.checks.degrees.max(), decoder.clip or math.inf)
    if decoder.name in ("gallager-b", "majority"):
        return _Votes(ensemble, adaptive=decoder.name == "gallager-b")
    if decoder.name == "min-sum":
        return _min_sum(decoder, ensemble, llrs, chances, roomy)
    raise InputError(f"density evolution has no rule for the decoder {decoder.name}")
