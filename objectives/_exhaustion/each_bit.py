"""Each bit's own distance: one bit of each orbit is searched, all of them size by size."""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from objectives._code import Code
from objectives._exhaustion.deepening import NODES_FOR_THREADS
from objectives._exhaustion.forecast import Forecast
from objectives._exhaustion.planning import make_plan
from objectives._exhaustion.queries import checked_size, k_out_question
from objectives._exhaustion.question import SHORTENED, Plan, Question
from objectives._exhaustion.results import BitDistances, SearchProgress, Stopped
from objectives._exhaustion.symmetry import generators, load_libraries, orbit_labels
from objectives._limits import MAX_SET_SIZE, deadline_after, thread_count
from objectives._native.calls import Stop, supervised
from objectives._native.exhaust import Exhauster


def bit_distances(
    code: Code,
    *,
    k: int = 0,
    min_size: int = 0,
    max_size: int = MAX_SET_SIZE,
    time_limit: float | None = None,
    threads: int | None = None,
    symmetry: bool = True,
    progress: Callable[[SearchProgress], None] | None = None,
) -> BitDistances:
    """For every bit, the least size of a stopping set (or k-out set) that holds it, and how many.

    The arguments are those of `trapping_sets`.

    >>> found = bit_distances(Code.load("golay"))
    >>> found.distances[20:], found.multiplicities[20]
    ((4, 4, 5), 1)
    """
    question = k_out_question(code, k, (), min_size, 0)
    max_size, deadline = checked_size(max_size, min_size), deadline_after(time_limit)
    began = time.monotonic() + (load_libraries() if symmetry else 0)
    labels = orbit_labels(generators(code, question.colours()) if symmetry else [], code.n)
    firsts = np.unique(labels, return_index=True)[1]
    sweep = _Sweep(question, firsts[question.roles()[firsts] != SHORTENED].tolist(), threads)
    poll = (lambda: progress(sweep.progress())) if progress else None
    finished, cut = supervised(lambda stop: sweep.run(max_size, stop), deadline, poll)

    found = [sweep.found.get(bit, (None, 0)) for bit in firsts[labels].tolist()]
    distances, multiplicities = zip(*found, strict=True)
    stopped: Stopped = None if finished else cut or "cap"
    reached = max_size if finished and sweep.pending else sweep.exhausted_to
    return BitDistances(distances, multiplicities, reached, time.monotonic() - began, stopped)


class _Sweep:
    def __init__(self, question: Question, bits: list[int], threads: int | None) -> None:
        self._question, self._threads = question, thread_count(threads)
        self._exhauster = Exhauster(question, self._threads)
        self._order = self._exhauster.root_order()
        self.pending = {bit: Forecast() for bit in bits}
        self.found: dict[int, tuple[int | None, int]] = {}
        self.exhausted_to = -1 if question.code.punctured else 0
        self._fraction, self._size_began = 0.0, time.monotonic()

    def run(self, max_size: int, stop: Stop) -> bool:
        while self.pending and self.exhausted_to < min(max_size, self._question.code.n):
            bits = list(self.pending)
            self._size_began = time.monotonic()
            for done, bit in enumerate(bits):
                self._fraction = done / len(bits)
                if stop.requested() or not self._search(bit, self.exhausted_to + 1, stop):
                    return False
            self.exhausted_to += 1
        return True

    def _search(self, bit: int, size: int, stop: Stop) -> bool:
        forecast, question = self.pending[bit], replace(self._question, bits=(bit,))
        threads = self._threads if forecast.nodes(size) >= NODES_FOR_THREADS else 1
        cut = forecast.cut(size, threads, 1)
        large = forecast.nodes(size) >= question.code.n
        plan = make_plan(question, self._order, []) if large else Plan()
        findings = self._exhauster.search(question, plan, cut, 0, threads, stop)
        if findings is None:
            return False
        if count := int(findings.tally.sum()):
            self.found[bit] = size, count
            del self.pending[bit]
        forecast.learn(size, findings.nodes.tolist(), 0.0, same_plan=True)
        return True

    def progress(self) -> SearchProgress:
        fraction = self._fraction
        left = (time.monotonic() - self._size_began) * (1 - fraction) / max(fraction, 0.01)
        return SearchProgress(self.exhausted_to, self.exhausted_to + 1, fraction, left)
