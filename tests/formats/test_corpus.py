"""Other authors' files, against the index that comes with them."""

import csv
import gzip

import pytest

from objectives import Code, InputError

pytestmark = pytest.mark.filterwarnings("ignore::objectives.InputWarning")


@pytest.fixture
def index(corpus):
    with (corpus / "INDEX.tsv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def test_every_file(corpus, index, cli, load):
    for row in index:
        path, lift = corpus / row["file"], int(row["lift"] or 0) or None
        if row["expect"] == "refuse":
            assert cli("info", path).refused(row["file"], "non-binary")
            assert cli("info", path, "--lift", 500).refused("non-binary")
            continue
        code = Code.load(path, lift=lift)
        expected = [int(row[key]) for key in ("n", "m", "ones", "rank")]
        assert [code.n, code.m, code.edges, code.rank()] == expected, path
        assert load(gzip.compress(path.read_bytes(), 1), lift=lift) == code, path
        assert not lift or cli("info", path).refused("--lift")


def test_two_files_of_one_code_agree(corpus):
    def same(first, second, lift=None):
        return Code.load(corpus / first, lift=lift) == Code.load(corpus / second, lift=lift)

    assert same("5G_bg2.csv", "NR_2_0_16.txt", 16)
    assert same("5G_bg2.csv", "lcrypto_5G_BG2_3.txt", 24)
    assert same("mackay_96.3.963.txt", "rows_first_96.alist")
    assert same("tanner.qc", "tanner.graph", 31)
    assert Code.load(corpus / "AR4JA_4096_8192.qc").rate() == 0.5


@pytest.mark.slow
def test_cut_files(corpus, index, load):
    for row in index:
        unmarked = "no header" in row["format"] + row["quirk"]
        lines = (corpus / row["file"]).read_bytes().splitlines(keepends=True)
        if row["expect"] == "refuse" or unmarked:
            continue
        lift = int(row["lift"] or 0) or None
        whole = Code.load(corpus / row["file"], lift=lift, punctured=[])
        sizes = {*range(6), *(int(row[key]) + more for key in "nm" for more in (1, 2, 4))}
        for count in sizes | {len(lines) // 2, len(lines) - 1}:
            try:
                code = load(b"".join(lines[:count]), lift=lift, punctured=[])
            except InputError:
                continue
            assert code == whole, (row["file"], count)
