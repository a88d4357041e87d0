"""The definitions, applied to every subset of a small code's variables."""

from functools import cache
from itertools import compress

import numpy as np
from hypothesis import strategies as st

from objectives import Code

C1 = [[1, 1, 1, 0, 0, 0], [0, 1, 0, 1, 0, 1], [0, 0, 1, 1, 1, 0], [1, 0, 0, 0, 1, 1]]


@cache
def _subsets(n):
    return np.arange(1, 2**n)[:, None] >> np.arange(n) & 1


def subsets(n):
    """Every non-empty subset, as the rows of a 0/1 matrix."""
    return _subsets(n).copy()


def k_out_sets(code, k=0, bits=(), max_size=64):
    """All k-out sets that hold `bits`, each once by its transmitted bits, smallest first."""
    members = subsets(code.n)
    keep = (members.astype(np.float32) @ code.H.toarray().T == 1).sum(axis=1) == k
    keep &= members[:, list(bits)].all(axis=1) & ~members[:, list(code.shortened)].any(axis=1)
    members[:, list(code.punctured)] = 0
    keep &= members.sum(axis=1) <= max_size
    found = {tuple(compress(range(code.n), row)) for row in members[keep].tolist()}
    return sorted(found, key=lambda members: (len(members), members))


@st.composite
def matrices(draw, max_n=12, max_m=10):
    """Sparse to dense, with empty rows and columns and repeated columns among them."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    n, m = int(random.integers(1, max_n + 1)), int(random.integers(1, max_m + 1))
    if draw(st.booleans()):
        H = random.random((m, n)) < random.choice([0.15, 0.3, 0.5, 0.9])
    else:
        H = random.random((m, n)).argsort(axis=0) < random.choice([2, 3, 3, 4], n)
    if draw(st.integers(0, 3)) == 0:
        H[:, random.integers(n)] = H[:, random.integers(n)]
    return H.astype(np.uint8)


def is_connected(H, members):
    shares_a_check = H[:, members].T @ H[:, members] + np.eye(len(members)) > 0
    return bool(np.linalg.matrix_power(shares_a_check, len(members)).all())


def classes(code, max_size, max_odd, kind):
    """The (a, b) trapping sets of one kind, by class."""
    H = code.H.toarray().astype(int)
    members = subsets(code.n)
    degrees = members @ H.T
    odd = degrees % 2
    keep = odd.sum(axis=1) <= (0 if kind == "codeword" else max_odd)
    keep &= ~members[:, list(code.shortened)].any(axis=1)
    settled = (1 - odd) @ H > odd @ H
    if kind in ("elementary", "leafless"):
        keep &= (degrees <= 2).all(axis=1)
    if kind == "leafless":
        keep &= (((degrees == 2) @ H >= 2) | (members == 0)).all(axis=1)
    if kind == "absorbing":
        keep &= (settled | (members == 0)).all(axis=1)
    if kind == "fully-absorbing":
        keep &= np.delete(settled, code.shortened, axis=1).all(axis=1)
    found = {}
    for row, b in zip(members[keep], odd[keep].sum(axis=1).tolist(), strict=True):
        whole = np.flatnonzero(row).tolist()
        sent = tuple(bit for bit in whole if bit not in code.punctured)
        if len(sent) <= max_size and (kind == "codeword" or is_connected(H, whole)):
            found.setdefault((len(sent), b), set()).add(sent)
    return {key: tuple(sorted(found[key])) for key in sorted(found)}


@st.composite
def lifted_matrices(draw, max_n=14):
    """(H, lift). A block is a sum of up to two shifts."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    lift = int(random.integers(2, max_n // 2 + 1))
    columns, rows = int(random.integers(1, max_n // lift + 1)), int(random.integers(1, 4))

    def block():
        first = random.permutation(lift) < random.choice([0, 1, 1, 1, 2])
        return np.array([np.roll(first, row) for row in range(lift)], np.uint8)

    return np.block([[block() for _ in range(columns)] for _ in range(rows)]), lift


@st.composite
def codes(draw, symmetric=False):
    """A third have punctured bits and a third shortened ones, in whole blocks or not."""
    H, lift = draw(lifted_matrices()) if symmetric else (draw(matrices()), 1)
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    span = random.choice([lift, lift, 1])
    punctured, shortened = random.choice([0, 0, 0.25], 2)
    lots = random.random(H.shape[1] // span).repeat(span)
    return Code(
        H,
        punctured=np.flatnonzero(lots < punctured),
        shortened=np.flatnonzero(lots > 1 - shortened),
    )
