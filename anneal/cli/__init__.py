"""The `anneal` command. Each public module here is one subcommand, loaded only when it is run."""

import ast
import gc
import importlib
import io
import os
import pkgutil
import sys
import warnings
from collections.abc import Sequence
from contextlib import nullcontext
from functools import cache
from pathlib import Path
from typing import Any, NoReturn

import click

from anneal.cli._printing import INTERRUPTED, note, stdout_for_json

BAD_INPUT = 2


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [found.name for found in pkgutil.iter_modules(__path__) if found.name[0] != "_"]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        gc.disable()  # imports make no garbage, and looking for it takes a tenth of their time
        command: click.Command = importlib.import_module(f"{__name__}.{cmd_name}").command
        gc.freeze()
        gc.enable()
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """From the commands' source, since importing them takes ten times as long."""
        rows = []
        for name in self.list_commands(ctx):
            module = ast.parse(Path(__file__).with_name(f"{name}.py").read_bytes())
            functions = {f.name: f for f in module.body if isinstance(f, ast.FunctionDef)}
            rows.append((name, str(ast.get_docstring(functions["command"])).splitlines()[0]))
        with formatter.section("Commands"):
            formatter.write_dl(rows)

    def invoke(self, ctx: click.Context) -> Any:
        from anneal._annealer.signals import sigterm_interrupts
        from objectives import InputError, InputWarning

        printing = stdout_for_json() if "--json" in ctx.args else nullcontext()
        note_once = cache(note)
        with sigterm_interrupts(), warnings.catch_warnings(), printing:
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = lambda message, *_, **__: note_once(str(message))
            try:
                return super().invoke(ctx)
            except InputError as error:
                raise click.ClickException(str(error)) from None


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="For example: anneal floor wifi:648,5/6 --channel awgn --fer 1e-8",
)
@click.version_option(package_name="ldpc-anneal")
def group() -> None:
    """Estimate the error floor of LDPC codes, list the sets that cause it, and lower it.

    A CODE is a matrix file, a run's archive, or a built-in name such as wifi:648,1/2.
    """


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run one command. Whatever the user can mend ends as one line on stderr."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a file's name need not be UTF-8
    try:
        status = group.main(arguments, "anneal", standalone_mode=False)
        sys.stdout.flush()
    except click.exceptions.NoArgsIsHelpError as request:
        click.echo(request.format_message())
        status = 0
    except (click.Abort, KeyboardInterrupt):
        status = INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = 1
    except click.ClickException as error:
        status = _refuse(error.format_message())
    except OSError as error:
        status = _refuse(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except MemoryError:
        status = _refuse("out of memory")
    sys.exit(status or 0)


def _refuse(cause: str) -> int:
    click.echo(f"anneal: {' '.join(cause.split())}", err=True)
    return BAD_INPUT
