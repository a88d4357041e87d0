"""The page on one run or study."""

from collections.abc import Iterator
from functools import partial

from anneal import plots
from anneal._archive import Archive
from anneal._archive.layout import STOPPING
from anneal._campaign.tables import as_table, trial_row
from anneal._plots.trials import importances, scored
from anneal._report import code_sections
from anneal._report.answer import on_decoder, on_erasures
from anneal._report.decoding import culprits, curves, investigate_decoding
from anneal._report.evidence import investigate
from anneal._report.markup import Html, definitions, figure, table, tag
from anneal._settings.wording import shown_settings, typed
from objectives.internal import Clock

_TRIALS_LISTED = 15
_PARAMETERS_DRAWN = 3


def run_body(
    archive: Archive, seconds: float, threads: int | None, symmetry: bool
) -> Iterator[Html]:
    found, decoding, answers = None, None, ["The archive holds no finished code yet."]
    codes = {"start": archive.start, "best": archive.best} if archive.start and archive.best else {}
    if codes and STOPPING in archive.families:
        found = investigate(archive, seconds, threads, symmetry)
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
    yield from _course(archive)
    if archive.trials:
        yield from _trials(archive)
    yield from _settings(archive)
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


def _course(archive: Archive) -> Iterator[Html]:
    yield tag("h2", "The course of the study" if archive.trials else "The course of the run")
    objective = figure(
        partial(plots.plot_objective, archive),
        "The objective over time",
        "The objective, with the time taken along the top; lower is better."
        + " It steps up where larger sets are listed, or the point moves."
        * bool(archive.settings.get("channel")),
    )
    acceptance = figure(
        partial(plots.plot_acceptance, archive),
        "Acceptance",
        "The share of moves that were accepted" + ", over all trials" * bool(archive.trials) + ".",
    )
    yield tag("div", objective, acceptance, kind="two")


def _trials(archive: Archive) -> Iterator[Html]:
    yield tag("h2", "Trials, and what mattered")
    progress = figure(partial(plots.plot_trials, archive), "Trials", "What each trial reached.")
    importance = figure(
        partial(plots.plot_importance, archive),
        "Importance of the parameters",
        "How much each parameter sets the best trials apart (PED-ANOVA). Take it as a hint, since"
        " few trials and their luck stand behind it.",
    )
    yield tag("div", progress, importance, kind="two")
    leading = [
        figure(
            partial(plots.plot_parameter, archive, name), f"The effect of {name}", "", (3.7, 2.8)
        )
        for name in list(importances(archive))[:_PARAMETERS_DRAWN]
    ]
    yield tag("div", *leading, kind="three")
    if archive.settings.get("study", {}).get("pareto"):
        caption = "Each trial's best code. Down and to the left is better."
        yield tag(
            "div", figure(partial(plots.plot_front, archive), "Pareto front", caption), kind="two"
        )
    ranked = sorted(scored(archive), key=lambda pair: pair[1])
    rows = [trial_row(archive, trial) for trial, _ in ranked[:_TRIALS_LISTED]]
    yield table(*as_table(rows))
    shown = f"The best {len(rows)} of {len(archive.trials):,} trials."
    yield tag("p", shown, " anneal show --trials lists them all.", kind="aside")


def _settings(archive: Archive) -> Iterator[Html]:
    yield tag("h2", "Settings")
    shown = shown_settings(archive.settings)
    yield definitions({name: typed(value) for name, value in shown.items()})
