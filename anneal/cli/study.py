"""`anneal study`"""

import math
from pathlib import Path
from typing import Any

import click
import numpy as np

from anneal._archive import Archive
from anneal._archive.reader import lists_of
from anneal._study.ensembles import threshold_of
from anneal._study.plan import StudyOptions
from anneal._study.study import Study
from anneal.cli._help import STUDY_HEADINGS, HelpfulCommand
from anneal.cli._options import force_option, json_option
from anneal.cli._printing import exit_status, note
from anneal.cli._settings import settings_options
from anneal.cli._summary import describe, note_ending, print_result, watching


@click.command(
    "study",
    cls=HelpfulCommand,
    examples=[
        "anneal study --regular 3,6 --length 128 --time 120 -o study.h5",
        "anneal study --regular 3,5 --lifts 20-40 --objective classes\n"
        "--kind leafless --max-size 8 --max-odd 3 -o study.h5",
    ],
    headings=STUDY_HEADINGS,
)
@click.option("-o", "--output", required=True, metavar="RUN.h5", help="The archive to write.")
@click.option(
    "--trials", metavar="N", help="The number of trials. Default: 10, or more on many workers."
)
@click.option(
    "--lifts",
    "lift_range",
    metavar="A-B",
    help="Try these lifts. Without --length, find the smallest that works.",
)
@click.option(
    "--workers", metavar="W", help="Run so many trials at once. Default: one for each core."
)
@click.option("--scheduler", metavar="ADDRESS", help="Run the trials on this dask cluster.")
@click.option("--storage", metavar="URL", help="Optuna's database. Default: RUN.optuna.db.")
@click.option(
    "--pareto",
    is_flag=True,
    default=None,
    help="With ts+ss, rank stopping sets and 1-out sets separately.",
)
@click.option("--prune/--no-prune", default=None, help="End weak trials early, as is the default.")
@settings_options
@click.option("--resume", is_flag=True, help="Go on with the study in the archive.")
@force_option
@click.option("--threads", type=int, metavar="N", help="The threads of each trial. Default: 1.")
@json_option
def command(
    given: dict[str, Any],
    tables: dict[str, Any],
    output: str,
    scheduler: str | None,
    storage: str | None,
    resume: bool,
    force: bool,
    threads: int | None,
    as_json: bool,
    **flags: Any,
) -> int:
    """Anneal many times, while Optuna chooses the settings.

    --time is for the whole study, and --moves for each trial.
    """
    from anneal._study.session import study_given  # which loads Optuna

    flags["lift"] = flags.pop("lift_range")
    table = tables.get("study", {}) | {name: on for name, on in flags.items() if on is not None}
    with watching() as progress:
        options = StudyOptions(scheduler, storage, resume, force, threads, progress)
        result = Study(**study_given(given, table, Path(output), options))
    with Archive(output) as archive:
        facts: dict[str, object] = {}
        if result.code and archive.best:
            facts["best_trial" if as_json else "best trial"] = archive.best.trial
            if archive.settings["study"]["threshold"] or archive.settings["study"]["degrees"]:
                checks, variables = map(np.bincount, result.code.H.nonzero())
                facts["threshold"] = round(threshold_of(variables, checks), 5)
        _remark(result, archive)
        if result.front:
            facts |= _front(result, archive, as_json)
        facts |= {"seed": result.seed, "study": result.name, "storage": result.storage}
        if as_json:
            facts["trials"] = result.trials
        print_result(archive, as_json, **facts, stopped=result.stopped)
    return exit_status(result.stopped)


def _remark(result: Study, archive: Archive) -> None:
    wanted = archive.settings["study"]["trials"]
    if result.stopped != "no sets":
        note_ending(result.stopped, archive)
    if result.stopped == "interrupt":
        return
    if not archive.best or archive.best.objective == math.inf:
        note("the time ran out before any start was searched; continue with --resume")
    elif result.stopped == "time" and result.trials < (wanted or 0):
        note(f"the time ran out after {result.trials} of {wanted} trials; continue with --resume")
    elif archive.settings["objective"] == "classes" and archive.best.objective > -math.inf:
        note("no code was free of the sets; continue with --resume")
    elif archive.settings["target"] and result.stopped != "target":
        note("the target was not reached; continue with --resume and more --trials")


def _front(result: Study, archive: Archive, as_json: bool) -> dict[str, object]:
    members = [archive[trial.best] for trial in result.front if trial.best is not None]
    if not as_json:
        return {f"front {place}": describe(each) for place, each in enumerate(members, 1)}
    return {
        "front": [{"trial": c.trial, "candidate": c.index, "lists": lists_of(c)} for c in members]
    }
