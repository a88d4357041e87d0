import io
import warnings

import numpy as np
import pytest
import scipy.io
from brute_force import matrices
from hypothesis import example, given, settings
from scipy import sparse

from objectives import Code, InputError

EXTENSIONS = ["alist", "qc", "mtx", "npz", "mat", "csv"]
H = Code.load("tanner155").H


@pytest.mark.filterwarnings("ignore::objectives.InputWarning")
@pytest.mark.parametrize("extension", EXTENSIONS)
@settings(max_examples=25)
@given(H=matrices(max_n=7, max_m=5))
@example(H=[[0]])
@example(H=[[1]])
@example(H=[[1] * 6])
@example(H=[[0, 0, 0], [0, 0, 0]])
@example(H=[[1, 1, 1], [1, 1, 1]])
@example(H=[[1, 1], [0, 1]])
def test_round_trip(tmp_path, extension, H):
    Code(H).save(path := tmp_path / f"code.{extension}", force=True)
    assert Code.load(path, as_written=True) == Code(H)


@pytest.mark.parametrize("name", ["c.qc", "c.NPZ", "c.mat", "c.qc.gz", "c.npz.gz", "c.MAT.GZ"])
def test_formats_that_keep_the_lift_and_punctured_bits(tmp_path, name):
    double = H + H[:, np.roll(np.arange(155).reshape(5, 31), 3, 1).ravel()]
    code = Code(double, lift=31, punctured=range(31, 62), shortened=[] if "qc" in name else [0])
    with warnings.catch_warnings(record=True, action="always") as caught:
        code.save(tmp_path / name)
    said = ["AFF3CT" in str(note.message) and ".alist" in str(note.message) for note in caught]
    assert said == ([] if "npz" in name.lower() else ["qc" in name])
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert Code.load(tmp_path / name) == code


@pytest.mark.filterwarnings("ignore::objectives.InputWarning")
@pytest.mark.parametrize("extension", ["alist", "mtx", "csv", "qc", "yml"])
@pytest.mark.parametrize("name", ["5g:k=100,n=200", "5g:2,4,6", "5g:k=40,n=400,rv=3"])
def test_nothing_is_lost_unasked(tmp_path, cli, extension, name):
    code, path = Code.load(name), tmp_path / f"c.{extension}"
    said = cli("convert", name, "-o", path)
    if (name, extension) == ("5g:2,4,6", "qc"):
        assert Code.load(path) == code
    else:
        assert said.refused("punctured", ".npz or .mat", "--matrix-only") and not path.exists()
    assert cli("convert", name, "-o", path, "--force", "--matrix-only").status == 0
    assert Code.load(path, lift=code.lift) == Code(code.H, lift=code.lift)


def test_export_loses_nothing_unasked(tmp_path, cli):
    archive, path = tmp_path / "a.h5", tmp_path / "c.alist"
    assert cli("run", "--from", "5g:2,4,6", "--moves", 0, "-o", archive).status == 0
    assert cli("export", archive, "-o", path).refused("--matrix-only")
    assert cli("export", archive, "-o", path, "--matrix-only").status == 0


def test_an_address_table(tmp_path, cli):
    name, path = "dvbs2:16200,8/9", tmp_path / "c.dvb"
    assert cli("convert", name, "-o", path).err == f"wrote {path}\n"
    assert Code.load(path) == Code.load(name)
    assert cli("info", path, "--json").json["group"] == 360
    for other in ("c.qc", "c.yml"):
        assert cli("convert", name, "-o", tmp_path / other).refused("lacks one edge", ".dvb")
    path.write_text("".join(path.read_text().splitlines(keepends=True)[:-1]))
    assert cli("info", path).refused("39 lines leave 2160 rows")
    assert cli("convert", "tanner155", "-o", path, "--force").refused("no address table")


@pytest.mark.parametrize(
    ("shifts", "lift", "cause"),
    [
        ([[0, 0]], 1, "P from 2 to 512"),
        ([[0, 0]], 513, "P from 2 to 512"),
        ([[0] * 65], 512, "at most 32768"),
        ([[0] * 257], 2, "at most 256 P"),
        ([[[0, 1], [0, -1]]], 129, "several shifts"),
    ],
)
def test_the_limits_of_sd_fec(tmp_path, shifts, lift, cause):
    with pytest.raises(InputError, match=cause):
        Code.from_shifts(shifts, lift).save(tmp_path / "c.yml")


def test_other_programs_read_ours(tmp_path):
    readers = {
        "mtx": lambda path: scipy.io.mmread(path, spmatrix=False),
        "npz": sparse.load_npz,
        "mat": lambda path: scipy.io.loadmat(path, spmatrix=False)["H"],
        "csv": lambda path: np.loadtxt(path, delimiter=","),
    }
    for extension, read in readers.items():
        code = Code(H, lift=31, punctured=[4]) if extension in ("npz", "mat") else Code(H)
        code.save(path := tmp_path / f"c.{extension}")
        assert Code(read(path)) == Code(H)


def test_an_alist_holds_nothing_but_numbers(tmp_path):
    for matrix in (H, H.T, H[:, :93]):
        Code(matrix).save(path := tmp_path / "c.alist", force=True)
        numbers = [int(word) for word in path.read_text().split()]
        assert numbers[:2] == [matrix.shape[1], matrix.shape[0]]
        with warnings.catch_warnings(action="ignore"):
            assert Code.load(path, as_written=True) == Code(matrix)


def test_matlab_gets_a_logical_matrix_and_its_shifts(tmp_path):
    path = tmp_path / "c.mat"
    for name, shape in (("wifi:648,1/2", (12, 24)), ("ccsds-tc:128", (4, 8, 2))):
        with warnings.catch_warnings(record=True, action="always") as caught:
            (code := Code.load(name)).save(path, force=True)
        assert ["three dimensions" in str(note.message) for note in caught] == [True] * len(
            shape[2:]
        )
        kinds = {name: kind for name, _, kind in scipy.io.whosmat(path)}
        stored = scipy.io.loadmat(path, spmatrix=False)
        assert kinds["H"] == "logical" and sparse.issparse(stored["H"])
        assert stored["shifts"].shape == shape
        eye, pages = np.eye(code.lift), np.atleast_3d(stored["shifts"]).astype(int)
        blocks = [
            [sum(np.roll(eye, s, 1) * (s >= 0) for s in cell) for cell in row] for row in pages
        ]
        assert Code(np.block(blocks)) == Code(code.H)


@pytest.mark.parametrize("symmetry", ["general", "symmetric"])
@pytest.mark.parametrize("kind", ["integer", "real", "pattern", "array"])
def test_we_read_scipys_matrix_market(load, kind, symmetry):
    square = H[:, :93].maximum(H[:, :93].T) if symmetry == "symmetric" else H
    matrix, field = (square.toarray(), None) if kind == "array" else (square, kind)
    scipy.io.mmwrite(buffer := io.BytesIO(), matrix, field=field, symmetry=symmetry)
    assert load(buffer.getvalue()) == Code(square)


def test_matlab_gets_logical_masks_and_those_of_doubles_still_read(tmp_path):
    (code := Code(H, lift=31, punctured=[4], shortened=[9])).save(path := tmp_path / "c.mat")
    kinds = {name: kind for name, _, kind in scipy.io.whosmat(path)}
    assert [kinds[name] for name in ("punctured", "shortened")] == ["logical"] * 2
    assert kinds["lift"] == kinds["shifts"] == "double"
    masks = {"punctured": np.eye(155)[4], "shortened": np.eye(155)[9]}
    scipy.io.savemat(path, {"H": H.astype(bool), "lift": 31.0, **masks})
    assert Code.load(path) == code


def test_a_definition_for_sd_fec(tmp_path, cli):
    Code.from_shifts([[1, -1, 0], [2, 3, -1]], 4).save(path := tmp_path / "c.yml")
    assert path.read_text().splitlines()[:6] == [
        *("n: 12", "k: 4", "p: 4", "sm_array:"),
        "  - {row: 0, col: 0, shift: 1}",
        "  - {row: 0, col: 2, shift: 0}",
    ]
    for name in ("tanner155", "ccsds-tc:128"):
        Code(Code.load(name).H).save(plain := tmp_path / "c.mtx", force=True)
        assert cli("convert", plain, "-o", path, "--force").status == 0
        assert Code.load(path) == Code.load(name)
    assert cli("convert", "golay", "--transpose", "-o", path, "--force").refused("fewer checks")


def test_convert(tmp_path, cli):
    path = tmp_path / "c.alist"
    assert "drops the lift" in cli("convert", "tanner155", "-o", path).err
    before = path.read_bytes()
    assert cli("convert", "golay", "-o", path).refused("--force")
    assert cli("convert", "golay", "-o", tmp_path / "c.txt").refused(".alist")
    assert cli("convert", tmp_path, "-o", path, "--force").refused("directory")
    assert path.read_bytes() == before and list(tmp_path.iterdir()) == [path]
    assert cli("info", path, "--json").json["lift"] == 31
    assert cli("convert", path, "-o", tmp_path / "c.qc").status == 0
    assert Code.load(tmp_path / "c.qc") == Code.load("tanner155")
    assert cli("convert", path, "--transpose", "-o", tmp_path / "t.mtx", "--json").json["n"] == 93
