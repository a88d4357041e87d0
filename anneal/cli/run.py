"""`anneal run`"""

from pathlib import Path
from typing import Any

import click

from anneal._annealer.run import run_given
from anneal._archive import Archive
from anneal.cli._help import RUN_HEADINGS, HelpfulCommand
from anneal.cli._options import force_option, json_option, threads_option
from anneal.cli._printing import exit_status, note
from anneal.cli._settings import settings_options
from anneal.cli._summary import note_ending, print_result, watching


@click.command(
    "run",
    cls=HelpfulCommand,
    examples=[
        "anneal run --from wifi:648,5/6 --fer 1e-8 --decoder min-sum -o wifi.h5",
        "anneal run --regular 3,6 --length 128 --time 30 -o run.h5",
    ],
    headings=RUN_HEADINGS,
)
@click.option("-o", "--output", required=True, metavar="RUN.h5", help="The archive to write.")
@settings_options
@click.option("--resume", is_flag=True, help="Go on with the run in the archive.")
@force_option
@threads_option
@json_option
def command(
    given: dict[str, Any], tables: dict[str, Any], output: str, as_json: bool, **options: Any
) -> int:
    """Anneal a code, and record every candidate in HDF5.

    Give a start, an objective and a time. RUN.toml may hold any of the flags as keys.
    """
    if tables:
        note("the run file's [study] table is for `anneal study`, and is not used here")
    with watching() as progress:
        result = run_given(given, Path(output), progress=progress, **options)
    with Archive(output) as archive:
        note_ending(result.stopped, archive)
        if archive.settings["target"] and result.stopped in ("moves", "time"):
            note("the target was not reached; continue with --resume")
        if not archive.best:
            note("the run ended on the augmented base graph; continue with --resume to lift it")
        print_result(archive, as_json, seed=result.seed, stopped=result.stopped)
    return exit_status(result.stopped)
