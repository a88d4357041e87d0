from dataclasses import asdict
from typing import Any

import click

from anneal._archive import Archive, Candidate
from anneal._archive.history_csv import write_history, write_rows
from anneal._archive.layout import STOPPING
from anneal._archive.reader import figures, lists_of
from anneal._campaign import tables
from anneal._campaign.groups import by_objective
from anneal._campaign.results import read_results
from anneal.cli._candidate import archives_argument, candidate_option, chosen_candidate
from anneal.cli._help import HelpfulCommand
from anneal.cli._lists import print_sets
from anneal.cli._options import check_ending, force_option, json_option
from anneal.cli._printing import print_facts, print_json, print_table
from anneal.cli._summary import describe_list, floor_facts, print_summary
from objectives import InputError

SETS_SHOWN = 20


@click.command(
    "show",
    cls=HelpfulCommand,
    examples=["anneal show run.h5 --candidate best", "anneal show seed1.h5 seed2.h5 seed3.h5"],
)
@archives_argument
@candidate_option
@click.option("--list", "list_all", is_flag=True, help="Print all of the candidate's sets.")
@click.option("--trials", is_flag=True, help="Print a study's trials.")
@click.option(
    "-o",
    "--output",
    metavar="FILE.csv",
    help="Write a row for each candidate; with several archives, for each run.",
)
@force_option
@json_option
def command(
    paths: tuple[str, ...],
    candidate: str | None,
    list_all: bool,
    trials: bool,
    output: str | None,
    force: bool,
    as_json: bool,
) -> None:
    """Describe a run or a candidate, or compare several runs."""
    check_ending(output, ".csv")
    if trials and (candidate or list_all):
        raise InputError("--trials goes with neither --candidate nor --list")
    if len(paths) > 1:
        if candidate is not None or list_all or trials:
            raise InputError("--candidate, --list and --trials take one archive, not several")
        _show_campaign(paths, output, force, as_json)
        return
    with Archive(path := paths[0]) as archive:
        chosen = None
        if candidate is not None or list_all:
            chosen = chosen_candidate(archive, candidate)
        if trials and not archive.trials:
            raise InputError(f"{path}: has no trials, since it is not from a study")
        if output is not None:
            write_history(archive, output, force=force)
        if as_json:
            facts = _archive_facts(archive)
            if trials:
                facts["trial_list"] = [asdict(trial) for trial in archive.trials]
            print_json(facts | (_facts(chosen) if chosen else {}))
        elif chosen:
            _print_candidate(chosen, list_all)
        elif trials:
            print_table(*tables.as_table([tables.trial_row(archive, t) for t in archive.trials]))
        else:
            print_summary(archive, as_json=False)


def _archive_facts(archive: Archive) -> dict[str, Any]:
    facts = archive.summary() | {"settings": archive.settings, "version": archive.version}
    return facts | floor_facts(archive.floor)


def _show_campaign(paths: tuple[str, ...], output: str | None, force: bool, as_json: bool) -> None:
    runs = read_results(paths)
    campaign = by_objective(runs)
    rows = tables.run_rows(campaign, runs)
    if output is not None:
        write_rows(rows, output, force)
    if as_json:
        archives = []
        for path in paths:
            with Archive(path) as archive:
                archives.append(_archive_facts(archive))
        groups = [row for same in campaign for row in tables.group_rows(same)]
        print_json({"archives": archives, "runs": rows, "groups": groups})
        return
    for index, same in enumerate(campaign):
        click.echo("\n" * bool(index) + tables.heading(same))
        for cells in filter(None, (tables.run_table(same), tables.group_table(same))):
            click.echo()
            print_table(*tables.as_table(cells))
        click.echo("\n" + "\n".join(tables.explanation(same)))


def _facts(candidate: Candidate) -> dict[str, object]:
    names = ("trial", "parent", "origin", "move", "accepted", "auxiliary", "objective")
    lists = [
        each | {"sets": candidate.sets(f)}
        for f, each in zip(candidate._lists, lists_of(candidate), strict=True)
    ]
    facts = {"candidate": candidate.index} | {name: getattr(candidate, name) for name in names}
    return (
        facts
        | (lists[0] if STOPPING in candidate._lists else figures(candidate))
        | {"lists": lists}
    )


def _print_candidate(candidate: Candidate, list_all: bool) -> None:
    facts: dict[str, object] = {"candidate": candidate.index, "trial": candidate.trial}
    facts["code"] = f"{candidate.code}{', auxiliary' if candidate.auxiliary else ''}"
    if candidate.parent is not None:
        facts["parent"] = candidate.parent
        facts["move"] = "; ".join(_edit_in_words(*edit) for edit in candidate.move)
    elif candidate.origin is not None:
        facts["made from"] = candidate.origin
    facts["accepted"] = "yes" if candidate.accepted else "no"
    facts["objective"] = f"{candidate.objective:.6g}"
    print_facts(facts)
    for family in candidate._lists:
        sets = candidate.sets(family)
        reach = f"; all up to size {candidate.exhausted_to(family)}:" if sets else ""
        click.echo(f"\n{describe_list(candidate, family)}{reach}")
        print_sets(sets if list_all else sets[:SETS_SHOWN])
        if not list_all and len(sets) > SETS_SHOWN:
            click.echo(f"and {len(sets) - SETS_SHOWN:,} more, which --list prints")


def _edit_in_words(bit: int | None, old: int | None, new: int | None) -> str:
    if old is None:
        return f"bit {bit} added to check {new}"
    if new is None:
        return f"bit {bit} removed from check {old}"
    return f"bit {bit} from check {old} to {new}"
