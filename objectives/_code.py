"""A binary parity-check matrix, with its lift and its punctured and shortened bits."""

from __future__ import annotations

import hashlib
import os
import warnings
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from objectives._arguments import bit_tuple, whole_number
from objectives._encoder import SystematicEncoder
from objectives._errors import InputError, InputWarning
from objectives._formats import reading, writing
from objectives._formats.building import Request
from objectives._formats.shifts import from_shift_table, shift_table
from objectives._graph import SHORTENED, Graph, is_lifted
from objectives._input import blaming
from objectives._lifted import lifted_form
from objectives._limits import MAX_FILE_BYTES, MAX_NODES
from objectives._named.catalogue import NAMES, is_name, named
from objectives._named.nr import resembled_lift
from objectives._named.standards import encoded_subcode
from objectives._native.matrix import girth, rank


class Code:
    """An immutable m × n parity-check matrix H: rows are checks, columns are variables (bits).

    `lift` states that H is made of `lift` × `lift` circulant blocks, and is checked. A punctured
    bit is always erased; a shortened bit is always known.

    >>> Code([[1, 1, 0], [0, 1, 1]])
    Code(n=3, m=2, edges=4)
    """

    def __init__(
        self,
        H: ArrayLike | sparse.sparray[Any, Any] | sparse.spmatrix[Any],
        *,
        lift: int = 1,
        punctured: Iterable[int] = (),
        shortened: Iterable[int] = (),
    ) -> None:
        graph = H if isinstance(H, Graph) else Graph.of(H)
        self._graph = graph = replace(
            graph,
            lift=whole_number(lift, "the lift", 1),
            punctured=bit_tuple(punctured, graph.n, "punctured bit"),
            shortened=bit_tuple(shortened, graph.n, "shortened bit"),
        ).with_settled_transmission()
        if both := set(graph.punctured) & set(graph.shortened):
            raise InputError(f"bit {min(both)} is both punctured and shortened")
        if self.n % self.lift or self.m % self.lift:
            raise InputError(f"the lift {lift} does not divide n = {self.n} and m = {self.m}")
        if not is_lifted(graph.matrix, self.lift):
            raise InputError(f"the matrix is not made of {lift} × {lift} circulant blocks")

    @classmethod
    def load(
        cls,
        source: str | os.PathLike[str],
        *,
        format: str | None = None,
        matrix: str | int | None = None,
        lift: int | None = None,
        punctured: Iterable[int] | None = None,
        shortened: Iterable[int] | None = None,
        empty: int | None = None,
        first_shift: int | None = None,
        scaled_from: int | None = None,
        columns: int | None = None,
        group: int | None = None,
        modulo: bool | None = None,
        as_written: bool | None = None,
    ) -> Code:
        """Read a matrix file or an archive's best code, or make a built-in code (docs/codes.md).

        The format is recognised by content (docs/formats.md); `format` settles what that leaves
        open, and `matrix` picks one of several, by name or by number from 1. `lift` expands a table
        of shifts, and is checked on a plain matrix. `punctured` and `shortened` replace what the
        file states. What cannot be known raises InputError; what is assumed gives an InputWarning.

        In a table of shifts, `empty` is the number that marks an empty block, `first_shift` (0 or
        1) stands for the identity, and `scaled_from` is the lift that the shifts are scaled from;
        `modulo` reduces them instead. `as_written` insists on a matrix that looks transposed, like
        a generator or unfinished.
        A DVB address table needs n as `columns`, and has a line for each `group` of bits (360).

        >>> Code.load("tanner155")
        Code(n=155, m=93, edges=465, lift=31)
        """
        if not isinstance(source, str | os.PathLike):
            raise InputError(f"Code.load takes a file or a name, not {type(source).__name__}")
        with blaming(source):
            request = Request(
                format,
                None if matrix is None else str(matrix),
                lift := _optional(lift, "the lift", 1, MAX_NODES),
                reading.extension(source),
                _optional(empty, "the empty block's mark", -(2**31), 2**31),
                _optional(first_shift, "the first shift", 0, 1),
                _optional(scaled_from, "the lift to scale from", 1, MAX_NODES),
                _optional(columns, "the number of columns", 1, MAX_NODES),
                _optional(group, "the group", 1, MAX_NODES),
                bool(modulo),
                bool(as_written),
            )
            built_in = not os.path.isfile(source)  # noqa: PTH113
            name = os.fspath(source) if built_in else Path(source).name
            parsed = replace(_parse(source, request), name=name)
            code = cls(
                cast(Any, parsed),
                lift=lift or parsed.lift,
                punctured=parsed.punctured if punctured is None else punctured,
                shortened=parsed.shortened if shortened is None else shortened,
            )
        if punctured is None and not code.punctured and (block := resembled_lift(parsed)):
            request.notes.append(
                "this is a 5G code, whose first two blocks are normally punctured;"
                f" --punctured 0-{2 * block - 1} says so, and --punctured none that all are sent"
            )
        for note in request.notes:
            warnings.warn(f"{source}: {note}", InputWarning, stacklevel=2)
        return code

    @classmethod
    def from_shifts(
        cls,
        shifts: ArrayLike,
        lift: int,
        *,
        punctured: Iterable[int] = (),
        shortened: Iterable[int] = (),
    ) -> Code:
        """The lifted code of a table of shifts, which is laid out as `Code.shifts` gives it.

        >>> Code.from_shifts([[0, 1, -1], [2, -1, 0]], lift=3)
        Code(n=9, m=6, edges=12, lift=3)
        """
        graph = from_shift_table(shifts, whole_number(lift, "the lift", 1, MAX_NODES))
        return cls(cast(Any, graph), lift=lift, punctured=punctured, shortened=shortened)

    def save(
        self, path: str | os.PathLike[str], *, force: bool = False, matrix_only: bool = False
    ) -> None:
        """Write .alist, .qc, .dvb, .mtx, .npz, .mat, .csv or .yml; then .gz gzips it.

        Only `force` replaces a file. A format that cannot hold the punctured bits, the shortened
        bits or the order of transmission is refused, unless `matrix_only` leaves all three out.
        """
        for note in writing.write(self._graph, path, force, matrix_only):
            warnings.warn(f"{path}: {note}", InputWarning, stacklevel=2)

    def rank(self) -> int:
        """The rank of H over GF(2).

        >>> Code.load("tanner155").rank()
        91
        """
        return self._rank

    def generator(self) -> tuple[NDArray[np.uint8], tuple[int, ...]]:
        """A systematic generator matrix G, dense and k × n, and its k information positions.

        G is the identity at those positions, which are the earliest that can be. It keeps the
        punctured bits, and is zero at the shortened ones. G may have 2^29 entries. The G of
        `ccsds-c2` is the standard's, which spans a subcode.

        >>> Code([[1, 1, 0], [0, 1, 1]]).generator()
        (array([[1, 1, 1]], dtype=uint8), (0,))
        """
        k = max(self.n - self.m - len(self.shortened), 0)
        if (
            k * self.n > MAX_FILE_BYTES
            or (k := len(self._encoder.information)) * self.n > MAX_FILE_BYTES
        ):
            raise InputError(
                f"the generator needs a dense matrix of {k:,} × {self.n:,}, which is past the limit"
                f" of {MAX_FILE_BYTES:,} entries; Code.encode needs none"
            )
        G = self._encoder.encode(np.eye(k, dtype=np.uint8))
        return G, self.information_bits()

    def information_bits(self) -> tuple[int, ...]:
        """The information positions of `generator` and `encode`. It builds no generator matrix.

        >>> Code([[1, 1, 0], [0, 1, 1]]).information_bits()
        (0,)
        """
        return tuple(self._encoder.information.tolist())

    def encode(self, bits: ArrayLike) -> NDArray[np.uint8]:
        """The codeword of k information bits, or one for each row of frames × k.

        The bits stand at the information positions of `generator`, which are the first k that are
        not shortened wherever that is possible. A codeword has all n bits, punctured ones too.

        >>> Code([[1, 1, 0], [0, 1, 1]]).encode([[0], [1]]).tolist()
        [[0, 0, 0], [1, 1, 1]]
        """
        k = len(self._encoder.information)
        try:
            given = np.asarray(bits)
        except ValueError:
            raise InputError("the frames differ in length") from None
        if given.ndim not in (1, 2) or given.shape[-1] != k:
            raise InputError(
                f"the bits must have the shape ({k},) or (frames, {k}), not {given.shape}"
            )
        if given.dtype.kind not in "biuf" or ((given != 0) & (given != 1)).any():
            raise InputError("each information bit must be 0 or 1")
        words = self._encoder.encode(np.atleast_2d(given).astype(np.uint8, copy=False))
        return words if given.ndim == 2 else words[0]

    def girth(self) -> int | None:
        """The length of a shortest cycle in the Tanner graph of H, or None if it has no cycle.

        >>> Code.load("tanner155").girth()
        8
        """
        return girth(self._graph.matrix, self.lift)

    def dvb_group(self) -> int | None:
        """If one more edge would make the code quasi-cyclic, as it would DVB's, the lift of that.

        Then an address table describes the code, with a line for each group of so many bits.

        >>> Code.load("dvbs2:16200,1/2").dvb_group()
        360
        """
        form = lifted_form(self._graph)
        return form.graph.lift if form.missing else None

    def rate(self) -> float:
        """Information bits per transmitted bit; 0.0 if no bit is transmitted.

        Redundant checks cost nothing. Shortened bits are zero and are not sent. Codewords that
        differ only in punctured bits count as one. A repeated bit counts each time that it is sent.

        >>> Code([[1, 1, 0], [0, 1, 1]], punctured=[0]).rate()
        0.5
        """
        H, free = self._graph.matrix, np.flatnonzero(self._graph.roles != SHORTENED)
        dimension = len(free) - (rank(H[:, free]) if self.shortened else self._rank)
        unseen = len(self.punctured) - rank(H[:, list(self.punctured)])
        return (dimension - unseen) / max(len(self._graph.sent), 1)

    @cached_property
    def _encoder(self) -> SystematicEncoder:
        return SystematicEncoder(encoded_subcode(self._graph))

    @cached_property
    def _rank(self) -> int:
        return rank(self._graph.matrix)

    @property
    def n(self) -> int:
        return self._graph.n

    @property
    def m(self) -> int:
        return self._graph.m

    @property
    def edges(self) -> int:
        return len(self._graph.checks)

    @property
    def lift(self) -> int:
        return self._graph.lift

    @property
    def punctured(self) -> tuple[int, ...]:
        return self._graph.punctured

    @property
    def shortened(self) -> tuple[int, ...]:
        return self._graph.shortened

    @property
    def H(self) -> sparse.csr_array[np.uint8]:
        """A copy of the matrix."""
        return self._graph.matrix.tocsr()

    @property
    def shifts(self) -> NDArray[np.int64]:
        """A new table of shifts, block rows × block columns, with −1 for an empty block.

        Row i of a block has its one in column (i + shift) mod lift. At lift 1 each one of H is the
        shift 0. Only if some block is a sum of circulants is there a third axis, along which each
        block has its shifts in rising order and then −1s.

        >>> Code.load("tanner155").shifts.shape, Code.load("ccsds-tc:128").shifts.shape
        ((3, 5), (4, 8, 2))
        """
        return shift_table(self._graph)

    def _identity(self) -> tuple[object, ...]:
        starts, checks, order = self._graph.starts, self._graph.checks, self._graph.transmission
        matrix = self.m, starts.tobytes(), checks.tobytes()
        facts = *matrix, self.lift, self.punctured, self.shortened
        # Archives hold fingerprints of these, so a code with no order of its own adds nothing.
        return facts if order is None else (*facts, order)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Code) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __repr__(self) -> str:
        facts = [f"n={self.n}", f"m={self.m}", f"edges={self.edges}"]
        if self.lift > 1:
            facts.append(f"lift={self.lift}")
        for name, bits in (("punctured", self.punctured), ("shortened", self.shortened)):
            if bits:
                facts.append(f"{len(bits)} {name}")
        if self._graph.transmission is not None:
            facts.append(f"{len(self._graph.transmission)} sent")
        return f"Code({', '.join(facts)})"


def checked_code(code: object) -> Code:
    if not isinstance(code, Code):
        raise InputError(
            f"the code must be a Code, not {type(code).__name__}; use Code(H) or Code.load"
        )
    return code


def graph_of(code: Code) -> Graph:
    return code._graph


def code_of(graph: Graph) -> Code:
    known = replace(
        Graph.of(graph.matrix),
        information=graph.information,
        name=graph.name,
        transmission=graph.transmission,
    )
    roles: dict[str, Any] = {"punctured": graph.punctured, "shortened": graph.shortened}
    return Code(cast(Any, known), lift=graph.lift, **roles)


def fingerprint(code: Code) -> str:
    """Tells a code from any other in a stored result."""
    return f"{code!r} sha256:{hashlib.sha256(repr(code._identity()).encode()).hexdigest()[:16]}"


def _optional(value: int | None, name: str, least: int, most: int) -> int | None:
    return None if value is None else whole_number(value, name, least, most)


def _parse(source: str | os.PathLike[str], request: Request) -> Graph:
    """A file comes before a built-in code of the same name."""
    if not os.path.isfile(source) and is_name(os.fspath(source)):  # noqa: PTH113
        plain = Request(lift=request.lift, extension=request.extension)
        if replace(request, as_written=False) != plain:
            raise InputError(
                "a built-in code takes neither a format nor a matrix's name, nor other flags on"
                " how to read a file"
            )
        return named(os.fspath(source), request.notes)
    if not os.path.exists(source):  # noqa: PTH110  # Path.exists raises on a name that is too long
        raise InputError(f"no such file, and no built-in code ({NAMES}; see `anneal codes`)")
    return reading.read(source, request)
