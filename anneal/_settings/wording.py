"""An archive's record of its settings, in the form in which a table shows it."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from objectives.internal import validate


def shown_settings(record: Mapping[str, Any]) -> dict[str, Any]:
    """What is set, with the start by its name and bits as ranges."""
    shown = {key: value for key, value in record.items() if key != "floor_check"}
    if name := shown.pop("from_name", None):
        shown["from"] = name
    for key in ("frozen", "punctured"):
        if isinstance(shown.get(key), list) and shown[key]:
            shown[key] = validate.bit_ranges(shown[key])
    return dict(flattened(shown))


def flattened(values: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """What is set, with nested tables under dotted names."""
    for name, value in values.items():
        if isinstance(value, dict) and all(key.isidentifier() for key in value):
            yield from flattened(value, f"{prefix}{name}.")
        elif value not in (None, [], ""):
            yield prefix + name, value


def typed(value: object, digits: int = 4, separator: str = ", ") -> str:
    """Much as one would type it: [[2, 0.4], [3, 0.6]] is 2:0.4, 3:0.6."""
    if isinstance(value, list):
        return separator.join(typed(item, digits, ":") for item in value)
    if isinstance(value, float):
        return f"{value:.{digits}g}"
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
