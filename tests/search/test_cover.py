"""Lifted codes that are punctured or shortened in part of a block, against brute force."""

from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from brute_force import classes, k_out_sets, lifted_matrices
from chains import FREE, batches, current_graph
from hypothesis import assume, given, strategies as st

from anneal import Settings
from objectives import Code, trapping_classes, trapping_sets
from objectives._code import code_of
from objectives._exhaustion.forecast import Forecast
from objectives._exhaustion.queries import CLASS_KINDS
from objectives._exhaustion.question import Question
from objectives._family import STOPPING

pytestmark = pytest.mark.usefixtures("eager")


@st.composite
def cut_codes(draw):
    """One run of bits is punctured and another shortened. Each code has a cover."""
    H, lift = draw(lifted_matrices())
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    for _ in range(30):
        first, second = (set(range(a, a + b)) for a, b in random.integers(H.shape[1], size=(2, 2)))
        bits = set(range(H.shape[1]))
        punctured = sorted(first & bits)[: random.integers(lift + 2)]
        shortened = sorted(second & bits - set(punctured))[: random.integers(lift + 2)]
        code = Code(H, lift=lift, punctured=punctured, shortened=shortened)
        if Question(code, STOPPING).cover:
            return code
    return assume(False)


@given(cut_codes(), st.integers(0, 3), st.integers(0, 9), st.integers(1, 3), st.booleans())
def test_k_out_sets(cpu_path, code, k, size, threads, irreducible):
    options = {"threads": threads, "irreducible": irreducible, "min_size": min(size, k)}
    found = trapping_sets(code, k, size, **options)
    assert found.sets == trapping_sets(code, k, size, symmetry=False, **options).sets
    assert found.counts == trapping_sets(code, k, size, count_only=True, **options).counts
    if not irreducible:
        expected = [s for s in k_out_sets(code, k, max_size=size) if len(s) >= min(size, k)]
        assert list(found.sets) == expected


@pytest.mark.parametrize("kind", CLASS_KINDS)
@given(cut_codes(), st.integers(0, 9), st.integers(0, 4))
def test_classes(kind, code, size, max_odd):
    expected = classes(code, size, max_odd, kind)
    found = trapping_classes(code, size, max_odd, kind=kind, threads=1)
    assert found.sets == expected
    assert found.counts == {key: len(sets) for key, sets in expected.items()}


@pytest.mark.filterwarnings("ignore::objectives.InputWarning")
@given(cut_codes(), st.sampled_from(["ss", "ts+ss"]))
def test_the_annealers_lists(code, objective):
    wanted = Settings(code=code, objective=objective, lookahead=1, temperature=3, moves=8, seed=1)
    for batch, schedule in batches(replace(wanted, lift=code.lift, **FREE)):
        current, row = schedule.chain, schedule.chain.current.number - batch.first
        for k, sets in enumerate(current.lists if row >= 0 else ()):
            members = iter(sets.members.tolist())
            listed = sorted(tuple(islice(members, size)) for size in sets.sizes)
            size = batch.exhausted_to[row, k]
            assert listed == sorted(
                k_out_sets(code_of(current_graph(batch, schedule)), k, max_size=size)
            )


def test_a_code_as_it_is_sent_takes_a_small_part_of_the_nodes(monkeypatch):
    nodes, learn = [], Forecast.learn
    monkeypatch.setattr(Forecast, "learn", lambda *a: nodes.append(sum(a[2])) or learn(*a))
    code, counts, last = Code.load("5g:k=1501,n=2001"), [], []
    for symmetry in (True, False):
        counts.append(trapping_classes(code, 2, 3, symmetry=symmetry, count_only=True).counts)
        last.append(nodes[-1])
    assert counts[0] == counts[1] != {}
    assert 10 * last[0] < last[1]
