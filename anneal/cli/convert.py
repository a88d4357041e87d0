from dataclasses import replace
from pathlib import Path
from typing import Any

import click
import numpy as np

from anneal.cli._code import code_options, matrix_only_option
from anneal.cli._help import HelpfulCommand
from anneal.cli._options import force_option, json_option
from anneal.cli._printing import note, print_facts, print_json
from objectives import Code, find_lift
from objectives.internal import check_writable, code_of, graph_of, validate, write_generator


@click.command(
    "convert", cls=HelpfulCommand, examples=["anneal convert wifi:648,1/2 -o wifi.alist"]
)
@click.argument("code")
@code_options
@click.option("-o", "--output", required=True, metavar="FILE", help="The file to write.")
@click.option("--transpose", is_flag=True, help="Exchange rows and columns.")
@click.option("--generator", is_flag=True, help="Write a systematic generator matrix instead.")
@click.option(
    "--positions",
    is_flag=True,
    help="End a generator's alist with its information positions, for AFF3CT.",
)
@matrix_only_option
@force_option
@json_option
def command(
    code: str,
    output: str,
    transpose: bool,
    generator: bool,
    positions: bool,
    matrix_only: bool,
    force: bool,
    as_json: bool,
    **flags: Any,
) -> None:
    """Write a code in another format.

    The extension of FILE names it: .alist, .qc, .dvb (an address table), .mtx, .npz, .mat, .csv or
    .yml (Xilinx SD-FEC), with or without .gz. For .qc and .yml, a plain matrix's lift is found.
    --generator also prints the information positions.
    """
    check_writable(output, force)
    ending = Path(output.lower().removesuffix(".gz")).suffix
    if transpose and generator:
        raise click.UsageError("--transpose and --generator go in two steps, one after the other")
    if positions and not (generator and ending == ".alist"):
        raise click.UsageError("--positions is for --generator with an .alist file")
    if transpose:
        flags["as_written"] = True
    loaded = Code.load(code, **flags)
    if transpose:
        if (loaded.punctured or loaded.shortened) and not matrix_only:
            raise click.UsageError(
                "punctured and shortened bits cannot be transposed; --matrix-only drops them"
            )
        loaded = Code(loaded.H.T, lift=loaded.lift)
    if generator:
        _write_generator(loaded, output, positions, force, as_json)
        return
    if ending in (".qc", ".yml", ".yaml") and loaded.lift == 1 and flags["lift"] is None:
        loaded = code_of(replace(graph_of(loaded), lift=find_lift(loaded)))
    loaded.save(output, force=force, matrix_only=matrix_only)
    if as_json:
        print_json({"output": output, "n": loaded.n, "m": loaded.m, "edges": loaded.edges})


def _write_generator(code: Code, output: str, positions: bool, force: bool, as_json: bool) -> None:
    G, information = code.generator()
    write_generator(G, information, output, force, positions=positions)
    is_alist = output.lower().endswith((".alist", ".alist.gz"))
    if is_alist and not positions and information != tuple(range(len(G))):
        note(
            f"AFF3CT would take bits 0 to {len(G) - 1} as the information bits, which they are not;"
            " --positions ends the file with the true ones, but Sionna cannot read such a file"
        )
    if as_json:
        sizes = {"n": code.n, "m": len(G), "edges": int(np.count_nonzero(G))}
        print_json({"output": output, **sizes, "information": information})
    else:
        print_facts(
            {"generator": f"{len(G)} × {code.n}", "information": validate.bit_ranges(information)}
        )
