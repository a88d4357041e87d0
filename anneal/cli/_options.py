"""Flags that several commands share."""

import click

json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
force_option = click.option("--force", is_flag=True, help="Replace an existing file.")
time_option = click.option(
    "--time", "time_limit", type=float, metavar="SECONDS", help="Stop after this long."
)
threads_option = click.option("--threads", type=int, metavar="N", help="Default: all cores.")
symmetry_option = click.option(
    "--no-symmetry",
    "symmetry",
    flag_value=False,
    default=True,
    help="Use neither the lift nor any other automorphism.",
)
