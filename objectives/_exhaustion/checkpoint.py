"""The state of a search between shares, and the file that keeps it across a kill."""

import hashlib
import json
import os
import time
import zipfile
import zlib
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from objectives._errors import InputError
from objectives._exhaustion.forecast import Forecast
from objectives._exhaustion.question import Counts, Findings, Numbers, Pass, Plan, Question
from objectives._output import check_output, new_file

FORMAT = "ldpc-anneal checkpoint 2"
LEAST_SECONDS_BETWEEN_SAVES = 0.5
_HASHED_KINDS = {"codeword": "parity", "all": "connected"}


@dataclass
class Unfinished:
    """A pass of which some shares are in."""

    cut: Pass
    plan: str  # its digest
    done: list[int] = field(default_factory=list)
    findings: Findings | None = None
    seconds: float = 0.0


@dataclass
class State:
    exhausted_to: int
    counts: Counts = field(default_factory=dict)
    rows: Numbers = field(default_factory=lambda: np.empty((0, 1), np.int32))
    forecast: Forecast = field(default_factory=Forecast)
    unfinished: Unfinished | None = None
    usual_start: bool = True  # or the other one of `Starts`, if that was last found the quicker


def plan_digest(plan: Plan) -> str:
    arrays = (plan.seeds, plan.seed_of, plan.by_seed, plan.pair_start, plan.pairs)
    ways = [*["cycles"] * plan.from_cycles, *["cover"] * plan.covering]
    return _digest(*(array.tobytes() for array in arrays), *ways)


def _digest(*parts: object) -> str:
    digest = hashlib.sha256()
    for part in parts:
        data = part if isinstance(part, bytes) else repr(part).encode()
        digest.update(hashlib.sha256(data).digest())
    return digest.hexdigest()


class Checkpoint:
    """A NumPy archive that is replaced whole. It serves one question, up to any size."""

    def __init__(self, path: str | os.PathLike[str], question: Question) -> None:
        self._path = check_output(path, force=True)
        graph, family = question.code._graph, question.family
        kind = _HASHED_KINDS.get(family.kind, family.kind).replace("-", "_")
        self._question = _digest(
            graph.starts.tobytes(),
            graph.checks.tobytes(),
            question.colours().tobytes(),
            (kind, family.least_open, family.most_open, family.by_class),
            (question.min_size, question.list_cap > 0),
        )
        self._asked, self._next_save = question, 0.0

    def load(self) -> State | None:
        if not self._path.exists() or not self._path.stat().st_size:
            return None
        try:
            with self._path.open("rb") as file, np.lib.npyio.NpzFile(file) as archive:
                head, arrays = json.loads(archive["head"].tobytes()), dict(archive)
            version, question = head["format"], head["question"]
            state = _state(head, arrays) if version == FORMAT else None
        except (ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile, zlib.error):
            raise InputError(f"{self._path}: is not a checkpoint, or is damaged") from None
        if state is None:
            raise InputError(
                f"{self._path}: is a checkpoint of another version of ldpc-anneal; finish the"
                " search with that version, or name a new file"
            )
        if question != self._question:
            raise InputError(
                f"{self._path}: is the checkpoint of another search"
                " (the code, the kind of set or the choice to list differs)"
            )
        return state

    def save(self, state: State, *, final: bool = False) -> None:
        """Unless `final`, saves no more often than keeps it to a twentieth of the time."""
        began = time.monotonic()
        if not final and began < self._next_save:
            return
        head: dict[str, object] = {
            "format": FORMAT,
            "question": self._question,
            "asked": self._asked.described(),
            "exhausted_to": state.exhausted_to,
            "counts": [[*key, count] for key, count in state.counts.items()],
            "from_cycles": state.usual_start,
            "forecast": asdict(state.forecast),
        }
        arrays: dict[str, Any] = {"rows": state.rows}
        if (part := state.unfinished) and (found := part.findings):
            head["unfinished"] = [asdict(part.cut), part.plan, part.done, part.seconds]
            head["signature"] = found.signature
            arrays |= {"tally": found.tally, "found": found.rows, "nodes": found.nodes}
        with new_file(self._path, force=True) as scratch, scratch.open("wb") as file:
            np.savez(file, head=np.frombuffer(json.dumps(head).encode(), np.uint8), **arrays)
        now = time.monotonic()
        self._next_save = now + max(LEAST_SECONDS_BETWEEN_SAVES, 20 * (now - began))


def _state(head: Any, arrays: dict[str, Any]) -> State:
    counts = {(size, open_checks): count for size, open_checks, count in head["counts"]}
    state = State(head["exhausted_to"], counts, arrays["rows"], Forecast(**head["forecast"]))
    state.usual_start = head["from_cycles"]
    if "unfinished" in head:
        cut, plan, done, seconds = head["unfinished"]
        found = Findings(arrays["tally"], arrays["found"], arrays["nodes"], head["signature"])
        state.unfinished = Unfinished(Pass(**cut), plan, done, found, seconds)
    return state
