"""The depth-first engine of csrc/include/exhaust.h."""

from dataclasses import replace
from typing import Any

import numpy as np

from objectives._exhaustion.question import Findings, Numbers, Pass, Plan, Question
from objectives._lifted import LiftedForm
from objectives._limits import MAX_SET_SIZE
from objectives._native._kernel import ffi, lib
from objectives._native.calls import (
    Stop,
    checked,
    copied,
    family_fields,
    new_graph,
    owned,
    pointer,
    use_vector_path,
)

HEAVY_DEGREE: int = lib.LA_HEAVY_DEGREE
MOST_EDGES_FOR_GIRTH = 300_000


class Exhauster:
    """Answers questions on one code. Only `nodes` may be called while `search` runs.

    It takes only plans that are `covering`, or only others. Where the code lacks an edge of its
    cover, the sets that hold that edge's bit come from a search of the code itself.
    """

    def __init__(self, question: Question, threads: int, covering: bool = False) -> None:
        self._form = question.form if covering else LiftedForm(question.code._graph)
        graph = self._form.graph
        walked = (question.cover if covering else None) or question
        self._graph, self._roles = new_graph(graph), walked.code._graph.roles
        self._punctured = len(walked.code.punctured)
        self._max_degree = int(graph.degrees.max())
        self._last_plan: tuple[Plan, Any] | None = None
        known = question.family.connected and len(graph.checks) <= MOST_EDGES_FOR_GIRTH
        self._girth = (walked.code.girth() or 0) // 2 if known else 0
        roles = pointer(graph.roles), pointer(self._roles) if covering else ffi.NULL
        handle = lib.la_exhauster_new(self._graph, *roles, graph.lift, threads, use_vector_path())
        self._handle = owned(handle, lib.la_exhauster_free)
        self._rest: tuple[Exhauster, Plan] | None = None
        if self._form.missing:
            self._rest = Exhauster(question, threads), Plan.through(self._form.missing[1], graph.n)

    def root_order(self) -> Numbers:
        order = np.empty(len(self._roles), np.int32)
        count = lib.la_root_order(self._graph, pointer(self._roles), 1, pointer(order))
        checked(lib.LA_NO_MEMORY if count < 0 else lib.LA_DONE)
        return order[:count]

    def nodes(self) -> int:
        return int(lib.la_exhauster_nodes(self._handle))

    def search(
        self,
        question: Question,
        plan: Plan,
        cut: Pass,
        share: int,
        threads: int,
        stop: Stop,
        node_limit: int = 0,
    ) -> Findings | None:
        """Search one share. None means that it was stopped, or met a cap or the limit."""
        reachable = (cut.size + self._punctured) * self._max_degree
        kind, least_open, most_open = family_fields(question.family)
        most_open = max(least_open, min(most_open, reachable))
        if not self._last_plan or self._last_plan[0] is not plan:
            self._last_plan = plan, _plan_fields(plan)
        depth = plan.most_images(cut.size) + 1
        tally = np.zeros((cut.size + 1, most_open - least_open + 1, depth), np.uint64)
        nodes = np.zeros(MAX_SET_SIZE + 1, np.uint64)
        required = ffi.new("int32_t[]", question.bits)
        job = ffi.new(
            "la_job *",
            {
                "family": (kind, least_open, most_open),
                "min_size": question.min_size,
                "max_size": cut.size,
                "required": required,
                "required_count": len(required),
                "plan": self._last_plan[1],
                "from_cycles": plan.from_cycles,
                "girth": self._girth,
                "node_limit": node_limit,
                "threads": threads,
                "split": cut.split,
                "share": share,
                "shares": cut.shares,
                "tally": pointer(tally),
                "tally_depth": depth,
                "list_cap": question.list_cap,
                "nodes": pointer(nodes),
            },
        )
        if checked(lib.la_exhaust(self._handle, job, stop.handle)) != lib.LA_DONE:
            return None
        rows = [self._rows(thread, cut.size + 1) for thread in range(threads)]
        listed = np.concatenate(rows) if threads > 1 else rows[0]
        found = Findings(tally, listed, nodes, job.signature)
        if not self._rest:
            return found
        exhauster, through = self._rest
        more = exhauster.search(question, through, cut, share, threads, stop, node_limit)
        if more is None:
            return None
        found = found.renumbered(self._form.bits).joined(more)
        return replace(found, signature=job.signature ^ more.signature)

    def _rows(self, thread: int, width: int) -> Numbers:
        count = ffi.new("int64_t *")
        address = lib.la_exhauster_rows(self._handle, thread, count)
        return copied(address, count[0], np.int32).reshape(-1, width)


def _plan_fields(plan: Plan) -> dict[str, Any]:
    return {
        "seeds": ffi.from_buffer("la_seed[]", plan.seeds),
        "seed_count": len(plan.seeds),
        "seed_of": pointer(plan.seed_of),
        "by_seed": pointer(plan.by_seed),
        "pair_start": pointer(plan.pair_start) if len(plan.pairs) else ffi.NULL,
        "pairs": ffi.from_buffer("la_pair[]", plan.pairs),
    }
