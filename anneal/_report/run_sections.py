"""The sections on the run or the study itself."""

from collections.abc import Iterator
from functools import partial

from anneal import plots
from anneal._archive import Archive
from anneal._campaign.tables import as_table, trial_row
from anneal._plots.trials import importances, scored
from anneal._report.markup import Html, definitions, figure, table, tag
from anneal._settings.wording import shown_settings, typed

_TRIALS_LISTED = 15
_PARAMETERS_DRAWN = 3


def course(archive: Archive) -> Iterator[Html]:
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


def trials(archive: Archive) -> Iterator[Html]:
    yield tag("h2", "Trials, and what mattered")
    progress = figure(partial(plots.plot_trials, archive), "Trials", "Each trial's best objective.")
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


def settings(archive: Archive) -> Iterator[Html]:
    yield tag("h2", "Settings")
    shown = shown_settings(archive.settings)
    yield definitions({name: typed(value) for name, value in shown.items()})
