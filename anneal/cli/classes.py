from typing import Any, get_args, get_type_hints

import click

from anneal.cli._check import check_again, check_status, list_facts, print_check
from anneal.cli._code import code_argument
from anneal.cli._help import HelpfulCommand
from anneal.cli._lists import list_options, print_sets, write_lists
from anneal.cli._options import json_option
from anneal.cli._printing import print_json, print_table
from anneal.cli._search import conclude, search_options, watched
from objectives import Code, trapping_classes


@click.command(
    "classes",
    cls=HelpfulCommand,
    examples=["anneal classes tanner155 --kind absorbing --max-size 8 --max-odd 3"],
)
@click.option("--max-size", type=int, required=True, metavar="A", help="The most bits in a set.")
@click.option("--max-odd", type=int, metavar="B", help="The most checks of odd degree.")
@click.option(
    "--kind",
    type=click.Choice(get_args(get_type_hints(trapping_classes)["kind"])),
    default="all",
    help="Which sets count. Default: all.",
)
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
    """Count or list (a,b) trapping sets, or light codewords.

    An (a,b) set has a bits, and b checks that meet it an odd number of times.
    """
    kind = asked["kind"]
    if asked["max_odd"] is None and kind != "codeword":
        raise click.UsageError(f"--kind {kind} needs --max-odd")
    asked["max_odd"] = asked["max_odd"] or 0
    with watched() as progress:
        counted = not listing and output is None
        found = trapping_classes(code, count_only=counted, progress=progress, **asked)
    names = {(a, b): f"{a},{b}" for a, b in found.counts}
    lists = {names[key]: sets for key, sets in (found.sets or {}).items()}
    reached = found.exhausted_to
    least = min(found.counts, default=(None, 0))[0]
    checked = check_again(code, found, asked) if check else None
    if as_json:
        counts = {names[key]: count for key, count in found.counts.items()}
        facts = {"counts": counts} | list_facts(found, checked)
        facts |= {"distance": least} if kind == "codeword" else {}
        print_json(facts | ({"sets": lists} if listing else {}))
    else:
        if found.counts:
            print_table(["a", "b", "sets"], [(*key, count) for key, count in found.counts.items()])
        lead = f"minimum Hamming distance {least}; " if kind == "codeword" else ""
        lead = lead if found.counts else "no sets; "
        click.echo(f"{lead}exhausted to size {reached} in {found.seconds:.2f} s")
        for name in lists if listing else ():
            print_sets(lists[name], f"({name})  ")
        print_check(checked)
    if output is not None:
        facts = {"max_odd": asked["max_odd"], "exhausted_to": reached, "kind": kind}
        named = {name: (b, lists[name]) for (_, b), name in names.items()}
        write_lists(output, force, code, named, facts, found.question or {})
    return conclude(found.stopped, reached) or check_status(checked)
