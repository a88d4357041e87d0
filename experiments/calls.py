"""The cost of short calls from Python, beside that in another installation.

Run as `python -m experiments.calls [OTHER_PYTHON]`, by default beside this same installation. The
two take turns, and each time is the least of all turns, so that other work on the machine changes
the ratios little.
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import click
import numpy as np
from numpy.typing import NDArray

# Every release has these names, so the other installation can run this file too.
from objectives import Code, StoppingObjective, stopping_distance, stopping_sets

TINY = [[1, 1, 1, 0, 0, 0], [0, 1, 0, 1, 0, 1], [0, 0, 1, 1, 1, 0], [1, 0, 0, 0, 1, 1]]
LIFT, SHIFTS = 16, [[0, 0, 0, 0, 0, 0], [0, 1, 3, 7, 12, 9], [0, 5, 11, 2, 8, 14]]
TURN_SECONDS = 0.05
Call = Callable[[], object]


def random_regular(n: int, seed: int) -> NDArray[np.uint8]:
    """A matrix of Gallager's (3,6) ensemble."""
    random, H = np.random.RandomState(seed), np.zeros((n // 2, n), np.uint8)
    for band in range(3):
        H[band * n // 6 + random.permutation(n) // 6, np.arange(n)] = 1
    return H


def cases() -> Iterator[tuple[str, Callable[[], Call]]]:
    """Each with what prepares one call, which is not timed."""
    H, identity = random_regular(96, 5), np.eye(LIFT, dtype=np.uint8)
    blocks = np.block([[np.roll(identity, shift, 1) for shift in row] for row in SHIFTS])
    codes = {"random": Code(H), "lifted": Code(blocks, lift=LIFT)}

    def fixed(call: Callable[..., object], *arguments: object) -> Callable[[], Call]:
        return lambda: partial(call, *arguments)

    yield "stopping_distance, n = 6", fixed(stopping_distance, Code(TINY))
    yield "stopping_distance, n = 6, new Code", lambda: partial(stopping_distance, Code(TINY))
    yield "stopping_sets to size 2, random, new Code", lambda: partial(stopping_sets, Code(H), 2)
    for name, code in codes.items():
        yield f"stopping_sets to size 2, {name}", fixed(stopping_sets, code, 2)
        yield f"stopping_distance, {name}", fixed(stopping_distance, code)
        yield f"evaluate, {name}", fixed(StoppingObjective().evaluate, code)
    yield "Code(H), random", fixed(Code, H)
    yield "Code(H), lifted", fixed(partial(Code, lift=LIFT), blocks)


def least_seconds(prepare: Callable[[], Call]) -> float:
    times, end = list[float](), time.perf_counter() + TURN_SECONDS
    while len(times) < 3 or time.perf_counter() < end:
        call, began = prepare(), time.perf_counter()
        call()
        times.append(time.perf_counter() - began)
    return min(times)


def serve() -> None:
    """Time each case that standard input names."""
    prepared = dict(cases())
    for line in sys.stdin:
        click.echo(least_seconds(prepared[line.strip()]))


def many_codes_ratio(turns: int) -> float:
    """The time of `evaluate_many` on all cores, over that on one, for codes of length 300."""
    shifts = np.random.RandomState(0).randint(50, size=(40, 3, 6))
    codes = [Code.from_shifts(table, 50) for table in shifts]
    times: dict[int | None, list[float]] = {None: [], 1: []}
    for threads in list(times) * turns:
        began = time.perf_counter()
        StoppingObjective().evaluate_many(codes, threads=threads)
        times[threads].append(time.perf_counter() - began)
    return min(times[None]) / min(times[1])


@click.command(help=__doc__)
@click.argument(
    "other", default=sys.executable, type=click.Path(exists=True, dir_okay=False, path_type=Path)
)
@click.option("--turns", default=10, type=click.IntRange(1), help="For each case.")
def main(other: Path, turns: int) -> None:
    program = f"import runpy; runpy.run_path({str(Path(__file__).resolve())!r})['serve']()"
    command, pipe = [str(other.absolute()), "-I", "-c", program], subprocess.PIPE
    here: dict[str, list[float]] = {}
    there: dict[str, list[float]] = {}
    with (
        tempfile.TemporaryDirectory() as empty,
        subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, cwd=empty) as process,
    ):
        assert process.stdin and process.stdout
        for name, prepare in list(cases()) * turns:
            print(name, file=process.stdin, flush=True)
            if not (line := process.stdout.readline()):
                raise click.ClickException(f"{other} could not time the calls")
            there.setdefault(name, []).append(float(line))
            here.setdefault(name, []).append(least_seconds(prepare))
    click.echo("call (n = 96 unless stated) | here | other | here / other")
    for name in here:
        ours, theirs = min(here[name]), min(there[name])
        click.echo(f"{name} | {ours * 1e3:.3f} ms | {theirs * 1e3:.3f} ms | {ours / theirs:.2f}")
    for name in ("random", "lifted"):
        ours, theirs = (
            min(times[f"evaluate, {name}"]) / min(times[f"stopping_distance, {name}"])
            for times in (here, there)
        )
        click.echo(f"evaluate / stopping_distance, {name} | {ours:.2f} | {theirs:.2f} |")
    click.echo(f"evaluate_many, all cores / one | {many_codes_ratio(min(turns, 3)):.2f} | |")


if __name__ == "__main__":
    main()
