"""`error_floor`: checks its arguments, runs the estimator and collects what it found."""

import math
import os
from collections.abc import Callable, Iterable
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from objectives._arguments import check_hooks, one_of, real_number, thread_count, whole_number
from objectives._channels.base import Channel
from objectives._channels.table import CHANNELS, channel_of
from objectives._clock import Clock
from objectives._code import Code, checked_code, graph_of
from objectives._errors import InputError
from objectives._exhaustion.symmetry import load_libraries
from objectives._failure.planner import usual_sets
from objectives._floor.budget import Budget, Workers
from objectives._floor.curve import required
from objectives._floor.estimate import PointSamples
from objectives._floor.results import ErrorFloor
from objectives._floor.stages import Estimator
from objectives._floor.suspects import as_tables
from objectives._native.calls import Stop, abandoning, supervised
from objectives._seeds import checked_seed
from objectives._simulation.decoder import AnyDecoder
from objectives._simulation.kernel import random_draws
from objectives._simulation.link import Link, link_of
from objectives._simulation.transmission import Transmission
from objectives._simulation.vectors import MOST_FRAMES, FailingFrames

FLOOR_SECONDS = 60.0
RATES = (1e-25, 0.1)


def error_floor(
    code: Code,
    channel: Link | Channel | str,
    at: float | Iterable[float] | None = None,
    *,
    fer: float | None = None,
    decoder: AnyDecoder | str | None = None,
    count: str | None = None,
    outer: int | None = None,
    modulation: str | None = None,
    demapper: str | None = None,
    interleaver: str | None = None,
    reads: Iterable[float] | None = None,
    time_limit: float | None = None,
    samples: int | None = None,
    suspects: Iterable[Iterable[int]] = (),
    failures: str | os.PathLike[str] | None = None,
    force: bool = False,
    seed: int | None = None,
    confidence: float = 0.95,
    threads: int | None = None,
    progress: Callable[[str, float], None] | None = None,
    executor: Executor | None = None,
) -> ErrorFloor:
    """Estimate frame error rates too low to simulate, and the classes of sets that cause them.

    Give either the points `at`, or a frame error rate `fer`. Then the points run from the waterfall
    down to that rate, and `required` has the channel that gives it. The channel, the decoder,
    `count` and `failures` are as in `simulate`, but for the BEC, where `error_bounds` proves rates.
    The method joins multilevel splitting to importance sampling on small sets (docs/floor.md).

    It takes `time_limit` seconds, 60 by default, or less once every point is known to 2%. With
    `samples` it decodes about so many frames instead, and a seed then gives the same answer on any
    number of threads. Ctrl-C returns what there is. `progress(stage, seconds)` is called now and
    then. `suspects` are sets, with their punctured bits, that are tried before any is listed.

    >>> repetition = Code([[1, 1, 0], [0, 1, 1]])
    >>> (point,) = error_floor(repetition, "bsc", 1e-6, samples=100_000, seed=1).points
    >>> round(point.fer / 3e-12, 1), point.shares
    (1.0, {(3, 0): 1.0})
    """
    code, frames = checked_code(code), math.inf
    if samples is not None:
        frames = whole_number(samples, "samples", 1, 2**53)
    elif time_limit is None:
        time_limit = FLOOR_SECONDS
    load_libraries()  # before the clock starts, or it would use up a short limit
    clock = Clock(time_limit, progress and (lambda seconds: progress(estimator.stage, seconds)))
    check_hooks(executor, progress)
    if not isinstance(failures, str | os.PathLike | None):
        raise InputError(f"failures must be the name of a file, not {failures!r}")
    link = link_of(
        channel,
        decoder=decoder,
        count=count,
        outer=outer,
        modulation=modulation,
        demapper=demapper,
        interleaver=interleaver,
        reads=reads,
    )
    _, parameters = floor_points(link.channel, at, fer)
    fer = None if fer is None else float(fer)
    confidence = real_number(confidence, "the confidence", 0.01, 1 - 1e-6)
    seed = whole_number(checked_seed(seed), "the seed", 0, 2**64 - 1)
    threads, given = thread_count(threads), as_tables(suspects, code.n)
    result = ErrorFloor(
        link,
        None,
        seed,
        confidence,
        usual_sets(graph_of(code))[0],
        {0: 0},
        (),
        0,
        None,
    )
    # The code's rate needs its rank, which can take minutes.
    linking = abandoning(partial(Transmission.of, code, link, seed=seed))
    transmission, stopped = supervised(linking, clock.deadline)
    if not transmission or stopped == "interrupt":
        return replace(result, seconds=clock.elapsed, stopped=stopped)
    kept = None if failures is None else FailingFrames(failures, force, transmission)
    examples = kept.room(len(parameters) or MOST_FRAMES // 50) if kept else 0
    estimator: Estimator = Estimator(transmission, parameters, fer, examples, confidence)

    def estimate(stop: Stop) -> None:
        with ThreadPoolExecutor(threads) as pool:
            workers = Workers(pool, threads, executor, seed)
            estimator.run(Budget(clock.deadline, frames, stop), workers, given)

    try:
        stopped = clock.run(estimate)[1]
    except KeyboardInterrupt:
        stopped = "interrupt"
    found = {each.at: each.point(estimator.lists) for each in estimator.points}
    points = tuple(point for value in parameters or found if (point := found[value]))
    if stopped != "interrupt":
        cut = len(points) < len(parameters or found) or (stopped and samples)
        stopped = "time" if cut else None
    if kept:
        _write_failures(kept, estimator.points, seed)
    return replace(
        result,
        link=transmission.link,
        rate=transmission.rate,
        exhausted_to=estimator.lists.exhausted_to,
        points=points,
        seconds=clock.elapsed,
        stopped=stopped,
        required=required(points, link.channel.axis, fer) if fer else None,
    )


def floor_points(
    channel: str | Channel,
    at: float | Iterable[float] | None,
    fer: float | None = None,
    **settings: Any,
) -> tuple[Channel, list[float]]:
    """The channel and its points, if a floor can be estimated there. With `fer` there are none."""
    if isinstance(channel, str) and channel.lower() not in CHANNELS:
        one_of(channel, "the channel", sorted(n for n, each in CHANNELS.items() if not each.erases))
    if (channel := channel_of(channel, **settings)).erases:
        raise InputError(
            f"on {channel.title} the floor is proved, not estimated: use bound (error_bounds)"
        )
    if (at is None) == (fer is None):
        raise InputError("give either the points (--at) or a frame error rate to reach (--fer)")
    if at is None:
        real_number(fer, "the frame error rate", *RATES)
    return channel, [] if at is None else channel.axis.points(at, floor=True)


def _write_failures(kept: FailingFrames, points: list[PointSamples], seed: int) -> None:
    """Each frame is sent as a random codeword."""
    for point in points:
        if examples := [llrs for _, llrs in point.weights().examples]:
            transmission = point.transmission
            llrs = transmission.gathered(np.unique(examples, axis=0))
            bits = random_draws(seed, range(len(llrs)), 0, transmission.code.n)[1]
            kept.add(point.at, llrs, transmission.codewords(bits))
    kept.write()
