"""NumPy, MATLAB and Neal's files, and the limits on what is unpacked."""

import gzip
import io
import os
import random
import struct
import threading
import zipfile
import zlib

import h5py
import numpy as np
import pytest
import scipy.io
from scipy import sparse

from objectives import Code, InputError

CODE = Code.load("tanner155")
H = CODE.H.toarray()
BASE = -np.outer([1, 5, 25], [1, 2, 4, 8, 16]) % 31


def saved(write, *arguments, **options):
    write(buffer := io.BytesIO(), *arguments, **options)
    return buffer.getvalue()


def mat73(**variables):
    """MATLAB's layout: a 512-byte header, dense arrays transposed, sparse ones as groups."""
    with h5py.File(buffer := io.BytesIO(), "w", userblock_size=512) as file:
        for name, value in variables.items():
            if sparse.issparse(value):
                node, value = file.create_group(name), value.tocsc()
                node.attrs["MATLAB_sparse"] = np.uint64(value.shape[0])
                node["data"] = value.data.astype(float)
                node["ir"], node["jc"] = value.indices.astype("u8"), value.indptr.astype("u8")
            elif isinstance(value, tuple):
                node = file.create_dataset(name, value, "f8", compression="gzip")
            else:
                node = file.create_dataset(name, data=np.atleast_2d(value).T, compression="gzip")
            node.attrs["MATLAB_class"] = np.bytes_("double")
    return b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + buffer.getvalue()[128:]


def pchk(matrix):
    rows = [[-1 - i, *np.flatnonzero(row) + 1] for i, row in enumerate(matrix)]
    return np.concatenate([[0x5080, *matrix.shape], *rows, [0]]).astype("<i4").tobytes()


FILES = {
    "npy": saved(np.save, H),
    "npy, bool in Fortran order": saved(np.save, np.asfortranarray(H, bool)),
    "npy, big-endian": saved(np.save, H.astype(">f4")),
    "npz": saved(np.savez_compressed, H, n=155),
    **{f"npz, {f}": saved(sparse.save_npz, CODE.H.asformat(f)) for f in ("csr", "csc", "coo")},
    "mat": saved(scipy.io.savemat, {"A": H, "name": "x", "k": 64}, do_compression=True),
    "mat, sparse": saved(scipy.io.savemat, {"A": CODE.H}),
    "mat, struct": saved(scipy.io.savemat, {"code": {"n": 155, "H": CODE.H}}),
    "mat 4": saved(scipy.io.savemat, {"A": H}, format="4"),
    "mat 7.3": mat73(A=H, n=155.0),
    "mat 7.3, sparse": mat73(A=CODE.H),
    "pchk": pchk(H),
}


@pytest.mark.parametrize("name", FILES)
def test_whole_gzipped_and_cut(load, name):
    content, suffix = FILES[name], ".MAT" if name == "mat 4" else ""
    assert load(content, suffix) == load(gzip.compress(content), f"{suffix}.gz") == Code(H)
    assert not load.notes
    for size in np.linspace(1, len(content) - 1, 12, dtype=int):
        try:
            code = load(content[:size], suffix)
        except InputError:
            continue
        assert code == Code(H)


@pytest.mark.parametrize(
    "name", ["npy", "npz", "npz, csr", "mat", "mat, sparse", "mat, struct", "pchk"]
)
def test_fuzz(load, name):
    chance = random.Random(name)
    for _ in range(30):
        content = bytearray(FILES[name])
        content[int(chance.random() ** 2 * len(content))] = chance.randrange(256)
        try:
            code = load(bytes(content))
        except InputError as error:
            assert "\n" not in str(error)
        else:
            assert code == Code(H) or name not in ("npz", "npz, csr", "mat")  # checksums


@pytest.mark.parametrize(
    "write",
    [lambda **v: saved(np.savez, **v), lambda **v: saved(scipy.io.savemat, v), mat73],
    ids=["npz", "mat", "mat 7.3"],
)
def test_several_matrices(load, write):
    assert load(write(G=H[:9], H=H)) == Code(H) and "taking H" in load.notes
    assert load(write(G=H[:9], H=H), matrix="G") == Code(H[:9]) and "generator" in load.notes
    with pytest.raises(InputError, match=r"hx \(93 × 155\), hz \(9 × 155\).*--matrix"):
        load(write(hx=H, hz=H[:9]))
    with pytest.raises(InputError, match="no matrix 'hy'"):
        load(write(hx=H, hz=H[:9]), matrix="hy")
    assert load(write(B=BASE.astype(float)), lift=31) == CODE
    with pytest.raises(InputError, match="--lift"):
        load(write(B=BASE))


def npy_header(shape):
    header = {"descr": "|u1", "fortran_order": False, "shape": shape}
    return saved(np.lib.format.write_array_header_1_0, header)


def zipped(name, content):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr(name, content)
    return buffer.getvalue()


REFUSED = {
    "pickled objects": saved(np.save, np.array([{}, 1], object)),
    "never loaded": saved(np.savez, H=np.array([{}, 1], object)),
    "non-binary": saved(np.save, H / 2),
    "not all whole": saved(np.save, H * np.nan),
    "not binary": saved(sparse.save_npz, CODE.H * 3),
    "2 dimensions": saved(np.save, np.ones((2, 2, 2, 2))),
    "array is past the limit": npy_header((10**5, 10**5)),
    "columns are past the limit": saved(sparse.save_npz, sparse.coo_array((2, 10**9))),
    "rows are past the limit": saved(scipy.io.savemat, {"H": sparse.csc_array((10**9, 2))}),
    "unpacked array is past": mat73(H=(10**5, 10**5)),
    "1,073,741,824 columns": struct.pack("<4i", 0x5080, 1, 2**30, 0),
    "generator": struct.pack("<4i", 0x4780, 1, 2, 0),
    "workbook": zipped("xl/workbook.xml", ""),
    "no numeric array": saved(scipy.io.savemat, {"name": "x"}),
    "anneal export": b"\x89HDF\r\n\x1a\n" + bytes(200),
    "damaged": saved(
        np.savez, format="csr", shape=(1, 2), data=[1], indices=[10**6], indptr=[0, 1]
    ),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refusals(load, cause):
    with pytest.raises(InputError, match=cause):
        load(REFUSED[cause])


def test_the_size_limit_holds_once_unpacked(load, monkeypatch):
    monkeypatch.setattr("objectives._input.MAX_FILE_BYTES", 10_000)
    understated = gzip.compress(FILES["npy"]) + gzip.compress(b"")
    for content in (
        FILES["npy"],
        gzip.compress(FILES["npy"]),
        understated,
        FILES["npz"],
        FILES["mat"],
    ):
        with pytest.raises(InputError, match="past the limit"):
            load(content)


def test_no_damaged_tag_reaches_scipy(load):
    """Its reader crashes on some of them."""
    whole = saved(scipy.io.savemat, {"H": sparse.eye_array(3, format="csc"), "n": 3})
    for place, value in ((145, 8), (176, 0), (176, 14), (177, 200)):
        with pytest.raises(InputError, match="damaged"):
            load(whole[:place] + bytes([value]) + whole[place + 1 :])


def test_a_damaged_size_fills_no_memory(load):
    whole = saved(scipy.io.savemat, {"c": np.array([np.eye(2), 1], object)})
    with pytest.raises(InputError, match="damaged"):
        load(whole[:160] + struct.pack("<2i", 2**15, 2**15) + whole[168:])


def packed(content):
    variable = zlib.compress(content[128:])
    return content[:128] + struct.pack("<II", 15, len(variable)) + variable


@pytest.mark.parametrize("form", ["plain", pytest.param("packed", marks=pytest.mark.slow), "4"])
def test_a_mat_file_damaged_at_any_byte_crashes_nothing(load, form):
    small = sparse.csc_array(np.eye(2, 3))
    variables = {"H": small} if form == "4" else {"code": {"H": small, "name": "x"}}
    whole = saved(scipy.io.savemat, variables, format="4" if form == "4" else "5")
    refused = 0
    for place in range(0 if form == "4" else 136, len(whole), 4):
        for value in (0, 1, 255):
            content = whole[:place] + bytes([value]) + whole[place + 1 :]
            try:
                load(packed(content) if form == "packed" else content, ".mat")
            except InputError:
                refused += 1
    assert refused > 10


def test_index_pointers_that_fall_back_to_zero(load):
    arrays = {"format": "csr", "shape": (2, 2), "data": [], "indices": [], "indptr": [0, 10**6, 0]}
    with pytest.raises(InputError, match="damaged"):
        load(saved(np.savez, **arrays))


def test_a_pipe(tmp_path):
    os.mkfifo(path := tmp_path / "pipe")
    writer = threading.Thread(target=path.write_bytes, args=[gzip.compress(FILES["npz, csr"])])
    writer.start()
    assert Code.load(path) == Code(H)
    writer.join()
