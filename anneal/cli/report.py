from typing import Any

import click

from anneal._report import DEFAULT_SECONDS, write_report
from anneal.cli._candidate import archives_argument
from anneal.cli._help import HelpfulCommand
from anneal.cli._options import force_option, json_option, symmetry_option, threads_option
from anneal.cli._printing import print_json


@click.command("report", cls=HelpfulCommand, examples=["anneal report run.h5 -o run.html"])
@archives_argument
@click.option("-o", "--output", required=True, metavar="FILE.html", help="The page to write.")
@click.option(
    "--time",
    "time_limit",
    type=float,
    default=DEFAULT_SECONDS,
    metavar="SECONDS",
    help=f"The time for the page's searches and estimates. Default: {DEFAULT_SECONDS:g}.",
)
@threads_option
@symmetry_option
@force_option
@json_option
def command(paths: tuple[str, ...], output: str, as_json: bool, **options: Any) -> None:
    """Write an HTML page on a run, or on several runs.

    The page needs no other file and no network.
    """
    write_report(paths, output, **options)
    if as_json:
        print_json({"output": output})
