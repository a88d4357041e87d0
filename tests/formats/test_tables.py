"""Tables as people write them: their conventions, the files that hold them, and lists."""

import io
import json
import random
import re
import struct

import numpy as np
import pytest
import scipy.io
import yaml
from scipy import sparse

from objectives import Code, InputError
from objectives._named.blocks import blocks_of, rows_of, tables

P = np.array([[0, 6, -1, 3, 2, -1, 4], [2, -1, 0, 4, -1, 1, 3], [-1, 3, 1, 0, 5, 2, -1]])
Q = np.where(P < 0, 1, P)[:, ::-1]
PAIRS = [[(0, 3), (), (2,), (1, 5)], [(1, 2), (4,), (0, 6), ()]]
H = np.array(
    [[1, 1, 0, 1, 0, 0, 1], [0, 1, 1, 0, 1, 0, 0], [1, 0, 1, 0, 0, 1, 1], [0, 0, 0, 1, 1, 1, 1]]
)


def lifted(table, lift=7):
    def block(cell):
        shifts = [shift for shift in np.atleast_1d(cell) if shift >= 0]
        return sum((np.roll(np.eye(lift), s, 1) for s in shifts), np.zeros((lift, lift)))

    return Code(np.block([[block(cell) for cell in row] for row in table]), lift=lift)


def text(rows, between=" ", end="\n", empty=-1):
    return "".join(between.join(str(empty if x == -1 else x) for x in row) + end for row in rows)


def pairs(form, inside, between, empty="", end="\n"):
    cells = [[inside.join(map(str, cell)) for cell in row] for row in PAIRS]
    rows = [[form.format(c) if inside in c else c or empty for c in row] for row in cells]
    return text(rows, between, end)


def saved(write, *arguments, **options):
    write(buffer := io.BytesIO(), *arguments, **options)
    return buffer.getvalue()


def braces(table):
    return str(table.tolist()).replace("[", "{").replace("]", "}").replace("},", "},\n")


SHIFTS = {
    **{word: text(P, empty=word) for word in ("Inf", "-inf", "NaN", "NA", "∞")},
    **{f"blank, {mark!r}": text(P, mark, empty="") for mark in ",;\t"},
    "blank, with a header and margins": ",7,3,7,,,,,\n," + text(P, ",", ",\n,", "") + ",,,,,,,",
    "blank, with labels": text([["", *range(7)], *np.c_[range(3), P]], ",", empty=""),
    "blank, markdown": "|" + text(P, " | ", "|\n|", "").rstrip("|"),
    "decimal commas": re.sub("([0-9])", r"\1,00", text(P, ";")),
    "decimal commas, blank": re.sub("([0-9])", r"\1,0", text(P, ";", empty="")),
    "matlab, a blank line": f"P = [{text(P[:1])}\n{text(P[1:])}];",
    "json": json.dumps({"name": "a [b]", "z": 7, "size": [3, 7], "code": {"base": P.tolist()}}),
    "json, indented": json.dumps({"size": [3, 7], "base": P.tolist()}, indent=2),
    "yaml": "name: mine\nbase:\n" + "".join(f"- {row}\n" for row in P.tolist()),
    "yaml under a title": "Rate 4/7\n" + "".join(f"- {row}\n" for row in P.tolist()),
    "yaml, fenced": f"```yaml\n{yaml.dump(P.tolist())}```\n",
    "yaml, dumped": yaml.dump({"base": P.tolist()}),
    "json, null": json.dumps(P.tolist()).replace("-1", "null"),
    "matlab": f"function H = f(z) % [1 2; 3 4]\ndisp('[')\nP = [{text(P)}];\nH = g(z, P);\nend",
    "matlab, in a call": f"H = ldpcQuasiCyclicMatrix(7, [{text(P, end=';')}]);",
    "c": f"#include <a.h>\nconst int B[3][N] = /* {{1}} */\n{braces(P)};\n"
    + "int f(int i) {\n  return B[i % 3][0];\n}\n",
    "systemverilog": "parameter int B[3][7] = " + braces(P).replace("{", "'{") + ";",
    "python": f"import numpy as np\nbase = np.array(\n  {P.tolist()}, dtype=int\n)\nprint(base)",
    "python, tuples": f"base = {tuple(map(tuple, P.tolist()))}",
    "python, wrapped tuples": str(tuple(map(tuple, P.tolist()))).replace("4, ", "4,\n"),
    "latex": "$P = \\begin{pmatrix}" + text(P, " & ", "\\\\") + "\\end{pmatrix}$",
    "latex, array": "\\left[\\begin{array}{c|*{6}{c}} % 1 2\n\\hline\n"
    + text(P, "&\n", "\\\\[2pt] \\hline\n", "\\infty").replace("6", "\\mathbf{6}")
    + "\\end{array}\\right]",
    "latex, blanks": "\\begin{tabular}{ccc}\n" + text(P, " & ", "\\\\\n", "") + "\\end{tabular}",
    "octave": "# name: z\n# type: scalar\n7\n\n# name: P\n# type: matrix\n# rows: 3\n"
    + f"# columns: 7\n{text(P)}",
    "npy, nan": saved(np.save, np.where(P < 0, np.nan, P).astype(np.float32)),
    "mat, inf": saved(scipy.io.savemat, {"P": np.where(P < 0, np.inf, P)}),
}
SEVERAL = {
    "quoted": pairs('"{}"', ", ", ",", -1),
    "quoted, tight": pairs('"{}"', ",", ","),
    "parentheses": pairs("({})", ",", " ", "-"),
    "braces": pairs("{{{}}}", " ", "\t"),
    "semicolons": pairs("{}", " ", ";"),
    "json": json.dumps(PAIRS),
    "python": "P = [" + pairs("({})", ", ", ", ", -1, "],[").join("[]").replace(",[]", "") + "]",
    "matlab": "P = {" + pairs("[{}]", " ", ", ", "[]", ";\n") + "};",
    "latex": "\\begin{bmatrix}" + pairs("{}", ",", " & ", "-", "\\\\") + "\\end{bmatrix}",
}
# The names of P and of Q.
TWO = {
    "comments": (f"# one\n{text(P)}# two\n{text(Q)}", "one", "two"),
    "titles": (f"rate A:\n{text(P)}\nrate B:\n{text(Q)}", "A", "rate B"),
    "blank line": (f"{text(P)}\n{text(Q)}", "@1", "@5"),
    "headers": (f"7 3 7\n{text(P)}\n7 3 7\n{text(Q)}", "@1", "@6"),
    "json": (json.dumps({"a": {"P": P.tolist()}, "b": [{"Q": Q.tolist()}]}), "a.P", "Q"),
    "json, pages": (json.dumps({"P": [P.tolist(), Q.tolist()]}), "P[0]", "P[1]"),
    "c": (f"int P[2][3][7] = {braces(np.array([P, Q]))};", "P[0]", "P[1]"),
    "matlab": (f"if a\nP = [{text(P)}];\nelse\nP = [{text(Q)}];\nend", "P@2", "P@7"),
    "latex": (
        "".join(
            f"\\mathbf{{{name}}} = \\begin{{bmatrix}}" + text(table, "&", "\\\\") + "\\end{bmatrix}"
            for name, table in (("A", P), ("B", Q))
        ),
        "A",
        "B",
    ),
    "mat": (saved(scipy.io.savemat, {"P": np.dstack([P, Q])}), "P(:,:,1)", "P(:,:,2)"),
    "npy": (saved(np.save, np.array([P, Q])), "array[0]", "array[1]"),
    "npz": (saved(np.savez, P=np.dstack([P, Q])), "P[:,:,0]", "P[:,:,1]"),
}
ROWS = [np.flatnonzero(row).tolist() for row in H]
BITS = {
    "json": json.dumps({"H": H.tolist(), "n": 7}),
    "matlab's display": "".join(f"   ({i + 1},{j + 1})     1\n" for j, i in np.argwhere(H.T)),
    "scipy's display": str(sparse.csr_array(H)),
    "numbered, with lengths": "4 7\nrow size bits\n"
    + text([i, len(row), *row] for i, row in enumerate(ROWS)),
    "numbered": text([i, *row] for i, row in enumerate(ROWS)),
}


@pytest.mark.parametrize("name", SHIFTS)
def test_shifts(load, name):
    assert load(SHIFTS[name], lift=7) == lifted(P)
    if "header" not in name:
        with pytest.raises(InputError, match="--lift"):
            load(SHIFTS[name])


@pytest.mark.parametrize("name", SEVERAL)
def test_several_shifts_in_a_cell(load, name):
    assert load(SEVERAL[name], lift=7) == lifted(PAIRS)


@pytest.mark.parametrize("name", TWO)
def test_several_tables(load, name):
    content, first, second = TWO[name]
    with pytest.raises(InputError, match=r"several matrices: .*3 × 7.*3 × 7.*--matrix"):
        load(content, lift=7)
    for choice, table in ((first, P), (1, P), (second, Q), ("2", Q)):
        assert load(content, lift=7, matrix=choice) == lifted(table)
    for choice in (0, 3, "nope"):
        with pytest.raises(InputError, match="no matrix"):
            load(content, lift=7, matrix=choice)


@pytest.mark.parametrize("name", BITS)
def test_bits(load, name):
    assert load(BITS[name]) == Code(H)


def test_the_layers_of_one_table(load):
    assert load(f"{text(H[:2])}\n{text(H[2:])}") == Code(H) and "2 groups" in load.notes
    assert load(f"{text(H[:2])}\n{text(H[2:])}", matrix=2) == Code(H[2:])
    assert load(TWO["comments"][0], lift=7, matrix="all") == lifted([*P, *Q])


@pytest.mark.parametrize("form", [text, lambda t: saved(np.save, t), lambda t: str(t.tolist())])
def test_conventions(load, form):
    assert load(form(P + 1), lift=7, empty=0, first_shift=1) == lifted(P)
    for mark in (7, 255, 9999, 65535, -2):
        with pytest.raises(InputError, match=f"--empty {mark}"):
            load(form(np.where(P < 0, mark, P)), lift=7)
        assert load(form(np.where(P < 0, mark, P)), lift=7, empty=mark) == lifted(P)
    full = form(np.where(P < 0, 255, P))
    assert load(full, lift=7, empty=-1, modulo=True) == lifted(np.where(P < 0, 3, P))
    wide = np.where(P < 0, -1, 4 * P + 3)
    with pytest.raises(InputError, match=r"27 is too large.*--scaled-from.*--modulo"):
        load(form(wide), lift=7)
    assert load(form(wide), lift=7, modulo=True) == lifted(wide) and not load.notes
    assert load(form(wide), lift=7, scaled_from=28) == lifted(P) and not load.notes


def test_a_stated_lift_can_be_scaled(load):
    content = "7 3 28\n" + text(np.where(P < 0, -1, 4 * P))
    assert load(content, lift=7, scaled_from=28) == lifted(P)


def test_a_sparse_array_of_shifts(load):
    content = saved(scipy.io.savemat, {"P": sparse.csc_array(P + 1.0)})
    assert load(content, lift=7, empty=0, first_shift=1) == lifted(P)


def test_a_5g_table_in_any_file(load):
    blocks = np.array(blocks_of(tables("5g")["2"])).reshape(-1, 8, 3)
    table = np.c_[blocks[:, 0, :2], blocks[:, :, 2]]
    unlabelled = table.astype(float)
    unlabelled[1:, 0][np.diff(table[:, 0]) == 0] = np.nan
    for content in (
        text(table),
        json.dumps({"bg2": table.tolist()}),
        saved(np.save, table + np.array([1, 1, *[0] * 8])),
        saved(scipy.io.savemat, {"table": unlabelled}),
    ):
        assert load(content, lift=6) == Code.load("5g:2,6", punctured=[])
        assert "--punctured 0-11" in load.notes


def test_lists(load):
    columns = text(np.flatnonzero(column) + 1 for column in H.T)
    assert load(columns, format="columns") == Code(H)
    wider = Code(np.c_[H[:, :2], [0] * 4, H[:, 2:], [0] * 4])
    gapped = text([bit + (bit > 1) for bit in row] for row in ROWS)
    assert load(gapped, format="rows", columns=9) == wider
    numbered = text([i + 1, *(bit + 5 for bit in row)] for i, row in enumerate(ROWS))
    assert load(numbered, format="numbered-rows") == Code(np.c_[np.zeros((4, 4)), H])


def test_rising_lists_are_not_taken_for_numbered_ones(load):
    assert load("8 3 6\n1 4 7 8 0 0\n2 4 5 6 7 8\n3 4 7 0 0 0\n").edges == 13


def test_dvb_addresses(load):
    for rate in ("1/4", "8/9"):
        rows = [list(map(int, row)) for row in rows_of(tables("dvbs2")[f"16200,{rate}"])]
        counted = np.array([[len(row), *row, *[0] * (12 - len(row))] for row in rows])
        with pytest.raises(InputError, match=r"DVB address table.*--columns"):
            load(text(rows))
        for content in (text(rows), f"int table[][13] = {braces(counted)};"):
            assert load(content, format="dvb", columns=16200) == Code.load(f"dvbs2:16200,{rate}")


def test_a_mat_file_with_objects(load):
    def element(kind, data):
        return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)

    def variable(value):
        return saved(scipy.io.savemat, {"x": value})[128:]

    names = b"".join(element(1, name) for name in (b"label", b"MCOS", b"string"))
    opaque = element(6, struct.pack("<II", 17, 0)) + names + variable(np.ones((6, 1), np.uint32))
    whole = saved(scipy.io.savemat, {"A": H})
    content = whole[:128] + element(14, opaque) + whole[128:] + element(14, opaque)
    assert load(content) == Code(H) and not load.notes
    with pytest.raises(InputError, match="holds a MATLAB object"):
        load(whole[:128] + element(14, opaque))


ALIST = "4 2\n2 3\n1 2 1 1\n3 2\n1\n1 2\n1\n2\n1 2 3\n2 4\n"


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("1 0 1 1\n0 1 NaN 1\n", {"lift": 2}, "line 2: 'NaN' is not a number.*--format qc"),
        (saved(np.save, np.where(H, 1, np.nan)), {"lift": 2}, "not all whole"),
        (ALIST.replace("2 4", "2 NaN"), {}, "line 10: 'NaN' is not a number"),
        (ALIST.replace("1\n1 2\n", "1\n"), {}, "a list is missing.* 3 for its 4 columns"),
        ("3,,1,-1\n-1,2,4,0\n", {"lift": 7}, "line 1: a cell is empty in column 2"),
        ("3 1 2 255\n255 2 NaN 0\n", {"lift": 7, "empty": 255}, "line 2: 'NaN'.* column 3"),
        (text([range(7), *P]), {"lift": 7}, "like labels.*--format qc"),
        (
            "9 17 4 30\n5 0 21 12\n28 3 14 0\n7 2 0 1\n",
            {"lift": 31},
            "0 is far commoner.*--empty -1",
        ),
        (text(P), {"lift": 7, "modulo": True, "scaled_from": 14}, "not both"),
        ("[[1, 0, 1],\n\n[1, 0.5, 1]]", {}, "item 2: '0.5' is not a whole"),
        ("a: &row [1, 0]\nH:\n- [1, 1]\n- [0, *row]", {}, r"line 4: '\*row'"),
        (ALIST, {"modulo": True}, "for a table of shifts"),
        (ALIST, {"empty": 0}, "for a table of shifts"),
        (ALIST, {"columns": 5}, "4 columns, not 5"),
        ("# type: matrix\n# rows: 4\n# columns: 7\n" + text(H[:3]), {}, "cut short after 3 of 4"),
        ("2 4\ndense\n1 2 0 1\n2 1 1 1\n", {}, "protograph"),
        ("1 5 0 3 0\n4 0 0 2 0\n", {"lift": 7}, "--empty 0 --first-shift 1.*0 as the identity"),
        (text(P), {"lift": 7, "first_shift": 1}, "line 1: the shift 0 .*--empty 0"),
        (text(P), {"lift": 7, "first_shift": 2}, "from 0 to 1"),
        (text(P), {"lift": 3, "scaled_from": 6}, "line 1: the shift 6 is too large"),
        ("1 2 4 9\n2 3 7\n1 3 4\n", {}, "--format rows.*--format columns"),
        ("0 5\n1 7\n", {"format": "dvb", "group": 4, "columns": 17}, "no positive multiple"),
        ("0 5\n1 8\n", {"group": 4, "columns": 16}, "line 2: 8 is not from 0 to 7"),
        (json.dumps({"A": H.tolist(), "B": H.tolist()})[:-9], {}, "cut short"),
        ("H = [1 0 1\n0 1 1x];\nG = [1 1 1\n1 0 1];", {}, "line 2: '1x' is not a number"),
        ('{"A": [["n/a", 1], [1, 0]], "B": [[1, 1], [0, 1]]}', {"matrix": 1}, "'n/a' is not"),
        ("1 1 1 1 1\n0 0 1 1 1\n", {"format": "edges"}, "5 numbers where 2"),
        (str(sparse.csr_array(np.ones((9, 9), int))), {}, "leaves entries out"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) and "\n" not in value else "",
)
def test_refusals(load, content, options, cause):
    with pytest.raises(InputError, match=cause):
        load(content, **options)


def test_notes(load):
    assert load("1,1,,0,1\n0,1,,1,1\n").n == 4 and "empty cells" in load.notes
    assert load(",1,1,0,1\n,0,1,1,1\n").n == 4 and not load.notes
    assert load(f"H = [{text(H)}];\nf(H);") == Code(H) and "not run" in load.notes
    assert load(text((P + 1) % 7), lift=7) and "--empty 0" in load.notes


@pytest.mark.parametrize("code", ["';", " - 1;", ".T", ";\nH(1, 3) = 1;", "\nH[0][2] = 1"])
def test_an_array_that_the_program_changes(load, code):
    with pytest.raises(InputError, match=r"then changed by.*--as-written"):
        load(f"H = [{text(H)}]{code}")
    assert load(f"H = [{text(H)}]{code}", as_written=True) == Code(H)


def test_a_5g_table_is_reduced_unasked(load):
    table = Code.load("5g:2,256,8").shifts
    assert load(text(table), lift=16, punctured=range(32)) == Code.load("5g:2,16,8")
    assert not load.notes


@pytest.mark.parametrize("lift", [5, 8, 32, 500])
def test_counts_of_edges_are_not_taken_for_shifts(load, lift):
    counts = [[1, 4, 2, 1, 1], [2, 1, 3, 2, 1]]
    with pytest.raises(InputError, match=r"protograph.*--format qc"):
        load(text(counts), lift=lift)
    assert load(text(counts), lift=lift, format="qc") == Code.from_shifts(counts, lift)


def test_a_dvb_table_that_lacks_lines(load):
    rows = rows_of(tables("dvbs2")["16200,1/2"])
    for lost in (1, 2, 9):
        with pytest.raises(InputError, match=r"lacks lines.*--as-written"):
            load(text(rows[:-lost]), format="dvb", columns=16200)
    assert load(text(rows[:-1]), format="dvb", columns=16200, as_written=True).m == 9360
    # Its addresses happen to end 700 below m.
    whole = tables("dvbs2x")["32400,11/45"]
    assert load(whole, format="dvb", columns=32400).m == 24480


@pytest.mark.parametrize("base", [0, 1])
def test_the_lists_of_both_sides(load, base):
    rows, columns = (text(np.flatnonzero(line) + base for line in side) for side in (H, H.T))
    for content in (f"7 4\n{rows}{columns}", f"4 7\n{rows}\n{columns}", f"7 4\n{columns}{rows}"):
        assert load(content) == Code(H) and not load.notes
    with pytest.raises(InputError, match="inconsistent"):
        load(f"7 4\n{rows}" + text(np.flatnonzero(line) + base for line in H.T[::-1]))


def test_a_first_row_is_not_lost(load):
    for label in ("H = ", "checks: "):
        with pytest.raises(InputError, match="line 1 may be a title or the first row"):
            load(label + text(H))
    assert load(f"size: 4 8\n{text(H)}") == Code(H) and not load.notes
    lists = ["3 6", "1 2 4", "2 3 5", "1 5 6"]
    assert load("".join(f"c{i}: {bits}\n" for i, bits in enumerate(lists))).m == 4
    assert load("".join(f"{i}: {bits}\n" for i, bits in enumerate(lists))).m == 3


def test_the_flags_reach_every_command_and_run_files(cli, tmp_path):
    (path := tmp_path / "t.txt").write_text(f"{text(Q)}\n{text(np.where(P < 0, 0, 2 * P + 1))}")
    flags = {"matrix": 2, "lift": 7, "empty": 0, "first-shift": 1, "scaled-from": 14}
    words = [word for name, value in flags.items() for word in (f"--{name}", value)]
    assert cli("convert", path, *words, "-o", tmp_path / "a.npz").status == 0
    assert cli("info", path, *words, "--json").json["edges"] == lifted(P).edges
    settings = "".join(f"{name}\xa0= {value}\n" for name, value in flags.items())
    (tmp_path / "run.toml").write_text(f"from = “t.txt”\n{settings}", encoding="utf-8")
    for name, given in (("b", [tmp_path / "run.toml"]), ("c", ["--from", path, *words])):
        archive, start = tmp_path / f"{name}.h5", tmp_path / f"{name}.npz"
        assert cli("run", *given, "--moves", 1, "--threads", 1, "-o", archive).status == 0
        assert cli("export", archive, "--candidate", "start", "-o", start).status == 0
        assert Code.load(start) == Code.load(tmp_path / "a.npz") == lifted(P)


def test_a_run_file_takes_the_switches(cli, tmp_path):
    (tmp_path / "t.txt").write_text(text(np.where(P < 0, -1, P + 7)))
    (tmp_path / "run.toml").write_text('from = "t.txt"\nlift = 7\nmodulo = true\nas-written = true')
    archive = tmp_path / "a.h5"
    assert cli("run", tmp_path / "run.toml", "--moves", 0, "-o", archive).status == 0
    assert Code.load(archive) == lifted(P)


TEXTS = [*SHIFTS.values(), *SEVERAL.values(), *BITS.values(), *(two[0] for two in TWO.values())]
JUNK = [*"[]{}()\"',;&%#=:\n\t|", "", "NaN", "-1", "-7", "255", "2147483647", "1&2", "\\\\", "/*"]
OPTIONS = [
    {},
    {"lift": 7},
    {"lift": 7, "matrix": 2},
    {"lift": 7, "empty": 0},
    {"format": "columns"},
]
OPTIONS += [{"group": 2, "columns": 30}, {"format": "numbered-rows"}, {"format": "5g", "lift": 4}]


def damaged(chance):
    words = re.split(r"(\W)", chance.choice([t for t in TEXTS if isinstance(t, str)]))
    for _ in range(chance.choice([1, 1, 2, 5])):
        words[chance.randrange(len(words))] = chance.choice(JUNK)
    return "".join(words[: chance.choice([None, None, chance.randrange(len(words))])])


def test_fuzz(load):
    """Any damage gives a code or one line of refusal."""
    chance, read = random.Random(0), 0
    for _ in range(300):
        try:
            read += bool(load(damaged(chance), **chance.choice(OPTIONS)))
        except InputError as error:
            assert "\n" not in str(error) and len(str(error)) < 700
    assert 10 < read < 250
