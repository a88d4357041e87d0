"""A run's settings, parsed once. A problem never changes, and can be sent to a worker."""

from __future__ import annotations

from dataclasses import dataclass, replace

from anneal._problem.constraints import Constraints
from anneal._problem.design import Design
from anneal._problem.feasibility import check_constraints, check_objective, check_target
from anneal._problem.protograph import copies_of, warn_of_parallel_edges
from anneal._problem.starts import first_graph, lacks_an_edge
from anneal._settings.objective import link_in, objective_of
from anneal._settings.parts import FloorSettings, Source, Tuning
from anneal._settings.settings import Settings
from objectives import Code, InputError, Link, Objective
from objectives.internal import Graph, code_of, opened_staircase


@dataclass(frozen=True)
class Scenario:
    """How the code is used: over which link, and at which error rate."""

    link: Link
    floor: FloorSettings

    @property
    def target(self) -> dict[str, float]:
        """The error rate to reach, as `error_floor` takes it. Empty if only a point is given."""
        rates = {"fer": self.floor.fer, "ber": self.floor.ber}
        return {name: rate for name, rate in rates.items() if rate}


@dataclass(frozen=True, eq=False)
class Problem:
    start: Graph
    constraints: Constraints
    objective: Objective
    scenario: Scenario | None
    """Only a run for a decoder's floor has one."""
    tuning: Tuning
    target: tuple[int, ...] | None
    """The distance at which to stop, and perhaps the most sets of that size."""
    lacks_an_edge: bool
    """Whether the code is the lifted graph without the edge that closes its staircase."""

    @classmethod
    def of(cls, settings: Settings) -> Problem:
        """From settings that have their defaults. Refuses all that can be refused before a run."""
        source, tuning = settings._part(Source), settings._part(Tuning)
        start, scenario = first_graph(source, tuning), None
        for name in ("keep_base", "augment", "product"):
            if getattr(settings, name) and start.lift == 1:
                raise InputError(f"{name} needs a lift above 1")
        if settings.channel:
            scenario = Scenario(link_in(settings), settings._part(FloorSettings))
        warn_of_parallel_edges(source, start.lift)

        counts_information = settings.count == "information"
        constraints = Constraints.of(
            settings,
            start,
            source.code,
            needs_information=counts_information or bool(source.rate),
            copies=copies_of(source, start.lift),
        )
        if counts_information and start.information is None:
            start = _with_information(start, constraints)
        if is_open := lacks_an_edge(source):  # its frozen staircase alone gives it full rank
            if not constraints.frozen_bits(start.lift)[start.n - start.m :].all():
                raise InputError(f"this code has the lift {start.lift} only with --frozen parity")
            constraints = replace(constraints, rank=None, parity=None)

        objective = objective_of(settings, scenario.link if scenario else None)
        check_objective(objective, start)
        check_constraints(constraints, start, is_given=source.code is not None)
        if settings.target:
            check_target(settings.target[0], constraints, start, is_given=source.code is not None)
        return cls(start, constraints, objective, scenario, tuning, settings.target, is_open)

    def graph(self, design: Design) -> Graph:
        """The graph that is annealed."""
        return design.graph(self.start)

    def code(self, design: Design) -> Code:
        """The code that a user gets."""
        graph = self.graph(design)
        return code_of(opened_staircase(graph) if self.lacks_an_edge else graph)


def _with_information(start: Graph, constraints: Constraints) -> Graph:
    """Stating the information bits keeps them the same for a candidate that still lacks rank."""
    parity = constraints.parity
    assert parity is not None
    first = int(parity.argmax())
    return replace(start, information=first) if parity[first:].all() else start
