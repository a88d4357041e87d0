"""Settings as the JSON that an archive keeps."""

import inspect
import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import fields
from typing import Any

from anneal._settings.objective import objective_of
from anneal._settings.parts import ObjectiveSettings
from anneal._settings.settings import SETTINGS, Settings
from anneal._settings.values import OBJECTIVES
from objectives import Code, InputError, Link, Objective
from objectives.internal import AnyDecoder, fingerprint, scoring_of


def recorded(name: str, value: Any) -> Any:
    """A setting as JSON. A code, and a user's objective or decoder, are only named."""
    if value is None:
        return None
    value = SETTINGS[name].read(value, SETTINGS[name].key)
    if isinstance(value, Code):
        return fingerprint(value)
    if name == "decoder":
        return Link(decoder=value).record()["decoder"]
    if isinstance(value, Objective):
        return type(value).__qualname__
    return json.loads(json.dumps(value))


def to_json(settings: Settings) -> dict[str, Any]:
    return {about.key: recorded(name, getattr(settings, name)) for name, about in SETTINGS.items()}


def from_json(
    record: Mapping[str, Any],
    *,
    code: Code | None = None,
    objective: str | Objective | None = None,
    decoder: AnyDecoder | str | None = None,
) -> Settings:
    """Undo `to_json`, given the code, objective and decoder that the record may only name."""
    values = {name: record[about.key] for name, about in SETTINGS.items() if about.key in record}
    if values.get("code") is not None:
        if code is None:
            raise InputError("the run holds no candidate yet, so --from must be given again")
        values["code"] = code
    if values.get("objective") not in (None, *OBJECTIVES):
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
    return str(decoder["own"]) if decoder and "own" in decoder else None


def link_of_record(record: Mapping[str, Any]) -> Link:
    """With AWGN if the run has no channel, and with sum-product in place of a user's decoder."""
    if not record.get("channel"):
        return Link()
    return Link.from_record(record, "sum-product")


def built_in_objective(record: Mapping[str, Any]) -> Objective | None:
    """The objective of a record, as far as checking its values needs; None for a user's."""
    if record.get("objective") not in OBJECTIVES:
        return None
    names = [each.name for each in fields(ObjectiveSettings) if each.name in record]
    settings = ObjectiveSettings(**{name: record[name] for name in names})
    return objective_of(settings, link_of_record(record) if record.get("channel") else None)


def objective_parameters(objective: Objective) -> dict[str, Any]:
    """What sets a user's objective apart from others of its class, as far as that can be seen."""
    parameters: dict[str, Any] = {"window": int(objective.window)}
    if fixed := [each.most for each in scoring_of(objective).ranges if each.least]:
        parameters["range sizes"] = fixed
    for name in inspect.signature(type(objective)).parameters:
        with suppress(AttributeError, TypeError, ValueError):  # not kept, or not plain data
            parameters[name] = json.loads(json.dumps(getattr(objective, name), allow_nan=False))
    return parameters
