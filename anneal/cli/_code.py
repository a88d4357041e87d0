"""The CODE argument, with the flags that go wherever it appears."""

import functools
from typing import Any

import click

from anneal._settings.declaration import CODE_KEYS
from anneal.cli._options import Command, stacked
from objectives import Code, InputError
from objectives.internal import FORMATS, validate


class _Bits(click.ParamType):  # type: ignore[type-arg]  # generic only in recent versions of click
    name = "bits"

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> tuple[int, ...]:
        if not isinstance(value, str):
            return tuple(value)
        try:
            return validate.parse_bits(value)
        except InputError as error:
            self.fail(str(error), param, ctx)


BITS = _Bits()

FLAGS = ("lift", *CODE_KEYS)
# Passes each of FLAGS as `Code.load` takes it, or None.
code_options = stacked(
    click.option(
        "--format",
        type=click.Choice(FORMATS, case_sensitive=False),
        metavar="NAME",
        help=f"The file's format: {', '.join(FORMATS)}.",
    ),
    click.option(
        "--matrix",
        metavar="NAME",
        help="Which of the file's matrices to read: its name, or its number from 1.",
    ),
    click.option("--lift", type=int, metavar="L", help="The size of the circulant blocks."),
    click.option("--punctured", type=BITS, help="Bits that are never sent, as in 0,3,10-19."),
    click.option("--shortened", type=BITS, help="Bits that are always known."),
    click.option(
        "--empty",
        type=int,
        metavar="X",
        help="The number that marks an empty block in a table of shifts.",
    ),
    click.option(
        "--first-shift",
        type=int,
        metavar="0|1",
        help="The shift that stands for the identity matrix.",
    ),
    click.option(
        "--scaled-from",
        type=int,
        metavar="L",
        help="Scale shifts that were written for the lift L.",
    ),
    click.option("--modulo", is_flag=True, default=None, help="Reduce shifts modulo the lift."),
    click.option(
        "--as-written",
        is_flag=True,
        default=None,
        help="Take the matrix as H, though it looks transposed, like a generator or unfinished.",
    ),
    click.option(
        "--columns",
        type=int,
        metavar="N",
        help="The code's length n, if the file does not state it.",
    ),
    click.option(
        "--group",
        type=int,
        metavar="G",
        help="The number of bits for each line of a DVB table. Default: 360.",
    ),
)
matrix_only_option = click.option(
    "--matrix-only", is_flag=True, help="Write H without its punctured and shortened bits."
)


def code_argument(function: Command) -> Command:
    """Add CODE and its flags, and pass the loaded `code`."""

    @functools.wraps(function)
    def loading(code: str, **arguments: Any) -> Any:
        flags = {name: arguments.pop(name) for name in FLAGS}
        return function(code=Code.load(code, **flags), **arguments)

    return click.argument("code")(code_options(loading))
