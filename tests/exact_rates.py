"""Error rates of small codes on the BEC, summed exactly over every erasure pattern."""

from fractions import Fraction
from math import prod

import numpy as np


def failing_patterns(code, bit=None):
    """The masks of transmitted bits on whose erasure peeling fails."""
    unsent = sum(1 << v for v in (*code.punctured, *code.shortened))
    patterns = np.arange(1 << code.n)
    patterns = patterns[patterns & unsent == 0]
    left = patterns | sum(1 << v for v in code.punctured)
    rows = code.H.toarray() @ (1 << np.arange(code.n))
    while True:
        before = left.copy()
        for row in rows:
            left ^= np.where(np.bitwise_count(left & row) == 1, left & row, 0)
        if (left == before).all():
            return patterns[left > 0 if bit is None else left >> bit & 1 == 1]


def exact_rate(code, failing, eps):
    """A Fraction, for one probability or one for each bit."""
    sent = sorted(set(range(code.n)) - {*code.punctured, *code.shortened})
    if np.ndim(eps) == 0:
        p, counts = Fraction(eps), np.bincount(np.bitwise_count(failing)).tolist()
        return sum(count * p**w * (1 - p) ** (len(sent) - w) for w, count in enumerate(counts))
    weights = np.zeros(1 << code.n, object)
    weights[failing] = 1
    ratios = [Fraction(eps[v] if v in sent else 0).as_integer_ratio() for v in range(code.n)]
    for erased, whole in ratios:
        weights = weights[::2] * (whole - erased) + weights[1::2] * erased
    return Fraction(weights[0], prod(whole for _, whole in ratios))


def smallest_patterns(code, failing):
    sizes = np.bitwise_count(failing)
    masks = failing[sizes == sizes.min()].tolist() if len(failing) else []
    return tuple(sorted(tuple(v for v in range(code.n) if mask >> v & 1) for mask in masks))
