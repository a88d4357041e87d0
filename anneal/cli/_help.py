"""The layout of --help: a long list of flags stands under headings, and an example comes last."""

from collections.abc import Mapping
from typing import Any

import click

from anneal.cli._options import GuardedCommand

MOST_WITHOUT_HEADINGS = 10
# Flags by their names. A command's own headings come first, and take their flags from these.
SHARED_HEADINGS = {
    "The channel": "modulation demapper interleaver reads",
    "The decoder": (
        "decoder iterations schedule order scale offset clip bits step posterior-bits count outer"
    ),
    "The code": "lift punctured shortened",
    "Running": "time moves target samples seed resume threads no-symmetry checkpoint scheduler",
    "Output": "output list failures plot matrix-only force json help",
    "Reading a matrix file whose content leaves something open": (
        "format matrix empty first-shift scaled-from modulo as-written columns group"
    ),
}
RUN_HEADINGS = {
    "A first run": "output from regular length rate lift objective channel fer time",
    "Other starts": "lambda rho protograph punctured shortened",
    "Objectives": "kind max-size max-odd eps terms ber at max-loss check",
    "What may change": (
        "keep-base frozen max-ones max-row-weight max-column-weight girth full-rank"
        " keep-information"
    ),
    "The study": "trials lifts workers storage pareto prune",
}


class HelpfulCommand(GuardedCommand):
    """The flags that no heading names come first, or last if the command has its own `headings`."""

    def __init__(
        self, *arguments: Any, examples: list[str], headings: Mapping[str, str] = {}, **more: Any
    ) -> None:
        super().__init__(*arguments, **more)
        self.examples, self._headings = examples, headings

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        flags = {
            max(each.opts, key=len).lstrip("-"): record
            for each in self.get_params(ctx)
            if isinstance(each, click.Option) and (record := each.get_help_record(ctx))
        }
        is_long = len(flags) > MOST_WITHOUT_HEADINGS
        sections = {
            title: [flags.pop(name) for name in names.split() if name in flags]
            for title, names in {**self._headings, **SHARED_HEADINGS}.items()
            if is_long
        }
        if self._headings:
            sections["Tuning the annealer"] = list(flags.values())
        else:
            sections = {"Options": list(flags.values())} | sections
        for title, records in sections.items():
            if records:
                with formatter.section(title):
                    formatter.write_dl(records, col_max=24)

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Example" + "s" * (len(self.examples) > 1)):
            for example in self.examples:
                formatter.write("  " + example.replace("\n", " \\\n      ") + "\n")
