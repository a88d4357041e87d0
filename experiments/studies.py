"""A study beside a plain run of the same length, and two workers beside one."""

import argparse
import tempfile
import time
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from anneal import Archive, Settings, run, study
from anneal._study.plan import RANGES

LAMBDA_1: dict[str, Any] = {"lambda_": "2:0.41667,3:0.16667,6:0.41667", "rho": "6:1"}
ENSEMBLES = {
    "regular64": Settings(regular=(3, 6), length=64),
    "irregular72": Settings(**LAMBDA_1, length=72),
    "lifted128": Settings(regular=(3, 6), length=128, lift=16),
}


def contest(folder: Path, names: list[str], seeds: list[int], seconds: float) -> None:
    """The study goes first, on one worker. The run then gets the CPU time that the study took."""
    path = folder / "archive.h5"
    study(replace(ENSEMBLES["regular64"], moves=1), path, trials=2)  # loads the libraries
    for name in names:
        wins: Counter[str] = Counter()
        for seed in seeds:
            settings = replace(ENSEMBLES[name], seed=seed, time_limit=seconds)
            began = time.process_time()
            tuned = study(settings, path, workers=1, force=True)
            budget = time.process_time() - began
            plain = run_for(settings, path, budget)
            ours = (tuned.distance or 0, tuned.multiplicity)
            ranks = [(-distance, multiplicity) for distance, multiplicity in (ours, plain)]
            wins["tie" if ours == plain else "study" if ranks[0] < ranks[1] else "run"] += 1
            print(f"{name}, seed {seed}, {budget:.1f} s of CPU: study {ours}, run {plain}")
        print(f"{name}: wins {dict(wins)}")


def run_for(settings: Settings, path: Path, cpu_seconds: float) -> tuple[int, int]:
    until = time.process_time() + cpu_seconds

    def watch(_: object) -> None:
        if time.process_time() > until:
            raise TimeoutError

    with suppress(TimeoutError):
        run(replace(settings, time_limit=1e6), path, force=True, threads=1, progress=watch)
    with Archive(path) as archive:
        assert archive.best
        return archive.best.distance() or 0, archive.best.multiplicity()


def scaling(folder: Path, seconds: float) -> None:
    """Candidates differ in cost by the settings and by a trial's age, so both are held equal."""
    settings = Settings(regular=(3, 6), length=64, lift=1, seed=1, time_limit=seconds)
    own = {name: getattr(settings, name) for name in RANGES}
    plan = {name: value for name, value in own.items() if value is not None}
    plan |= {"start": "ace", "ratio": 4.0, "prune": False, "go_on": 0}
    counts = []
    for workers in (1, 2):
        path = folder / f"{workers}.h5"
        counts.append(
            study(settings, path, trials=2 * workers, plan=plan, workers=workers).candidates
        )
        print(f"{workers} workers: {counts[-1]:,} candidates")
    print(f"ratio {counts[1] / counts[0]:.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=("contest", "scaling"))
    parser.add_argument("--ensembles", nargs="+", choices=ENSEMBLES, default=list(ENSEMBLES))
    parser.add_argument("--seeds", nargs="+", type=int, default=[1, 2, 3, 4, 5])
    parser.add_argument("--seconds", type=float, default=5)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        if options.part == "contest":
            contest(Path(name), options.ensembles, options.seeds, options.seconds)
        else:
            scaling(Path(name), options.seconds)


if __name__ == "__main__":
    main()
