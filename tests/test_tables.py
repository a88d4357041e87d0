"""Results as rows, as tables in a notebook, and in short."""

import pytest

from anneal import Archive, Settings, run
from objectives import (
    Code,
    bit_distances,
    error_bounds,
    error_floor,
    simulate,
    stopping_distance,
    stopping_sets,
    trapping_classes,
)

CODE = Code([[1, 1, 0], [0, 1, 1]])


@pytest.mark.parametrize(
    ("result", "first"),
    [
        (lambda: stopping_sets(CODE, 3), {"size": 3, "count": 1}),
        (lambda: trapping_classes(CODE, 1, 1), {"a": 1, "b": 1, "count": 2}),
        (lambda: stopping_distance(CODE), {"distance": 3, "multiplicity": 1}),
        (lambda: bit_distances(CODE), {"bit": 0, "distance": 3}),
        (lambda: error_bounds(CODE, [0.5] * 50), {"eps": 0.5, "upper": pytest.approx(0.125)}),
        (lambda: simulate(CODE, "bec", [1, 0.9, 0.8], seed=1), {"at": 1, "fer": 1}),
        (lambda: error_floor(CODE, "bsc", 1e-3, samples=20_000, seed=1), {"worst_class": (3, 0)}),
    ],
)
def test_a_result_is_short_and_has_rows(result, first):
    found = result()
    rows, page = found.rows(), found._repr_html_()
    assert {name: rows[0][name] for name in first} == first
    assert len(repr(found)) < 100 and page.count("<tr>") == min(len(rows), 40) + 1


def test_a_run_and_its_history(tmp_path):
    result = run(Settings(regular=(3, 6), length=24, moves=3, seed=1), tmp_path / "run.h5")
    assert result.rows()[0]["candidates"] == 4 and "candidates=4, distance=" in repr(result)
    with Archive(result.path) as archive:
        assert [row["parent"] < 0 for row in archive.history().rows()] == [True, *[False] * 3]


def test_the_first_screen_of_help_is_enough_for_a_run(cli):
    screen = "\n".join(cli("run", "--help").out.splitlines()[:24])
    assert all(flag in screen for flag in ("--output", "--from", "--objective", "--time"))
