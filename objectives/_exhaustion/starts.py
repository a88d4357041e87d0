"""The two ways in which a search can start, between which its small passes decide."""

from dataclasses import replace

import numpy as np

from objectives._exhaustion import symmetry
from objectives._exhaustion.kernel import Exhauster
from objectives._exhaustion.planning import make_plan, whole_orbits
from objectives._exhaustion.question import Numbers, Plan, Question


class Starts:
    """The usual start is at cycles where the question allows that, and the other at variables.
    Otherwise the usual one searches the question's cover, if it has one, and the other the code."""

    def __init__(self, question: Question, threads: int, symmetric: bool) -> None:
        self._question, self._threads = question, threads
        self._cover = question.cover if symmetric else None
        self._cycles = (self._cover or question).may_start_at_cycles()
        self.differ = self._cycles or bool(self._cover)
        self._groups = {
            each is self._cover: symmetry.lift_group(each.code, each.colours()) if symmetric else []
            for each in (question, self._cover)
            if each
        }
        self._pairs: set[bool] = set()  # these and the groups are by whether it is the cover
        self._exhausters: dict[bool, tuple[Exhauster, Numbers]] = {}
        self._plans: dict[bool, Plan] = {}

    def covers(self, usual: bool) -> bool:
        return bool(self._cover) and (usual or self._cycles)

    def exhauster(self, usual: bool) -> Exhauster:
        if (covering := self.covers(usual)) not in self._exhausters:
            made = Exhauster(self._question, self._threads, covering)
            self._exhausters[covering] = made, made.root_order()
        return self._exhausters[covering][0]

    def plan(self, usual: bool) -> Plan:
        if usual not in self._plans:
            self.exhauster(usual)
            covering, cycles = self.covers(usual), usual and self._cycles
            question = (self._cover if covering else None) or self._question
            order, pairs = self._exhausters[covering][1], covering in self._pairs and not cycles
            plan = make_plan(question, order, self._groups[covering], pairs=pairs)
            cycles = cycles and len(plan.seeds) > 0
            self._plans[usual] = replace(plan, from_cycles=cycles, covering=covering)
        return self._plans[usual]

    def refine(self, usual: bool, group: list[Numbers] | None = None) -> None:
        """Take seeds of several members from now on, and a larger group if one is given."""
        self._pairs.add(covering := self.covers(usual))
        self._groups[covering], self._plans = group or self._groups[covering], {}

    def all_rows(self, usual: bool, rows: Numbers) -> Numbers:
        """From what a pass found. That of a cover has every set, but some several times."""
        n = self._question.code.n
        group = [np.arange(n, dtype=np.int32)] if self.covers(usual) else self._groups[False]
        return whole_orbits(rows, group, n)
