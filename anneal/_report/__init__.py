"""One self-contained HTML page on a run or a study, or on several."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from anneal._archive import Archive
from anneal._archive.layout import STOPPING
from anneal._campaign.results import read_results
from anneal._report import code_sections, run_sections
from anneal._report.answer import on_decoder, on_erasures
from anneal._report.campaign import campaign_body
from anneal._report.decoding import culprits, curves, investigate_decoding
from anneal._report.evidence import investigate
from anneal._report.markup import Html, page, tag
from objectives import InputError
from objectives.internal import Clock, check_output, load_libraries, new_file, validate

DEFAULT_SECONDS = 15.0


def write_report(
    archive: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
    path: str | os.PathLike[str],
    *,
    time_limit: float = DEFAULT_SECONDS,
    threads: int | None = None,
    symmetry: bool = True,
    force: bool = False,
) -> None:
    """Write the HTML page `path` on the run or study in the file `archive`.

    The page needs no other file, no network and no script. `time_limit` is for all the searches
    that it adds to the archive's own lists; each figure says how far its search is exhaustive.

    Given several archives, the page compares their runs in tables and plots, and searches nothing.
    """
    several = isinstance(archive, Iterable) and not isinstance(archive, str)
    archives: list[Any] = list(archive) if several else [archive]  # type: ignore[arg-type]
    if not archives or not all(isinstance(each, str | os.PathLike) for each in archives):
        raise InputError("a report takes the path of an archive, or a list of one or more paths")
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path}: a report is a web page, so its name must end in .html")
    if check_output(path, force).exists() and any(
        Path(each).exists() and Path(path).samefile(each) for each in archives
    ):
        raise InputError(f"{path}: is the archive itself")
    Clock(time_limit)
    validate.thread_count(threads)
    if len(archives) > 1:
        runs = read_results(archives)
        title = f"{len(runs):,} run{'s' * (len(runs) > 1)} compared"
        text = page(title, campaign_body(title, runs))
    else:
        load_libraries()  # which would take the first search's share
        with Archive(archives[0]) as opened:
            text = page(opened.path.name, _body(opened, time_limit, threads, symmetry))
    with new_file(path, force) as scratch:
        scratch.write_text(text, encoding="utf-8")


def _body(archive: Archive, seconds: float, threads: int | None, symmetry: bool) -> Iterator[Html]:
    found, decoding, answers = None, None, ["The archive holds no finished code yet."]
    codes = {"start": archive.start, "best": archive.best} if archive.start and archive.best else {}
    if codes and STOPPING in archive.families:
        found = investigate(archive, seconds, threads, symmetry)
        assert found
        answers = list(on_erasures(archive, found.spectra[STOPPING]))
    elif codes:
        decoding = investigate_decoding(
            archive, codes, Clock(seconds), threads=threads, symmetry=symmetry
        )
        answers = list(on_decoder(archive, decoding))
    yield tag("h1", archive.path.name)
    yield tag("p", " ".join(answers), kind="lead")
    for wish in archive.unmet:
        yield tag("p", f"{wish.capitalize()}.", kind="lead")
    yield tag("p", _extent(archive), kind="aside")
    if codes:
        yield code_sections.comparison(codes, found.spectra if found else {})
    if decoding:
        yield from curves(decoding)
        yield from culprits(decoding)
    if found:
        yield from code_sections.spectra(found)
        yield from code_sections.error_floor(found)
        yield from code_sections.smallest_sets(found)
    if codes:
        yield from code_sections.matrix(codes["best"].code)
    yield from run_sections.course(archive)
    if archive.trials:
        yield from run_sections.trials(archive)
    yield from run_sections.settings(archive)
    yield tag(
        "footer",
        f"Recorded by ldpc-anneal {archive.version}. The searches and estimates for this page had"
        f" {seconds:g} s in all; anneal report --time gives them more.",
    )


def _extent(archive: Archive) -> str:
    kind = f"A study of {len(archive.trials):,} trials and" if archive.trials else "A run of"
    text = f"{kind} {len(archive):,} candidate{'s' * (len(archive) != 1)}"
    if name := archive.settings.get("from_name"):
        text += f", from {name}"
    return text + ("." if archive.finished else ", still running or killed.")
