"""Several codes under one decoder: what is proved, simulated and estimated of each."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from anneal._curve import Gain, as_for, gain_of, simulated_above, waterfall_point
from objectives import Code, Distance, ErrorFloor, Simulation, error_floor, stopping_distance
from objectives.internal import Clock, limits, load_libraries, pass_on_interrupt

FLOOR_SHARE, CURVE_SHARE = 0.7, 0.5  # each of the time that is left


@dataclass(frozen=True)
class Judged:
    name: str
    code: Code
    stopping: Distance
    codewords: Distance
    simulation: Simulation
    floor: ErrorFloor

    @property
    def waterfall(self) -> float | None:
        return waterfall_point(self.simulation)

    def gain_over(self, other: "Judged") -> Gain | None:
        gain = gain_of(self.floor, self.code, other.floor, other.code)
        return (0.0, 0.0, 0.0) if gain and self is other else gain


def judged(
    name: str,
    code: Code,
    seconds: float | None,
    progress: Callable[[str, float], None],
    **settings: Any,
) -> Judged:
    """`settings` are those of `error_floor`. Ctrl-C is passed on."""
    load_libraries()  # which would take the first code's time
    counted, seconds = settings["samples"] and not seconds, seconds or limits.FLOOR_SECONDS
    limit, threads = None if counted else FLOOR_SHARE * seconds, settings["threads"]
    floor = error_floor(code, time_limit=limit, progress=progress, **settings)
    pass_on_interrupt(floor.stopped)
    clock = Clock((1 - FLOOR_SHARE) * seconds)
    progress("simulating the waterfall", floor.seconds)
    limit = clock.limit(CURVE_SHARE) or seconds
    simulation = simulated_above(code, time_limit=limit, threads=threads, **as_for(floor))
    pass_on_interrupt(simulation.points[-1].ended_by)
    progress("searching for the distances", floor.seconds + clock.elapsed)
    stopping = stopping_distance(
        code, count_only=True, time_limit=clock.limit(0.5), threads=threads
    )
    pass_on_interrupt(stopping.stopped)
    codewords = stopping_distance(
        code, kind="codeword", count_only=True, time_limit=clock.limit(), threads=threads
    )
    pass_on_interrupt(codewords.stopped)
    return Judged(name, code, stopping, codewords, simulation, floor)
