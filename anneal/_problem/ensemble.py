"""From a degree distribution to whole numbers of nodes, and from those to a random graph."""

import itertools
import math
import warnings
from collections import Counter

import numpy as np
from numpy.typing import NDArray

from anneal._problem.design import Design, Integers
from anneal._problem.protograph import copies_of
from anneal._settings.parts import Source
from objectives import Code, InputError, InputWarning
from objectives.internal import Graph, calls, limits, readers

Degrees = NDArray[np.int64]

ROUNDINGS_TRIED = 1000
NOTABLE_FRACTION = 0.03
SHUFFLES = 100
FIRST_DEGREE = 3  # of each column of a start that is made from a rate
HIGH_RATE = 0.8  # above it, the information columns have one edge more
COST_OF_ROUNDING = 20  # giving up 3.5% of the checks is as bad as half the lift
LEAST_ROWS, USUAL_ROWS, USUAL_COLUMNS = 4, 6, 16  # of the base graph of such a start


def lift_of(source: Source) -> int:
    """The lift that is given, or else the one that the source implies."""
    if source.lift:
        return source.lift
    if source.protograph and source.length:
        return max(source.length // len(source.protograph[0]), 1)
    if source.rate and source.length:
        return lifts_for(source.length, source.rate)[0]
    return 1


def checks_for(n: int, rate: float) -> int:
    if not 0 < (m := round(n * (1 - rate))) < n:
        raise InputError(f"no code of length {n} has the rate {rate:g}")
    return m


def lifts_for(n: int, rate: float) -> list[int]:
    """Those that leave a base graph room for a good design, the largest first. The number of checks
    is rounded down to suit the first, and the others suit it too."""
    m = checks_for(n, rate)
    most = max(min(m // USUAL_ROWS, n // USUAL_COLUMNS), 1)
    lifts = [lift for lift in range(most, 0, -1) if not n % lift]
    best = max(lifts, key=lambda lift: lift * (1 - m % lift / m) ** COST_OF_ROUNDING)
    return [lift for lift in lifts if lift <= best and m % lift == m % best]


def base_degrees(source: Source) -> tuple[Degrees, Degrees]:
    """The degrees of the base graph's variables and checks, each in falling order."""
    n, lift = source.length, lift_of(source)
    if source.protograph:
        counts, copies = np.array(source.protograph), copies_of(source, lift)
        variables, checks = (np.sort(counts.sum(axis))[::-1].repeat(copies) for axis in (0, 1))
        return variables, checks
    assert n is not None
    if n % lift:
        raise InputError(f"the lift {lift} does not divide the length {n}")
    if source.rate:
        variables, checks = _of_rate(n, lift, source.rate)
    elif source.regular:
        variables, checks = _regular(n, lift, *source.regular)
    else:
        assert source.lambda_ and source.rho
        variables, checks = _irregular(n, lift, source.lambda_, source.rho)
    if least_multiplicity(variables, checks) > lift:
        raise InputError(
            f"no graph without double edges has these degrees: {n} variables of degree up to"
            f" {variables[0]} and {len(checks) * lift} checks of degree up to {checks[0]}"
        )
    return variables, checks


def _check_size(n: int, m: int, edges: int) -> None:
    if m >= n:
        raise InputError(
            f"these degrees give {m} checks for {n} variables, a design rate of 0 or less;"
            " the variables' degrees come first"
        )
    if m < 1:
        raise InputError(f"these degrees give no check at the length {n}")
    limits.check_dimensions(n, m, edges)


def _of_rate(n: int, lift: int, rate: float) -> tuple[Degrees, Degrees]:
    m = checks_for(n, rate)
    rows = m // lift
    if rows < LEAST_ROWS:
        raise InputError(
            f"a base graph needs {LEAST_ROWS} rows or more, and {m} checks with the lift {lift}"
            f" give {rows}; take a smaller lift, or a longer code"
        )
    variables = np.full(n // lift, FIRST_DEGREE)
    if rate > HIGH_RATE and rows > LEAST_ROWS:
        variables[:-rows] += 1
    edges = variables.sum()
    return variables, edges // rows + (np.arange(rows) < edges % rows)


def _regular(n: int, lift: int, j: int, k: int) -> tuple[Degrees, Degrees]:
    if n * j % k:
        raise InputError(
            f"no ({j},{k})-regular graph has {n} variables: checks of degree {k} cannot share"
            f" {n * j} edges; the length must be a multiple of {k // math.gcd(j, k)}"
        )
    m = n * j // k
    _check_size(n, m, n * j)
    if m % lift:
        raise InputError(f"the lift {lift} does not divide the number of checks, {m}")
    return np.full(n // lift, j), np.full(m // lift, k)


def _irregular(
    n: int, lift: int, lambda_: readers.Distribution, rho: readers.Distribution
) -> tuple[Degrees, Degrees]:
    (degrees, shares), (check_degrees, check_shares) = _node_shares(lambda_), _node_shares(rho)
    blocks, mean_degree = n // lift, float(degrees @ shares)
    m = round(blocks * mean_degree / float(check_degrees @ check_shares))
    _check_size(n, m * lift, round(n * mean_degree))

    def misfit(counts: Degrees) -> tuple[float, float]:
        edges = counts @ degrees
        outside = max(m * check_degrees[0] - edges, edges - m * check_degrees[-1], 0)
        return outside, np.abs(counts - blocks * shares).sum()

    variables = np.repeat(degrees, min(_roundings(blocks, shares), key=misfit))[::-1]
    checks = np.repeat(check_degrees, _roundings(m, check_shares)[0])
    while excess := int(checks.sum() - variables.sum()):
        checks.sort()
        if excess > 0:
            checks[-min(excess, int((checks == checks[-1]).sum())) :] -= 1
        else:
            checks[: min(-excess, int((checks == checks[0]).sum()))] += 1
    checks = np.sort(checks)[::-1]
    _note_difference("lambda", lambda_, variables, lift)
    _note_difference("rho", rho, checks, lift)
    return variables, checks


def _node_shares(distribution: readers.Distribution) -> tuple[Degrees, NDArray[np.float64]]:
    degrees = np.array([degree for degree, _ in distribution])
    nodes = np.array([fraction for _, fraction in distribution]) / degrees
    return degrees, nodes / nodes.sum()


def _roundings(total: int, shares: NDArray[np.float64]) -> list[Degrees]:
    """Ways to round total × shares up or down and keep their sum; the nearest comes first."""
    floors = np.floor(total * shares).astype(np.int64)
    order = np.argsort(floors - total * shares, kind="stable")
    ways = itertools.combinations(order.tolist(), total - int(floors.sum()))
    tried = itertools.islice(ways, ROUNDINGS_TRIED)
    return [floors + np.isin(np.arange(len(shares)), raised) for raised in tried]


def _note_difference(name: str, wanted: readers.Distribution, degrees: Degrees, lift: int) -> None:
    counts, asked = Counter(degrees.tolist()), dict(wanted)
    got = {degree: degree * count / degrees.sum() for degree, count in counts.items()}
    gap = max(abs(got.get(degree, 0) - asked.get(degree, 0)) for degree in got | asked)
    if gap > NOTABLE_FRACTION or got.keys() - asked:
        nodes = ", ".join(f"{counts[d] * lift} of degree {d}" for d in sorted(counts))
        warnings.warn(f"{name} does not fit this size; the code has {nodes}", InputWarning, 2)


def least_multiplicity(variables: Degrees, checks: Degrees) -> int:
    """How many parallel edges some pair must be allowed, by the Gale–Ryser theorem."""
    needed, rising = np.cumsum(variables), checks[::-1]
    below = np.concatenate([[0], np.cumsum(rising)])
    for most in itertools.count(-(-int(variables[0]) // len(checks))):
        caps = most * np.arange(1, len(variables) + 1)
        small = np.searchsorted(rising, caps)
        if (needed <= below[small] + caps * (len(checks) - small)).all():
            break
    return most


def random_base(variables: Degrees, checks: Degrees, random: np.random.RandomState) -> Graph:
    """A base graph with these degrees, which has parallel edges only if it must."""
    most, m = least_multiplicity(variables, checks), len(checks)
    starts = np.concatenate([[0], np.cumsum(variables)])
    owners = np.repeat(np.arange(len(variables)), variables)
    ends = random.permutation(np.repeat(np.arange(m), checks))
    for _ in range(SHUFFLES):
        if not (surplus := _surplus(owners * m + ends, most)).size:
            return Graph(m, starts, ends)
        mixed = np.union1d(surplus, random.randint(len(ends), size=len(surplus) + 2))
        ends[mixed] = random.permutation(ends[mixed])

    # Dense graphs defeat shuffling. Always taking the checks with most room left cannot fail.
    room = checks.copy()
    for variable, degree in enumerate(variables):
        offers = (room + random.random_sample(m))[:, None] - np.arange(most)
        taken = np.argpartition(-offers.ravel(), degree - 1)[:degree] // most
        ends[starts[variable] : starts[variable + 1]] = np.sort(taken)
        np.subtract.at(room, taken, 1)
    return Graph(m, starts, ends)


def code_of_rate(source: Source, random: np.random.RandomState) -> Graph:
    """A start for a length and a rate, whose last m columns are independent if it can be."""
    variables, checks = base_degrees(source)
    m, k = len(checks), len(variables) - len(checks)
    room, columns = checks - FIRST_DEGREE, []
    for degree in variables[:k]:
        columns.append(np.sort(np.argsort(random.random_sample(m) - room)[:degree]))
        room[columns[-1]] -= 1
    starts = np.cumsum([0, *variables])
    for _ in range(SHUFFLES):  # the parity columns of the base graph are a circulant
        steps = random.choice(m, FIRST_DEGREE, replace=False)
        parity = np.sort((np.arange(m)[:, None] + steps) % m)
        base = Graph(m, starts, np.concatenate([*columns, parity.ravel()]))
        graph = random_lift(base, lift_of(source), random).graph()
        if Code(graph.matrix[:, graph.n - graph.m :]).rank() == graph.m:
            break
    return graph


def random_lift(base: Graph, lift: int, random: np.random.RandomState) -> Design:
    checks = base.checks.astype(np.int64) * lift
    again: Integers = np.arange(len(checks))
    while again.size:
        checks[again] += random.randint(lift, size=len(again)) - checks[again] % lift
        again = _surplus(base.owners * base.m * lift + checks, 1)
    return Design(base.m, lift, base.degrees, checks)


def product_lift(base: Graph, lift: int, factor: int, random: np.random.RandomState) -> Design:
    """Each column's shifts are a multiple of 0, 1, factor, factor², ... from the first row down."""
    if Design.of(base).has_parallel_edges or base.degrees.max() > calls.lib.LA_MAX_EDITS:
        raise InputError(
            "product needs a base graph without parallel edges, and degrees up to"
            f" {calls.lib.LA_MAX_EDITS}"
        )
    rows = np.array([0, *(pow(factor, power, lift) for power in range(base.m - 1))])
    shifts = rows[base.checks] * random.randint(lift, size=base.n)[base.owners] % lift
    return Design(base.m, lift, base.degrees, base.checks * lift + shifts)


def _surplus(keys: Integers, most: int) -> Integers:
    """The places of the keys that occur more than `most` times, less `most` of each."""
    order = np.argsort(keys, kind="stable")
    return np.extract(keys[order[most:]] == keys[order[:-most]], order[most:])
