"""How a setting is declared.

Its flag, its key in a run file and its entry in an archive all come from that one declaration.
"""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any, Generic, TypeVar, cast

T = TypeVar("T")

# The kinds of objective, as messages name them.
DECODER_FLOOR, ERASURE_FLOOR, CLASSES = "floor with --channel", "floor with --eps", "classes"
ON_STOPPING_SETS = ("ss", "ts+ss", ERASURE_FLOOR, "your own")

# Keys that say how to read the code that `from` names.
NUMBER_KEYS = ("empty", "first_shift", "scaled_from", "columns", "group")
CODE_KEYS = ("format", "matrix", "punctured", "shortened", "modulo", "as_written", *NUMBER_KEYS)


@dataclass
class Setting(Generic[T]):
    """A field of `Settings`. It takes a value in any form that `read` knows, and gives a T."""

    default: T
    read: Callable[[Any, str], T]
    metavar: str
    help: str
    _: KW_ONLY
    key: str = ""  # in a run file and in an archive; with dashes, the flag
    objectives: tuple[str, ...] = ()  # that take the setting, unless all do

    def __set_name__(self, owner: type, name: str) -> None:
        self.name, self.key = name, self.key or name

    def __get__(self, settings: object, owner: type) -> T:
        return self.default if settings is None else cast(T, vars(settings)[self.name])

    def __set__(self, settings: object, value: Any) -> None:
        unset = value is None and self.default is None
        vars(settings)[self.name] = None if unset else self.read(value, self.key)

    def applies_to(self, objective: str) -> bool:
        return not self.objectives or objective in self.objectives
