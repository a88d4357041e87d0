"""A second search on request, and results that carry their question."""

import csv
from dataclasses import replace

import h5py
import pytest

from anneal.cli import _check
from objectives import Code, trapping_sets


@pytest.mark.parametrize(
    "asked",
    [
        "sets golay --max-size 5",
        "sets golay --max-size 6 -k 1 --bit 3 --min-size 4 --irreducible --list --punctured 0",
        "classes tanner155 --max-size 5 --max-odd 3 --kind absorbing",
        "classes golay --max-size 8 --kind codeword --list",
    ],
)
def test_the_plain_search_agrees(cli, asked):
    check = cli(*asked.split(), "--check", "--json").json["check"]
    assert (check["ok"], check["partial"], check["search"]) == (True, False, "plain")


def test_it_says_how_far_the_plain_search_went(cli, monkeypatch):
    monkeypatch.setattr(_check, "PATIENT_STEPS", 10**7 + 1)
    outcome = cli("sets", "tanner155", "-k", 2, "--max-size", 10, "--check")
    assert outcome.status == 0
    assert "check ok: the plain search to size" in outcome.out
    assert "the fast one without symmetry to size 10" in outcome.out


@pytest.mark.parametrize("flags", [(), ("--list",)])
def test_a_wrong_answer_fails_it(cli, monkeypatch, flags):
    def one_short(code, k, **asked):
        found = trapping_sets(code, k, **asked)
        return replace(found, counts={4: 129}, sets=found.sets and found.sets[1:])

    monkeypatch.setattr("anneal.cli.sets.trapping_sets", one_short)
    outcome = cli("sets", "golay", "--max-size", 4, "--check", *flags)
    assert outcome.status == 1 and "check FAILED" in outcome.out


@pytest.mark.parametrize(
    ("flags", "told"),
    [
        (("--bit", 3, "--bit", 7), "holding = 3 7"),
        (("--min-size", 5), "min_size = 5"),
        (("--irreducible",), "kind = irreducible"),
        (("--shortened", "0-2"), "shortened = 0-2"),
        (("--max-size", 3), "exhausted_to = 3"),
    ],
)
def test_a_narrowed_or_empty_list_says_so(cli, tmp_path, flags, told):
    asked = ("sets", "golay", "--max-size", 5, *flags, "-o")
    assert cli(*asked, tmp_path / "a.csv").status == cli(*asked, tmp_path / "a.h5").status == 0
    header, *rows = csv.reader((tmp_path / "a.csv").read_text().splitlines())
    assert told in header[-1] and all(len(row) == len(header) for row in rows)
    with h5py.File(tmp_path / "a.h5") as file:
        stored = f"{file.attrs['question']}; exhausted_to = {file.attrs['exhausted_to']}"
    assert told in stored


def test_results_carry_their_question(cli):
    question = trapping_sets(Code.load("golay"), 1, 3, bits=[2], min_size=2).question
    assert question.pop("code").startswith("Code(n=23, m=11")
    assert question == {
        "kind": "k-out", "least_open": 1, "most_open": 1, "min_size": 2, "holding": "2",
        "punctured": "none", "shortened": "none",
    }  # fmt: skip
    told = cli("distance", "golay", "--uniform", 2, "--json").json["question"]
    assert (told["least_open"], told["most_open"]) == (0, 2)
