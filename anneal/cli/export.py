import click

from anneal._archive import Archive
from anneal.cli._candidate import archive_argument, candidate_option, chosen_candidate
from anneal.cli._code import matrix_only_option
from anneal.cli._help import HelpfulCommand
from anneal.cli._options import force_option, json_option
from anneal.cli._printing import note, print_facts, print_json


@click.command("export", cls=HelpfulCommand, examples=["anneal export run.h5 -o best.qc"])
@archive_argument
@candidate_option
@click.option(
    "-o", "--output", required=True, metavar="FILE", help="The extension gives the format."
)
@matrix_only_option
@force_option
@json_option
def command(
    path: str, candidate: str | None, output: str, matrix_only: bool, force: bool, as_json: bool
) -> None:
    """Write a run's best code, or another candidate, to a file."""
    with Archive(path) as archive:
        chosen = chosen_candidate(archive, candidate)
    code = chosen.code
    code.save(output, force=force, matrix_only=matrix_only)
    if chosen.auxiliary:
        note(f"candidate {chosen.index} is an auxiliary graph, not a code of the ensemble")
    facts = {"candidate": chosen.index, "n": code.n, "m": code.m, "lift": code.lift, "file": output}
    (print_json if as_json else print_facts)(facts)
