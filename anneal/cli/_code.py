"""The CODE argument, with the flags that go wherever it appears."""

import functools
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import click

from objectives import Code, InputError
from objectives._formats import FORMATS
from objectives._input import parse_bits

F = TypeVar("F", bound=Callable[..., Any])


class _Bits(click.ParamType):  # type: ignore[type-arg]  # generic only in recent versions of click
    name = "bits"

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> tuple[int, ...]:
        if not isinstance(value, str):
            return tuple(value)
        try:
            return parse_bits(value)
        except InputError as error:
            self.fail(str(error), param, ctx)


BITS = _Bits()

FLAGS = ("format", "matrix", "lift", "punctured", "shortened")
_OPTIONS = (
    click.option(
        "--format",
        type=click.Choice(FORMATS, case_sensitive=False),
        metavar="NAME",
        help=f"Where the content does not tell: {', '.join(FORMATS)}.",
    ),
    click.option("--matrix", metavar="NAME", help="Which one, if the file holds several."),
    click.option("--lift", type=int, metavar="L", help="The size of the circulant blocks."),
    click.option("--punctured", type=BITS, help="Bits that are never sent, as in 0,3,10-19."),
    click.option("--shortened", type=BITS, help="Bits that are always known."),
)


def code_options(function: F) -> F:
    """Add the flags, and pass each of FLAGS as `load_code` takes it (None if not given)."""
    for option in reversed(_OPTIONS):
        function = option(function)
    return function


def load_code(
    source: str,
    *,
    format: str | None = None,
    matrix: str | None = None,
    lift: int | None = None,
    punctured: Sequence[int] | None = None,
    shortened: Sequence[int] | None = None,
) -> Code:
    return Code.load(
        source, format=format, matrix=matrix, lift=lift, punctured=punctured, shortened=shortened
    )


def code_argument(function: Callable[..., Any]) -> Callable[..., Any]:
    """Add CODE and its flags, and pass the loaded `code`."""

    @functools.wraps(function)
    def loading(code: str, **arguments: Any) -> Any:
        flags = {name: arguments.pop(name) for name in FLAGS}
        return function(code=load_code(code, **flags), **arguments)

    return click.argument("code")(code_options(loading))
