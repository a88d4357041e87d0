"""The report's first words: is the best code better than the start, where, and by how much."""

import math
from collections.abc import Iterator

from anneal._archive import Archive, FloorCheck
from anneal._archive.floor_check import in_words
from anneal._doubts import doubts_in_words
from anneal._link_words import channel_words, fer_in_words
from anneal._report.code_sections import smallest
from anneal._report.decoding import Decoding
from anneal._settings.record import own_decoder_in
from objectives import SetList

_EPS = 0.1


def on_erasures(archive: Archive, spectra: dict[str, SetList]) -> Iterator[str]:
    start, best = spectra["start"], spectra["best"]
    if start.counts and best.counts:
        (before, many), (after, few) = min(start.counts.items()), min(best.counts.items())
        gain = many * _EPS**before / (few * _EPS**after)
        if (after, -few) > (before, -many):
            yield "On the erasure channel the best code is better than the start."
            if gain > 1:
                yield f"At ε = {_EPS} its smallest sets give a floor {in_words(gain)} times lower."
        else:
            yield "By its smallest stopping sets, the best code is no better than the start."
    yield f"The best code has stopping distance {smallest(best)}."
    yield f"The start has {smallest(start)}. None of this tells the floor on AWGN or the BSC."
    if archive.settings.get("from_lacks_an_edge"):
        yield "These sets are those of the lifted code, which has one edge more than the DVB code,"
        yield "and its parity bits in another order."


def on_decoder(archive: Archive, found: dict[str, Decoding]) -> Iterator[str]:
    """The run's own check had more time than the report's estimates, so it comes first."""
    link, check = found["best"].floor.link, archive.floor or _of_report(found)
    channel, unit = link.channel.title, link.channel.axis.point
    if details := channel_words(link):
        channel += f" ({', '.join(details)})"
    own_decoder = own_decoder_in(archive.settings)  # which the report's estimates do not use
    decoder = own_decoder if own_decoder and archive.floor else link.decoder_name
    if check:
        yield f"On {channel} with {decoder}, counting {link.count} bits, {check.verdict}."
        if check.start_interval[1] < 1 and check.best_interval[1] < 1:
            best, start = fer_in_words(check.point("best")), fer_in_words(check.point("start"))
            yield f"At {unit.format(check.at)} its estimated FER is {best}, and the start's is"
            yield f"{start}, with 95% confidence."
        yield from doubts_in_words(check.doubts, "--check" if archive.floor else "--time")
    else:
        yield f"On {channel} with {decoder}, no floor was estimated in time."
    if check and (fall := check.waterfall):
        rates = f"it fails {fall['best']:.2%} of frames and the start {fall['start']:.2%}"
        yield f"In the waterfall, at {unit.format(fall['at'])}, {rates}."
    if archive.settings.get("objective") == "classes":
        kind, size, odd = (archive.settings[key] or 0 for key in ("kind", "max_size", "max_odd"))
        free = "proved" if found["best"].candidate.objective == -math.inf else "not"
        yield f"It is {free} free of {kind} sets with a ≤ {size} and b ≤ {odd}."


def _of_report(found: dict[str, Decoding]) -> FloorCheck | None:
    start, best = found["start"].point, found["best"].point
    if not (start and best):
        return None
    intervals = start.fer_interval, best.fer_interval
    doubts, index = start.doubts + best.doubts, found["best"].candidate.index
    return FloorCheck(start.fer, best.fer, *intervals, doubts, None, index, at=start.at)
