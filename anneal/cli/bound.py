"""`anneal bound`."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from pathlib import Path
from typing import Any, get_args, get_type_hints

import click

from anneal.cli._code import code_argument
from anneal.cli._help import HelpfulCommand
from anneal.cli._lists import print_sets
from anneal.cli._options import (
    default_of,
    force_option,
    json_option,
    numbers,
    symmetry_option,
    threads_option,
    time_option,
)
from anneal.cli._plot import plot_option, write_plot
from anneal.cli._printing import exit_status, note, print_json, print_table, progress
from objectives import Code, ErrorBounds, InputError, error_bounds
from objectives.internal import blaming, limits, read_text, validate

DIGITS = 6
METHODS = get_args(get_type_hints(error_bounds)["method"])
MEGABYTES = default_of(error_bounds, "memory_limit")

_LIMITS = {
    "time": "the time ran out; the bounds hold, and a longer --time may tighten them",
    "memory": "the tree is full; the bounds hold, and more --memory may tighten them",
    "interrupt": "interrupted; the bounds so far hold",
}


@click.command(
    "bound", cls=HelpfulCommand, examples=["anneal bound tanner155 --frame --eps 0.01,0.05"]
)
@code_argument
@click.option(
    "--bit", "bits", type=int, multiple=True, metavar="I", help="Bound the error rate of this bit."
)
@click.option("--frame", is_flag=True, help="Bound the frame error rate.")
@click.option("--eps", multiple=True, metavar="X,Y", help="Erasure probabilities.")
@click.option(
    "--eps-file",
    metavar="FILE",
    help="In place of --eps, a file whose lines each have a probability for every bit.",
)
@click.option(
    "--method",
    type=click.Choice(METHODS, case_sensitive=False),
    default=METHODS[0],
    help=f"tree uses the decoding tree alone. Default: {METHODS[0]}.",
)
@click.option(
    "--memory",
    "memory_limit",
    default=MEGABYTES,
    metavar="MB",
    help=f"The memory for the decoding tree. Default: {MEGABYTES:g}.",
)
@click.option("--list", "listed", is_flag=True, help="Also give the smallest stopping sets.")
@time_option
@threads_option
@symmetry_option
@plot_option
@force_option
@json_option
def command(
    code: Code,
    bits: tuple[int, ...],
    frame: bool,
    eps: tuple[str, ...],
    eps_file: str | None,
    listed: bool,
    plot: Path | None,
    force: bool,
    as_json: bool,
    **settings: Any,
) -> int:
    """Prove bounds on the error rate over the erasure channel.

    Without --time, it ends within about ten seconds.
    """
    if len(bits) + frame != 1:
        raise InputError("give either one --bit I or --frame")
    if bool(eps) == (eps_file is not None):
        raise InputError("give either --eps X,Y or --eps-file FILE")
    if plot and not eps:
        raise InputError("--plot draws against one erasure probability, so it needs --eps")
    points = _probabilities(",".join(eps), "--eps") if eps_file is None else _rows(eps_file, code.n)
    total = settings["time_limit"] or limits.BOUND_SECONDS
    with progress() as show:
        settings["progress"] = lambda seconds: show("tightening the bounds", seconds / total)
        result = error_bounds(code, points, bit=None if frame else bits[0], **settings)
    if as_json:
        print_json({name: x for name, x in vars(result).items() if listed or name != "sets"})
    else:
        _print_bounds(result, listed)
    if result.stopped:
        note(_LIMITS[result.stopped])
    if plot:
        write_plot(plot, force, code, bound=result, threads=settings["threads"])
    return exit_status(result.stopped)


def _probabilities(text: str, place: str) -> list[float]:
    found = numbers(text.replace(";", " "), place)
    return [validate.real_number(x, f"{place}: an erasure probability", 0, 1) for x in found]


def _rows(path: str, n: int) -> list[list[float]]:
    lines = enumerate(read_text(path).split("\n"), 1)
    with blaming(path):
        rows = {at: _probabilities(line.partition("#")[0], f"line {at}") for at, line in lines}
        if sum(map(len, rows.values())) == n:
            return [[number for row in rows.values() for number in row]]
        if (count := sum(map(len, rows.values()))) == sum(map(bool, rows.values())) and n > 1:
            raise InputError(f"holds {count} probabilities, but the code has {n} bits")
        for at, row in rows.items():
            if len(row) not in (0, n):
                raise InputError(f"line {at}: {len(row)} probabilities, but the code has {n} bits")
        return [row for row in rows.values() if row]


def _print_bounds(result: ErrorBounds, listed: bool) -> None:
    even = not isinstance(result.eps[0], tuple)
    names = result.eps if even else range(len(result.eps))
    print_table(
        ["eps" if even else "point", "lower", "upper", "ratio"],
        (
            (name, _rounded(low, ROUND_FLOOR), _rounded(high, ROUND_CEILING), _ratio(low, high))
            for name, low, high in zip(names, result.lower, result.upper, strict=True)
        ),
    )
    click.echo(_leading_term(result))
    print_sets(result.sets if listed else ())


def _rounded(bound: float, outward: str) -> str:
    """What is printed is a bound too."""
    if bound in (0, 1):
        return f"{bound:g}"
    rounded = Context(DIGITS, outward).create_decimal(bound)
    mantissa, exponent = f"{rounded:.{DIGITS - 1}e}".split("e")
    return f"{mantissa}e{int(exponent):+03}"


def _ratio(lower: float, upper: float) -> str:
    return f"{upper / lower:.4g}" if lower else "-"


def _leading_term(result: ErrorBounds) -> str:
    if result.order is None:
        return "decoding cannot fail: " + (
            "there is no stopping set" if result.bit is None else "no stopping set holds the bit"
        )
    term = f"the upper bound's leading term, {result.multiplicity} eps^{result.order},"
    if not result.tight:
        return f"{term} is not proved tight: no stopping set up to size {result.exhausted_to}"
    if len(result.sets) in (0, result.multiplicity):
        return f"{term} is tight"
    return f"{term} is tight in order; the true multiplicity is {len(result.sets)}"
