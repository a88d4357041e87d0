"""The definitions, applied to every subset of a small code's variables."""

import numpy as np
from hypothesis import strategies as st

C1 = [[1, 1, 1, 0, 0, 0], [0, 1, 0, 1, 0, 1], [0, 0, 1, 1, 1, 0], [1, 0, 0, 0, 1, 1]]


def subsets(n):
    """Every non-empty subset, as the rows of a 0/1 matrix."""
    return np.arange(1, 2**n)[:, None] >> np.arange(n) & 1


def k_out_sets(code, k=0, bits=()):
    """All k-out sets that hold `bits`, each once by its transmitted bits, smallest first."""
    members = subsets(code.n)
    keep = (members @ code.H.toarray().T == 1).sum(axis=1) == k
    keep &= members[:, list(bits)].all(axis=1) & ~members[:, list(code.shortened)].any(axis=1)
    members[:, list(code.punctured)] = 0
    found = {tuple(np.flatnonzero(row).tolist()) for row in members[keep]}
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
