"""The time and the peak memory of each command and public function, on three lengths of code.

Run as `python experiments/benchmark.py [WORD...]` for the cases whose names hold one of the words.
It measures the installation of that Python, so an earlier release can run it too. Each case does
a fixed job on one thread, in a process of its own. A command's time includes starting Python.
"""

import os
import shlex
import signal
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from contextlib import chdir
from functools import partial
from pathlib import Path
from typing import Any

import click
import numpy as np

import anneal
import objectives as ob

CODES = ("wimax:576,1/2", "5g:1,192,6", "dvbs2:64800,1/2")
WATERFALLS = (2.2, 3.35, 1.25)  # in dB
CHIP = ob.Decoder("min-sum", schedule="layered", iterations=20, bits=6, step=0.5, posterior_bits=8)
CHIP_FLAGS = "--channel awgn --decoder min-sum --schedule layered --iterations 20 --bits 6"
CHIP_FLAGS += " --step 0.5 --posterior-bits 8 --threads 1 --seed 1"
CLASSES: dict[str, Any] = {"objective": "classes", "kind": "leafless", "max_size": 5, "max_odd": 2}

# In this order, since later ones read the files of earlier ones.
COMMANDS = {
    "--help": "--help",
    "info": "info {code}",
    "convert": "convert {code} -o code.npz --force",
    "convert a file": "convert code.npz -o code.alist --matrix-only --force",
    "sets": "sets {code} --max-size 6 --threads 1",
    "classes": "classes {code} --kind leafless --max-size 5 --max-odd 2 --threads 1",
    "distance": "distance {code} --max-size 6 --threads 1",
    "bound": "bound {code} --eps 0.05 --bit 0 --time 0.5",
    "threshold": "threshold {code} --channel awgn --decoder min-sum",
    "simulate": "simulate {code} --at {at} --frames 1024 --errors 1024 " + CHIP_FLAGS,
    "floor": "floor {code} --at {at} --samples 3000 " + CHIP_FLAGS,
    "compare": "compare {code} code.npz --at {at} --time 1 " + CHIP_FLAGS,
    "run": "run --from {code} --objective classes --kind leafless --max-size 6 --max-odd 3"
    " --moves 10 --seed 1 --threads 1 -o run.h5 --force",
    "study": "study --from {code} --objective classes --kind leafless --max-size 6 --max-odd 3"
    " --moves 3 --trials 2 --workers 1 --seed 1 -o study.h5 --force",
    "show": "show run.h5",
    "export": "export run.h5 -o best.npz --force",
    "verify": "verify run.h5",
    "report": "report run.h5 -o run.html --time 0.5 --force",
}


def _frames(code: ob.Code, at: float) -> Any:
    mean = 4 * code.rate() * 10 ** (at / 10)
    return np.random.default_rng(1).normal(mean, (2 * mean) ** 0.5, (64, code.n))


def _all_candidates(path: str) -> list[ob.Code]:
    with anneal.Archive(path) as archive:
        return [candidate.code for candidate in archive]


def _settings(code: ob.Code) -> anneal.Settings:
    return anneal.Settings(code=code, **CLASSES | {"max_size": 6, "max_odd": 3}, moves=10, seed=1)


FUNCTIONS: dict[str, Callable[[ob.Code, float], object]] = {
    "Code(H)": lambda code, _: ob.Code(code.H),
    "Code.save": lambda code, _: ob.Code(code.H).save("own.alist", force=True),
    "Code.load": lambda _, __: ob.Code.load("own.alist"),
    "Code.rank": lambda code, _: ob.Code(code.H).rank(),
    "Code.girth": lambda code, _: code.girth(),
    "Code.encode": lambda code, _: code.encode(np.ones((64, code.n - code.rank()), np.uint8)),
    "find_lift": lambda code, _: ob.find_lift(ob.Code(code.H)),
    "stopping_sets": lambda code, _: ob.stopping_sets(code, 6, threads=1),
    "stopping_distance": lambda code, _: ob.stopping_distance(code, max_size=6, threads=1),
    "trapping_sets": lambda code, _: ob.trapping_sets(code, 1, 4, threads=1),
    "trapping_classes": lambda code, _: ob.trapping_classes(code, 5, 2, kind="leafless", threads=1),
    "uniform_distance": lambda code, _: ob.uniform_distance(code, 1, max_size=4, threads=1),
    "bit_distances": lambda code, _: ob.bit_distances(code, max_size=5, threads=1),
    "suppressing_weight": lambda code, _: ob.suppressing_weight(code, range(8)),
    "error_bounds": lambda code, _: ob.error_bounds(code, 0.05, bit=0, time_limit=0.5),
    "threshold": lambda code, _: ob.threshold(code, "awgn", decoder="min-sum"),
    "decode": lambda code, at: ob.decode(code, _frames(code, at), CHIP, threads=1),
    "simulate": lambda code, at: ob.simulate(
        code, "awgn", at, decoder=CHIP, frames=1024, errors=None, seed=1, threads=1
    ),
    "simulate 64-QAM": lambda code, at: ob.simulate(
        code, "awgn", at + 6, decoder=CHIP, modulation="64qam", frames=1024, errors=None, threads=1
    ),
    "error_floor": lambda code, at: ob.error_floor(
        code, "awgn", at, decoder=CHIP, samples=3000, seed=1, threads=1
    ),
    "evaluate": lambda code, _: ob.ClassesObjective("leafless", 5, 2).evaluate(code, threads=1),
    "run": lambda code, _: anneal.run(_settings(code), "own.h5", force=True, threads=1),
    "Archive": lambda _, __: _all_candidates("own.h5"),
    "write_report": lambda _, __: anneal.write_report(
        "own.h5", "own.html", time_limit=0.5, force=True
    ),
}


def in_a_process(work: Callable[[], object], limit: int) -> str:
    """Its seconds and its peak memory, which for a function includes the imported libraries."""
    began = time.perf_counter()
    if not (process := os.fork()):
        signal.alarm(limit)
        try:
            work()
            os._exit(0)
        finally:
            os._exit(1)
    _, status, usage = os.wait4(process, 0)
    if os.WIFSIGNALED(status):
        return f"over {limit} s"
    seconds = time.perf_counter() - began
    return "failed" if status else f"{seconds:.3f} s, {usage.ru_maxrss // 1024} MB"


def start_command(line: str) -> None:
    for stream in 1, 2:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    os.execv(Path(sys.executable).with_name("anneal"), ["anneal", *shlex.split(line)])


@click.command(help=__doc__)
@click.argument("words", nargs=-1)
@click.option("--limit", default=30, help="The most seconds for one case.")
def main(words: tuple[str, ...], limit: int) -> None:
    warnings.simplefilter("ignore")
    # Each name's module is imported here, and not within a case.
    _ = [getattr(package, name) for package in (anneal, ob) for name in package.__all__]
    rows: dict[str, list[str]] = {}
    for name, at in zip(CODES, WATERFALLS, strict=True):
        code = ob.Code.load(name)
        cases = {
            f"anneal {title}": partial(start_command, line.format(code=name, at=at))
            for title, line in COMMANDS.items()
        } | {title: partial(call, code, at) for title, call in FUNCTIONS.items()}
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            for title, work in cases.items():
                if any(word in title for word in words or [""]):
                    rows.setdefault(title, []).append(in_a_process(work, limit))
    for title, cells in {"case": list(CODES), **rows}.items():
        click.echo(" | ".join([f"{title:22}", *(f"{cell:18}" for cell in cells)]))


if __name__ == "__main__":
    main()
