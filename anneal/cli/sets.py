from typing import Any

import click

from anneal.cli._check import check_again, check_status, list_facts, print_check
from anneal.cli._code import code_argument
from anneal.cli._help import HelpfulCommand
from anneal.cli._lists import list_options, print_sets, write_lists
from anneal.cli._options import json_option
from anneal.cli._printing import print_json, print_table
from anneal.cli._search import (
    bit_option,
    conclude,
    k_option,
    min_size_option,
    search_options,
    watched,
)
from objectives import Code, trapping_sets


@click.command(
    "sets", cls=HelpfulCommand, examples=["anneal sets tanner155 --max-size 20 -o sets.csv"]
)
@click.option("--max-size", type=int, required=True, metavar="T", help="The most bits in a set.")
@min_size_option
@k_option
@bit_option
@click.option("--irreducible", is_flag=True, help="Only sets that hold no smaller stopping set.")
@list_options
@code_argument
@search_options
@json_option
def command(
    code: Code,
    listing: bool,
    check: bool,
    output: str | None,
    force: bool,
    as_json: bool,
    **asked: Any,
) -> int:
    """Count or list all small stopping sets or k-out sets."""
    with watched() as progress:
        counted = not listing and output is None
        found = trapping_sets(code, count_only=counted, progress=progress, **asked)
    sets, reached = found.sets or (), found.exhausted_to
    checked = check_again(code, found, asked) if check else None
    if as_json:
        facts = {"counts": found.counts} | list_facts(found, checked)
        print_json(facts | ({"sets": sets} if listing else {}))
    else:
        if found.counts:
            print_table(["size", "sets"], found.counts.items())
        none = "" if found.counts else "no sets; "
        click.echo(f"{none}exhausted to size {reached} in {found.seconds:.2f} s")
        print_sets(sets if listing else ())
        print_check(checked)
    if output is not None:
        facts = {name: asked[name] for name in ("k", "min_size", "irreducible", "bits")}
        facts["exhausted_to"] = reached
        write_lists(output, force, code, {"sets": (asked["k"], sets)}, facts, found.question or {})
    return conclude(found.stopped, reached) or check_status(checked)
