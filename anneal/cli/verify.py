from dataclasses import asdict
from typing import Any

import click

from anneal._archive import Archive
from anneal._settings.objective_file import load_objective
from anneal._verification.verify import verify
from anneal.cli._candidate import archive_argument
from anneal.cli._help import HelpfulCommand
from anneal.cli._options import json_option, symmetry_option, threads_option, time_option
from anneal.cli._printing import INTERRUPTED, print_json, progress

_WHY = {"time": "time ran out", "interrupt": "interrupted", "faults": "stopped at these faults"}


@click.command("verify", cls=HelpfulCommand, examples=["anneal verify run.h5 --sample 100"])
@archive_argument
@click.option(
    "--sample",
    type=int,
    metavar="N",
    help="Check N candidates: the best, the start and others at random. Default: all.",
)
@click.option(
    "--seed", type=int, metavar="S", help="The seed of the sample. By default one is drawn."
)
@click.option(
    "--objective",
    metavar="FILE.py:NAME",
    help="Your own objective, so that its values are checked too.",
)
@time_option
@threads_option
@symmetry_option
@json_option
def command(path: str, objective: str | None, as_json: bool, **options: Any) -> int:
    """Check an archive by searching its candidates again.

    The exit status is 1 if a list, a value or a constraint is wrong.
    """
    own = None if objective is None else load_objective(objective)
    with Archive(path) as archive, progress() as show:
        options["progress"] = lambda done, chosen: show("checking candidates", done / chosen)
        result = verify(archive, objective=own, **options)
    if as_json:
        print_json({"ok": result.ok, "partial": result.partial, **asdict(result)})
    else:
        for fault in result.faults:
            click.echo(fault)
        verdict = "FAILED" if result.faults else "partial" if result.stopped else "ok"
        why = f" ({_WHY[result.stopped]})" if result.stopped else ""
        click.echo(
            f"{verdict}: {result.checked:,} of {len(archive):,} candidates searched afresh{why}"
        )
        if result.best_search:
            plain, fast = result.searches.values()
            used = f"{plain:,} by the plain search and {fast:,} by the fast one"
            click.echo(f"{used}; the best by the {result.best_search} one")
        if result.unchecked:
            hint = "; --objective gives your own" * ("objective values" in result.unchecked)
            click.echo(f"not checked: {' and '.join(result.unchecked)}{hint}")
    return INTERRUPTED if result.stopped == "interrupt" else int(not result.ok)
