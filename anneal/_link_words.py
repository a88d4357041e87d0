"""A result's channel and decoder in words, for the terminal and the report."""

from dataclasses import asdict, fields
from typing import Any

from objectives import Decoder

# Decoder's fields, as the flags and the JSON keys name them.
DECODER_FLAGS = {
    "decoder" if field.name == "name" else field.name: field.name for field in fields(Decoder)
}


def decoder_facts(decoder: Any) -> dict[str, Any]:
    """By the flags' names, with None for what does not apply. Any other than a Decoder has only a
    name, or is one."""
    name = getattr(decoder, "name", decoder)
    values = asdict(decoder) if isinstance(decoder, Decoder) else {"name": name}
    return {flag: values.get(field) for flag, field in DECODER_FLAGS.items()}


def described(result: Any, decoder: object, **others: float | None) -> str:
    """The line above the table of a simulation or an estimate. It leaves out the defaults."""
    facts: dict[str, Any] = decoder_facts(decoder)
    words = [result.channel, *channel_words(result)]
    words += [facts.pop("decoder"), *["layered"] * (facts.pop("schedule") == "layered")]
    words += [_worded(name, value) for name, value in (facts | others).items() if value is not None]
    return ", ".join(words + ["information bits only"] * (result.count == "information"))


def channel_words(result: Any) -> list[str]:
    """The settings of the channel, such as its modulation, that are not the defaults."""
    return [_worded(*pair) for pair in result.channel_settings.items()]


def _worded(name: str, value: object) -> str:
    values = value if isinstance(value, tuple) else (value,)
    shown = " ".join(f"{each:.7g}" if isinstance(each, float) else str(each) for each in values)
    return f"{name.replace('_', ' ')} {shown}"
