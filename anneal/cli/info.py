import click
import numpy as np

from anneal.cli._code import code_argument
from anneal.cli._help import HelpfulCommand
from anneal.cli._options import json_option
from anneal.cli._printing import note, print_facts, print_json
from objectives import Code, find_lift
from objectives.internal import graph_of, validate


@click.command("info", cls=HelpfulCommand, examples=["anneal info 5g:k=500,n=1000"])
@code_argument
@json_option
def command(code: Code, as_json: bool) -> None:
    """Show a code's size, rank, rate, girth, lift and degrees.

    It finds the lift of a plain matrix too.
    """
    variables, checks = (
        {str(degree): int(count) for degree, count in enumerate(np.bincount(degrees)) if count}
        for degrees in (graph_of(code).degrees, np.diff(code.H.indptr))
    )
    facts = {
        "n": code.n,
        "m": code.m,
        "edges": code.edges,
        "rank": code.rank(),
        "rate": code.rate(),
        "girth": code.girth(),
        "lift": find_lift(code),
        "punctured": code.punctured,
        "shortened": code.shortened,
    }
    sent = graph_of(code).sent
    repeated = len(sent) - len(np.unique(sent))
    group = code.dvb_group()
    _note_unseen_codewords(code)
    if as_json:
        if group:
            facts["group"] = group
        degrees = {"variable_degrees": variables, "check_degrees": checks}
        print_json(facts | {"transmitted": len(sent), "repeated": repeated} | degrees)
        return
    print_facts(
        facts
        | {
            "rate": f"{facts['rate']:.4g}",
            "girth": facts["girth"] or "no cycle",
            "lift": f"{group}, but for one missing edge, as in DVB" if group else facts["lift"],
            "punctured": validate.bit_ranges(code.punctured),
            "shortened": validate.bit_ranges(code.shortened),
            "sent": f"{len(sent)} bits"
            + (f", of which {repeated} are repeats" if repeated else ""),
            "variables": _degrees(variables),
            "checks": _degrees(checks),
        }
    )


def _note_unseen_codewords(code: Code) -> None:
    if not code.punctured:
        return
    if lost := len(code.punctured) - Code(code.H[:, list(code.punctured)]).rank():
        which = "one codeword lies" if lost == 1 else f"{lost} independent codewords lie"
        note(
            f"{which} wholly in punctured bits, which no receiver sees, so the rate counts"
            f" {lost} information bit{'s' * (lost > 1)} fewer than the code's dimension"
        )


def _degrees(counts: dict[str, int]) -> str:
    return ", ".join(f"{count} of degree {degree}" for degree, count in counts.items())
