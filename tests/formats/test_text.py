"""One code in every text format and dialect: whole, saved otherwise, cut short and damaged."""

import gzip
import json
import random
import re

import numpy as np
import pytest

from objectives import Code, InputError, InputWarning
from objectives._input import read_text

BASE = [[0, 1, -1, 3, 2, -1, 4], [2, -1, 0, 4, -1, 1, 3], [-1, 3, 1, 0, 4, 2, -1]]
H = np.block([[np.roll(np.eye(5, dtype=int), s, 1) * (s >= 0) for s in row] for row in BASE])
M, N = H.shape
ONES = np.argwhere(H)


def text(*parts):
    return "".join(" ".join(map(str, row)) + "\n" for part in parts for row in part)


def lists(matrix, base=1, pad=None):
    rows = [(np.flatnonzero(row) + base).tolist() for row in matrix]
    width = max(map(len, rows)) if pad is not None else 0
    return [row + [pad] * (width - len(row)) for row in rows]


def alist(matrix=H, **style):
    degrees = [matrix.sum(0), matrix.sum(1)]
    header = [matrix.shape[::-1], map(max, degrees), *degrees]
    return text(header, lists(matrix.T, **style), lists(matrix, **style))


# These state their sizes, so a cut shows.
COUNTED = {
    "alist": alist(pad=0),
    "alist, unpadded": alist(),
    "alist, from 0": alist(base=0),
    "alist, from 0 and padded": alist(base=0, pad=-1),
    "alist, rows first": alist(H.T, pad=0),
    "alist, columns only": text([[N, M], [3, 5]], lists(H.T)),
    "alist, no largest degrees": alist().replace("3 5\n", "", 1),
    "qc": text([[7, 3, 5]], BASE),
    "qc, rows first": text([[3, 7, 5]], BASE),
    "qc, lift first": text([[5, 3, 7]], BASE),
    "dense, n m": text([[N, M]], H),
    "dense, m n": text([[M, N]], H),
    "packed, m n": f"{M} {N}\n" + text(H).replace(" ", ""),
    "rows": text([[N, M]], lists(H)),
    "rows, m n": text([[M, N]], lists(H)),
    "rows, from 0": text([[N, M]], lists(H, 0)),
    "rows, falling": text([[N, M]], (row[::-1] for row in lists(H))),
    "rows, padded": text([[N, M, 5, 0, 0]], lists(H, pad=0)),
    "rows, header on three lines": text([[N], [M], [5]], lists(H, pad=0)),
    "columns, with lengths": text([[N, M]], ([len(row), *row] for row in lists(H.T, 0))),
    "edges, counted": text([[M, N, len(ONES)]], ONES),
    "libldpc": f"nc: {N}\nmc: {M}\nnnz: {len(ONES)}\npuncture [0]: \n" + text(ONES),
    "mtx": f"%%MatrixMarket matrix coordinate pattern general\n{M} {N} {len(ONES)}\n"
    + text(ONES + 1),
    "mtx, array": f"%%MatrixMarket matrix array real general\n{M} {N}\n" + text(H.T.reshape(-1, 1)),
}
BARE = {
    "dense": text(H),
    "rows, no header": text(lists(H)),
    "edges": text(ONES),
    "edges, from 1": text(ONES + 1),
    "edges, by column": text(np.argwhere(H.T)),
    "edges, m n": text([[M, N]], ONES + 1),
    "triples": text([*pair, 1] for pair in ONES + 1),
}
FILES = COUNTED | BARE
PRINTED = {
    "alist on one line": alist().replace("\n", " "),
    "alist, a number on each line": alist().replace(" ", "\n"),
    "alist with labels": "sizes\n" + alist().replace("\n", "\nnext part\n", 4),
    "packed": text(H).replace(" ", ""),
    "json": json.dumps(H.tolist()),
    "json, indented": json.dumps(H.tolist(), indent=1),
    "numpy": np.array2string(H, 30, threshold=9999),
    "python": f"H = np.array({np.array2string(H, 40, separator=', ')}, dtype=np.uint8)",
    "matlab": "H = [" + text(H).replace("\n", ";\n") + "];",
    "matlab, continued": "H = [ ...\n" + text(H).replace("\n", "; ...\n") + "]",
    "matlab on one line": "[" + text(H).replace("\n", ";").replace(" ", ",") + "]",
    "c": "int H[15][35] = {\n" + "".join(f"{{{str(r)[1:-1]}}},\n" for r in H.tolist()) + "};",
    "booleans": text(H).replace("1", "TRUE").replace("0", "FALSE"),
    "pandas": text([["", *range(N)]], np.c_[range(M), H]).replace(" ", ","),
    "pandas, no index": text([range(N)], H),
    "r": text([['""', *(f'"V{j}"' for j in range(N))]], ([f'"{i}"', *H[i]] for i in range(M))),
    "named rows": text([f"c{i}", *row] for i, row in enumerate(H)),
    "markdown": text(H).replace(" ", " | ").replace("\n", " |\n|---|\n"),
    "neal's print": text([f"{i}:", *row] for i, row in enumerate(lists(H, 0))),
    "pairs": str([tuple(pair) for pair in ONES.tolist()]),
    "named pairs": "variable,check\n" + text(ONES[:, ::-1]),
    "octave": f"# name: H\n# type: matrix\n# rows: {M}\n# columns: {N}\n" + text(H),
    "octave, sparse": f"# name: H\n# type: sparse matrix\n# nnz: {len(ONES)}\n# rows: {M}\n"
    + f"# columns: {N}\n"
    + BARE["triples"],
    "a standard's dashes": text([[7, 3, 5]], BASE).replace("-1", "–"),
}


def numbers(form):
    return lambda t: re.sub(r"(?m)(?<![^ \n])-?\d{1,4}(?![^ \n])", lambda n: form(int(n[0])), t)


def separated(mark):
    return lambda t: re.sub(r"(?<=\d) (?=[-\d])", mark, t)


SAVINGS = {
    "bom": lambda t: t.encode("utf-8-sig"),
    "utf-16": lambda t: t.encode("utf-16"),
    "utf-16 with no mark": lambda t: t.encode("utf-16-be"),
    "windows-1252": lambda t: ("# é\n" + separated("\xa0")(t)).encode("cp1252"),
    "gzip": lambda t: gzip.compress(t.encode("utf-16")),
    "crlf": lambda t: t.replace("\n", "\r\n") + "\x1a",
    "cr": lambda t: t.replace("\n", "\r"),
    "no last newline": str.rstrip,
    "tabs": separated("\t"),
    "commas": separated(", "),
    "semicolons": separated(";"),
    "spreadsheet": lambda t: ",,,\n" + separated(",")(t).replace("\n", ",,\n"),
    "quoted": lambda t: numbers('"{}"'.format)(t).replace('" "', '","'),
    "1.0": numbers("{:.1f}".format),
    "savetxt": numbers("{:.18e}".format),
    "1,0": numbers(lambda n: f"{n},0"),
    "1,0;": lambda t: separated(";")(numbers(lambda n: f"{n},00")(t)),
    "minus sign": lambda t: t.replace("-1", "−1"),
    "full width": numbers(lambda n: str(n).replace("0", "\uff10")),
    "colours": lambda t: re.sub("(.+)", "\x1b[32m\\1\x1b[0m", t),
    "a comment in another code page": lambda t: ("% матрица\n" + t).encode("cp1251"),
    "rulers": lambda t: "-,-,-\n" + t + "=====\n",
    "blank lines": lambda t: "\n \n" + t.replace("\n", " \n\n\t\n"),
    "comments": lambda t: "# 1 2\n" + t.replace("\n", "\n% 3\n// 4 5\n") + "/* 6 */",
    "title": lambda t: "Parity-check matrix [35, 20], rate 4/7\n15 x 35\n" + t + "End\n",
}


def is_h(code):
    return np.array_equal(code.H.toarray(), H)


@pytest.mark.parametrize("name", [*FILES, *PRINTED])
def test_dialect(load, name):
    assert is_h(load((FILES | PRINTED)[name]))


@pytest.mark.parametrize("saving", SAVINGS)
def test_as_people_save_them(load, saving):
    for name, content in FILES.items():
        # With one number on a line, nothing shows that a comma is a decimal comma.
        if not (saving.startswith("1,0") and re.search(r"(?m)^\D*\d+$", content)):
            assert is_h(load(SAVINGS[saving](content))), name


@pytest.mark.parametrize("name", COUNTED)
def test_a_cut_gives_the_same_matrix_or_an_error(load, name):
    lines = COUNTED[name].splitlines(keepends=True)
    for count in range(0, len(lines), 1 + len(lines) // 100):
        try:
            code = load("".join(lines[:count]))
        except InputError:
            continue
        assert is_h(code), count


@pytest.mark.parametrize("name", [*FILES, *PRINTED])
def test_fuzz(load, name):
    """Any damage gives a code or one line of refusal; a whole alist gives no other code."""
    chance = random.Random(name)
    junk = ["", "0", "1", "7", "-1", "-9", "99999", "2147483647", "1e99", "0.5", "x", "1&2"]
    junk += ["\n", ",,", ";", "[", "]", '"', "#", "\0", "nc: 0\n"]
    for _ in range(12):
        words = re.split(r"(\s+)", (FILES | PRINTED)[name])
        for _ in range(chance.choice([1, 1, 3])):
            words[int(chance.random() ** 3 * len(words))] = chance.choice(junk)
        try:
            code = load("".join(words), lift=chance.choice([None, None, 5]))
        except InputError as error:
            assert "\n" not in str(error) and len(str(error)) < 500
        else:
            assert is_h(code) or name not in ("alist", "alist, unpadded")


def changed(content, line, new):
    lines = content.splitlines()
    lines[line - 1] = new
    return "\n".join(lines)


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("", {}, "is empty"),
        ("just words\n", {}, "no rows of numbers"),
        (b"\1\2\0\0\3" * 9, {}, "not a text file"),
        (text(H).replace(" ", "\0", 1), {}, "not a text file"),
        (b"\x80\4\x95", {}, "pickle"),
        (gzip.compress(alist().encode(), mtime=0)[:-9], {}, "cut short"),
        ("1000000000 500000000\n3 6\n3 3 3\n", {}, "1,000,000,000 columns are past the limit"),
        ("1000000000 5\n", {}, "1,000,000,000 columns are past the limit"),
        ("10000000000 5\n3 6\n3 3 3\n", {}, "line 1: '10000000000' is past the limit"),
        (alist()[:-30], {}, "cut short"),
        (changed(alist(), 5, "1 10"), {}, r"line \d+: .*halves are inconsistent"),
        (changed(alist(), 5, "1 16"), {}, "line 5: 16 is not from 1 to 15"),
        (changed(alist(), 5, "1 1"), {}, "line 5: 1 is listed twice"),
        (changed(alist(), 5, "1"), {}, "line 5: .*column 1 has degree 2, but its list has 1"),
        (changed(alist(), 5, "1 9x"), {}, "line 5: '9x' is not a number"),
        (changed(alist(), 3, "2 " * 34), {}, "line 3: 34 column degrees for 35 columns"),
        (changed(alist(), 3, "2 " * 35), {}, "add up to 70, the others to 75"),
        ("3 1 4\n1 3\n1 1 1\n3\n1 2\n1 3\n1 1\n1 2 2 3 3 1", {}, r"non-binary, over GF\(4\)"),
        ("3 1\n1 3\n1 1 1\n3\n1 2\n1 3\n1 1\n1 2 2 3 3 1", {}, "non-binary"),
        (text(BASE), {}, "--lift"),
        (text(BASE), {"format": "dense"}, "line 1: .*not binary"),
        (FILES["qc"], {"lift": 7}, "states the lift 5, not 7"),
        (FILES["qc"], {"matrix": "H"}, "nothing to choose"),
        (FILES["qc"], {"format": "nope"}, "one of 5g, alist"),
        (FILES["qc"] + "1 2 3 4 5 6 7", {}, "line 5: .*more rows"),
        (changed(FILES["qc"], 2, "0 1 -2 3 2 -1 4"), {}, "line 2: the shift -2 is negative"),
        (changed(FILES["qc"], 2, "0&5 1 -1 3 2 -1 4"), {}, "line 2: .*twice"),
        ("7 3 999999\n" + text(BASE), {}, "past the limit"),
        ("1 0 2 1\n0 1 1 2\n", {"lift": 50}, "protograph"),
        ("1 0 0 5\n7 0 0 2\n", {"lift": 50}, "non-binary"),
        ("1 -1 1 1\n-1 1 1 1\n", {"lift": 4}, "only 1 and -1"),
        ("4 2 2\n1 1 0 1\n0 1 1 1\n", {}, "bits or shifts"),
        (text(H), {"lift": 3}, "--format qc"),
        (alist(), {"lift": 3}, "does not divide"),
        (changed(text(H), 1, "1 x" + " 0" * 33), {}, "line 1: 'x' is not a number"),
        (changed(text(H), 2, "#N/A" + " 0" * 34), {}, "line 2: '#N/A' is not a number"),
        (changed(text(H), 3, "0.5" + " 0" * 34), {}, "line 3: '0.5' is not a whole number"),
        (changed(text(H), 4, "1" + " 0" * 33), {}, "line 4: 34 numbers where 35"),
        (changed(text(H), 1, "#DIV/0!" + ",0" * 34), {}, "line 1: '#DIV/0!' is not a number"),
        (changed(text(H), 1, ",0" * 34), {}, "line 1: 34 numbers where 35"),
        ("NaN,0\n" + FILES["edges"], {}, "line 1: 'NaN' is not a number"),
        (PRINTED["booleans"].replace("TRUE", "TRU", 1), {}, "line 1: 'TRU' is not a number"),
        (text(ONES[:, :1]), {}, "non-binary"),
        ("1,,1,,1\n,1,1,1,\n", {}, "line 1: a cell is empty"),
        ("0,7 2 -1\n1,3 4 5\n", {"lift": 9}, "not a whole number"),
        ("A = [1 1 0]\nB = [1 1 1]\n", {}, "line 2: a second matrix"),
        ("A = [1 1 0; 0 1 1]\nB = [1 1 1; 1 0 1]\n", {}, "several matrices: A .* B "),
        ("1 1 0\n0 1 1\nand the generator\n1 1 1\n", {}, "line 3"),
        ("[[1, 1, 0],\n[0, 1, 1],\n", {}, "cut short"),
        ("[[1 1 ... 0 1]\n[0 1 ... 1 1]]", {}, "'...' is not a number"),
        (FILES["edges"] + "0 0\n", {}, "line 76: this entry is listed twice"),
        (FILES["triples"] + "1 2 3\n", {}, "line 76: the value 3 makes the matrix non-binary"),
        (FILES["mtx"] + "1 2\n", {}, "more than the 75 entries"),
        (changed(FILES["mtx"], 3, "0 1"), {}, "line 3: .*out of bounds"),
        (changed(FILES["rows, from 0"], 2, "0 1 2 3 35"), {}, "line 2: 35 is not from 0 to 34"),
        (changed(FILES["rows"], 2, "1 36 2 3 4"), {}, "line 2: 36 is not from 1 to 35"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) and "\n" not in value else "",
)
def test_refusals(load, content, options, cause):
    with pytest.raises(InputError, match=cause):
        load(content, **options)


def test_what_a_file_states_reaches_the_code(load):
    assert load(FILES["qc"] + "\n1 0 1 1 1 1 1\n") == Code(H, lift=5, punctured=range(5, 10))
    assert load(FILES["qc"] + "1 0 1 1 1 1 1\n", punctured=[], lift=1) == Code(H)
    assert load(text(BASE), lift=5) == load(text(H), lift=5) == Code(H, lift=5)
    keyed = FILES["libldpc"].replace("[0]: ", "[2]: 0 7\nshorten [1]: 3") + "4 1 2 3 4\n"
    assert load(keyed) == Code(H, punctured=[0, 7], shortened=[3])


@pytest.mark.parametrize("seed", range(20))
def test_small_codes_are_not_taken_for_another_format(load, seed):
    chance = np.random.default_rng(seed)
    m, n, H = 4 + seed % 3, 7 + seed % 5, np.zeros((1, 1))
    while H.sum(1).min() < 2:
        H = (chance.random((m, n)).argsort(0) < chance.choice([1, 2, 3], n)).astype(int)
    for content in (
        alist(H),
        text([[n, m]], H),
        text([[n, m]], lists(H)),
        text([[n, m, H.sum(1).max()]], lists(H, pad=0)),
        text(lists(H, pad=0)),
        text(np.argwhere(H)),
        text(np.argwhere(H) + 1),
    ):
        assert load(content) == Code(H), content


def test_several_shifts_in_a_block(load):
    expected = [[1, 1, 0, 0, 0, 1], [0, 1, 1, 1, 0, 0], [1, 0, 1, 0, 1, 0]]
    assert load("2 1 3\n0&1 2\n") == load("2 1 3\n0+1 2\n") == Code(expected, lift=3)


def test_bits_or_shifts_on_request(load):
    assert load("0 1\n", format="qc", lift=2) == Code([[1, 0, 0, 1], [0, 1, 1, 0]], lift=2)
    assert load("0 -1 0\n-1 0 0\n", lift=1) == load("1 0 1\n0 1 1\n")


def test_notes(load):
    for content in (alist(), FILES["qc"], FILES["rows"], text(H)):
        load(content)
        assert not load.notes
    assert is_h(load(alist(H.T))) and "transposed" in load.notes
    assert load(alist(H.T), format="alist-columns-first") == Code(H.T)
    golay = Code.load("golay").H.toarray()
    assert load(text(golay)) and not load.notes


def test_a_transposed_matrix(load, cli, tmp_path):
    (path := tmp_path / "turned.txt").write_text(text(H.T))
    assert cli("info", path).refused("transposed", "--as-written")
    assert Code.load(path, as_written=True) == Code(H.T)
    assert cli("convert", path, "--transpose", "-o", tmp_path / "H.mtx").status == 0
    assert is_h(Code.load(tmp_path / "H.mtx"))
    overcomplete = np.r_[H, H ^ np.roll(H, 1, 0), H ^ np.roll(H, 5, 0)]
    assert load(text(overcomplete)) == Code(overcomplete)


def test_5g_table(load):
    """A made-up table with the layout and the size of base graph 2."""
    blocks = [(0, 0), (0, 1), (0, 2), (0, 3), (41, 51)]
    blocks = sorted(blocks + [(1 + i // 5, i * 7 % 52) for i in range(192)])
    base = np.full((42, 52), -1)
    lines = ["Row index;Column index;Set index", ";;0;1;2;3;4;5;6;7"]
    for index, (row, column) in enumerate(blocks):
        shifts = [(index + 5) * (i + 1) % 200 for i in range(8)]
        base[row, column] = shifts[2]
        label = "" if index and blocks[index - 1][0] == row else row
        lines.append(";".join(map(str, [label, column, *shifts])))
    assert load("\n".join(lines), lift=20) == load(text(base), lift=20)
    for count in range(1, len(lines), 3):
        with pytest.raises(InputError):
            load("\n".join(lines[:count]), lift=20)
    for lift, cause in ((None, "--lift"), (17, "not 17")):
        with pytest.raises(InputError, match=cause):
            load("\n".join(lines), lift=lift)


def test_a_lift_of_1_does_not_make_lists_shifts(tmp_path):
    (path := tmp_path / "lists.txt").write_text("0 2 3 4\n1 3 4 5\n")
    with pytest.warns(InputWarning, match="2 row lists"):
        assert Code.load(path, lift=1).H.toarray().tolist() == [
            [1, 0, 1, 1, 1, 0],
            [0, 1, 0, 1, 1, 1],
        ]


def test_a_list_of_one_among_decimal_commas(tmp_path):
    (path := tmp_path / "lists.csv").write_text("1,00;2,00\n2,00;\n1,00;3,00\n1,00;\n")
    assert Code.load(path, format="columns") == Code([[1, 0, 1, 1], [1, 1, 0, 0], [0, 0, 1, 0]])


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("title", ["", "é\n", "Š…\n", "# Größe\n", "% €™œ\n", "# 3×2\n"])
def test_a_tiny_file_in_any_encoding(tmp_path, encoding, title):
    for rows in ("1 1 0\n0 1 1", "1\xa01\xa00\n0\xa01\xa01", "2 1 3\n0 –", "“1”,“0”"):
        for content in (title + rows, f"{title}{rows}\n"):
            (path := tmp_path / "tiny").write_bytes(content.encode(encoding))
            assert read_text(path) == content


def test_a_long_table_keeps_its_values_and_its_lines(load):
    table = np.zeros((300, 1000), int)
    table[:, ::2], table[-1, 1] = 1, 200
    assert load(text(table), format="qc", lift=1).edges == table.size
    with pytest.raises(InputError, match="line 300: the shift 200 is too large"):
        load(text(table), lift=2, scaled_from=4, empty=0)
