"""The `anneal` command. Each public module here is one subcommand, loaded only when it is run."""

import importlib
import os
import pkgutil
import sys
import warnings
from collections.abc import Sequence
from contextlib import nullcontext
from functools import cache
from typing import NoReturn

import click

from anneal._annealer.signals import sigterm_interrupts
from anneal.cli._printing import INTERRUPTED, note, stdout_for_json
from objectives import InputError, InputWarning

BAD_INPUT = 2


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [found.name for found in pkgutil.iter_modules(__path__) if found.name[0] != "_"]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        command: click.Command = importlib.import_module(f"{__name__}.{cmd_name}").command
        return command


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
    words = sys.argv[1:] if arguments is None else arguments
    printing = stdout_for_json() if "--json" in words else nullcontext()
    note_once = cache(note)
    try:
        with sigterm_interrupts(), warnings.catch_warnings(), printing:
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = lambda message, *_, **__: note_once(str(message))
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
    except InputError as error:
        status = _refuse(str(error))
    except OSError as error:
        status = _refuse(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except MemoryError:
        status = _refuse("out of memory")
    sys.exit(status or 0)


def _refuse(cause: str) -> int:
    click.echo(f"anneal: {' '.join(cause.split())}", err=True)
    return BAD_INPUT
