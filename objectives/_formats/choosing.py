"""Picking one of the arrays that a file holds, whatever its format."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from objectives._errors import InputError
from objectives._formats.building import Request

Shape = tuple[int, ...]
Content = TypeVar("Content", covariant=True)

_PARITY_NAMES = (r"h", r"h.*|pcm.*|parity.*")
_NAMES_SHOWN = 12


@dataclass(frozen=True)
class Found(Generic[Content]):
    name: str
    shape: Shape
    content: Content
    lines: range = range(0)
    is_spare: bool = False  # then it is taken unasked only if there is no other


def choose(found: Sequence[Found[Content]], request: Request, advice: str = "") -> Found[Content]:
    """By name, by line, or by number from 1. Unasked, vectors come last."""
    flat = {name: it for name, it in _told_apart(found) if len(it.shape) == 2 and min(it.shape)}
    names = [name for name, it in flat.items() if min(it.shape) > 1] or list(flat)
    if not names:
        raise InputError("holds no numeric array of 2 dimensions, nor pages of one")
    listed = ", ".join("{} ({} × {})".format(n, *flat[n].shape) for n in names[:_NAMES_SHOWN])
    listed += ", ..." * (len(names) > _NAMES_SHOWN)
    how = f"--matrix takes a name, or a number from 1 to {len(names)}{advice}"
    if request.matrix is not None:
        name = _asked_for(request.matrix, list(flat), names) or _at_line(request.matrix, flat)
        if name is None:
            raise InputError(f"holds no matrix {request.matrix!r}, only {listed}; {how}")
    elif (name := _likely([name for name in names if not flat[name].is_spare] or names)) is None:
        raise InputError(f"holds several matrices: {listed}; {how}")
    elif len(names) > 1:
        request.notes.append(f"taking {name} out of {listed}; --matrix names another")
    request.chosen.append(name)
    return flat[name]


def _told_apart(found: Sequence[Found[Content]]) -> list[tuple[str, Found[Content]]]:
    """The line is added to a name that is missing or is used twice, as in `P@5`."""
    counts = Counter(it.name for it in found)
    named: dict[str, Found[Content]] = {}
    for place, it in enumerate(found, 1):
        name = it.name if it.name and counts[it.name] == 1 else f"{it.name}@{it.lines.start}"
        named[f"{name}#{place}" if name in named else name] = it
    return list(named.items())


def _asked_for(wanted: str, flat: list[str], numbered: list[str]) -> str | None:
    if wanted in flat:
        return wanted
    if re.fullmatch(r"[0-9]{1,9}", wanted):
        return numbered[int(wanted) - 1] if 1 <= int(wanted) <= len(numbered) else None
    ending = [name for name in flat if name.endswith((f".{wanted}", f" {wanted}"))]
    return ending[0] if len(ending) == 1 else None


def _at_line(wanted: str, flat: dict[str, Found[Content]]) -> str | None:
    """`@LINE` or `NAME@LINE`: the array on that line, or else the one that begins just below."""
    if not (place := re.fullmatch(r"(.*)@([0-9]{1,9})", wanted)):
        return None
    named = [name for name, it in flat.items() if place[1] in ("", it.name)]
    for line in (int(place[2]), int(place[2]) + 1):
        if there := [name for name in named if line in flat[name].lines]:
            return there[0] if len(there) == 1 else None
    return None


def _likely(names: list[str]) -> str | None:
    for pattern in (*_PARITY_NAMES, ".*"):
        likely = [n for n in names if re.fullmatch(pattern, n.rpartition(".")[2], re.IGNORECASE)]
        if len(likely) == 1:
            return likely[0]
    return None
