"""Check each code in this folder by a fresh search, or find it again from its run file."""

import argparse
import sys
import tempfile
import time
import tomllib
from pathlib import Path
from typing import Any

import numpy as np

from anneal import Settings, run
from anneal._chain.budget import Budget
from anneal._chain.meter import ErrorRateMeter
from anneal._curve import gain_of
from anneal._problem.defaults import with_defaults
from anneal._problem.problem import Problem
from anneal._settings.objective import link_in
from anneal._settings.run_file import read_run_file, resolved
from anneal._settings.settings import SETTINGS
from experiments import _corpus
from objectives import Code, error_floor, simulate, stopping_distance, trapping_classes
from objectives._arguments import thread_count
from objectives._code import code_of
from objectives._stops import pass_on_interrupt

FOLDER = Path(__file__).parent
ROWS: dict[str, dict[str, Any]] = tomllib.loads((FOLDER / "codes.toml").read_text("utf-8"))


def settings_of(name: str) -> Settings | None:
    """None if the run starts from another author's file that is not at hand."""
    values, _ = read_run_file(FOLDER / f"{name}.toml", SETTINGS)
    if source := ROWS[name].get("from"):
        if not _corpus.is_available(source):
            return None
        return Settings(**values, code=_corpus.load(source))
    return Settings(**resolved(values))


def stored(name: str) -> Code:
    return Code.load(FOLDER / ROWS[name]["file"])


def ensemble_faults(code: Code, settings: Settings) -> list[str]:
    settings = with_defaults(settings)
    problem = Problem.of(settings)
    start = code_of(problem.start)
    if (code.n, code.m) != (start.n, start.m) or code.lift % start.lift:
        return ["other dimensions"]
    H, wanted, lift = code.H.toarray(), start.H.toarray(), start.lift
    frozen = problem.constraints.frozen_bits(lift)
    blocks = (code.m // lift, lift, code.n // lift, lift)
    kept = {
        "ones": code.edges <= (settings.max_ones or code.edges),
        "degrees": bool(settings.max_ones or settings.rate)
        or all(np.array_equal(H.sum(axis), wanted.sum(axis)) for axis in (0, 1)),
        "frozen columns": np.array_equal(H[:, frozen], wanted[:, frozen]),
        "base graph": not settings.keep_base
        or np.array_equal(H.reshape(blocks).sum((1, 3)), wanted.reshape(blocks).sum((1, 3))),
    }
    return [f"other {what}" for what, same in kept.items() if not same]


def verify(name: str) -> list[str]:
    code, settings = stored(name), settings_of(name)
    faults = ensemble_faults(code, settings) if settings else []
    if (girth := code.girth()) != ROWS[name]["girth"]:
        faults.append(f"the girth is {girth}")
    if settings and settings.objective == "classes":
        assert settings.kind and settings.max_size and settings.max_odd
        left = trapping_classes(code, settings.max_size, settings.max_odd, kind=settings.kind)
        pass_on_interrupt(left.stopped)
        faults += [f"it has {count} sets of class {pair}" for pair, count in left.counts.items()]
    for k, claimed in enumerate(ROWS[name].get("found", ())):
        found = stopping_distance(code, k=k)
        if found.stopped == "interrupt":
            raise KeyboardInterrupt
        if [found.distance, found.multiplicity] != claimed:
            faults.append(f"the {k}-out sets are ({found.distance}, {found.multiplicity})")
    return faults


def floor_gain(name: str, code: Code, seconds: float) -> tuple[str, list[str]]:
    """Fresh estimates for the code and for its reference: the figures, and the faults."""
    row, settings = ROWS[name], settings_of(name)
    assert settings
    link = link_in(with_defaults(settings))
    if "most_fer" in row:
        (point,) = simulate(code, link, settings.at or 0, errors=400, frames=10**9, seed=0).points
        figures = "{:.2e} ({:.2e} to {:.2e}), simulated".format(point.fer, *point.fer_interval)
        return figures, ["too high a rate"] * (point.fer > row["most_fer"])
    if not _corpus.is_available(row["reference"]):
        return "reference not at hand", []
    reference = _corpus.load(row["reference"])
    theirs, ours = (
        error_floor(each, link, fer=settings.fer, time_limit=seconds, seed=0)
        for each in (reference, code)
    )
    if not (gain := gain_of(ours, code, theirs, reference)):
        return "no gain was found in the time", ["no estimate"]
    meter = ErrorRateMeter(link, 0, Budget(thread_count(None)))
    loss = meter.waterfall(code) - meter.waterfall(reference)
    figures = "gain {:.2f} dB ({:.2f} to {:.2f}), loss {:.3f} dB".format(*gain, loss)
    faults = {
        "too small a gain": gain[0] < row["least_gain"],
        "too great a loss": loss > row["most_loss"],
    }
    return figures, [fault for fault, found in faults.items() if found]


def found_again(name: str) -> Code:
    settings = settings_of(name)
    assert settings
    with tempfile.TemporaryDirectory() as folder:
        result = run(settings, Path(folder, "run.h5"))
    pass_on_interrupt(result.stopped)
    assert result.code
    return result.code


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(ROWS))
    parser.add_argument("--rerun", action="store_true", help="anneal again and compare the codes")
    parser.add_argument("--time", type=float, default=60, help="seconds for each estimated floor")
    options = parser.parse_args()
    if unknown := set(options.names) - ROWS.keys():
        parser.error(f"no code is named {min(unknown)}")
    failed = False
    for name in options.names or ROWS:
        began, absent = time.process_time(), settings_of(name) is None
        if absent and options.rerun:
            print(f"{name:22} skipped: set ANNEAL_CORPUS to the folder of {ROWS[name]['from']}")
            continue
        code = found_again(name) if options.rerun else stored(name)
        claim = ", 1-out ".join(str(tuple(pair)) for pair in ROWS[name].get("found", ()))
        faults = [] if options.rerun else verify(name)
        if {"reference", "most_fer"} & ROWS[name].keys():  # timed estimates choose such a code
            claim, more = floor_gain(name, code, options.time)
            faults += more
        elif Code(code.H) != Code(stored(name).H):
            faults.append("another code")
        failed |= bool(faults)
        verdict = "; ".join(faults) or ("ok, base graph not compared" if absent else "ok")
        print(
            f"{name:22} {claim:28} {time.process_time() - began:6.1f} CPU s  {verdict}", flush=True
        )
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
