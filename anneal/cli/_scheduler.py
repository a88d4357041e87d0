"""`--scheduler`."""

import functools
from typing import Any

import click

from anneal.cli._options import Command


def scheduler_option(function: Command) -> Command:
    """Add the flag, and pass `executor`."""

    @functools.wraps(function)
    def connected(scheduler: str | None, **arguments: Any) -> Any:
        if scheduler is None:
            return function(executor=None, **arguments)
        from anneal._cluster.remote import Cluster

        with Cluster(scheduler) as executor:
            return function(executor=executor, **arguments)

    flag = click.option("--scheduler", metavar="ADDRESS", help="Work on this dask cluster.")
    return flag(connected)
