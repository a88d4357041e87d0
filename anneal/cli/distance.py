import functools
from itertools import groupby
from typing import Any, get_args, get_type_hints

import click

from anneal.cli._code import code_argument
from anneal.cli._help import HelpfulCommand
from anneal.cli._lists import print_sets
from anneal.cli._options import json_option
from anneal.cli._printing import print_facts, print_json, print_table
from anneal.cli._search import (
    bit_option,
    conclude,
    k_option,
    min_size_option,
    search_options,
    watched,
)
from objectives import Code, Distance, bit_distances, stopping_distance, uniform_distance
from objectives.internal import limits


@click.command(
    "distance", cls=HelpfulCommand, examples=["anneal distance tanner155 --kind codeword"]
)
@click.option(
    "--kind",
    type=click.Choice(get_args(get_type_hints(stopping_distance)["kind"]), case_sensitive=False),
    default="stopping",
    help="codeword gives the minimum distance. Default: stopping.",
)
@k_option
@bit_option
@min_size_option
@click.option(
    "--max-size", default=limits.MAX_SET_SIZE, metavar="T", help="Give up past this size."
)
@click.option("--each-bit", is_flag=True, help="Give each bit's own distance.")
@click.option(
    "--uniform", type=int, metavar="C", help="Let any C checks or fewer be removed first."
)
@click.option("--list", "listing", is_flag=True, help="Print the smallest sets too.")
@code_argument
@search_options
@json_option
def command(
    code: Code,
    kind: Any,
    k: int,
    bits: list[int],
    each_bit: bool,
    uniform: int | None,
    listing: bool,
    as_json: bool,
    **asked: Any,
) -> int:
    """Find the stopping distance or the minimum distance.

    It also counts the sets of that size. A search that is cut short gives a lower and an upper
    bound.
    """
    if kind == "codeword" and (k or each_bit or uniform is not None):
        raise click.UsageError("--kind codeword takes no -k, --each-bit or --uniform")
    name = _name(kind, k, uniform)
    if each_bit:
        others = uniform, asked.pop("checkpoint"), asked.pop("executor")
        if bits or listing or any(each is not None for each in others):
            raise click.UsageError(
                "--each-bit takes no --bit, --list, --uniform, --checkpoint or --scheduler"
            )
        return _each_bit(code, name, {"k": k, **asked}, as_json)
    if uniform is not None and k:
        raise click.UsageError("--uniform covers every k up to C, so it takes no -k")

    search = functools.partial(stopping_distance, code, kind=kind, k=k)
    if uniform is not None:
        search = functools.partial(uniform_distance, code, uniform)
    with watched() as progress:
        found = search(bits=bits, count_only=not listing, progress=progress, **asked)
    facts = {key: getattr(found, key) for key in ("multiplicity", "exhausted_to")}
    if as_json:
        listed = {"sets": found.sets} if listing else {}
        more = ("upper_bound", "witness", "seconds", "stopped", "question")
        facts |= {key: getattr(found, key) for key in more}
        print_json({"distance": found.distance} | facts | listed)
    else:
        print_facts({name: found.distance} | facts if found.multiplicity else _bracket(found, name))
        print_sets(found.sets or ())
    return conclude(found.stopped, found.exhausted_to)


def _name(kind: str, k: int, uniform: int | None) -> str:
    if kind == "codeword":
        return "minimum distance"
    if uniform:
        return "uniform stopping distance"
    return f"{k}-out distance" if k else "stopping distance"


def _bracket(found: Distance, name: str) -> dict[str, str]:
    least, most = found.exhausted_to + 1, found.upper_bound
    if found.witness is None:
        return {name: f"> {found.exhausted_to}"}
    told = f"between {least} and {most} (the upper end is witnessed, not proved smallest)"
    if least == most:
        told = f"{most} (witnessed, and no set is smaller; the multiplicity is not known)"
    return {name: told, "witness": " ".join(map(str, found.witness))}


def _each_bit(code: Code, name: str, options: dict[str, Any], as_json: bool) -> int:
    with watched() as progress:
        found = bit_distances(code, progress=progress, **options)
    if as_json:
        print_json(vars(found))
    else:
        rows = []
        each = enumerate(zip(found.distances, found.multiplicities, strict=True))
        for (distance, multiplicity), run in groupby(each, lambda item: item[1]):
            first, *others = (bit for bit, _ in run)
            known = (distance, multiplicity) if multiplicity else (f"> {found.exhausted_to}", "")
            rows.append((f"{first}-{others[-1]}" if others else first, *known))
        print_table(["bits", name, "multiplicity"], rows)
    return conclude(found.stopped, found.exhausted_to)
