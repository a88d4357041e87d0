"""The run file and the flags that `run` and `study` share, and what both say of their best code."""

import functools
from typing import Any

import click

from anneal._settings.fields import READERS, SETTINGS, Setting
from anneal._settings.run_file import CODE_KEYS, DECODER_KEYS, read_run_file, resolved
from anneal._settings.settings import SOURCES
from anneal._settings.values import switch
from anneal.cli._channel import CHANNEL_FLAGS, channel_options
from anneal.cli._code import code_options
from anneal.cli._decoder import given_decoder_options
from anneal.cli._options import Command, stacked
from anneal.cli._printing import note
from objectives import Code

MAX_RANKED_CHECKS = 50_000
_OWN_FLAGS = ("lift", "punctured", "decoder", "count", *CHANNEL_FLAGS)  # shared with other commands
_OF_OBJECTIVE = {
    "floor": {"eps", "channel", "at", "decoder", "count", "check", "sizes", "widen", *DECODER_KEYS}
    | {"fer", "max_loss", "max_ones", "balance", "waterfall_at", *CHANNEL_FLAGS},
    "classes": {"kind", "max_size", "max_odd"},
}


def settings_options(function: Command) -> Command:
    """Add [RUN.toml] and a flag for each setting; a flag overrides the file.

    Passes `given`, the arguments for `Settings` that the user gave, and `tables`, the run file's
    tables (such as "study") by name.
    """

    @functools.wraps(function)
    def gathering(run_file: str | None, **arguments: Any) -> Any:
        values, tables = read_run_file(run_file, READERS) if run_file else ({}, {})
        flags = {name: arguments.pop(name) for name in {*SETTINGS, *CODE_KEYS, *DECODER_KEYS}}
        flags = {name: value for name, value in flags.items() if value is not None}
        replaced = _replaced(flags, values)
        values = {name: value for name, value in values.items() if name not in replaced}
        return function(given=resolved(values | flags, READERS), tables=tables, **arguments)

    run_file = click.argument("run_file", metavar="[RUN.toml]", required=False)
    options = (_option(setting) for setting in SETTINGS.values() if setting.name not in _OWN_FLAGS)
    return stacked(run_file, *options, channel_options, given_decoder_options, code_options)(
        gathering
    )


def _replaced(flags: dict[str, Any], values: dict[str, Any]) -> set[str]:
    """What the run file says of another source or objective than the flags name."""
    replaced: set[str] = set()
    if any(source & flags.keys() for source in SOURCES):
        replaced = {name for source in SOURCES if not source & flags.keys() for name in source}
        replaced |= {*CODE_KEYS} if replaced & {"code", "protograph"} & values.keys() else set()
    objective = str(values.get("objective")).lower()
    if flags.get("objective", objective).lower() != objective:
        replaced |= _OF_OBJECTIVE.get(objective, set())
    if "fer" in flags or "at" in flags:
        replaced |= {"fer", "at"}
    return replaced


def _option(about: Setting[Any]) -> Command:
    name, default, flag = about.name, about.default, about.key.replace("_", "-")
    if about.read is switch:
        return click.option(f"--{flag}/--no-{flag}", name, default=None, help=about.help)
    help = about.help if not default or name == "girth" else f"{about.help} Default: {default}."
    return click.option(f"--{flag}", name, metavar=about.metavar, help=help)


def code_facts(code: Code) -> dict[str, object]:
    """The best code's true rank, rate and girth."""
    if code.m > MAX_RANKED_CHECKS:
        note("the rank of so long a code can take minutes; `anneal info` gives it after an export")
        return {"n": code.n, "m": code.m, "rank": None, "rate": None, "girth": None}
    return {
        "n": code.n,
        "m": code.m,
        "rank": code.rank(),
        "rate": code.rate(),
        "girth": code.girth(),
    }
