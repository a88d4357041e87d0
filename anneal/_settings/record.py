"""Settings as the JSON that an archive keeps."""

import inspect
import json
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict
from typing import Any

from anneal._settings.fields import OBJECTIVES, SETTINGS
from anneal._settings.settings import Settings, channel_in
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
)
from objectives.internal import AnyDecoder, decoder_name, fingerprint, scoring_of

OWN_DECODER = "own"


def recorded(name: str, value: Any) -> Any:
    """A setting as JSON. A code, and a user's objective or decoder, are only named."""
    if value is None:
        return None
    if name == "decoder" and isinstance(value, Mapping) and OWN_DECODER in value:
        return value
    value = SETTINGS[name].read(value, SETTINGS[name].key)
    if isinstance(value, Code):
        return fingerprint(value)
    if isinstance(value, Decoder):
        return json.loads(json.dumps(asdict(value)))
    if name == "decoder":
        return {OWN_DECODER: decoder_name(value)}
    if isinstance(value, Objective):
        return repr(value) if scoring_of(value).built_in else type(value).__qualname__
    if isinstance(value, tuple):
        return [list(item) if isinstance(item, tuple) else item for item in value]
    return value


def to_json(settings: Settings) -> dict[str, Any]:
    return {about.key: recorded(name, getattr(settings, name)) for name, about in SETTINGS.items()}


def from_json(
    record: Mapping[str, Any],
    *,
    code: Code | None = None,
    objective: str | Objective | None = None,
    decoder: AnyDecoder | None = None,
) -> Settings:
    """Undo `to_json`, given the code, objective and decoder that the record may only name."""
    values = {name: record[about.key] for name, about in SETTINGS.items() if about.key in record}
    if values.get("code") is not None:
        if code is None:
            raise InputError("the run holds no candidate yet, so --from must be given again")
        values["code"] = code
    if values.get("objective", "ss") not in OBJECTIVES:
        if objective is None:
            raise InputError(f"the run's objective is {values['objective']}; give it again")
        values["objective"] = objective
    if own := own_decoder_in(record):
        if decoder is None:
            raise InputError(f"the run's decoder is {own}; give it again")
        values["decoder"] = decoder
    return Settings(**values)


def own_decoder_in(record: Mapping[str, Any]) -> str | None:
    """The name of the run's decoder, if that is a user's. No archive makes a file run."""
    decoder = record.get("decoder")
    if isinstance(decoder, str):
        return decoder if ".py:" in decoder else None
    return str(decoder[OWN_DECODER]) if decoder and OWN_DECODER in decoder else None


def objective_parameters(objective: Objective) -> dict[str, Any]:
    """What sets a user's objective apart from others of its class, as far as that can be seen."""
    parameters: dict[str, Any] = {"window": int(objective.window)}
    if fixed := [each.most for each in scoring_of(objective).ranges if each.least]:
        parameters["range sizes"] = fixed
    for name in inspect.signature(type(objective)).parameters:
        with suppress(AttributeError, TypeError, ValueError):  # not kept, or not plain data
            parameters[name] = json.loads(json.dumps(getattr(objective, name), allow_nan=False))
    return parameters


def built_in_objective(record: Mapping[str, Any]) -> Objective | None:
    """The objective of a record, as far as checking its values needs; None for a user's."""
    named = {"ss": StoppingObjective(), "ts+ss": TrappingObjective()}
    named |= {repr(objective): objective for objective in named.values()}
    name = str(record.get("objective"))
    if name == "classes":
        return ClassesObjective(record["kind"], record["max_size"], record["max_odd"] or 0)
    if name == "floor" and record.get("channel"):
        sets = {key: record[key] for key in ("kind", "max_odd")}
        return DecoderFloorObjective(channel_in(record), record["at"], **sets)
    if name == "floor":
        return FloorObjective(record["eps"])
    if given := re.fullmatch(
        r"FloorObjective\(eps=(?:np.float64\()?([0-9.e-]+)\)?, terms=([0-9]+)\)", name
    ):
        return FloorObjective(float(given[1]), int(given[2]))
    return named.get(name)
