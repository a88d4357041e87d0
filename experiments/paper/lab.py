"""What all parts share: how hard to try, where files go, and codes that are made only once."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import click
from matplotlib.figure import Figure

from anneal import Settings, run
from anneal.cli._printing import print_table
from objectives import (
    Code,
    Decoder,
    Distance,
    ErrorBounds,
    ErrorFloor,
    InputError,
    SimulatedPoint,
    Simulation,
    error_bounds,
    error_floor,
    simulate,
    stopping_distance,
)
from objectives._output import new_file
from objectives._stops import pass_on_interrupt


@dataclass(frozen=True)
class Effort:
    """Limits in seconds for one annealing run, search, composite bound and simulated point."""

    annealing: float
    search: float
    bound: float
    simulation: float
    tree_megabytes: float


QUICK = Effort(annealing=3, search=2, bound=1, simulation=1, tree_megabytes=8)
FULL = Effort(annealing=120, search=120, bound=20, simulation=120, tree_megabytes=256)
FEW_ERRORS, ITERATIONS = 20, 80


@dataclass(frozen=True)
class Recipe:
    """A matrix to draw from an ensemble, and perhaps to anneal."""

    name: str
    ensemble: Settings
    annealed: bool = False


@dataclass
class Lab:
    folder: Path
    effort: Effort
    seed: int
    threads: int
    _codes: dict[str, Code] = field(default_factory=dict)
    _searches: dict[tuple[Code, int, int | None], Distance] = field(default_factory=dict)

    def code(self, recipe: Recipe) -> Code:
        """Leaves the matrix and the archive of its making in the folder."""
        if recipe.name not in self._codes:
            if recipe.annealed:
                settings = replace(recipe.ensemble, time_limit=self.effort.annealing)
            else:
                settings = replace(recipe.ensemble, moves=0, start="plain")
            archive = self.folder / f"{recipe.name}.h5"
            made = run(replace(settings, seed=self.seed), archive, force=True, threads=self.threads)
            pass_on_interrupt(made.stopped)
            if made.code is None:
                raise InputError(f"the time ran out before the code {recipe.name} was made")
            made.code.save(archive.with_suffix(".npz"), force=True)
            self._codes[recipe.name] = made.code
        return self._codes[recipe.name]

    def smallest_sets(self, code: Code, k: int = 0, bit: int | None = None) -> Distance:
        """A fresh search, which takes nothing from the annealer on trust."""
        if (code, k, bit) not in self._searches:
            bits, seconds = [] if bit is None else [bit], self.effort.search
            found = stopping_distance(
                code, k=k, bits=bits, time_limit=seconds, threads=self.threads
            )
            pass_on_interrupt(found.stopped)
            self._searches[code, k, bit] = found
        return self._searches[code, k, bit]

    def tree_bound(self, code: Code, eps: Sequence[float], bit: int) -> ErrorBounds:
        """Algorithm 3 alone. Its memory ends it, as a rule, so it repeats."""
        limit, seconds = self.effort.tree_megabytes, self.effort.search
        bound = error_bounds(
            code, eps, bit=bit, method="tree", memory_limit=limit, time_limit=seconds, threads=1
        )
        pass_on_interrupt(bound.stopped)
        return bound

    def composite_bound(self, code: Code, eps: Sequence[float], bit: int) -> ErrorBounds:
        seconds = self.effort.bound
        bound = error_bounds(code, eps, bit=bit, time_limit=seconds, threads=self.threads)
        pass_on_interrupt(bound.stopped)
        return bound

    def curve(
        self, code: Code, channel: str, at: Sequence[float], bit: int | None = None
    ) -> Simulation:
        """With the paper's 100 errors and 80 iterations, from the noisiest point down.

        It ends with the first point that sees few errors in its time, as later ones would see none.
        """
        seconds = self.effort.simulation if bit is None else self.effort.bound / 2
        points: list[SimulatedPoint] = []
        for value in at:
            result = simulate(
                code,
                channel,
                value,
                bit=bit,
                decoder=Decoder(iterations=ITERATIONS),
                count="all",
                time_limit=seconds,
                seed=self.seed,
                threads=self.threads,
            )
            points += result.points
            pass_on_interrupt(points[-1].ended_by)
            if points[-1].frame_errors < FEW_ERRORS:
                break
        return replace(result, points=tuple(points))

    def floor(self, code: Code, at: Sequence[float], clip: float | None = None) -> ErrorFloor:
        """On AWGN, with the decoder of `curve`, in the time of one of its points."""
        found = error_floor(
            code,
            "awgn",
            at,
            decoder=Decoder(iterations=ITERATIONS, clip=clip),
            count="all",
            time_limit=self.effort.simulation,
            seed=self.seed,
            threads=self.threads,
        )
        pass_on_interrupt(found.stopped)
        return found

    def save(self, figure: Figure, name: str) -> None:
        with new_file(self.folder / f"{name}.png", force=True) as scratch:
            figure.savefig(scratch, dpi=130)
        click.echo(f"drawn in {self.folder / name}.png")


def show(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    click.echo(f"\n{title}")
    print_table(header, rows)


def pair(found: Distance) -> str:
    """(distance, multiplicity), or as much of it as was proved."""
    if found.distance is None:
        return f"≥ {found.exhausted_to + 1}"
    return f"({found.distance}, {found.multiplicity})"
