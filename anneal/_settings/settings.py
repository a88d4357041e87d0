"""`Settings`, the flat way to write a problem down, and the checks of what goes together."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, TypeVar

from anneal._settings.declaration import CLASSES, DECODER_FLOOR, ERASURE_FLOOR, Setting
from anneal._settings.objective import as_settings, link_in, objective_kind
from anneal._settings.parts import (
    ConstraintSettings,
    FloorSettings,
    Limits,
    LinkSettings,
    ObjectiveSettings,
    Source,
    Tuning,
)
from anneal._settings.run_file import read_run_file, resolved
from objectives import InputError, Objective
from objectives.internal import AnyDecoder

Part = TypeVar("Part")

SOURCES = ({"regular"}, {"lambda_", "rho"}, {"code"}, {"protograph"}, {"rate"})


@dataclass(frozen=True, kw_only=True, repr=False)
class Settings(
    Tuning, ConstraintSettings, Limits, FloorSettings, LinkSettings, ObjectiveSettings, Source
):
    """What to anneal, for how long, and how. docs/run-files.md describes each setting.

    >>> Settings(regular="3,6", length=64, moves=1000)
    Settings(regular=(3, 6), length=64, moves=1000)
    """

    def __post_init__(self) -> None:
        self._check_source()
        self._expand_objective()
        self._check_objective()
        if self.girth and self.girth % 2:
            raise InputError(f"the girth of a Tanner graph is even, so it cannot be {self.girth}")
        for name in ("augment", "product"):
            if getattr(self, name) and self.code:
                raise InputError(f"{name} draws a new code, so it cannot start from a given one")
        if self.augment and (self.protograph or self.product):
            raise InputError("augment builds a base graph, so it takes no protograph or product")
        for name in ("keep_base", "product") if self.max_ones else ():
            if getattr(self, name):
                raise InputError(f"max_ones changes the base graph, so it does not go with {name}")
        if self.balance is not None and (self.keep_base or not (self.max_ones or self.rate)):
            raise InputError("balance guides the design of a base graph, so it needs --max-ones")

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Settings:
        """Read a run file. `dataclasses.replace` changes what it says."""
        return cls(**resolved(read_run_file(path, SETTINGS)[0]))

    @classmethod
    def from_archive(
        cls,
        path: str | os.PathLike[str],
        *,
        objective: Objective | None = None,
        decoder: AnyDecoder | str | None = None,
    ) -> Settings:
        """The settings that repeat the run in an archive, or those that a study began with.

        An archive only names an objective or a decoder of your own, so give it again.
        """
        from anneal._annealer.repeat import repeating_settings

        return repeating_settings(path, objective, decoder)

    def _part(self, kind: type[Part]) -> Part:
        """One of the classes that it joins, by itself."""
        declared: Any = kind
        return kind(**{each.name: getattr(self, each.name) for each in fields(declared)})

    def __repr__(self) -> str:
        changed = (f"{name}={value!r}" for name, value in chosen(self).items())
        return f"Settings({', '.join(changed)})"

    def _check_source(self) -> None:
        if sum(any(getattr(self, name) for name in source) for source in SOURCES) != 1:
            raise InputError(
                "give exactly one of --regular, --lambda with --rho, --protograph, --rate and"
                " --from"
            )
        if (self.lambda_ is None) != (self.rho is None):
            raise InputError("--lambda and --rho go together")
        if self.punctured and not self.protograph:
            raise InputError("punctured needs --from or --protograph; a Code has its own bits")
        if self.protograph and not (self.length or self.lift):
            raise InputError("a protograph needs its --length, its --lift, or both")
        if not (self.code or self.protograph or self.length):
            raise InputError("an ensemble needs its --length")
        if self.code and self.length not in (None, self.code.n):
            raise InputError(f"the length is {self.length}, but the code has n = {self.code.n}")

    def _expand_objective(self) -> None:
        """A built-in objective that is given as an object becomes the settings that name it."""
        given = type(self.objective).__name__
        for name, value in as_settings(self.objective).items():
            if name != "objective" and chosen(self).get(name, value) != value:
                raise InputError(f"give {name} once: in the {given}, not beside it")
            object.__setattr__(self, name, value)

    def _check_objective(self) -> None:
        if self.channel == "bec":
            raise InputError("on the BEC, give the erasure probability as --eps, and no --channel")
        kind = objective_kind(vars(self))
        if self.objective == "floor" and kind == DECODER_FLOOR and self.eps is not None:
            raise InputError("the objective floor takes --eps, or else a channel, but not both")
        for name in chosen(self):
            if not (setting := SETTINGS[name]).applies_to(kind):
                takers = " or ".join(setting.objectives)
                raise InputError(f"{setting.key} is for the objective {takers}, not for {kind}")
        if kind == CLASSES and not (self.max_size and self.kind):
            raise InputError(
                "the objective classes needs --kind and --max-size, and takes --max-odd"
            )
        if kind == ERASURE_FLOOR and self.eps is None:
            raise InputError(
                "the objective floor needs --eps, or else --fer, or --channel and --at"
            )
        if kind == DECODER_FLOOR:
            self._check_floor()

    def _check_floor(self) -> None:
        axis = link_in(self).channel.axis
        if self.fer and self.ber:
            raise InputError("give one error rate to aim at: --fer or --ber")
        if self.at is None and not (self.fer or self.ber):
            raise InputError(
                "--channel needs an error rate, as --fer or --ber, or a point, as --at"
            )
        for key, point in (("at", self.at), ("waterfall_at", self.waterfall_at)):
            try:
                if point is not None:
                    axis.points([point], floor=True)
            except InputError as error:
                raise InputError(f"{key}: {error}") from None


SETTINGS: Mapping[str, Setting[Any]] = {
    name: each
    for part in reversed(Settings.__bases__)
    for name, each in vars(part).items()
    if isinstance(each, Setting)
}
NAME_OF_KEY = {each.key: name for name, each in SETTINGS.items()}


def chosen(settings: Settings) -> dict[str, Any]:
    """Those not at their defaults, by name."""
    return {name: each for name, each in vars(settings).items() if each != SETTINGS[name].default}
