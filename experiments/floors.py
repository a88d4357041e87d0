"""`error_floor` beside published rates and plain simulation.

Run as `python -m experiments.floors COMMAND [CASE...]`. Some cases need $ANNEAL_CORPUS. A command
exits with 1 if it misses its aim.
"""

import math
import statistics
import sys
import warnings
from typing import Any

import click

from anneal.cli._floor import blamed
from experiments.floor_cases import COVERAGE, PUBLISHED, SIMULATED, UNKNOWN, Case
from objectives import FloorPoint, InputWarning, error_floor, simulate

CASES = PUBLISHED | SIMULATED | UNKNOWN
LONG_CODE, LONG_FACTOR = 2000, 5


@click.group(help=__doc__)
def main() -> None:
    warnings.simplefilter("ignore", InputWarning)


def estimated(name: str, case: Case, **how: Any) -> FloorPoint:
    """Prints one line."""
    result = error_floor(
        case.load(), case.channel, case.at, decoder=case.decoder, **case.more, **how
    )
    (point,) = result.points
    words = [name, "{:.2e} ({:.2e} to {:.2e})".format(point.fer or 0, *point.fer_interval)]
    words += [f"ratio {(point.fer or 0) / case.known:.2f}"] if case.known else []
    words += [blamed(point, 3), f"{result.seconds:.0f} s", *point.doubts]
    click.echo(" | ".join(words))
    return point


def uncertainty(case: Case) -> float:
    """The factor by which the known rate may be off, at 95%."""
    return math.exp(1.96 / math.sqrt(case.errors))


@main.command()
@click.argument("names", nargs=-1, type=click.Choice(list(CASES)))
@click.option("--time", "seconds", default=60.0, help="For each estimate.")
@click.option("--long/--no-long", default=True, help="Five times that for over 2,000 bits.")
@click.option("--seed", default=1)
def known(names: tuple[str, ...], seconds: float, long: bool, seed: int) -> None:
    """Each estimate should be within a factor of 1.5, beyond the known rate's own uncertainty."""
    missed = False
    for name in names or CASES:
        case = CASES[name]
        limit = seconds * (LONG_FACTOR if long and case.load().n > LONG_CODE else 1)
        rate, most = (
            estimated(name, case, time_limit=limit, seed=seed).fer or 0,
            1.5 * uncertainty(case),
        )
        missed |= bool(case.known and not 1 / most <= rate / case.known <= most)
    sys.exit(missed)


@main.command()
@click.argument("names", nargs=-1, type=click.Choice(list(COVERAGE)))
@click.option("--time", "seconds", default=20.0, help="For each estimate.")
@click.option("--seed", "seeds", multiple=True, default=(1, 2, 3))
def coverage(names: tuple[str, ...], seconds: float, seeds: tuple[int, ...]) -> None:
    """The interval should contain the simulated rate in 90% of the runs."""
    contain, meet, widths, doubted = 0, 0, [], 0
    for seed in seeds:
        for name in names or COVERAGE:
            case = COVERAGE[name]
            point = estimated(name, case, time_limit=seconds, seed=seed)
            (low, high), rate = point.fer_interval, case.known or 0
            contain += low <= rate <= high
            meet += low / uncertainty(case) <= rate <= high * uncertainty(case)
            doubted += bool(point.doubts)
            widths.append(high / low if low else math.inf)
    click.echo(
        f"Of {len(widths)} intervals, {contain} contain the simulated rate, and {meet} meet its own"
        f" 95% interval. Their ends differ by a median factor of {statistics.median(widths):.2f}."
        f" {doubted} runs gave a warning."
    )
    sys.exit(contain < 0.9 * len(widths))


@main.command("simulate")
@click.argument("names", nargs=-1, type=click.Choice(list(COVERAGE | SIMULATED)))
@click.option("--errors", default=100)
@click.option("--seed", default=1)
def simulated(names: tuple[str, ...], errors: int, seed: int) -> None:
    """Measure the known rates again."""
    for name in names or COVERAGE:
        case = (COVERAGE | SIMULATED)[name]
        how = {"decoder": case.decoder, "errors": errors, "frames": 10**11, "seed": seed}
        (point,) = simulate(case.load(), case.channel, case.at, **how, **case.more).points  # type: ignore[arg-type]
        click.echo(f"{name} | {point.fer:.2e} from {point.frame_errors} errors")


if __name__ == "__main__":
    main()
