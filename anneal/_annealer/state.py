"""What a chain needs besides its code and its lists in order to go on, and its form in an archive.

Whoever renames a field or changes its meaning raises VERSION and adds a step to `loaded`.
"""

import json
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from objectives import InputError

VERSION = 2
NO_TARGET = 2**30

StageKind = Literal["augmented", "given", "light", "heavy", "floor", "plain"]


@dataclass
class SizeLimits:
    """The lists of a floor stage."""

    sizes: list[int]  # one for each number of odd checks
    work: float  # that one range may take, in the planner's nominal seconds
    total: float = 0.0  # of the failure chances at the stage's start; 0 if no set has any
    least: float = 0.0  # a set with a lower chance counts as harmless
    total_at_last_rise: float = 0.0  # when wider ranges last added much to it
    class_chances: list[list[float]] = field(default_factory=list)  # under a user's decoder


@dataclass
class Kept:
    """The last code that passed its review."""

    candidate: int
    degrees: list[int]  # of its blocks
    checks: list[int]  # its base edges
    value: float


@dataclass
class Steering:
    """What the reviews between floor stages have found and done."""

    at: float | None = None  # the operating point, once it has left that of the settings
    stages: int = 0
    next_following: int = 0  # the number of stages after which the point is found anew
    designed: bool = True  # false while the base graph is still to be designed
    kept: Kept | None = None
    headroom: float = 0.0  # in dB, that the last code left in the waterfall
    undone: int = 0  # stages; each changes the random numbers, or the next would repeat it
    lists_suffice: bool = False  # whether their sum was near the last estimated rate
    strengthened: int = 0
    on_trial: bool = False  # whether this stage began with another edge, which must prove itself


@dataclass
class Stage:
    kind: StageKind
    parallel: bool  # whether the base graph may have parallel edges
    relaxed: bool  # false until the start has had all the relaxing that it is due
    offset: int = 0  # the chain's number for the start
    unfinished: int = 0  # earlier starts that were cut short, which cost no moves
    number: int = 0  # rises whenever the values stop comparing with the earlier ones
    shortened: tuple[int, ...] = ()  # of the real code, while the light stage has more
    distance: int = NO_TARGET  # that a light stage and the heavy one after it aim at
    position: dict[str, Any] = field(default_factory=lambda: {"steps": 0})  # `la_position`

    # The rest is for a floor stage.
    limits: SizeLimits | None = None  # until it is `planned`, those of the stage before
    planned: bool = False
    stalled: bool = False  # whether the stage before it ended for lack of gain
    best_checks: list[int] = field(default_factory=list)  # the base edges of its best code
    outdated: bool = False  # its failure chances were found in another way, so it cannot go on
    steering: Steering = field(default_factory=Steering)

    @property
    def auxiliary(self) -> bool:
        return self.kind in ("augmented", "light")

    def dumped(self) -> bytes:
        return json.dumps(asdict(self) | {"version": VERSION}).encode()


def loaded(state: bytes) -> Stage:
    try:
        fields = json.loads(state)
        version = fields.pop("version", 1)
        if version == 1:
            fields = _from_version_1(fields)
        if version <= VERSION:
            steering = fields.get("steering", {})
            kept = steering.get("kept") and Kept(**steering["kept"])
            fields["steering"] = Steering(**steering | {"kept": kept})
            return Stage(**fields | {"limits": fields["limits"] and SizeLimits(**fields["limits"])})
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"the state to resume from is damaged: {error}") from error
    raise InputError(
        f"the state to resume from has version {version}, and this ldpc-anneal reads up to"
        f" {VERSION}; a newer one can go on with the run"
    )


def _from_version_1(old: dict[str, Any]) -> dict[str, Any]:
    """Version 1 had no number. The first release wrote no floor stages, nor their fields."""
    same = "kind parallel relaxed offset unfinished shortened stalled best_checks"
    fields = {name: old[name] for name in same.split() if name in old}
    position, limits = old["position"], old.get("sight")
    if "horizons" in position:
        aim, sizes, value = (position.pop(name) for name in ("aim", "horizons", "value"))
        position["standing"] = {"aim": aim, "exhausted_to": sizes, "value": value}
    if limits:
        fields["outdated"] = limits["harm"] > 0
        limits = asdict(SizeLimits(limits["sizes"], limits["work"], limits["harm"]))
    return fields | {"distance": old["rung"], "position": position, "limits": limits}
