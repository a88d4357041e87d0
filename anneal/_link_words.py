"""A link and its FER in words, for the terminal and the report, and as the keys of JSON."""

from dataclasses import fields
from typing import Any

from objectives import Decoder, FloorPoint, Link

# Decoder's fields, as the flags and the JSON keys name them.
DECODER_FLAGS = {
    "decoder" if field.name == "name" else field.name: field.name for field in fields(Decoder)
}


def link_facts(link: Link) -> dict[str, Any]:
    """By the flags' names, with None for what does not apply."""
    record = link.record()
    settings = {} if link.peels else record["decoder"]
    decoder = {flag: settings.get(field) for flag, field in DECODER_FLAGS.items()}
    return record | decoder | {"decoder": link.decoder_name}


def described(link: Link, **others: float | None) -> str:
    """The line above the table of a simulation or an estimate."""
    facts = link_facts(link)
    words = [link.channel.name, *channel_words(link), link.decoder_name]
    if facts["schedule"] == "layered":
        words.append("layered")
    numbers = {flag: facts[flag] for flag in DECODER_FLAGS if flag not in ("decoder", "schedule")}
    numbers |= others
    words += [_worded(name, value) for name, value in numbers.items() if value is not None]
    if link.count and others.get("bit") is None:
        words.append(f"{link.count} bits count")
    if link.outer:
        words.append(f"an outer code corrects {link.outer}")
    return ", ".join(words)


def channel_words(link: Link) -> list[str]:
    """The settings of the channel, such as its modulation, that plain BPSK does not have."""
    plain = {"modulation": "bpsk", "demapper": "exact", "interleaver": "none", "reads": None}
    settings = {name: getattr(link, name) for name in plain}
    return [_worded(name, x) for name, x in settings.items() if x not in (plain[name], None)]


def fer_in_words(point: FloorPoint) -> str:
    low, high = point.fer_interval
    if point.fer:
        return f"{point.fer:.1e} ({low:.1e} to {high:.1e})"
    return f"below {high:.1e}" if high < 1 else "not estimated in the time"


def _worded(name: str, value: object) -> str:
    values = value if isinstance(value, tuple | list) else (value,)
    shown = " ".join(f"{each:.7g}" if isinstance(each, float) else str(each) for each in values)
    return f"{name.replace('_', ' ')} {shown}"
