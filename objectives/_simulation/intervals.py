"""Confidence intervals for error rates."""

import math

from scipy.special import betainccinv, betaincinv, stdtrit


def rate_interval(
    errors: float, frames: int, confidence: float, *, ended_on_error: bool
) -> tuple[float, float]:
    """Return the exact equal-tailed interval for a run that ends at a count of errors or frames.

    After a fixed number of frames it is Clopper and Pearson's. If the count of errors ended the
    run, the frames are negative binomial: needing this many or more means at most `errors` − 1
    errors in `frames` − 1 frames, and the upper end comes from that.

    >>> [round(end, 4) for end in rate_interval(0, 1000, 0.95, ended_on_error=False)]
    [0.0, 0.0037]
    """
    tail, successes = (1 - confidence) / 2, frames - errors
    low = betaincinv(errors, successes + 1, tail) if errors else 0
    high = betainccinv(errors + (not ended_on_error), successes, tail) if successes > 0 else 1
    return float(low), float(high)


def burst_interval(
    total: int, squares: int, frames: int, bits: int, confidence: float
) -> tuple[float, float]:
    """Return an approximate interval for the bit error rate.

    `total` and `squares` sum each frame's count of wrong bits and its square. The errors are taken
    as equal bursts, of the one size that gives the same two sums. Where nearly all frames fail,
    that leaves no room above, so the upper end is at least that of Student's interval.
    """
    burst = squares / total if total else bits
    low, high = rate_interval(total / burst, frames, confidence, ended_on_error=False)
    if frames < 2:
        return low * burst / bits, 1.0
    variance = (frames * squares - total**2) / (frames * (frames - 1))
    reach = float(stdtrit(frames - 1, (1 + confidence) / 2)) * math.sqrt(variance / frames)
    return low * burst / bits, min(max(high * burst, total / frames + reach) / bits, 1.0)
