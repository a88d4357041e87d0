"""Run files: TOML with one key for each setting."""

import difflib
import os
import tomllib
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from anneal._settings.declaration import CODE_KEYS, NUMBER_KEYS, Setting
from anneal._settings.objective_file import load_objective
from anneal._settings.values import switch
from objectives import Code, Decoder, InputError
from objectives.internal import LOOKALIKES, blaming, limits, read_text, readers

# Keys that go with `decoder`: the other fields of a Decoder.
DECODER_KEYS = tuple(field.name for field in fields(Decoder)[1:])
# Tables that belong to other commands.
TABLES = ("study",)


def read_run_file(
    path: str | os.PathLike[str], settings: Mapping[str, Setting[Any]]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the checked values by the names of `Settings`, CODE_KEYS and DECODER_KEYS, and then
    the TABLES.

    `resolved` loads the code and the objective that the values name.
    """
    text, folder = read_text(path), Path(path).parent
    names = {each.key: name for name, each in settings.items()}
    names |= {key: key for key in (*CODE_KEYS, *DECODER_KEYS)}
    values, tables = {}, {}
    with blaming(path):
        for written, value in _parsed(text).items():
            key = written.replace("-", "_")
            if key in TABLES and isinstance(value, dict):
                tables[key] = value
            elif key not in names:
                close = difflib.get_close_matches(key, names, 1)
                hint = f"did you mean {close[0]}?" if close else "`anneal run --help` lists them"
                raise InputError(f"{written} is not a setting; {hint}")
            else:
                values[names[key]] = _checked(key, value, folder, settings.get(names[key]))
    return values, tables


def _parsed(text: str) -> dict[str, Any]:
    """Pasted blanks, dashes and quotes are mended only if need be, since a path may hold them."""
    try:
        try:
            return tomllib.loads(text)
        except tomllib.TOMLDecodeError:
            return tomllib.loads(text.translate(LOOKALIKES))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"not a TOML run file: {error}") from None


def _checked(key: str, value: Any, folder: Path, setting: Setting[Any] | None) -> Any:
    if key in ("punctured", "shortened"):
        return readers.bits(value, key)
    if key in ("modulo", "as_written"):
        return switch(value, key)
    if key in DECODER_KEYS:
        return value  # checked together, as a Decoder
    if key == "protograph" and isinstance(value, str):
        value = folder / Path(value).expanduser()
    if key in NUMBER_KEYS or (key == "matrix" and type(value) is int):
        return readers.whole(-(2**31), 2**31)(value, key)
    if setting and key not in ("from", "objective", "decoder"):
        return setting.read(value, key)
    if not isinstance(value, str):
        raise InputError(f"{key} must be a string, not {value!r}")
    if key == "from":
        file = folder / Path(value).expanduser()
        # A built-in name has no extension, though it may end in a number such as 0.5.
        return str(file) if file.exists() or file.suffix[1:2].isalpha() else value
    return str(folder / value) if key in ("objective", "decoder") and ".py:" in value else value


def resolved(values: Mapping[str, Any]) -> dict[str, Any]:
    """Turn the values of a run file or of flags into arguments for `Settings`."""
    arguments = {name: value for name, value in values.items() if name not in CODE_KEYS}
    reading = {key: values[key] for key in CODE_KEYS if key in values}
    if details := {key: arguments.pop(key) for key in DECODER_KEYS if key in values}:
        name = values.get("decoder", "sum-product")
        if ".py:" in name:
            raise InputError(f"{name} is a decoder of your own, so it takes no {min(details)}")
        arguments["decoder"] = Decoder(name, **details)
    if "code" not in values and "punctured" in reading:
        arguments["punctured"] = reading.pop("punctured")
    if "code" in values:
        lift = (
            readers.whole(1, limits.MAX_NODES)(values["lift"], "lift") if "lift" in values else None
        )
        arguments["code"] = Code.load(values["code"], lift=lift, **reading)
    elif reading:
        raise InputError(f"{next(iter(reading))} describes a given code, so it needs --from")
    if ":" in values.get("objective", ""):
        arguments["objective"] = load_objective(values["objective"])
    return arguments
