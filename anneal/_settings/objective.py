"""Between an `Objective` and the flat settings that name it, which are what an archive stores."""

from collections.abc import Mapping
from dataclasses import asdict, fields
from typing import Any

from anneal._settings.declaration import DECODER_FLOOR, ERASURE_FLOOR
from anneal._settings.parts import LinkSettings, ObjectiveSettings
from objectives import (
    ClassesObjective,
    DecoderFloorObjective,
    FloorObjective,
    InputError,
    Link,
    Objective,
    StoppingObjective,
    TrappingObjective,
)
from objectives.internal import limits


def objective_kind(values: Mapping[str, Any]) -> str:
    """For settings by name, the kind of objective that they name or imply."""
    name = values.get("objective")
    if name in (None, "floor") and any(values.get(key) for key in ("channel", "fer", "ber")):
        return DECODER_FLOOR
    if name == "floor" or (name is None and values.get("eps") is not None):
        return ERASURE_FLOOR
    if name is None:
        return "ss"
    return str(name) if name in ("ss", "ts+ss", "classes") else "your own"


def link_in(settings: LinkSettings) -> Link:
    values = ((each.name, getattr(settings, each.name)) for each in fields(LinkSettings))
    return Link(**{name: value for name, value in values if value is not None})


def objective_of(settings: ObjectiveSettings, link: Link | None = None) -> Objective:
    """A decoder's floor needs its link. Its point is any, since each stage of a run has its own."""
    if isinstance(settings.objective, Objective):
        return settings.objective
    size = settings.max_size or limits.MAX_SET_SIZE
    if link:
        return DecoderFloorObjective(
            link,
            link.channel.axis.at(0),
            kind=settings.kind,
            max_size=size,
            max_odd=settings.max_odd,
        )
    if settings.kind:
        return ClassesObjective(settings.kind, size, settings.max_odd or 0)
    if settings.eps is not None:
        return FloorObjective(settings.eps, settings.terms)
    return TrappingObjective() if settings.objective == "ts+ss" else StoppingObjective()


def as_settings(objective: object) -> dict[str, Any]:
    """The settings that name a built-in objective. Anything else has none."""
    if type(objective) is StoppingObjective:
        return {"objective": "ss"}
    if type(objective) is TrappingObjective:
        return {"objective": "ts+ss"}
    if type(objective) is FloorObjective:
        return {"objective": "floor", **asdict(objective)}
    if type(objective) is ClassesObjective:
        return {"objective": "classes", **asdict(objective)}
    if type(objective) is not DecoderFloorObjective:
        return {}
    link = objective.link
    is_named = link.channel.name in Link.choices["channel"]
    if not is_named or type(link.channel) is not type(Link(link.channel.name).channel):
        raise InputError(f"a run takes its channel by name, so it cannot use {link.channel!r}")
    named = {"objective": "floor", **vars(link), "channel": link.channel.name}
    for name in ("modulation", "demapper"):
        if named[name] == getattr(Link(link.channel.name), name):
            del named[name]
    named |= {name: getattr(objective, name) for name in ("at", "kind", "max_odd", "sizes")}
    if objective.max_size != limits.MAX_SET_SIZE:
        named["max_size"] = objective.max_size
    return {name: value for name, value in named.items() if value not in (None, ())}
