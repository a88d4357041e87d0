"""A study beside a plain run of the same length, and two workers beside one."""

import argparse
import tempfile
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

from anneal import Archive, Settings, run, study
from anneal._archive.candidate import brief

LAMBDA_1: dict[str, Any] = {"lambda_": "2:0.41667,3:0.16667,6:0.41667", "rho": "6:1"}
ENSEMBLES = {
    "regular64": Settings(regular=(3, 6), length=64),
    "irregular72": Settings(**LAMBDA_1, length=72),
    "lifted128": Settings(regular=(3, 6), length=128, lift=16),
    "regular128": Settings(regular=(3, 6), length=128),
    "irregular576": Settings(**LAMBDA_1, length=576),
    "classes": Settings(
        regular=(3, 6),
        length=342,
        lift=57,
        girth=8,
        objective="classes",
        kind="leafless",
        max_size=10,
        max_odd=3,
    ),
}


def contest(name: str, seed: int, seconds: float) -> str:
    """Each side has one thread and so many CPU seconds. Prints the bests, and returns the
    winner."""
    settings = replace(ENSEMBLES[name], seed=seed, time_limit=seconds)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "archive.h5")
        began = time.process_time()
        study(settings, path, workers=1)
        budget, ours = time.process_time() - began, best_of(path)
        until = time.process_time() + max(budget, seconds)

        def watch(_: object) -> None:
            if time.process_time() > until:
                raise TimeoutError

        with suppress(TimeoutError):
            run(replace(settings, time_limit=1e6), path, force=True, threads=1, progress=watch)
        plain = best_of(path)
    print(
        f"{name}, seed {seed}, {budget:.1f} s of CPU: study {ours[1]}; run {plain[1]}", flush=True
    )
    return "tie" if ours[0] == plain[0] else "study" if ours[0] < plain[0] else "run"


def best_of(path: Path) -> tuple[float, str]:
    with Archive(path) as archive:
        assert archive.best
        return archive.best.objective, f"{brief(archive.best)}, lift {archive.best.code.lift}"


def scaling(folder: Path, seconds: float) -> None:
    """Candidates differ in cost by the settings and by a trial's age, so both are held equal."""
    settings = Settings(regular=(3, 6), length=64, lift=1, seed=1, time_limit=seconds)
    plan = {"temperature": settings.temperature, "prune": False, "go_on": 0}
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
    parser.add_argument("--seeds", nargs="+", type=int, default=[1, 2, 3])
    parser.add_argument("--seconds", type=float, default=60)
    options = parser.parse_args()
    if options.part == "scaling":
        with tempfile.TemporaryDirectory() as name:
            scaling(Path(name), options.seconds)
        return
    names, seeds = zip(*product(options.ensembles, options.seeds), strict=True)
    with ProcessPoolExecutor() as pool:
        print(dict(Counter(pool.map(partial(contest, seconds=options.seconds), names, seeds))))


if __name__ == "__main__":
    main()
