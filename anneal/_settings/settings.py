"""The settings of a run: which go together, and what follows from them."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from anneal._settings.fields import DEFAULT_SECONDS, READERS, SETTINGS, Fields
from anneal._settings.run_file import read_run_file, resolved
from objectives import (
    ClassesObjective,
    Code,
    Decoder,
    DecoderFloorObjective,
    FloorObjective,
    InputError,
    Objective,
    StoppingObjective,
    TrappingObjective,
    find_lift,
)
from objectives.internal import (
    CHANNELS,
    STOPPING,
    Channel,
    channel_of,
    code_of,
    graph_of,
    limits,
    parameters_of,
    scoring_of,
)

# What may change when a run is resumed.
BUDGET = ("moves", "time_limit", "target", "check")
SOURCES = ({"regular"}, {"lambda_", "rho"}, {"code"}, {"protograph"}, {"rate"})
CHANNEL_SETTINGS = ("modulation", "demapper", "interleaver", "reads")
LEAST_ROWS, USUAL_ROWS, USUAL_COLUMNS = 4, 6, 16  # of a base graph for a rate


class Settings(Fields):
    """What to anneal, for how long, and how. docs/run-files.md describes each setting.

    >>> Settings(regular="3,6", length=64, moves=1000)
    Settings(regular=(3, 6), length=64, moves=1000)
    """

    def __post_init__(self) -> None:
        self._check_source()
        self._check_objective()
        if self.girth % 2:
            raise InputError(f"the girth of a Tanner graph is even, so it cannot be {self.girth}")
        if self.block_size == 1 and (self.keep_base or self.augment):
            raise InputError(f"{'augment' if self.augment else 'keep_base'} needs a lift above 1")
        if self.augment and self.code:
            raise InputError("augment builds a base graph, so it cannot start from a given code")
        if self.augment and self.protograph:
            raise InputError("augment builds a base graph, so it cannot keep a protograph")
        if self.max_ones and (kept := chosen(self).keys() & {"keep_base", "product", "augment"}):
            raise InputError(f"max_ones changes the base graph, so it does not go with {min(kept)}")
        if self.product and (self.code or self.augment or self.block_size == 1):
            raise InputError("product draws new shifts: it needs a lift, and no --from or augment")

    def _expand_objective(self) -> None:
        """Turn an object for `classes` or a decoder's `floor` into the settings that name it."""
        given = self.objective
        fields: dict[str, Any]
        if type(given) is ClassesObjective:
            fields = {"objective": "classes", "max_size": given.max_size}
        elif type(given) is DecoderFloorObjective:
            channel = given.link.channel
            if type(channel) is not CHANNELS.get(channel.name):
                raise InputError(f"a run takes its channel by name, so it cannot use {channel!r}")
            fields = {"objective": "floor", "channel": channel.name, "at": given.at}
            fields |= {"count": given.link.count or "all", "sizes": given.sizes} | parameters_of(
                channel
            )
            fields["decoder"] = None if given.link.decoder == Decoder() else given.link.decoder
            fields["max_size"] = None if given.max_size == limits.MAX_SET_SIZE else given.max_size
        else:
            return
        fields |= {"kind": given.kind, "max_odd": given.max_odd}
        for field, value in fields.items():
            if field != "objective" and chosen(self).get(field, value) != value:
                raise InputError(f"give {field} once: in the {type(given).__name__}, not beside it")
            object.__setattr__(self, field, value)

    def _check_objective(self) -> None:
        self._expand_objective()
        name = self.objective if isinstance(self.objective, str) else "your own"
        if self.channel and channel_of(self.channel).erases:  # another spelling of eps
            if self.fer:
                raise InputError("on the BEC, the floor is for one point: give --eps, not --fer")
            if self.eps is not None or self.at is None or not 0 < self.at < 1:
                raise InputError("on the BEC, give the erasure probability once: as --eps or --at")
            for field, value in (("eps", self.at), ("channel", None), ("at", None)):
                object.__setattr__(self, field, value)
        if name == "floor" and (self.eps is None) == (self.channel is None):
            raise InputError("the objective floor needs eps, or else --channel with --fer or --at")
        of_sets = ("kind", "max_size", "max_odd")
        of_decoder: tuple[str, ...] = (
            "channel",
            "at",
            "decoder",
            "count",
            "check",
            "sizes",
            "widen",
            *of_sets,
        )
        of_decoder += ("fer", "max_loss", "max_ones", "balance", "waterfall_at", *CHANNEL_SETTINGS)
        taken = {"floor": of_decoder if self.channel else ("eps",), "classes": of_sets}
        for field in chosen(self).keys() & {"eps", *of_decoder} - {*taken.get(name, ())}:
            owner = "floor" if field == "eps" else "floor with --channel"
            owner = "classes" if field in of_sets else owner
            raise InputError(f"{field} is for the objective {owner}, not for {name}")
        if self.channel:
            if self.at is None and self.fer is None:
                raise InputError(
                    "--channel needs a frame error rate, as --fer, or a point, as --at"
                )
            objective_of(self)  # which checks the point
        if name == "classes" and not (self.max_size and self.kind):
            raise InputError(
                "the objective classes needs --kind and --max-size, and takes --max-odd"
            )
        if (name == "classes" or self.channel) and (self.target or self.light_first):
            field = "target" if self.target else "light_first"
            raise InputError(
                f"{field} is about the stopping distance, which {name} does not search"
            )
        if self.augment and scoring_of(objective_of(self)).families[0] != STOPPING:
            raise InputError(f"augment removes stopping sets, which {name} does not list")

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
        if self.rate:
            self._check_rate()
        if self.code and self.length not in (None, self.code.n):
            raise InputError(f"the length is {self.length}, but the code has n = {self.code.n}")
        if self.code:
            object.__setattr__(self, "code", lifted(self.code, self.lift, self.keep_base))

    def _check_rate(self) -> None:
        n, m, lift = self.length or 0, checks_for(self.length or 0, self.rate or 0), self.block_size
        if n % lift or m % lift:
            raise InputError(f"the lift {lift} must divide both n = {n} and the {m} checks")
        if m < LEAST_ROWS * lift:
            raise InputError(
                f"a base graph needs {LEAST_ROWS} rows or more, and {m} checks with the lift {lift}"
                f" give {m // lift}; take a smaller lift, or a longer code"
            )

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Settings:
        """Read a run file. `dataclasses.replace` changes what it says."""
        return cls(**resolved(read_run_file(path, READERS)[0], READERS))

    @classmethod
    def from_archive(
        cls, path: str | os.PathLike[str], *, objective: Objective | None = None
    ) -> Settings:
        """The settings that repeat the run in an archive, or those that a study began with.

        An archive only names an objective of your own, so give it again as `objective`.
        """
        from anneal._annealer.repeat import repeating_settings

        return repeating_settings(path, objective)

    @property
    def block_size(self) -> int:
        """The lift, whether it is given here or is the code's own."""
        if self.protograph and self.length and not self.lift:
            return max(self.length // len(self.protograph[0]), 1)
        if self.rate and self.length and not self.lift:
            return lifts_for(self.length, self.rate)[0]
        return self.code.lift if self.code else self.lift or 1

    def __repr__(self) -> str:
        changed = (f"{name}={value!r}" for name, value in chosen(self).items())
        return f"Settings({', '.join(changed)})"


def chosen(settings: Settings) -> dict[str, Any]:
    """Those not at their defaults, by name."""
    pairs = ((name, each, SETTINGS[name].default) for name, each in vars(settings).items())
    return {name: each for name, each, usual in pairs if (each, type(each)) != (usual, type(usual))}


def lifted(code: Code, lift: int | None, keep_base: bool) -> Code:
    """The code with the lift that a run keeps. A file need not state the lift of its base graph."""
    lift = lift or (find_lift(code) if keep_base else code.lift)
    return code_of(replace(graph_of(code), lift=lift))


def checks_for(n: int, rate: float) -> int:
    if not 0 < (m := round(n * (1 - rate))) < n:
        raise InputError(f"no code of length {n} has the rate {rate:g}")
    return m


def lifts_for(n: int, rate: float) -> list[int]:
    """Those that leave a base graph room for a good design, the largest first."""
    m = checks_for(n, rate)
    most = max(min(m // USUAL_ROWS, n // USUAL_COLUMNS), 1)
    return [lift for lift in range(most, 0, -1) if not n % lift and not m % lift]


def channel_in(record: Mapping[str, Any]) -> Channel:
    """Of settings by name, as `Settings` or an archive holds them."""
    return channel_of(record["channel"], **{name: record.get(name) for name in CHANNEL_SETTINGS})


def is_measured(settings: Settings) -> bool:
    """Whether the run's result is chosen by its error rates, and not by the objective alone."""
    return bool(settings.fer or settings.max_ones or settings.max_loss is not None)


def objective_of(settings: Settings) -> Objective:
    if isinstance(settings.objective, Objective):
        return settings.objective
    size, odd = settings.max_size or limits.MAX_SET_SIZE, settings.max_odd
    if settings.channel:
        channel = channel_in(vars(settings))
        # Until a run with `fer` has found its point, any serves to check the rest.
        at = channel.axis.at(0) if settings.at is None else settings.at
        link = channel, at, settings.decoder or Decoder()
        sets: dict[str, Any] = {"kind": settings.kind, "max_size": size, "max_odd": odd}
        return DecoderFloorObjective(*link, count=settings.count, sizes=settings.sizes, **sets)
    if settings.kind:
        return ClassesObjective(settings.kind, size, odd or 0)
    if settings.eps is not None:
        return FloorObjective(settings.eps)
    return StoppingObjective() if settings.objective == "ss" else TrappingObjective()


def seconds_of(settings: Settings) -> float | None:
    """The time limit in force."""
    return settings.time_limit or (DEFAULT_SECONDS if settings.moves is None else None)
