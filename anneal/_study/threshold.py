"""Density evolution on the erasure channel."""

import numpy as np

from objectives.internal import Distribution

_ERASURES = np.concatenate((np.geomspace(1e-9, 1e-3, 30), np.linspace(1e-3, 1, 2000)))


def bec_threshold(lambda_: Distribution, rho: Distribution) -> float:
    """The greatest erasure probability that iterative decoding of a long code survives.

    It is the least x / λ(1 − ρ(1 − x)) for 0 < x ≤ 1, here to about six places.

    >>> round(bec_threshold(((3, 1.0),), ((6, 1.0),)), 4)
    0.4294
    """
    x = _ERASURES
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        from_checks = sum(share * (1 - (1 - x) ** (degree - 1)) for degree, share in rho)
        from_variables = sum(share * from_checks ** (degree - 1) for degree, share in lambda_)
        return float(min(np.min(x / from_variables), 1))
