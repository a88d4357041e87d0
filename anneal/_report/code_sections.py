"""The sections on the start and the best code."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import numpy as np

from anneal import plots
from anneal._archive.candidate import Candidate
from anneal._archive.layout import STOPPING
from anneal._plots.graphs import MOST_NODES
from anneal._plots.style import BLUE
from anneal._report.evidence import Evidence
from anneal._report.markup import Html, figure, table, tag
from objectives import Code, Family, SetList
from objectives.internal import calls, graph_of, largest_stopping_set, shift_pages

KEY = (
    " Circles are bits, orange if punctured. A square is a check: hollow with an even number of"
    " neighbours in the set, red with one, and dark with an odd number above one."
)
_MOST_DRAWINGS = 6
_MOST_BLOCKS = 68
_MOST_SETS_SORTED = 20_000
_MOST_ONES_FOR_RANK = 500_000


def set_name(family: Family) -> str:
    return family.name + " trapping" * (family != STOPPING)


def smallest(spectrum: SetList) -> str:
    if not spectrum.counts:
        return f"over {spectrum.exhausted_to}" if spectrum.exhausted_to >= 0 else "unknown"
    size, count = min(spectrum.counts.items())
    return f"{size}, multiplicity {count:,}"


def comparison(
    codes: Mapping[str, Candidate], spectra: Mapping[Family, dict[str, SetList]]
) -> Html:
    def facts(name: str) -> dict[str, object]:
        candidate, code = codes[name], codes[name].code
        rows: dict[str, object] = {"candidate": f"{candidate.index:,}"}
        for family, named in spectra.items():
            rows[f"{family.name} distance"] = smallest(named[name])
        rows |= {"bits": f"{code.n:,}", "checks": f"{code.m:,}", "lift": code.lift}
        rows["girth"] = code.girth() or "no cycle"
        if all(each.code.edges <= _MOST_ONES_FOR_RANK for each in codes.values()):
            rows |= {"rank": f"{code.rank():,}", "rate": code.rate()}
        if any(each.code.punctured or each.code.shortened for each in codes.values()):
            rows |= {"punctured": len(code.punctured), "shortened": len(code.shortened)}
        return rows

    start, best = facts("start"), facts("best")
    return table(["", *best], [["start", *start.values()], ["best", *best.values()]])


def spectra(found: Evidence) -> Iterator[Html]:
    yield tag("h2", "Spectra")
    figures = []
    for family, named in found.spectra.items():
        name = f"{set_name(family).capitalize()} sets by size"
        reach = {code: max(spectrum.exhausted_to, 0) for code, spectrum in named.items()}
        caption = f"{name}. The counts are exact up to size {min(reach.values())}."
        caption += " A ? marks a size that was not searched." * (len(set(reach.values())) > 1)
        figures.append(figure(partial(plots.plot_spectrum, named), name, caption))
    bits, name = found.bits, "Each bit's stopping distance in the best code"
    caption = f"{name}: the size of the smallest stopping set that holds it."
    code = found.codes["best"].code
    sent = np.delete(np.arange(code.n), code.punctured + code.shortened).tolist()
    if unknown := sum(bits.distances[bit] is None for bit in sent):
        caption += f" {unknown:,} bits are in none up to size {max(bits.exhausted_to, 0)}."
    caption += " Only transmitted bits are shown." * (len(sent) < code.n)
    draw = partial(plots.plot_bit_distances, bits, bits=sent)
    yield tag("div", *figures, figure(draw, name, caption), kind="two")


def error_floor(found: Evidence) -> Iterator[Html]:
    yield tag("h2", "Error floor on the erasure channel")
    predicted = figure(
        partial(plots.plot_error_floor, found.spectra[STOPPING]),
        "Predicted error floor",
        "The predicted floor: the sum of count × ε^size, over as many sizes for the start as for"
        " the best. It is an estimate for small ε, and leaves out the waterfall.",
    )
    if min(found.bounds.upper) == 1:  # the time ran out before anything was proved
        yield tag("div", predicted, kind="two")
        return
    proved = figure(
        partial(plots.plot_error_rates, bound=found.bounds, color=BLUE),
        "Bounds on the frame error rate",
        "Proved bounds for the best code: at each ε that was tried, the true rate lies between"
        " them. More time brings them closer.",
    )
    yield tag("div", predicted, proved, kind="two")


def matrix(code: Code) -> Iterator[Html]:
    caption = f"H, with {code.edges:,} ones"
    caption += f" in circulant blocks of size {code.lift}." if code.lift > 1 else "."
    caption += " Punctured columns are orange." * bool(code.punctured)
    caption += " Shortened columns are grey." * bool(code.shortened)
    size = 11.4, 0.7 + min(10.6 * code.m / code.n, 3.5)
    yield tag("h2", "The best code's matrix")
    yield figure(partial(plots.plot_matrix, code), "The parity-check matrix", caption, size)
    if code.lift > 1 and code.n <= _MOST_BLOCKS * code.lift and code.m <= _MOST_BLOCKS * code.lift:
        pages = shift_pages(graph_of(code)).tolist()
        cells = [[",".join(str(s) for s in cell if s >= 0) or "·" for cell in row] for row in pages]
        yield tag("div", table((), cells), kind="shifts")
        text = (
            "Its shifts: row i of a block has its one in column i + shift. A dot is an empty block."
        )
        yield tag("p", text, kind="aside")


def smallest_sets(found: Evidence) -> Iterator[Html]:
    best, code = found.codes["best"], found.codes["best"].listed_code
    for family in found.spectra:
        sets = [members for members in best.sets(family) if len(members) == best.distance(family)]
        if not sets:
            continue
        kinds = _by_degrees(code, sets[:_MOST_SETS_SORTED])
        yield tag("h2", f"The best code's smallest {set_name(family)} sets")
        among = f" of the first {_MOST_SETS_SORTED:,}" * (len(sets) > _MOST_SETS_SORTED)
        text = (
            f"It has {len(sets):,} of size {len(sets[0])}. By the degrees of their bits and checks"
            f"{among}, they are of {len(kinds):,} kind{'s' * (len(kinds) > 1)}."
        )
        yield tag("p", text, KEY * (family == STOPPING), kind="aside")
        drawings = [_drawing(code, family, kind) for kind in kinds[:_MOST_DRAWINGS]]
        yield tag("div", *drawings, kind="three")


def _by_degrees(code: Code, sets: Sequence[tuple[int, ...]]) -> list[list[tuple[int, ...]]]:
    """The sets in groups, the largest first."""
    graph = graph_of(code)
    kinds: dict[object, list[tuple[int, ...]]] = {}
    for members in sets:
        columns = [graph.checks_of(bit) for bit in members]
        covers = np.unique(np.concatenate([graph.checks[:0], *columns]), return_counts=True)[1]
        key = tuple(sorted(map(len, columns))), tuple(sorted(covers.tolist()))
        kinds.setdefault(key, []).append(members)
    return sorted(kinds.values(), key=len, reverse=True)


def _drawing(code: Code, family: Family, kind: Sequence[tuple[int, ...]]) -> Html:
    members = kind[0]
    caption = (
        f"one of {len(kind):,} with these degrees" if len(kind) > 1 else "the only one of its kind"
    )
    if code.punctured:
        whole = _with_punctured(code, members) if family == STOPPING else ()
        if whole and _nodes(code, whole) <= MOST_NODES // 4:
            members = whole
        else:
            caption += "; punctured bits are not drawn"
    return drawing(code, members, caption)


def drawing(code: Code, members: Sequence[int], caption: str) -> Html:
    name = f"The set of bits {', '.join(map(str, members))}"
    if _nodes(code, members) > MOST_NODES:
        return tag("p", f"{name} has too many checks to draw.", kind="aside")
    return figure(partial(plots.plot_set, code, members), name, caption, (3.7, 3.1))


def _with_punctured(code: Code, members: Sequence[int]) -> tuple[int, ...]:
    """What peeling leaves of a pattern and the punctured bits: the whole stopping set."""
    erased = np.isin(np.arange(code.n), [*members, *code.punctured])
    return tuple(
        np.flatnonzero(largest_stopping_set(calls.new_graph(graph_of(code)), erased)).tolist()
    )


def _nodes(code: Code, members: Sequence[int]) -> int:
    return len(members) + len(np.unique(code.H[:, list(members)].nonzero()[0]))
