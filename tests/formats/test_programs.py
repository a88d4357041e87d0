"""Matrices as programs hold them: by named numbers, with constants, or among words."""

import io
import json
import random
import re

import numpy as np
import pytest
import scipy.io
from scipy import sparse

from objectives import Code, InputError

P = np.array([[2, -1, 0, 5, 1], [-1, 3, 4, 0, -1], [6, 1, -1, 2, 0]])
LIFTED = Code.from_shifts(P, 7)
BLOCKS = [(int(r), int(c), int(P[r, c])) for r, c in np.argwhere(P >= 0)]
ROWS = [[0, 1, 3, 6], [1, 2, 4], [0, 2, 5, 6], [3, 4, 5]]
H = np.array([[int(bit in row) for bit in range(7)] for row in ROWS])
CSR, CSC, COO = sparse.csr_array(H), sparse.csc_array(H), sparse.coo_array(H)


def each(form, blocks=BLOCKS):
    return "".join(form.format(*block) for block in blocks)


def lines(rows, between=" ", end="\n"):
    return "".join(between.join(map(str, row)) + end for row in rows)


def as_json(indent=None, **named):
    return json.dumps({k: np.asarray(v).tolist() for k, v in named.items()}, indent=indent)


def saved(write, *arguments, **options):
    write(buffer := io.BytesIO(), *arguments, **options)
    return buffer.getvalue()


FLOW = "sm_array:\n" + each("  - {{row: {}, col: {}, shift: {}}}\n")
SD_FEC = "# rate 2/5\nn: 35  # bits\nk: 14\np: 7\nnormalization: row\nscale: 12\n" + FLOW
STORED = sparse.csc_array(np.where(P == 0, 7, np.maximum(P, 0)))
SHIFTS = {
    "sd-fec": SD_FEC,
    "sizes last": FLOW + "p: 7\nk: 14\nn: 35\n",
    "redundant checks": SD_FEC.replace("k: 14", "k: 16"),
    "a key on each line": "p: 7\nblocks:\n" + each("- col: {1}\n  row: {0}\n  shift: {2}\n"),
    "decimal commas": "p: 7\nblocks:\n" + each("- col: {1},0\n  row: {0},0\n  shift: {2},0\n"),
    "json": json.dumps(
        {"Z": 7, "n": 5, "B": [{"row": r, "column": c, "shift": s} for r, c, s in BLOCKS]}, indent=1
    ),
    "c": "int lift = 7;\nblock b[] = {\n" + each("{{.row = {}, .col = {}, .shift = {}}},\n") + "};",
    "three lists": as_json(
        **dict(zip(("rows", "cols", "shifts"), np.array(BLOCKS).T, strict=True)), z=7
    ),
    "compressed": as_json(
        n_rows=3,
        n_columns=5,
        qc_expansion_factor=7,
        colptr=STORED.indptr,
        rowval=STORED.indices,
        nzval=STORED.data,
    ),
}
BITS = {
    "julia": as_json(m=4, n=7, colptr=CSC.indptr + 1, rowval=CSC.indices + 1, nzval=CSC.data),
    "indented": as_json(2, n_rows=4, colptr=CSC.indptr, rowval=CSC.indices),
    "scipy's csr": as_json(shape=H.shape, indptr=CSR.indptr, indices=CSR.indices, data=CSR.data),
    "scipy's csc": as_json(shape=H.shape, indptr=CSC.indptr, indices=CSC.indices),
    "no shape": as_json(indptr=CSC.indptr, indices=CSC.indices),
    "coo": as_json(row=COO.row, col=COO.col),
    "yaml": "rowptr:\n" + each("- {}\n", zip(CSR.indptr)) + f"colind: {CSR.indices.tolist()}",
    "yaml under a title": "My code\nrowptr:\n"
    + each("- {}\n", zip(CSR.indptr))
    + f"colind: {CSR.indices.tolist()}",
    "c, wrapped": "int row_ptr[5] = {0, 4, 7, 11, 14};\nint col_idx[] = {\n"
    + lines(ROWS, ", ", ",\n")
    + "};",
    "python": f"indptr = np.array({CSR.indptr.tolist()})\n"
    + f"indices = np.array({CSR.indices.tolist()})",
    "npz": saved(np.savez, indptr=CSR.indptr, indices=CSR.indices, data=CSR.data, shape=H.shape),
    "mat": saved(scipy.io.savemat, {"colptr": CSC.indptr + 1.0, "rowval": CSC.indices + 1.0}),
}
PADDED = [[*(bit + 1 for bit in row), 0][:4] for row in ROWS]
CONTINUED = lines(PADDED, ", ", ", &\n").removesuffix(", &\n")
LISTS = {
    "data": f"! 4 checks\ninteger Nm(4,4)\nDATA Nm / & ! by row\n{CONTINUED}/\n"
    + "data nrw/4,3,4,3/\nncw=2\n",
    "marks on both sides": f"data Nm/ &\n{CONTINUED}/".replace("&\n", "&\n  & "),
    "constructor": f"integer :: Nm(4,4) = reshape((/ &\n{CONTINUED} /), (/4, 4/))",
    "brackets": f"Nm = [ &\n{CONTINUED}]",
    "continued in c": f"int Nm[] = {{ \\\n{CONTINUED}}};".replace("&", "\\"),
    "words, and the rank": "rows, columns, rank\n4 7 3\nnumber, weight, bits\n"
    + lines([i, len(row), *row] for i, row in enumerate(ROWS)),
    "comments, and the ones": "# n, m, ones\n7 4 14\n# checks\n" + lines(ROWS),
    "words above each size": "length\n7\nchecks\n4\nthe bits of each\n" + lines(ROWS),
    "words above each size, dense": "rows\n4\ncolumns\n7\nmatrix\n" + lines(H),
    "each ends in 0": lines([*(bit + 1 for bit in row), 0] for row in ROWS),
}


@pytest.mark.parametrize("name", SHIFTS)
def test_listed_blocks(load, name):
    assert load(SHIFTS[name]) == LIFTED


@pytest.mark.parametrize("name", BITS)
def test_listed_ones(load, name):
    assert load(BITS[name]) == Code(H)
    assert ("taken as compressed" in load.notes) == (name in ("no shape", "python"))


@pytest.mark.parametrize("name", LISTS)
def test_lists(load, name):
    coloured = "".join(f"\x1b[32m{line}\x1b[0m\n" for line in LISTS[name].splitlines())
    for content in (LISTS[name], LISTS[name].replace(" ", "\xa0"), coloured):
        assert load(content, format="rows" if "ends in" in name else None) == Code(H)


def test_the_word_for_the_layout_settles_a_square_matrix(load):
    square = sparse.csc_array(H[:, :4])
    content = as_json(format="csc", shape=(4, 4), indptr=square.indptr, indices=square.indices)
    assert load(content) == Code(square) and not load.notes


def test_several_shifts_in_a_block(load):
    twice = "p: 3\nb:\n" + each("- {{row: 0, col: {}, shift: {}}}\n", [(0, 0), (0, 1), (1, 2)])
    listed = "p: 3\nb:\n- {row: 0, col: 0, shift: [0, 1]}\n- {row: 0, col: 1, shift: 2}\n"
    assert load(twice) == load(listed) == load("2 1 3\n0&1 2\n")


def test_several_definitions(load):
    second = SD_FEC.replace("n: 35", "n: 40").replace("k: 14", "k: 16").replace("p: 7", "p: 8")
    content = "".join(
        f"{name}:\n" + re.sub("(?m)^(?=.)", "  ", body)
        for name, body in (("short", SD_FEC), ("5g_long", second))
    )
    with pytest.raises(InputError, match=r"several matrices: short \(3 × 5\), 5g_long"):
        load(content)
    assert load(content, matrix="short") == LIFTED
    assert load(content, matrix="5g_long") == Code.from_shifts(P, 8)


def test_a_programs_variables_do_not_hide_its_matrix(load):
    for variables in ("row = [1 2]; col = [3 4 5];", "row = 1; col = 2; shift = 3; rowstart = 1;"):
        assert load(f"A = [{lines(H)}];\n{variables}") == Code(H)


def table_with(word):
    return "{" + lines(P, ", ", "},\n{").replace("-1", word).removesuffix(",\n{")


@pytest.mark.parametrize(
    "definition",
    [
        "#define NO_EDGE 0xffff",
        "# define NO_EDGE (-1) /* none */",
        "static const uint8_t NO_EDGE = 255u;",
        "enum { Z = 7, NO_EDGE = -2 };",
    ],
)
def test_a_constant_for_the_empty_block(load, definition):
    content = f"{definition}\nint B[3][5] = {{{table_with('NO_EDGE')}}};"
    assert load(content, lift=7) == LIFTED and "NO_EDGE" in load.notes


def test_other_constants(load):
    mostly_empty = "x = -1;\nI = 0;\nB = [1 x x I x\nx x 2 x I];"
    assert load(mostly_empty, lift=3).shifts.tolist() == [[1, -1, -1, 0, -1], [-1, -1, 2, -1, 0]]
    assert load(f"int B[3][5] = {{{table_with('0xFF')}}};", lift=7, empty=255) == LIFTED


def test_an_array_by_its_line(load):
    content = f"A = [{lines(H)}];\n\nint B[3][5] =\n{{{table_with('-1')}}};\n"
    for choice in ("@7", "@8", "@10", "B@8"):
        assert load(content, matrix=choice, lift=7) == LIFTED
    assert load(content, matrix="@1") == Code(H)
    assert load(f"one:\n{lines(H)}\ntwo:\n{lines(P)}", matrix="@8", lift=7) == LIFTED
    for choice in ("@6", "@12", "A@8"):
        with pytest.raises(InputError, match="no matrix"):
            load(content, matrix=choice)


def test_falling_lists_with_zeros_are_settled_by_the_length(load):
    falling = lines([*sorted((bit + 1 for bit in row), reverse=True), 0][:4] for row in ROWS)
    with pytest.raises(InputError, match=r"padding.*--columns 7 .*--columns 8"):
        load(falling, format="rows")
    with pytest.raises(InputError, match=r"padding.*`4 7`"):
        load(falling, format="columns")
    assert load(falling, format="rows", columns=7) == Code(H)
    assert load(falling, format="rows", columns=8) == Code(np.c_[[0, 1, 0, 1], H])
    assert load(f"4 7\n{falling}", format="columns") == Code(H.T)
    assert load(lines(row[::-1] for row in ROWS), format="rows") == Code(H)


ADDRESSES = "1 6 11 13 17\n0 4 9 14 19\n2 8 15\n3 7 18\n"


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (ADDRESSES, {"lift": 5}, "DVB address table"),
        (ADDRESSES, {"lift": 360}, "DVB address table"),
        ("1 6 4 3\n0 4 2\n2 5 1 6\n", {"lift": 7}, "line 2: 3 numbers where 4"),
        (SD_FEC[: SD_FEC.index("  - {row: 2")], {}, "3 block rows.*cut short"),
        (SD_FEC.replace("col: 4, shift: 1", "col: 5, shift: 1"), {}, "line 11: .*outside"),
        (SD_FEC.replace(", shift: 5", ""), {}, "line 10: this entry has no shift"),
        (SD_FEC.replace("shift: 5", "shift: x"), {}, "line 10: 'x' is not a number"),
        (SD_FEC.replace("shift: 5", "shift: 5.5"), {}, "line 10: '5.5' is not a whole"),
        (SD_FEC + "  - {row: 0, col: 0, shift: 2}", {}, "line 19: .*twice"),
        (SD_FEC.replace("n: 35", "n: 36"), {}, "7 does not divide n = 36"),
        (SD_FEC, {"lift": 5}, "states the lift 7"),
        (SD_FEC, {"format": "alist"}, "by name"),
        (FLOW, {}, "--lift"),
        (as_json(colptr=[0, 2, 3], rowval=[0, 1]), {}, "count 3 entries, but 2"),
        (as_json(colptr=[0, 2, 1], rowval=[0]), {}, "never fall"),
        (as_json(n=3, colptr=[0, 1, 2], rowval=[0, 1]), {}, "2 columns, not for 3"),
        (as_json(m=1, colptr=[0, 1, 2], rowval=[0, 1]), {}, "entry 1: .*outside"),
        (as_json(colptr=[0, 2], rowval=[1, 1]), {}, "twice"),
        (as_json(colptr=[0, 1, 2], rowval=[0, 1], nzval=[1, 3]), {}, "non-binary"),
        (as_json(colptr=[0, 1, 2]), {}, "no indices"),
        ("x = 3; x = 4;\nB = [1 x 2; 0 1 2];", {"lift": 5}, "'x' is not a number"),
        ("x = 3;\nB = [1, 2*x, 2; 0, 1, 2];", {"lift": 7}, r"'2\*x' is not a number"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) and "\n" not in value else "",
)
def test_refusals(load, content, options, cause):
    with pytest.raises(InputError, match=cause):
        load(content, **options)


def test_any_damage_gives_a_code_or_one_line_of_refusal(load):
    chance, read = random.Random(0), 0
    texts = [t for t in (*SHIFTS.values(), *BITS.values(), *LISTS.values()) if isinstance(t, str)]
    junk = [*'[]{}()",:=&/\n-', "", "0", "-1", "-7", "1e99", "999999999", "x", "1&2", "row", "n"]
    for _ in range(300):
        words = re.split(r"(\W)", chance.choice(texts))
        for _ in range(chance.choice([1, 1, 3])):
            words[chance.randrange(len(words))] = chance.choice(junk)
        try:
            read += bool(load("".join(words), lift=chance.choice([None, None, 7])))
        except InputError as error:
            assert "\n" not in str(error) and len(str(error)) < 700
    assert 10 < read < 250
