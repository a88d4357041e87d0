"""`error_floor` beside published rates and plain simulation.

Run as `python -m experiments.floors COMMAND [CASE...]`. Some cases need $ANNEAL_CORPUS. A command
exits with 1 if it misses its aim.
"""

import math
import statistics
import sys
import time
import warnings
from typing import Any

import click
import numpy as np
from scipy.stats import binom, norm

from anneal.cli._floor import blamed
from experiments.floor_cases import (
    COVERAGE,
    LAYERED_15,
    LONG,
    LONG_COVERAGE,
    PUBLISHED,
    SATELLITE,
    SIMULATED,
    UNKNOWN,
    Case,
)
from objectives import Code, FloorPoint, InputWarning, Link, decode, error_floor, simulate

KNOWN = PUBLISHED | SIMULATED | LONG | UNKNOWN
SIMULATED_AGAIN = COVERAGE | LONG_COVERAGE | SIMULATED

# A code, a link, the error rate to reach, and how far the interval's ends may lie from its middle.
DEEP: dict[str, tuple[str, Link, dict[str, Any], float]] = {
    "pon-1e-12": ("pon", Link("bsc", LAYERED_15, count="all"), {"ber": 1e-12}, 0.01 * 0.0122),
    "pon-1e-15": ("pon", Link("bsc", LAYERED_15, count="all"), {"ber": 1e-15}, 0.03 * 0.0110),
    "dvbs2": ("dvbs2:64800,1/2", Link("awgn", SATELLITE, outer=12), {"fer": 1e-9}, 0.03),
}

threads_option = click.option("--threads", type=int)


@click.group(help=__doc__)
def main() -> None:
    warnings.simplefilter("ignore", InputWarning)


def estimated(name: str, case: Case, **how: Any) -> FloorPoint:
    """Prints one line."""
    began = time.process_time()
    (point,) = error_floor(case.load(), case.link, case.at, **how).points
    words = [name, "{:.2e} ({:.2e} to {:.2e})".format(point.fer or 0, *point.fer_interval)]
    words += [f"ratio {(point.fer or 0) / case.known:.2f}"] if case.known else []
    words += [blamed(point, 2), f"{time.process_time() - began:.0f} CPU s", *point.doubts]
    click.echo(" | ".join(words))
    return point


def uncertainty(case: Case) -> float:
    """The factor by which the known rate may be off, at 95%."""
    return math.exp(1.96 / math.sqrt(case.errors))


def width(point: FloorPoint) -> float:
    low, high = point.fer_interval
    return high / low if low else math.inf


@main.command()
@click.argument("names", nargs=-1, type=click.Choice(list(KNOWN)))
@click.option("--time", "seconds", default=60.0, help="For each estimate.")
@click.option("--seed", default=1)
@threads_option
def known(names: tuple[str, ...], seconds: float, seed: int, threads: int | None) -> None:
    """Each estimate should be within a factor of 1.5. That of a short code may also use the known
    rate's own uncertainty, and the ends of a long code's interval may be a factor of 3 apart."""
    missed = False
    for name in names or KNOWN:
        case = KNOWN[name]
        if not case.is_available:
            click.echo(f"{name} | skipped, since {case.code} is not in $ANNEAL_CORPUS")
            continue
        point = estimated(name, case, time_limit=seconds, seed=seed, threads=threads)
        most = 1.5 if name in LONG else 1.5 * uncertainty(case)
        missed |= bool(case.known and not 1 / most <= (point.fer or 0) / case.known <= most)
        missed |= name in LONG and width(point) > 3
    sys.exit(missed)


@main.command()
@click.argument("names", nargs=-1, type=click.Choice(list(COVERAGE | LONG_COVERAGE)))
@click.option("--long", is_flag=True, help="Take the codes of over 4,000 bits.")
@click.option("--time", "seconds", default=20.0, help="For each estimate.")
@click.option("--seed", "seeds", multiple=True, default=(1, 2, 3))
@threads_option
def coverage(
    names: tuple[str, ...], long: bool, seconds: float, seeds: tuple[int, ...], threads: int | None
) -> None:
    """The interval should contain the simulated rate in 90% of the runs."""
    contain, meet, widths, fixed_point = 0, 0, [], []
    for seed in seeds:
        for name in names or (LONG_COVERAGE if long else COVERAGE):
            case = SIMULATED_AGAIN[name]
            point = estimated(name, case, time_limit=seconds, seed=seed, threads=threads)
            (low, high), rate = point.fer_interval, case.known or 0
            contain += 0 < low <= rate <= high
            meet += 0 < low / uncertainty(case) <= rate <= high * uncertainty(case)
            widths.append(width(point))
            if point.fer and getattr(case.link.decoder, "bits", None):
                fixed_point.append(point.fer / rate)
    click.echo(
        f"Of {len(widths)} intervals, {contain} contain the simulated rate, and {meet} meet its own"
        f" 95% interval. Their ends differ by a median factor of {statistics.median(widths):.2f}."
    )
    if fixed_point:
        mean = statistics.geometric_mean(fixed_point)
        click.echo(f"In fixed point, the geometric mean of estimate over truth is {mean:.2f}.")
    sys.exit(contain < 0.9 * len(widths))


@main.command()
@click.argument("names", nargs=-1, type=click.Choice(list(DEEP)))
@click.option("--time", "seconds", default=300.0, help="For each curve.")
@click.option("--seed", default=1)
@threads_option
def deep(names: tuple[str, ...], seconds: float, seed: int, threads: int | None) -> None:
    """The channel that a long code needs for a very low error rate should be closely known."""
    missed = False
    for name in names or DEEP:
        code, link, goal, reach = DEEP[name]
        how: dict[str, Any] = {"time_limit": seconds, "seed": seed, "threads": threads}
        began = time.process_time()
        result = error_floor(Code.load(code), link, **goal, **how)
        needed, seconds_used = result.required, time.process_time() - began
        click.echo(f"{name} | {needed} | {blamed(result.points[-1], 2)} | {seconds_used:.0f} CPU s")
        missed |= not needed or max(abs(end - needed.at) for end in needed.interval) > reach
    sys.exit(missed)


@main.command("by-weight")
@click.option("--frames", default=30_000, help="For the fewest wrong bits; more bits take fewer.")
def by_weight(frames: int) -> None:
    """The PON code's rate without the estimator: the share of the frames with k wrong bits that
    fail is measured, fitted by a parabola on the normal scale, and summed over the binomial k."""
    case, random = LONG["pon-0.0125"], np.random.default_rng(1)
    code, weights, shares, failures = case.load(), np.arange(280, 329, 8), [], []
    for step, weight in enumerate(weights):
        batches, failed = max(frames // 200 >> step, 1), 0
        for _ in range(batches):
            llrs = np.ones((200, code.n), np.float32)
            for row in llrs:
                row[random.choice(code.n, weight, replace=False)] = -1
            failed += (decode(code, llrs, LAYERED_15).llrs <= 0).any(axis=1).sum()
        click.echo(f"{weight} wrong bits | {failed} of {200 * batches} fail")
        failures.append(max(failed, 0.5))
        shares.append(failures[-1] / (200 * batches))
    parabola, k = np.polyfit(weights, norm.ppf(shares), 2, w=np.sqrt(failures)), np.arange(240, 400)
    for p in (0.0145, case.at):
        click.echo(f"p = {p} | {binom.pmf(k, code.n, p) @ norm.cdf(np.polyval(parabola, k)):.1e}")


@main.command("simulate")
@click.argument("names", nargs=-1, type=click.Choice(list(SIMULATED_AGAIN)))
@click.option("--errors", default=100)
@click.option("--time", "seconds", type=float, help="The most for each case.")
@click.option("--seed", default=1)
@threads_option
def simulated(
    names: tuple[str, ...], errors: int, seconds: float | None, seed: int, threads: int | None
) -> None:
    """Measure the known rates again."""
    for name in names or COVERAGE:
        case = SIMULATED_AGAIN[name]
        how: dict[str, Any] = {"errors": errors, "frames": 10**11, "seed": seed, "threads": threads}
        (point,) = simulate(case.load(), case.link, case.at, time_limit=seconds, **how).points
        click.echo(f"{name} | {point.fer:.2e} from {point.frame_errors} errors")


if __name__ == "__main__":
    main()
