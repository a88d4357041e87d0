"""The fast search against the plain one, on seeded structured codes of 20 to 100 bits.

    python -m experiments.crosscheck [CODES [FIRST_SEED]]

Each code gets one question, with every option drawn at random, which both CPU paths answer. The
size is the largest that the plain search affords. It exits 1 at the end if any answer differed.
"""

import os
import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import combinations
from tempfile import TemporaryDirectory
from typing import Any
from unittest.mock import patch

import numpy as np
from numpy.typing import NDArray

from anneal._verification.plain import Found, Members, plain_sets
from objectives import (
    Code,
    Family,
    bit_distances,
    stopping_distance,
    trapping_classes,
    trapping_sets,
    uniform_distance,
)
from objectives._exhaustion import deepening, each_bit, forecast, symmetry
from objectives._exhaustion.queries import CLASS_KINDS
from objectives._exhaustion.question import Question

Random = np.random.Generator
Matrix = NDArray[np.bool_]

LEAST_BITS, MOST_BITS = 20, 100
STEPS = 3 * 10**6
LARGEST_SIZE = 16


def _circulant(lift: int, shifts: Any) -> Matrix:
    return np.isin((np.arange(lift) - np.arange(lift)[:, None]) % lift, np.mod(shifts, lift))


def composite_lift(random: Random) -> tuple[Matrix, int]:
    """Shifts that share a factor with the lift give short orbits and several components."""
    lift = int(random.choice([4, 6, 8, 9, 10, 12, 15, 16, 18, 20]))
    columns = int(random.integers(max(-(-LEAST_BITS // lift), 2), MOST_BITS // lift + 1))
    rows, step = int(random.integers(2, max(columns * 2 // 3, 2) + 1)), random.choice([1, 1, 2, 3])
    weights = random.random((rows, columns)).argsort(axis=0) < random.choice([2, 3, 3, 4], columns)
    weights = weights + (random.random(weights.shape) < 0.1) * 1
    blocks = [
        [_circulant(lift, step * random.integers(lift, size=w)) for w in row] for row in weights
    ]
    return np.block(blocks), lift


def array_code(random: Random) -> tuple[Matrix, int]:
    lift = int(random.integers(5, 12))
    columns = int(random.integers(-(-LEAST_BITS // lift), min(lift, MOST_BITS // lift) + 1))
    rows = range(random.integers(2, 5))
    return np.block([[_circulant(lift, r * c) for c in range(columns)] for r in rows]), lift


def geometry_code(random: Random) -> tuple[Matrix, int]:
    """The lines of a projective plane or space, or all pairs or triples of some points."""
    planes = {21: [3, 6, 7, 12, 14], 31: [1, 5, 11, 24, 25, 27], 57: [0, 1, 6, 15, 22, 26, 45, 55]}
    if (choice := random.integers(3)) == 0:
        points = int(random.choice(list(planes)))
        return _circulant(points, planes[points]), points
    if choice == 1:
        points, lines = (
            15,
            {tuple(sorted((a - 1, b - 1, (a ^ b) - 1))) for a, b in combinations(range(1, 16), 2)},
        )
    else:
        points, size = [(7, 2), (9, 2), (12, 2), (6, 3), (7, 3), (8, 3)][random.integers(6)]
        lines = set(combinations(range(points), size))
    return np.array([np.isin(range(points), line) for line in sorted(lines)]).T, 1


def repeated_columns(random: Random) -> tuple[Matrix, int]:
    H, lift = (composite_lift, array_code, geometry_code)[random.integers(3)](random)
    span = lift if random.random() < 0.5 and 2 * lift <= H.shape[1] else 1
    blocks = H.reshape(len(H), -1, span)
    for _ in range(random.integers(1, 3)):
        blocks[:, random.integers(blocks.shape[1])] = blocks[:, random.integers(blocks.shape[1])]
    return blocks.reshape(H.shape), span


BUILDERS = (composite_lift, array_code, composite_lift, geometry_code, repeated_columns)
QUESTIONS = ("sets", "irreducible", "distance", "uniform", "each bit", *CLASS_KINDS)


def _code(random: Random, build: Callable[[Random], tuple[Matrix, int]]) -> Code:
    H, lift = build(random)
    n = H.shape[1]
    order = random.permutation(n)
    in_blocks = lift > 1 and n >= 3 * lift and random.random() < 0.6
    punctured, shortened = np.split(order[:6], [random.integers(1, 4)])
    if in_blocks:
        blocks = np.arange(n).reshape(-1, lift)[random.permutation(n // lift)]
        punctured, shortened = blocks[0, :: lift // 2 if lift > 12 else 1], blocks[1]
        if random.random() < 0.4:  # as a standard's rate matching cuts them
            cuts = random.integers(lift, size=2)
            punctured, shortened = blocks[0, cuts[0] : cuts[0] + 4], blocks[1, cuts[1] :]
            return Code(H, lift=lift, punctured=punctured, shortened=shortened)
    return Code(
        H,
        lift=lift if random.random() < 0.5 else 1,
        punctured=punctured if random.random() < 0.4 else (),
        shortened=shortened if random.random() < 0.3 else (),
    )


@dataclass(frozen=True)
class Case:
    name: str
    code: Code
    family: Family
    bits: tuple[int, ...]
    min_size: int
    size: int
    true: Found


def case(seed: int) -> Case:
    random = np.random.default_rng(seed)
    name = QUESTIONS[seed // len(BUILDERS) % len(QUESTIONS)]
    while True:
        code, k = _code(random, BUILDERS[seed % len(BUILDERS)]), int(random.choice([0, 0, 1, 2, 3]))
        bits, least, family = tuple[int, ...](), 0, Family.k_out(k)
        for kind in CLASS_KINDS:
            if name == kind:
                family = Family(kind, 0, 0 if kind == "codeword" else int(random.integers(6)))
        if not family.by_class:
            family = Family(
                "irreducible" if name == "irreducible" else "k-out", k * (name != "uniform"), k
            )
            bits = tuple(random.choice(code.n, random.choice([0, 0, 1, 2]), replace=False).tolist())
            bits, least = () if name == "each bit" else bits, int(random.choice([0, 0, 2, 3, 4]))
        found = None
        for size in range(max(least, 2), LARGEST_SIZE + 1):
            true = plain_sets(code, family, size, STEPS, bits=bits, min_size=least)
            if true is None:
                break
            found = Case(name, code, family, bits, least, size, true)
        if found:
            return found


def _agrees(case: Case, count_only: bool, options: dict[str, Any]) -> bool:
    code, k, size = case.code, case.family.most_open, case.size
    sets = tuple(sorted((members for _, members in case.true), key=lambda s: (len(s), s)))
    if case.family.by_class:
        kind: Any = case.family.kind
        found = trapping_classes(code, size, k, kind=kind, count_only=count_only, **options)
        listed = [(b, members) for (_, b), some in (found.sets or {}).items() for members in some]
        counts = Counter((len(members), b) for b, members in case.true)
        return found.counts == counts and (count_only or sorted(listed) == sorted(case.true))
    asked: dict[str, Any] = {"min_size": case.min_size, "max_size": size}
    if case.name == "each bit":
        allowed = {name: options[name] for name in ("threads", "symmetry")}
        each = bit_distances(code, k=k, **asked, **allowed)
        return all(
            (each.distances[bit], each.multiplicities[bit])
            == _smallest([s for s in sets if bit in s])
            for bit in set(range(code.n)) - set(code.punctured)
        )
    asked |= {"bits": case.bits, "count_only": count_only, **options}
    if case.name in ("sets", "irreducible"):
        whole = trapping_sets(code, k, irreducible=case.name == "irreducible", **asked)
        return whole.counts == Counter(map(len, sets)) and (count_only or whole.sets == sets)
    uniform = case.name == "uniform"
    least = uniform_distance(code, k, **asked) if uniform else stopping_distance(code, k=k, **asked)
    same = (least.distance, least.multiplicity) == _smallest(sets)
    return same and (count_only or least.sets == sets[: least.multiplicity])


def _smallest(sets: Sequence[Members]) -> tuple[int | None, int]:
    return (len(sets[0]), sum(len(each) == len(sets[0]) for each in sets)) if sets else (None, 0)


def differences(case: Case, seed: int) -> Iterator[str]:
    """These codes are too small for symmetry, threads and shares to pay, so they are forced on."""
    random = np.random.default_rng([seed, 1])
    for scalar in "01":
        with ExitStack() as stack:
            stack.enter_context(patch.dict(os.environ, ANNEAL_SCALAR=scalar))
            eager = dict.fromkeys(
                ["NODES_PER_EDGE_FOR_SYMMETRY", "NODES_FOR_THREADS", "NODES_FOR_EXECUTOR"], 0
            )
            stack.enter_context(patch.multiple(deepening, LEAST_REMOTE_SHARES=3, **eager))  # type: ignore[call-overload]
            stack.enter_context(patch.object(each_bit, "NODES_FOR_THREADS", 0))
            stack.enter_context(patch.object(forecast, "TOP_OVERHEAD", 1.0))
            options: dict[str, Any] = {"threads": int(random.choice([1, 1, 2, 3]))}
            options["symmetry"] = random.random() < 0.8
            if cyclic := random.random() < 0.3:
                stack.enter_context(patch.object(symmetry, "_igraph", lambda: None))
            if (start := random.random()) < 0.25:
                stack.enter_context(patch.object(Question, "may_start_at_cycles", lambda _: False))
            elif start < 0.5:
                stack.enter_context(patch.object(deepening, "RACE_NODES", 0))
            if random.random() < 0.1:
                options["executor"] = stack.enter_context(ThreadPoolExecutor(1))
            if random.random() < 0.1:
                options["checkpoint"] = f"{stack.enter_context(TemporaryDirectory())}/saved"
            try:
                if not _agrees(case, random.random() < 0.3, options):
                    yield f"seed {seed}: {case.name} differs ({scalar=}, {cyclic=}, {options})"
            except ArithmeticError as error:
                yield f"seed {seed}: {error}"


def main(codes: int = 10_000, first: int = 0) -> int:
    faults, sets, empty = 0, 0, 0
    for seed in range(first, first + codes):
        drawn = case(seed)
        sets, empty = sets + len(drawn.true), empty + (not drawn.true)
        for difference in differences(drawn, seed):
            print(difference, flush=True)
            faults += 1
    print(f"{codes:,} codes, {sets:,} sets, {empty:,} empty answers, {faults} differences")
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
