"""The built-in names: how each is written, and what makes its code."""

import itertools
import re
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import NamedTuple

from objectives._errors import InputError
from objectives._graph import Graph
from objectives._named import algebraic, nr, standards
from objectives._named.blocks import tables


class Series(NamedTuple):
    """`names` holds all its codes if it is `complete`, and otherwise examples."""

    form: str
    source: str
    choices: str
    names: tuple[str, ...]
    complete: bool
    make: Callable[[str, list[str]], Graph]  # from the arguments; it adds its notes to the list


def _listed(
    form: str,
    source: str,
    make: Callable[..., Graph],
    arguments: Iterable[Sequence[str]] = ((),),
    choices: str = "",
) -> Series:
    """A series of a few codes. A wrong argument is told the choices that those before it leave."""
    stem, _, parameters = form.partition(":")
    words = re.findall(r"\w+", parameters)
    codes = list(arguments)
    names = tuple(f"{stem}:{','.join(code)}".rstrip(":") for code in codes)

    def valid(among: Iterable[Sequence[str]], place: int) -> str:
        return ", ".join(dict.fromkeys(code[place] for code in among))

    every = "; ".join(f"{word} {valid(codes, place)}" for place, word in enumerate(words))

    def checked(text: str, notes: list[str]) -> Graph:
        given, left = text.upper().split(",") if text else [], codes
        if len(given) != len(words):
            raise InputError(f"write {form}" + (f", with {every}" if words else " alone"))
        for place, value in enumerate(given):
            if not (fitting := [code for code in left if code[place] == value]):
                raise InputError(
                    f"{words[place]} in {form} is one of {valid(left, place)}; not {value!r}"
                )
            left = fitting
        return make(*given)

    return Series(form, source, choices or every, names, True, checked)


def _tabled(standard: str) -> list[list[str]]:
    """The arguments of each code that has a table of its own."""
    return [name.split(",") for name in tables(standard)]


def _by_prime(
    form: str, source: str, make: Callable[[int], Graph], choices: str, prime: int
) -> Series:
    example = f"{form.partition(':')[0]}:{prime}"

    def checked(text: str, notes: list[str]) -> Graph:
        if not re.fullmatch(r"[0-9]{1,18}", text):
            raise InputError(f"the name needs a prime, as in {example}")
        return make(int(text))

    return Series(form, source, choices, (example,), False, checked)


def _wimax() -> Series:
    """At rate 5/6, `entry=` chooses between the two printings of the table."""
    series = _listed(
        "wimax:LENGTH,RATE",
        "IEEE 802.16e; at rate 5/6 the last row begins with 50, or after `,entry=68` with 68",
        standards.wimax,
        itertools.product(map(str, range(576, 2305, 96)), tables("wimax")),
        f"LENGTH 576, 672, ..., 2304; RATE {', '.join(tables('wimax'))}",
    )

    def checked(text: str, notes: list[str]) -> Graph:
        arguments, is_chosen, entry = text.partition(",entry=")
        graph, (length, _, rate) = series.make(arguments, notes), arguments.partition(",")
        if is_chosen and (rate != "5/6" or entry not in ("50", "68")):
            raise InputError(
                "entry is 50 or 68, and only for rate 5/6, as in wimax:576,5/6,entry=68"
            )
        if not is_chosen and rate == "5/6" and int(length) <= standards.WIMAX_LAST_WITH_GIRTH_4:
            notes.append(
                "the girth is 4, since the table's last row begins with 50, as in one printing of"
                f" the standard; wimax:{arguments},entry=68 has the 68 of other sources and"
                " girth 6, and entry=50 is this code without the note"
            )
        return standards.wimax(length, rate, int(entry)) if is_chosen else graph

    return series._replace(make=checked)


CATALOGUE = (
    _listed("wifi:LENGTH,RATE", "IEEE 802.11n", standards.wifi, _tabled("wifi")),
    _listed("wigig:LENGTH,RATE", "IEEE 802.11ad", standards.wigig, _tabled("wigig")),
    _wimax(),
    Series(
        "5g:GRAPH,LIFT[,ROWS]",
        "3GPP TS 38.212, with the first two blocks punctured",
        "GRAPH 1, 2; LIFT 2, 3, 5, 7, 9, 11, 13 or 15 times a power of 2, up to 384; ROWS from 4",
        ("5g:2,16", "5g:2,16,12"),
        False,
        nr.from_arguments,
    ),
    Series(
        "5g:k=K,n=N",
        "3GPP TS 38.212: K bits sent in N, as one block, repeated if N calls for it",
        "K up to 8448, with its CRC; N above K; then perhaps bg=1 or 2, and rv=0 to 3",
        ("5g:k=500,n=1000",),
        False,
        nr.from_arguments,
    ),
    _listed(
        "ccsds-tc:LENGTH",
        "CCSDS 231.0-B; length 256 is only in CCSDS 231.1-O-1",
        standards.telecommand,
        _tabled("ccsds-tc"),
    ),
    _listed("ccsds-c2", "CCSDS 131.0-B, the (8176,7154) code", standards.c2),
    _listed(
        "ar4ja:K,RATE",
        "CCSDS 131.0-B, for K information bits",
        standards.ar4ja,
        itertools.product(("1024", "4096", "16384"), standards.AR4JA_WIDTHS),
    ),
    _listed(
        "dvbs2:LENGTH,RATE",
        "ETSI EN 302 307-1, by nominal rate; 9/10 only at length 64800",
        partial(standards.dvb, "dvbs2"),
        _tabled("dvbs2"),
    ),
    _listed(
        "dvbs2x:LENGTH,RATE",
        "ETSI EN 302 307-2, by the rate that names the table; each length has its own rates",
        partial(standards.dvb, "dvbs2x"),
        _tabled("dvbs2x"),
    ),
    _listed("pon", "IEEE 802.3ca and 50G-PON, the (17664,14592) mother code", standards.pon),
    _listed("golay", "the (23,12) Golay code", algebraic.golay),
    _listed("tanner155", "Tanner's (155,64) code", algebraic.tanner155),
    _by_prime("margulis:P", "Margulis's (3,6) codes", algebraic.margulis, "P a prime from 5", 7),
    _by_prime(
        "ramanujan:Q",
        "Rosenthal and Vontobel's (3,6) codes",
        algebraic.ramanujan,
        "Q a prime that is 13 or 17 modulo 20",
        13,
    ),
)
_BY_STEM = {series.form.partition(":")[0]: series for series in CATALOGUE}
NAMES = ", ".join(_BY_STEM)


def is_name(name: str) -> bool:
    """Whether it is meant as a built-in name, rightly written or not. One with a suffix is not."""
    return name.lower().partition(":")[0] in _BY_STEM and not re.search(r"\.[A-Za-z]\w*$", name)


def named(name: str, notes: list[str]) -> Graph:
    """What its user should know of the code is added to `notes`."""
    stem, _, arguments = name.lower().partition(":")
    return _BY_STEM[stem].make("".join(arguments.split()), notes)
