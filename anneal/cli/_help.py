"""The layout of --help: a long list of flags stands under headings, and an example comes last."""

import re
import textwrap
from collections.abc import Mapping
from typing import Any

import click

from anneal.cli._options import GuardedCommand

MOST_WITHOUT_HEADINGS = 10
# Flags by their names.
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
    "Other starts and objectives": "lambda rho protograph ber at max-loss kind max-size max-odd",
    "What may change": "frozen max-ones max-row-weight max-column-weight girth",
    "Running": "check moves target seed resume threads force json",
}
STUDY_HEADINGS = {
    "A first run": RUN_HEADINGS["A first run"],
    "The study": "trials lifts workers threads scheduler storage pareto prune resume force json",
}
RARER_FLAGS = "eps terms keep-base full-rank keep-information"


class HelpfulCommand(GuardedCommand):
    """The flags that no heading names come first. A command with its own `headings` has too many
    flags to describe, so it describes only those, and names the usual others."""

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
            for title, names in (self._headings or SHARED_HEADINGS).items()
            if is_long
        }
        if not self._headings:
            sections = {"Options": list(flags.values())} | sections
        for title, records in sections.items():
            if records:
                with formatter.section(title):
                    formatter.write_dl(records, col_max=24)
        if self._headings:
            _name_the_others(flags, formatter)

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Example" + "s" * (len(self.examples) > 1)):
            for example in self.examples:
                formatter.write("  " + example.replace("\n", " \\\n      ") + "\n")


def _name_the_others(flags: Mapping[str, tuple[str, str]], formatter: click.HelpFormatter) -> None:
    link = f"{SHARED_HEADINGS['The channel']} {SHARED_HEADINGS['The decoder']}"
    for title, names in (
        ("The channel and the decoder, as in `anneal simulate --help`", link),
        ("Described in docs/run-files.md", " ".join([*RUN_HEADINGS.values(), RARER_FLAGS])),
    ):
        words = []
        for name in filter(flags.__contains__, names.split()):
            default = re.search(r"Default: ([\w.-]*\w)\.$", flags[name][1])
            words.append(f"--{name}={default[1]}" if default else f"--{name}")
        text = textwrap.fill(" ".join(words), formatter.width - 2, break_on_hyphens=False)
        formatter.write(f"\n{title}:\n{textwrap.indent(text, '  ')}\n")
    formatter.write("  That page also has the settings that tune the annealer and read a file.\n")
