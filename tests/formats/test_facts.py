"""Rank, girth, rate and the built-in codes."""

import _thread
import threading

import numpy as np
import pytest
from brute_force import matrices, subsets
from hypothesis import given, settings, strategies as st
from scipy import sparse
from scipy.sparse.csgraph import shortest_path

from objectives import Code, InputError


def plain_rank(H):
    basis = {}
    for row in H:
        value = int("".join(map(str, row)), 2)
        while value and (value := value ^ basis.setdefault(value.bit_length(), value)):
            pass
    return len(basis)


def plain_girth(H):
    """One more than the shortest way round any edge."""
    lengths = []
    for row, column in np.argwhere(H):
        rest = H.copy()
        rest[row, column] = 0
        graph = np.block([[np.zeros((len(H),) * 2), rest], [rest.T, np.zeros((H.shape[1],) * 2)]])
        lengths.append(shortest_path(graph, indices=row)[len(H) + column] + 1)
    return None if min(lengths, default=np.inf) == np.inf else min(lengths)


@settings(max_examples=50)
@given(matrices(max_n=300, max_m=200), st.booleans())
def test_rank(H, dependent):
    if dependent:
        H = np.vstack([H, H[::2] ^ H[::-2]])
    assert Code(H).rank() == plain_rank(H)


@pytest.mark.parametrize("seed", range(40))
def test_girth(seed):
    random = np.random.default_rng(seed)
    lift = int(random.choice([1, 1, 3, 5]))
    m, n = random.integers(2, 20 // lift, 2)
    base = random.random((m, n)) < random.uniform(1.5, 3) / max(m, n)
    one = np.eye(lift, dtype=int)
    H = np.block([[x * np.roll(one, random.integers(lift), 1) for x in row] for row in base])
    assert Code(H).girth() == Code(H, lift=lift).girth() == plain_girth(H)


def test_girth_of_one_long_cycle_and_of_a_path():
    path = sparse.eye_array(200_000) + sparse.eye_array(200_000, k=1)
    assert Code(path).girth() is None
    assert Code(path + sparse.eye_array(200_000, k=-199_999)).girth() == 400_000


@given(matrices(max_n=9), st.integers(0, 2**32))
def test_rate_counts_the_words_that_can_be_sent(H, seed):
    role = np.random.default_rng(seed).choice(3, H.shape[1], p=[0.6, 0.25, 0.15])
    words = np.vstack([0 * role, subsets(H.shape[1])])
    words = words[~(words @ H.T % 2).any(axis=1) & ~words[:, role == 2].any(axis=1)]
    sent = len({tuple(word) for word in words[:, role == 0]})
    code = Code(H, punctured=np.flatnonzero(role == 1), shortened=np.flatnonzero(role == 2))
    assert code.rate() == np.log2(sent) / max((role == 0).sum(), 1)


def test_ctrl_c_ends_a_rank_that_would_take_minutes():
    random, n = np.random.default_rng(1), 100_000
    rows = np.concatenate([random.integers(5_000, size=n) + 5_000 * i for i in range(12)])
    code = Code(sparse.coo_array((np.ones(12 * n), (rows, np.tile(np.arange(n), 12)))))
    timer = threading.Timer(0.2, _thread.interrupt_main)
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        code.rank()
    timer.join()


@pytest.mark.parametrize(
    ("name", "n", "dimension", "girth"),
    [
        ("golay", 23, 12, 4),
        ("Tanner155", 155, 64, 8),
        ("margulis:7", 672, 336, 8),
        ("margulis:11", 2640, 1320, 8),
        ("ramanujan:13", 2184, 1092, 8),
        ("ramanujan:17", 4896, 2474, 12),
    ],
)
def test_built_in_codes(name, n, dimension, girth):
    code = Code.load(name)
    assert (code.n, code.n - code.rank(), code.girth()) == (n, dimension, girth)


def test_built_in_codes_are_numbered_as_published(corpus):
    assert Code.load("tanner155") == Code.load(corpus / "tanner155.alist", lift=31)
    assert Code.load("margulis:7") == Code.load(corpus / "margulis672.alist")


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("margulis", "needs a prime"),
        ("margulis:x", "needs a prime"),
        ("margulis:9", "not 9"),
        ("margulis:1000003", "past the limit"),
        ("ramanujan:29", "13 or 17 modulo 20"),
        ("goley", "no such file.*golay"),
    ],
)
def test_bad_names(name, cause):
    with pytest.raises(InputError, match=cause):
        Code.load(name)


def test_info(cli):
    facts = cli("info", "tanner155", "--punctured", "0,3,10-12", "--json").json
    assert facts == {
        "n": 155,
        "m": 93,
        "edges": 465,
        "rank": 91,
        "rate": 64 / 150,
        "girth": 8,
        "lift": 31,
        "punctured": [0, 3, 10, 11, 12],
        "shortened": [],
        "transmitted": 150,
        "repeated": 0,
        "variable_degrees": {"3": 155},
        "check_degrees": {"5": 93},
    }
    assert "shortened  0,3,10-12\n" in cli("info", "golay", "--shortened", "10 - 12, 0 3").out


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--punctured", "5-2"], "backwards"),
        (["--punctured", "-1"], "not a bit"),
        (["--punctured", "0-99999999999"], "past the limit"),
        (["--shortened", "155"], "from 0 to 154"),
        (["--punctured", "1", "--shortened", "1"], "both"),
        (["--lift", "5"], "lift"),
        (["--lift", "0"], "from 1 to"),
    ],
)
def test_bad_flags(cli, flags, cause):
    assert cli("info", "tanner155", *flags).refused(cause)
