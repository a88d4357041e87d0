"""The plain search of csrc/plain/, and the definitions of the kinds applied to what it finds.

It exists to check the fast search, so it takes nothing from that.
"""

from __future__ import annotations

from collections.abc import Collection

import numpy as np
from scipy import sparse

from anneal._archive.layout import STOPPING
from objectives import Code, Family
from objectives.internal import calls

Members = tuple[int, ...]
# For each set, its open checks as the family counts them, and its transmitted bits.
Found = set[tuple[int, Members]]

_MOST_NUMBERS = 2**24


def plain_sets(
    code: Code,
    family: Family,
    max_size: int,
    steps: int,
    *,
    bits: Collection[int] = (),
    min_size: int = 0,
) -> Found | None:
    """None if that takes more than `steps` reads of an edge, about 10^8 of which take a second."""
    if (whole := _search(code, family, max_size, steps, bits)) is None:
        return None
    punctured = set(code.punctured)
    found = {
        (open_checks if family.by_class else family.least_open, tuple(sorted(sent)))
        for (open_checks, members), kept in zip(
            whole, _is_of_kind(code, family, whole), strict=True
        )
        if kept and len(sent := set(members) - punctured) >= min_size
    }
    if family.kind != "irreducible":
        return found
    if (stopping := plain_sets(code, STOPPING, max_size, steps, bits=bits)) is None:
        return None
    least: list[set[int]] = []
    for members in sorted((set(members) for _, members in stopping), key=len):
        if (steps := steps - 20 * len(least)) < 0:
            return None
        if not any(smaller < members for smaller in least):
            least.append(members)
    return {each for each in found if not any(map(set(each[1]).__gt__, least))}


def _search(
    code: Code, family: Family, max_size: int, steps: int, bits: Collection[int]
) -> list[tuple[int, list[int]]] | None:
    """Whole sets, with their punctured members."""
    rows, variables = code.H, np.arange(code.n)
    columns, output = rows.tocsc(), np.empty(min(steps // 8, _MOST_NUMBERS) + 256, np.int32)
    arrays = [a.astype(np.int32) for H in (columns, rows) for a in (H.indptr, H.indices)]
    flags = [np.isin(variables, list(some)) for some in (code.punctured, code.shortened, bits)]
    views = [calls.pointer(array) for array in (*arrays, *flags)]
    kind = family.by_class, family.by_class and family.kind != "codeword"
    limits = family.least_open, family.most_open, max_size, steps
    fields = code.n, code.m, *views, *kind, *limits, calls.pointer(output), len(output), 0
    if not calls.lib.la_plain_search(task := calls.ffi.new("la_plain *", fields)):
        return None
    numbers, at, sets = output[: task.used].tolist(), 0, []
    while at < len(numbers):
        end = at + 2 + numbers[at + 1]
        sets.append((numbers[at], numbers[at + 2 : end]))
        at = end
    return sets


def _is_of_kind(code: Code, family: Family, sets: list[tuple[int, list[int]]]) -> list[bool]:
    if not sets or family.kind in ("k-out", "irreducible", "codeword", "all"):
        return [True] * len(sets)
    starts = np.cumsum([0, *(len(members) for _, members in sets)])
    flat = np.array([bit for _, members in sets for bit in members])
    inside = sparse.csr_array((np.ones(len(flat), int), flat, starts), (len(sets), code.n))
    H = code.H.astype(int)
    on_check = inside @ H.T
    odd = on_check.copy()
    odd.data %= 2
    odd_checks = (odd @ H).tocoo()  # of each set, at each variable that has any
    degrees, owner, variable = np.diff(code.H.tocsc().indptr), odd_checks.row, odd_checks.col
    is_member = inside[owner, variable] > 0 if len(owner) else np.zeros(0, bool)
    even, good = degrees[variable] - odd_checks.data, np.ones(len(sets), bool)
    if family.kind in ("elementary", "leafless"):
        good[(on_check > 2).nonzero()[0]] = False
    if family.kind == "leafless":
        good &= inside @ (degrees < 2) == 0
        good[owner[is_member & (even < 2)]] = False
    if family.kind == "absorbing":
        good &= inside @ (degrees == 0) == 0
        good[owner[is_member & (even <= odd_checks.data)]] = False
    if family.kind == "fully-absorbing":
        good &= np.delete(degrees, code.shortened).all()
        good[owner[~np.isin(variable, code.shortened) & (even <= odd_checks.data)]] = False
    return list(good.tolist())
