"""The run file and the flags that `run` and `study` share."""

import functools
from typing import Any

import click

from anneal._settings.declaration import CODE_KEYS, Setting
from anneal._settings.objective import objective_kind
from anneal._settings.run_file import DECODER_KEYS, read_run_file, resolved
from anneal._settings.settings import SETTINGS, SOURCES
from anneal._settings.values import switch
from anneal.cli._channel import channel_options
from anneal.cli._code import code_options
from anneal.cli._decoder import decoder_options, outer_option
from anneal.cli._options import Command, stacked

_OF_CODE_OPTIONS = ("lift", "punctured")
_AIMS = {"fer", "ber", "at"}


def settings_options(function: Command) -> Command:
    """Add [RUN.toml] and a flag for each setting; a flag overrides the file.

    Passes `given`, the arguments for `Settings` that the user gave, and `tables`, the run file's
    tables (such as "study") by name.
    """

    @functools.wraps(function)
    def gathering(run_file: str | None, **arguments: Any) -> Any:
        values, tables = read_run_file(run_file, SETTINGS) if run_file else ({}, {})
        flags = {name: arguments.pop(name) for name in {*SETTINGS, *CODE_KEYS, *DECODER_KEYS}}
        flags = {name: value for name, value in flags.items() if value is not None}
        replaced = _replaced(flags, values)
        values = {name: value for name, value in values.items() if name not in replaced}
        return function(given=resolved(values | flags), tables=tables, **arguments)

    run_file = click.argument("run_file", metavar="[RUN.toml]", required=False)
    own = (each for each in SETTINGS.values() if each.help and each.name not in _OF_CODE_OPTIONS)
    shared = channel_options, decoder_options, outer_option, code_options
    return stacked(run_file, *map(_option, own), *shared)(gathering)


def _replaced(flags: dict[str, Any], values: dict[str, Any]) -> set[str]:
    """What the run file says of another source or objective than the flags name."""
    replaced: set[str] = set()
    if any(source & flags.keys() for source in SOURCES):
        replaced = {name for source in SOURCES if not source & flags.keys() for name in source}
        replaced |= {*CODE_KEYS} if replaced & {"code", "protograph"} & values.keys() else set()
    if "objective" in flags:
        named = {"objective": flags["objective"].lower()}
        kind = objective_kind(values | flags | named)
        replaced |= {name for name, each in SETTINGS.items() if not each.applies_to(kind)}
        replaced |= {*DECODER_KEYS} if "decoder" in replaced else set()
        if kind != objective_kind(values):
            replaced |= {"kind", "max_size", "max_odd"}
    if flags.keys() & {"fer", "ber"} or ("at" in flags and not values.keys() & {"fer", "ber"}):
        replaced |= _AIMS
    return replaced


def _option(about: Setting[Any]) -> Command:
    name, flag = about.name, about.key.replace("_", "-")
    if about.read is switch:
        return click.option(f"--{flag}/--no-{flag}", name, default=None, help=about.help)
    has_default = about.default not in (None, ())
    help = f"{about.help} Default: {about.default}." if has_default else about.help
    once: dict[str, Any] = {"multiple": True, "callback": _only_one} if name == "code" else {}
    return click.option(f"--{flag}", name, metavar=about.metavar, help=help, **once)


def _only_one(context: click.Context, flag: click.Parameter, values: tuple[str, ...]) -> str | None:
    if len(values) > 1:
        raise click.UsageError("--from is given twice, but a run starts from one code")
    return values[0] if values else None
