"""`anneal run`"""

import math
from functools import partial
from pathlib import Path
from typing import Any

import click

from anneal._annealer.frozen import frozen_sets
from anneal._annealer.run import RunProgress, open_run, record
from anneal._archive import Archive
from anneal._settings.settings import Settings, seconds_of
from anneal.cli._help import RUN_HEADINGS, HelpfulCommand
from anneal.cli._options import force_option, json_option, threads_option
from anneal.cli._printing import exit_status, note, progress_bar
from anneal.cli._settings import code_facts, settings_options
from anneal.cli._summary import print_summary, run_watcher
from objectives.internal import Stopped

_NOTES: dict[Stopped, str] = {
    "no sets": "the best code has no set within the size limit, so nothing is left to improve",
    "no move": "no move was found that keeps the degrees and the constraints",
    "interrupt": "interrupted; continue with --resume",
}


@click.command(
    "run",
    cls=HelpfulCommand,
    examples=[
        "anneal run --regular 3,6 --length 128 --time 30 -o run.h5",
        "anneal run --from wifi:648,5/6 --keep-base --frozen parity -o wifi.h5\n"
        "--objective floor --channel awgn --fer 1e-8 --decoder min-sum",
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
    settings, writer = open_run(given, Path(output), **options)
    with writer:
        before = writer.candidates
        layout = "{percentage:3.0f}%|{bar}| {elapsed}<{remaining}{postfix}"
        with progress_bar(total=1.0, bar_format=layout) as bar:
            show = run_watcher(bar, partial(_done, settings))
            stopped = record(settings, writer, options["threads"], show)
    with Archive(output) as archive:
        frozen = frozen_sets(archive)
    if frozen:
        note(frozen)
    if stopped == "no move" and frozen:
        note("no other set is left within the size limit")
    elif stopped in _NOTES:
        note(_NOTES[stopped])
    elif stopped == "moves" and writer.candidates == before:
        note(f"all {settings.moves:,} moves are made already; raise --moves or give --time")
    elif settings.target and stopped != "target":
        hint = "" if settings.light_first else ", and --light-first helps long irregular codes"
        note(
            f"the target was not reached; continue with --resume{'' if settings.regular else hint}"
        )
    with Archive(output) as archive:
        best = archive.best
        if best is None:
            note("the run ended on the augmented base graph; continue with --resume to lift it")
        elif best.objective == math.inf and stopped == "time":
            note("the time ran out while the start was searched; use --resume with more --time")
        for wish in archive.unmet:
            note(wish)
        facts = code_facts(best.code) if best else {}
        print_summary(archive, as_json, **facts, seed=settings.seed, stopped=stopped)
    return exit_status(stopped)


def _done(settings: Settings, now: RunProgress) -> float:
    seconds = seconds_of(settings)
    by_moves = 0 if settings.moves is None else now.candidates / (settings.moves + 1)
    return min(max(by_moves, now.seconds / seconds if seconds else 0), 1)
