import hashlib

import numpy as np
import pytest
import scipy.io
from brute_force import matrices
from hypothesis import given, settings

from objectives import Code, InputError, InputWarning


def dimension(H):
    """Of the null space, by counting its words."""
    n = H.shape[1]
    words = np.arange(2**n)[:, None] >> np.arange(n) & 1
    return int((~(words @ H.T % 2).any(axis=1)).sum()).bit_length() - 1


def checked(code):
    G, information = code.generator()
    assert np.array_equal(G[:, information], np.eye(len(G)))
    assert not (code.H @ G.T % 2).any()
    return G, information


@settings(max_examples=60)
@given(H=matrices(max_n=8, max_m=6))
def test_the_positions_are_the_earliest(H):
    H = np.array(H)
    _, information = checked(Code(H))
    # A bit is free of those before it if some codeword has its first one there.
    left = [dimension(H[:, bit:]) for bit in range(H.shape[1])] + [0]
    assert information == tuple(np.flatnonzero(np.diff(left)))


@settings(max_examples=60)
@given(H=matrices(max_n=8, max_m=6))
def test_the_encoder_gives_every_codeword_once(H):
    code = Code(np.array(H), shortened=[0] * (len(H[0]) > 1))
    words = np.arange(2**code.n)[:, None] >> np.arange(code.n) & 1
    words = words[~(code.H @ words.T % 2).any(axis=0) & ~words[:, code.shortened].any(axis=1)]
    assert np.array_equal(code.encode(words[:, list(code.generator()[1])]), words)


@pytest.mark.parametrize(("name", "k"), [("dvbs2:64800,1/2", 32400), ("5g:1,384", 8448)])
def test_a_long_standard_code_encodes_without_a_generator(name, k):
    code, bits = Code.load(name), np.random.default_rng(1).integers(2, size=(3, k))
    words = code.encode(bits)
    assert np.array_equal(words[:, :k], bits) and not (code.H @ words.T % 2).any()
    with pytest.raises(InputError, match=str(k)):
        code.encode(bits[:, 1:])


@pytest.mark.parametrize(
    ("name", "k"), [("wifi:648,1/2", 324), ("ar4ja:1024,4/5", 1024), ("5g:k=500,n=1000", 500)]
)
def test_a_standard_keeps_its_information_bits(name, k):
    G, information = checked(code := Code.load(name))
    assert information == tuple(range(k)) and not G[:, code.shortened].any()


def test_redundant_rows():
    assert checked(Code.load("tanner155"))[0].shape == (64, 155)


@pytest.mark.slow
def test_a_long_code():
    G, information = (code := Code.load("dvbs2:16200,1/2")).generator()
    assert information == tuple(range(7200)) and not (code.H @ G.T % 2).any()


def test_aff3ct_gets_the_positions_on_request(cli, tmp_path):
    G, information = Code.load("tanner155").generator()
    convert = ("convert", "tanner155", "--generator", "--force", "-o", path := tmp_path / "g.alist")
    assert "AFF3CT would take bits 0 to 63" in cli(*convert).err and "#" not in path.read_text()
    assert "note:" not in cli(*convert, "--positions").err
    comment, count, positions = path.read_text().splitlines()[-3:]
    assert comment == "# Positions of the information bits in the codewords:"
    assert (count, tuple(map(int, positions.split()))) == ("64", information)
    with pytest.warns(InputWarning, match="the rest is ignored"):
        assert Code.load(path, as_written=True) == Code(G)
    assert "note:" not in cli("convert", "wifi:648,1/2", *convert[2:]).err
    assert cli(*convert[:-1], tmp_path / "g.mat", "--positions").refused(".alist")


def test_matlab_can_multiply_by_the_generator(cli, tmp_path, monkeypatch):
    def kinds():
        assert cli("convert", "golay", "--generator", "--force", "-o", path).status == 0
        return {name: kind for name, _, kind in scipy.io.whosmat(path)}

    path = tmp_path / "g.mat"
    assert kinds() == {"G": "double", "information": "logical"}
    monkeypatch.setattr("objectives._formats.matlab.MAX_FILE_BYTES", 1000)
    assert kinds() == {"G": "logical", "information": "logical"}


def test_c2_encodes_as_its_standard_does():
    """The digest is of the standard's table of the first rows of G's 28 circulants."""
    code, firsts = Code.load("ccsds-c2"), np.zeros((14, 7154), np.uint8)
    firsts[np.arange(14), 511 * np.arange(14)] = 1
    words = code.encode(firsts)
    circulants = np.pad(words[:, 7154:].reshape(28, 511), ((0, 0), (1, 0)))
    table = " ".join(np.packbits(row).tobytes().hex().upper() for row in circulants)
    assert table.startswith("55BF56CC55283DFE")
    assert hashlib.sha256(table.encode()).hexdigest()[:16] == "14e6fbf7b8d478fe"
    shifted = code.encode(np.roll(firsts, 300, axis=1)).reshape(14, 16, 511)
    assert np.array_equal(shifted, np.roll(words.reshape(14, 16, 511), 300, axis=2))
    frame = Code.load("ccsds-c2", shortened=range(18))
    assert frame.information_bits() == tuple(range(18, 7154))


@pytest.mark.parametrize(
    "name",
    [
        *("wifi:648,1/2", "wifi:648,5/6", "wimax:576,1/2", "wigig:672,1/2", "ccsds-tc:128"),
        *("5g:2,8", "5g:1,4", "5g:k=40,n=200", "tanner155", "golay", "margulis:5"),
    ],
)
def test_a_generator_is_not_taken_for_h(cli, tmp_path, name):
    G, H = tmp_path / "one.alist", tmp_path / "other.alist"
    assert cli("convert", name, "--generator", "-o", G).status == 0
    assert cli("info", G).refused("generator matrix", "--as-written")
    assert cli("info", G, "--as-written").status == 0
    assert cli("convert", name, "--matrix-only", "-o", H).status == cli("info", H).status == 0


def test_a_systematic_h_is_read(load):
    hamming = [
        [bit >> row & 1 for bit in (1, 2, 4, 8, *range(9, 16), 3, 5, 6, 7)] for row in range(4)
    ]
    assert load(str(hamming)) == Code(hamming)
    dense = np.c_[np.random.default_rng(0).integers(2, size=(30, 33)), np.eye(30, dtype=int)]
    assert load(f"H = {dense.tolist()}") == Code(dense)
    with pytest.raises(InputError, match=r"G is named like a generator.*--as-written"):
        load(f"G = {hamming}")


def test_past_the_limit():
    with pytest.raises(InputError, match="past the limit"):
        Code.load("dvbs2:64800,1/2").generator()


@pytest.mark.filterwarnings("ignore::objectives.InputWarning")
def test_convert(cli, tmp_path):
    G, information = Code.load("tanner155").generator()
    for name, read in (("g.npz", np.load), ("g.mat", scipy.io.loadmat), ("g.alist", None)):
        said = cli("convert", "tanner155", "--generator", "-o", tmp_path / name, "--json").json
        assert said["information"] == list(information)
        assert Code.load(tmp_path / name, as_written=True) == Code(G)
        if read:
            assert tuple(np.flatnonzero(read(tmp_path / name)["information"])) == information
    assert "0-11" in cli("convert", "golay", "--generator", "-o", tmp_path / "g.csv").out
    np.save(square := tmp_path / "square.npy", np.eye(3))
    assert cli("convert", square, "--generator", "-o", tmp_path / "h.csv").refused("no information")
