"""Shifts of product form: which factors are worth a trial."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any


def least_tried(
    lifts: Sequence[int], rows: int, form: str, tried: Sequence[Mapping[str, Any]]
) -> dict[str, int]:
    """The settings `lift` and `product` for shifts of this form, given those of earlier trials."""
    pairs = [(lift, factor) for lift in lifts for factor in factors(lift, rows, form)]
    if not pairs:
        return {"product": 0}
    counts = Counter((each.get("lift", lifts[0]), each.get("product")) for each in tried)
    lift, factor = min(pairs, key=counts.__getitem__)
    return {"lift": lift, "product": factor}


@cache
def factors(lift: int, rows: int, form: str) -> tuple[int, ...]:
    """For the setting `product`; none for the form "free". The "symmetric" ones give the code a
    further automorphism (Tasdighi and Boutillon, 2022), and there may be none."""
    if form == "free":
        return ()
    usable = [a for a in range(2, lift) if _spreads(a, lift, rows)]
    if form == "symmetric":
        return tuple(a for a in usable if _is_symmetric(a, lift, rows))
    return tuple(usable)


def _spreads(factor: int, lift: int, rows: int) -> bool:
    """Two rows whose multipliers differ by a large divisor of the lift would force 4-cycles."""
    multipliers = [0, *(pow(factor, power, lift) for power in range(rows - 1))]
    return all(
        math.gcd(x - y, lift) ** 2 <= lift
        for i, x in enumerate(multipliers)
        for y in multipliers[:i]
    )


def _is_symmetric(factor: int, lift: int, rows: int) -> bool:
    cyclic = pow(factor, rows - 1, lift) in (1, lift - 1)
    return cyclic or (rows == 3 and factor * (1 - factor) % lift == 1)
