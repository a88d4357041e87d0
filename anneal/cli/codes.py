import click

from anneal.cli._help import HelpfulCommand
from anneal.cli._options import json_option
from anneal.cli._printing import print_json
from objectives.internal import CATALOGUE

_KEYS = ("form", "source", "choices", "names", "complete")


@click.command("codes", cls=HelpfulCommand, examples=["anneal codes"])
@json_option
def command(as_json: bool) -> None:
    """List the built-in codes.

    Their names serve wherever a command takes a CODE. Each comes with its lift and its punctured
    and shortened bits.
    """
    if as_json:
        print_json(
            {"codes": [{key: getattr(series, key) for key in _KEYS} for series in CATALOGUE]}
        )
        return
    width = max(len(series.form) for series in CATALOGUE)
    for series in CATALOGUE:
        click.echo(f"{series.form:{width}}  {series.source}")
        if series.choices:
            click.echo(f"{'':{width}}  {series.choices}\n{'':{width}}  as in {series.names[0]}")
