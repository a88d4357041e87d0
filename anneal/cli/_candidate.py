"""The RUN.h5 argument and the --candidate flag."""

import click

from anneal._archive import Archive, Candidate
from anneal.cli._printing import note
from objectives import InputError

archive_argument = click.argument("path", metavar="RUN.h5")
archives_argument = click.argument("paths", metavar="RUN.h5...", nargs=-1, required=True)
candidate_option = click.option(
    "--candidate", metavar="I", help="A number from 0, or best, start or last."
)


def chosen_candidate(archive: Archive, name: str | None) -> Candidate:
    """By default the best, with a note on each constraint that it does not meet."""
    chosen = _named(archive, "best" if name is None else name)
    if archive.best and archive.best.index == chosen.index:
        for wish in archive.unmet:
            note(wish)
    return chosen


def _named(archive: Archive, name: str) -> Candidate:
    if name in ("best", "start"):
        if found := archive.best if name == "best" else archive.start:
            return found
        raise InputError(f"{archive.path}: holds no code yet")
    if not len(archive):
        raise InputError(f"{archive.path}: holds no candidate yet")
    if name == "last":
        return archive[-1]
    if not (name.isascii() and name.isdigit() and len(name) < 20 and int(name) < len(archive)):
        raise InputError(
            f"{archive.path}: --candidate must be from 0 to {len(archive) - 1},"
            f" or best, start or last, not {name}"
        )
    return archive[int(name)]
