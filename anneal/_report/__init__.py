"""One self-contained HTML page on a run or a study, or on several."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from anneal._archive import Archive
from anneal._campaign.results import read_results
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
    # These load matplotlib, which `import anneal` must not.
    from anneal._report.campaign import campaign_body
    from anneal._report.markup import page
    from anneal._report.run_page import run_body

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
            text = page(opened.path.name, run_body(opened, time_limit, threads, symmetry))
    with new_file(path, force) as scratch:
        scratch.write_text(text, encoding="utf-8")
