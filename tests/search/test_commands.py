import csv
import subprocess
import sys

import h5py
import pytest

from objectives import Code, InputError, stopping_sets


def test_sets(cli):
    found = cli("sets", "golay", "--max-size", 5, "--bit", 20, "--bit", 0, "--list", "--json").json
    expected = stopping_sets(Code.load("golay"), 5, bits=[0, 20])
    assert found["sets"] == [list(members) for members in expected.sets]
    assert found["counts"] == {str(size): count for size, count in expected.counts.items()}
    assert found["exhausted_to"] == 5
    assert found["seconds"] > 0


def test_tables_for_people(cli):
    assert cli("sets", "golay", "--max-size", 4).out.split()[:4] == ["size", "sets", "4", "130"]
    assert cli("sets", "golay", "--max-size", 3).out.startswith("no sets; exhausted to size 3")
    assert cli("distance", "golay", "--max-size", 3).out == "stopping distance  > 3\n"
    assert cli("distance", "golay", "--each-bit").out.split()[-3:] == ["22", "5", "130"]
    assert (
        "Hamming distance 7" in cli("classes", "golay", "--max-size", 8, "--kind", "codeword").out
    )


def test_a_cap_is_noted(cli):
    outcome = cli("sets", "golay", "--max-size", 8, "--list", "--max-sets", 500, "--json")
    assert (outcome.json["counts"], outcome.json["exhausted_to"]) == ({"4": 130}, 4)
    assert "exhaustive to size 4 only" in outcome.err


def test_distance(cli):
    def pair(*flags):
        found = cli("distance", "tanner155", *flags, "--json").json
        return found["distance"], found["multiplicity"], found["exhausted_to"]

    assert pair("-k", 3) == (1, 155, 1)
    assert pair("-k", 3, "--min-size", 2) == (5, 155, 5)
    assert pair("--uniform", 2) == (8, 465, 8)
    assert pair("--max-size", 6) == (None, 0, 6)


def test_the_golay_weight_spectrum(cli):
    found = cli("classes", "golay", "--max-size", 12, "--kind", "codeword", "--json").json
    assert found["counts"] == {"7,0": 253, "8,0": 506, "11,0": 1288, "12,0": 1288}


def test_lists_go_to_csv_and_hdf5(cli, tmp_path):
    sets = stopping_sets(Code.load("golay"), 5).sets
    for name in ("sets.CSV", "sets.h5"):
        assert cli("sets", "golay", "--max-size", 5, "-o", tmp_path / name).status == 0
        assert cli("sets", "golay", "--max-size", 4, "-o", tmp_path / name).refused("--force")
    with (tmp_path / "sets.CSV").open() as file:
        rows = list(csv.reader(file))
    assert rows[0][:4] == ["size", "k", "exhausted_to", "bit_0"]
    assert [tuple(int(cell) for cell in row[3:] if cell) for row in rows[1:]] == list(sets)
    with h5py.File(tmp_path / "sets.h5") as file:
        assert file.attrs["exhausted_to"] == 5
        assert [tuple(row) for size in "45" for row in file["sets"][size][:]] == list(sets)

    words = ("classes", "tanner155", "--max-size", 5, "--max-odd", 4, "--kind", "leafless", "-o")
    assert (
        cli(*words, tmp_path / "classes.h5").status == cli(*words, tmp_path / "c.csv").status == 0
    )
    with h5py.File(tmp_path / "classes.h5") as file:
        assert (file["4,4/4"].shape, file["5,3/5"].shape) == ((465, 4), (155, 5))
    assert (tmp_path / "c.csv").read_text().splitlines()[-1].startswith("5,3,5,")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("sets golay --max-size 65", "from 0 to 64"),
        ("sets golay --max-size 4 -k -1", "k must be at least 0"),
        ("sets golay --max-size 4 --bit 23", "from 0 to 22"),
        ("sets golay --max-size 4 --min-size 5", "above the largest"),
        ("sets golay --max-size 4 --threads 0", "threads"),
        ("sets golay --max-size 4 --time nan", "time limit"),
        ("sets golay --max-size 4 -o sets.txt", ".csv or .h5"),
        ("sets golay --max-size 4 --checkpoint no/such/file", "does not exist"),
        ("sets golay", "--max-size"),
        ("distance golay --each-bit --bit 1", "--each-bit takes no"),
        ("distance golay --uniform 1 -k 1", "takes no -k"),
        ("classes golay --max-size 4", "--max-odd"),
    ],
)
def test_bad_input(cli, words, cause):
    assert cli(*words.split()).refused(cause)


def test_bad_arguments_in_python():
    golay = Code.load("golay")
    for call in (
        lambda: stopping_sets(golay.H, 4),
        lambda: stopping_sets(golay, 4.5),
        lambda: stopping_sets(golay, 4, bits=3),
        lambda: stopping_sets(golay, 4, min_size="2"),
    ):
        with pytest.raises(InputError):
            call()
    with pytest.raises(TypeError, match="timeout"):
        stopping_sets(golay, 4, timeout=1)


def test_a_search_loads_no_heavy_library():
    script = """
import atexit, sys
from anneal.cli import main
heavy = {"optuna", "h5py", "matplotlib", "dask"}
atexit.register(lambda: print("loaded", sorted(heavy & sys.modules.keys())))
main(["sets", "tanner155", "--max-size", "14"])
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).endswith(
        "loaded []\n"
    )
