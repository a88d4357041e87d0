"""How well a run's objective ranks its candidates by their real error rates.

Run as `python -m experiments.ranking RUN.h5`, on a run for a decoder's floor.
"""

import warnings
from dataclasses import replace

import click
import numpy as np
from scipy.stats import spearmanr

from anneal import Archive, Settings
from anneal._settings.objective import link_in, objective_of
from objectives import DecoderFloorObjective, InputError, InputWarning, error_floor


@click.command(help=__doc__)
@click.argument("path")
@click.option("--candidates", default=30, help="So many are taken, evenly over the whole run.")
@click.option("--time", "seconds", default=10.0, help="For each estimate.")
def main(path: str, candidates: int, seconds: float) -> None:
    warnings.simplefilter("ignore", InputWarning)
    settings = Settings.from_archive(path)
    with Archive(path) as archive:
        last = archive[len(archive) - 1]
        at = last.at
        sizes = tuple(map(archive[last.parent or last.index].exhausted_to, archive.families))
        numbers = np.linspace(0, last.index, candidates).astype(int).tolist()
        codes = {number: archive[number].code for number in numbers}
    link, pairs = link_in(settings), []
    objective = objective_of(settings, link)
    assert isinstance(objective, DecoderFloorObjective) and at is not None
    objective = replace(objective, at=at, sizes=sizes)
    for number, code in codes.items():
        try:
            value = objective.evaluate(code)
        except InputError as error:  # an early code may have far more sets of the final sizes
            click.echo(f"candidate {number} is left out, since {error}")
            continue
        (point,) = error_floor(code, link, at, time_limit=seconds, seed=number).points
        pairs.append((value, point.fer or point.fer_interval[1]))
        click.echo(f"candidate {number} | objective {value:.2f} | rate {pairs[-1][1]:.1e}")
    click.echo(
        f"The rank correlation at {at:g} is {spearmanr(*np.array(pairs, float).T).statistic:.2f}."
    )


if __name__ == "__main__":
    main()
