"""What `distance` reports, and when it runs the finder."""

import pytest

from experiments import atlas
from objectives import Code, InputError, error_bounds, stopping_distance
from objectives._witness import hunt
from objectives._witness.finder import Finder


@pytest.fixture
def eager(monkeypatch):
    """Every search counts as slow, and the finder goes on for 30 rounds when it ends."""
    advance, rounds = Finder.advance, iter(range(30, -1, -1))
    monkeypatch.setattr(hunt, "SLOW_SECONDS", 0.0)
    monkeypatch.setattr(hunt, "FINAL_SHARE", 1e9)
    monkeypatch.setattr(Finder, "advance", lambda *given: advance(*given) and next(rounds) > 0)


def is_codeword(code, bits):
    return len(bits) > 0 and not (code.H.toarray()[:, list(bits)].sum(axis=1) % 2).any()


def test_a_search_that_gives_up_brackets_the_distance(eager, cli):
    found = cli("distance", "golay", "--kind", "codeword", "--max-size", 4, "--json").json
    told = [found[key] for key in ("distance", "multiplicity", "exhausted_to", "upper_bound")]
    assert told == [None, 0, 4, 7]
    assert len(found["witness"]) == 7 and is_codeword(Code.load("golay"), found["witness"])


@pytest.mark.parametrize(
    ("size", "words"),
    [(4, "between 5 and 7 (the upper end is witnessed, not proved"), (6, "7 (witnessed, and no")],
)
def test_the_text_says_what_is_only_witnessed(eager, cli, size, words):
    told, witness = cli(
        "distance", "golay", "--kind", "codeword", "--max-size", size
    ).out.splitlines()
    assert words in told and len(witness.split()) == 1 + 7


def test_the_repr_shows_a_bracket(eager):
    found = stopping_distance(Code.load("golay"), bits=[22], max_size=2)
    assert repr(found).endswith(f"stopped=None, upper_bound=5, witness={found.witness})")
    assert 22 in found.witness


def test_ctrl_c_leaves_a_bracket(monkeypatch, tmp_path):
    code, advance, seen = Code.load("ccsds-tc:512"), Finder.advance, []

    def watched(finder, stop):
        able = advance(finder, stop)
        seen.append(finder.best)
        return able

    def interrupt(_):
        if any(seen):
            raise KeyboardInterrupt

    monkeypatch.setattr(hunt, "SLOW_SECONDS", 0.0)
    monkeypatch.setattr(Finder, "advance", watched)
    options = {"progress": interrupt, "checkpoint": tmp_path / "saved", "symmetry": False}
    found = stopping_distance(code, kind="codeword", threads=1, **options)
    assert (found.stopped, found.distance, found.multiplicity) == ("interrupt", None, 0)
    assert found.upper_bound == len(found.witness) and is_codeword(code, found.witness)


def test_a_proved_distance_has_an_example(cli):
    found = cli("distance", "golay", "--kind", "codeword", "--json").json
    assert (found["distance"], found["multiplicity"], found["upper_bound"]) == (7, 253, 7)
    assert len(found["witness"]) == 7 and is_codeword(Code.load("golay"), found["witness"])


def test_some_searches_never_run_the_finder(eager, monkeypatch, cli):
    monkeypatch.setattr(Finder, "advance", lambda *_: pytest.fail("the finder ran"))
    assert error_bounds(Code.load("golay"), 0.1).order == 4
    for flags in (["-k", 2], ["--uniform", 2]):
        found = cli("distance", "tanner155", *flags, "--max-size", 6, "--json").json
        assert (found["upper_bound"], found["witness"]) == (None, None)


def test_a_finder_without_memory_costs_no_proof(monkeypatch):
    def fail(*_):
        raise MemoryError

    monkeypatch.setattr(Finder, "advance", fail)
    found = stopping_distance(Code.load("golay"), count_only=True)
    assert (found.distance, found.upper_bound, found.witness) == (4, 4, None)


def test_bad_kinds_are_refused(cli):
    for flags in (["-k", 1], ["--each-bit"], ["--uniform", 1]):
        assert cli("distance", "golay", "--kind", "codeword", *flags).refused("--kind codeword")
    assert cli("distance", "golay", "--kind", "absorbing").refused("stopping", "codeword")
    with pytest.raises(InputError, match="stopping, codeword"):
        stopping_distance(Code.load("golay"), kind="absorbing")
    with pytest.raises(InputError, match="k must be 0"):
        stopping_distance(Code.load("golay"), kind="codeword", k=1)


def test_the_two_distances_of_the_atlas_bound_each_other():
    stopping, minimum = (
        atlas.Ends(3, 4, None, (1, 2, 5, 9), 1),
        atlas.Ends(2, 3, None, (4, 5, 6), 1),
    )
    assert atlas.shared(stopping, minimum) == (atlas.Ends(3, 3, None, (4, 5, 6), 1),) * 2


def test_the_atlas_settles_a_small_code():
    code = Code.load("wimax:576,5/6")
    for ends, kind in zip(atlas.measured(code, 600), ("stopping", "codeword"), strict=True):
        found = stopping_distance(code, kind=kind)
        assert (ends.lower, ends.upper) == (found.distance, found.distance)
        assert ends.multiplicity == found.multiplicity and ends.witness in found.sets
