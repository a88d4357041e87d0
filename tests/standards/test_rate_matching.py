"""5G's repetition and redundancy versions, against section 5.4.2.1 of TS 38.212 step by step."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
import scipy.io

from objectives import Code, InputError
from objectives._code import code_of, fingerprint, graph_of

REPEATED = "5g:k=568,n=4712"


def bit_selection(k, E, base, Z, version):
    """e_0 to e_{E-1}, where each bit of the codeword is its own index."""
    K, N = (22 * Z, 66 * Z) if base == 1 else (10 * Z, 50 * Z)
    c = [index if index < k else None for index in range(K)]
    d = c[2 * Z :] + list(range(K, N + 2 * Z))
    numerator = {1: (0, 17, 33, 56), 2: (0, 13, 25, 43)}[base][version]
    k0 = numerator * N // ((66 if base == 1 else 50) * Z) * Z
    e, j = [], 0
    while len(e) < E:
        if d[(k0 + j) % N] is not None:
            e.append(d[(k0 + j) % N])
        j += 1
    return e


@pytest.mark.parametrize("version", range(4))
@pytest.mark.parametrize(
    ("k", "n", "base", "lift"),
    [
        (3, 250, 2, 2),
        (40, 100, 2, 7),
        (500, 1000, 2, 64),
        (500, 3060, 2, 64),
        (500, 3061, 2, 64),
        (568, 4712, 2, 64),
        (23, 300, 1, 2),
        (1000, 1200, 1, 48),
        (4000, 15000, 1, 192),
    ],
)
def test_the_order_is_the_standards(k, n, base, lift, version):
    code = Code.load(f"5g:k={k},n={n},rv={version},bg={base}")
    graph, e = graph_of(code), bit_selection(k, n, base, lift, version)
    assert code.lift == lift and graph.sent.tolist() == e
    assert graph.transmission == (None if e == sorted(set(e)) else tuple(e))
    assert code.shortened == tuple(range(k, graph.information))
    assert set(code.punctured) == set(range(code.n)) - {*e, *code.shortened}
    assert not (code.H - Code.load(f"5g:{base},{lift}").H[: code.m, : code.n]).count_nonzero()


def test_rate_and_info_count_the_repeats(cli):
    facts = cli("info", REPEATED, "--json").json
    assert (facts["rate"], facts["transmitted"], facts["repeated"]) == (568 / 4712, 4712, 1584)
    assert "4712 bits, of which 1584 are repeats" in cli("info", REPEATED).out
    facts = cli("info", "golay", "--punctured", "0", "--json").json
    assert (facts["transmitted"], facts["repeated"]) == (22, 0)


def test_the_order_is_part_of_the_code():
    code = Code.load(REPEATED)
    once = Code(code.H, lift=code.lift, punctured=code.punctured, shortened=code.shortened)
    assert code != once and fingerprint(code) != fingerprint(once) and "4712 sent" in repr(code)
    assert code == code_of(graph_of(code)) == pickle.loads(pickle.dumps(code))
    rising = tuple(graph_of(once).sent.tolist())
    assert code_of(replace(graph_of(code), transmission=rising)) == once
    assert Code.load("5g:k=500,n=1000,rv=0") == Code.load("5g:k=500,n=1000")


def test_other_punctured_bits_keep_the_order_of_the_rest():
    order = graph_of(Code.load(REPEATED)).transmission
    changed = graph_of(Code.load(REPEATED, punctured=[*range(126), 130]))
    assert changed.transmission == (*(bit for bit in order if bit != 130), 126, 127)


def test_files_keep_the_order_or_are_refused(tmp_path):
    code = Code.load("5g:k=40,n=400,rv=3")
    for name in ("c.npz", "c.mat"):
        code.save(tmp_path / name)
        assert Code.load(tmp_path / name) == code
    stored = scipy.io.loadmat(tmp_path / "c.mat", spmatrix=False)["transmission"]
    assert np.array_equal(stored.ravel(), graph_of(code).sent + 1)
    with pytest.raises(InputError, match="order of transmission"):
        code.save(tmp_path / "c.qc")
    np.savez(tmp_path / "bad.npz", H=[[1, 1, 0], [0, 1, 1]], transmission=[0, 1, 3])
    with pytest.raises(InputError, match="`transmission` must list"):
        Code.load(tmp_path / "bad.npz")
