"""Chains on (a, b) sets and on punctured codes, against brute force."""

import math
from dataclasses import replace

import numpy as np
import pytest
from brute_force import classes, codes, k_out_sets
from chains import FREE, batches, current_graph
from hypothesis import given, settings, strategies as st

from anneal import Archive, Settings, run
from objectives import Code, Family, InputError, Objective, find_lift, trapping_classes
from objectives._code import code_of
from objectives._exhaustion.queries import CLASS_KINDS

pytestmark = pytest.mark.filterwarnings("ignore::objectives.InputWarning")

LEAFLESS = {"objective": "classes", "kind": "leafless", "max_odd": 3}


class Any(Objective):
    ks = ()

    def __init__(self, ranges):
        self.ranges = ranges

    def value(self, lists):
        return sum(sum(found.counts.values()) for found in lists.values()) / 20


@settings(max_examples=60)
@given(codes(symmetric=True), st.sampled_from(["k-out", *CLASS_KINDS]), st.integers(0, 3))
def test_any_family_on_any_small_code(cpu_path, code, kind, odd):
    lift = find_lift(Code(code.H))
    code = Code(code.H, lift=lift, punctured=code.punctured, shortened=code.shortened)
    odd *= kind != "codeword"
    objective = Any({Family(kind, odd, odd): 6})
    wanted = Settings(code=code, lift=lift, objective=objective, moves=8, seed=1, **FREE)
    for batch, schedule in batches(replace(wanted, temperature=9)):
        graph, (sets,) = current_graph(batch, schedule), schedule.chain.lists
        if kind == "k-out":
            true = k_out_sets(code_of(graph), odd, max_size=6)
        else:
            by_class = classes(code_of(graph), 6, odd, kind)
            true = [members for (_, b), same in by_class.items() if b == odd for members in same]
        assert sorted(sets.listed(graph.orbit, 6).sets) == sorted(true)
        assert (
            batch.multiplicity[schedule.chain.current.number - batch.first, 0]
            == sum(len(members) == min(map(len, true)) for members in true)
            or schedule.chain.current.number < batch.first
        )


@pytest.mark.slow
@pytest.mark.parametrize(
    "start",
    [
        {"regular": (3, 5), "length": 65, "lift": 13, "max_size": 7},
        {"regular": (3, 5), "length": 65, "lift": 13, "max_size": 7, "product": 4},
        {"regular": (3, 6), "length": 36, "max_size": 5, "lookahead": 2},
        {
            "regular": (4, 8),
            "length": 48,
            "lift": 3,
            "max_size": 5,
            "max_odd": 4,
            "kind": "absorbing",
        },
        {"protograph": [[1, 2, 0, 1], [2, 1, 1, 1]], "length": 32, "lift": 4, "max_size": 4},
    ],
)
def test_every_candidate_of_classes_verifies(start, cli, tmp_path):
    run(Settings(**LEAFLESS | start, moves=25, seed=1), tmp_path / "run.h5")
    checked = cli("verify", tmp_path / "run.h5", "--json").json
    assert (checked["ok"], checked["partial"], checked["checked"]) == (True, False, 26)


def test_classes_ends_once_none_is_left(cli, tmp_path):
    flags = ("--objective", "classes", "--kind", "leafless", "--max-size", 6, "--max-odd", 3)
    ended = cli(
        "run", "--from", "tanner155", *flags, "--seed", 1, "-o", tmp_path / "r.h5", "--json"
    )
    assert (ended.json["stopped"], ended.json["best"]["classes"]) == ("no sets", {})
    with Archive(tmp_path / "r.h5") as archive:
        assert archive.start.classes() == {(5, 3): 155} and archive.best.objective == -math.inf
        assert trapping_classes(archive.best.code, 6, 3, kind="leafless").counts == {}


def test_product_form_holds_for_every_candidate():
    wanted = Settings(**LEAFLESS, max_size=9, protograph=np.ones((3, 5)), lift=19, product=8)
    for batch, schedule in batches(replace(wanted, moves=20, seed=1)):
        first, second, third = current_graph(batch, schedule).checks.reshape(-1, 3)[::19].T % 19
        assert not first.any() and (third == 8 * second % 19).all()


def test_only_edits_of_punctured_bits_take_a_whole_search():
    wanted = Settings(protograph=np.ones((3, 6)), lift=4, punctured=[0], wander=1, moves=40, seed=1)
    for batch, _ in batches(wanted):
        edits = np.split(batch.edits[:, 0], np.cumsum(batch.edit_counts)[:-1])
        assert batch.whole[:, 0].tolist() == [not len(bits) or 0 in bits for bits in edits]


@pytest.mark.slow
def test_a_family_of_several_classes_arrives_as_one_list(tmp_path):
    class Absorbing(Objective):
        ranges = {Family("absorbing", 1, 3): 5}  # noqa: RUF012

        def value(self, lists):
            counts = lists[Family("absorbing", 1, 3)].counts
            return sum(count / (a + b) for (a, b), count in counts.items()) - min(lists[0].counts)

    result = run(
        Settings(regular=(3, 6), length=30, objective=Absorbing(), moves=9), tmp_path / "r.h5"
    )
    true = trapping_classes(result.code, 5, 3, kind="absorbing").counts
    with Archive(result.path) as archive:
        assert archive.best.classes() == {key: count for key, count in true.items() if key[1]}
        assert archive.best.objective == pytest.approx(Absorbing().evaluate(result.code))


@pytest.mark.parametrize(
    ("ranges", "cause"),
    [
        ({Family("round", 0, 0): 4}, "kind"),
        ({Family("all", 2, 1): 4}, "most_open"),
        ({Family("codeword", 0, 1): 4}, "most_open"),
        ({Family("all", 0, 1): 65}, "size"),
        ({Family("all", 0, 17): 4}, "18 lists"),
    ],
)
def test_bad_ranges_are_refused(ranges, cause):
    with pytest.raises(InputError, match=cause):
        Settings(regular=(3, 6), length=24, objective=Any(ranges))
