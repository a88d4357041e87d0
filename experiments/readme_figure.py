"""Draws docs/annealing.png: one short run, and its start's and best code's stopping sets.

python -m experiments.readme_figure docs/annealing.png
"""

import sys
import tempfile
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image

from anneal import Archive, Settings, plots, run
from objectives import stopping_sets

SETTINGS = Settings(
    lambda_="2:0.41667,3:0.16667,6:0.41667", rho="6:1", length=576, moves=10_000, seed=1
)


def draw(path: Path) -> None:
    figure = Figure((10, 3.4), dpi=130, layout="constrained")
    left, right = figure.subplots(1, 2, width_ratios=(4, 5))
    with tempfile.TemporaryDirectory() as folder:
        result = run(SETTINGS, Path(folder, "run.h5"), threads=1)
        with Archive(result.path) as archive:
            assert archive.start and archive.best and result.distance
            plots.plot_objective(archive, left)
            codes = {"start": archive.start.code, "annealed": archive.best.code}
    spectra = {name: stopping_sets(code, result.distance + 2) for name, code in codes.items()}
    plots.plot_spectrum(spectra, right).set_ylabel("stopping sets")
    figure.savefig(path)
    Image.open(path).convert("RGB").quantize(64).save(path, optimize=True)
    print(result, spectra, sep="\n")


if __name__ == "__main__":
    draw(Path(sys.argv[1]))
