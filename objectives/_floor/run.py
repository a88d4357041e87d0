"""`error_floor`: checks its arguments, runs the estimator and collects what it found."""

import math
import os
from collections.abc import Callable, Iterable
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np

from objectives._arguments import check_hooks, checked_seed, real_number, thread_count, whole_number
from objectives._channels.base import Channel
from objectives._clock import Clock
from objectives._code import Code, checked_code, graph_of
from objectives._errors import InputError
from objectives._exhaustion.symmetry import load_libraries
from objectives._failure.planner import usual_sets
from objectives._floor import constants
from objectives._floor.allowance import Allowance, Executors
from objectives._floor.curve import Goal, required
from objectives._floor.results import ErrorFloor
from objectives._floor.sampler import PointSampler
from objectives._floor.stages import Estimator
from objectives._floor.suspects import as_tables
from objectives._limits import BIT_ERROR_RATES, FLOOR_SECONDS, FRAME_ERROR_RATES
from objectives._native.calls import Stop, abandoning, supervised
from objectives._output import check_output
from objectives._simulation.decoder import AnyDecoder
from objectives._simulation.kernel import random_draws
from objectives._simulation.link import Link, link_of
from objectives._simulation.transmission import Transmission
from objectives._simulation.vectors import FailingFrames


def error_floor(
    code: Code,
    channel: Link | Channel | str,
    at: float | Iterable[float] | None = None,
    *,
    fer: float | None = None,
    ber: float | None = None,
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

    Give the points `at`, or else a frame error rate `fer` or a bit error rate `ber`. Then the
    points run from the waterfall down to that rate, and `required` has the channel that gives it.
    The link and `failures` are as in `simulate`, but for the BEC, where `error_bounds` proves
    rates. It samples noise on small sets, and a tilted channel for the rest (docs/floor.md).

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
    if code.lift == 1 or code.shortened or code.edges <= constants.MOST_EDGES_FOR_GROUP:
        load_libraries()  # before the clock starts, or it would use up a short limit
    estimator: Estimator | None = None

    def report(seconds: float) -> None:
        if progress:
            progress(estimator.stage if estimator else "finding the code's rank", seconds)

    clock = Clock(time_limit, report)
    check_hooks(executor, progress)
    if failures is not None:
        check_output(failures, force)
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
    parameters, goal = floor_points(link.channel, at), _goal(at, fer, ber)
    confidence = real_number(confidence, "the confidence", 0.01, 1 - 1e-6)
    seed = whole_number(checked_seed(seed), "the seed", 0, 2**64 - 1)
    threads, given = thread_count(threads), as_tables(suspects, code.n)
    kind = usual_sets(graph_of(code))[0]
    result = ErrorFloor(link, None, seed, confidence, kind, {0: 0}, (), 0, None)
    # The code's rate needs its rank, which can take minutes.
    linking = abandoning(partial(Transmission.of, code, link, seed=seed))
    transmission, stopped = supervised(linking, clock.deadline, clock.tick)
    if not transmission or stopped == "interrupt":
        return replace(result, seconds=clock.elapsed, stopped=stopped)
    kept = None if failures is None else FailingFrames(failures, force, transmission)
    examples = kept.room(len(parameters) or 2 * constants.CURVE_POINTS) if kept else 0
    pool = ThreadPoolExecutor(threads)
    estimator = Estimator(
        transmission, Executors(pool, threads, executor, seed), given, examples, confidence
    )

    def estimate(stop: Stop) -> None:
        allowance = Allowance(clock.deadline, frames, stop)
        with pool:
            if goal:
                estimator.follow_curve(goal, allowance)
            else:
                estimator.estimate_points(parameters, allowance)

    try:
        stopped = clock.run(estimate)[1]
    except KeyboardInterrupt:
        stopped = "interrupt"
    axis, samplers = link.channel.axis, estimator.points
    asked = parameters or sorted(samplers, key=axis.decibels)
    found = (samplers[value].point() for value in asked if value in samplers)
    points = tuple(point for point in found if point and (parameters or point.fer))
    if stopped != "interrupt":
        cut = len(points) < max(len(parameters), 1) or (stopped and samples)
        stopped = "time" if cut else None
    if kept:
        _write_failures(kept, (samplers[point.at] for point in points), examples, seed)
    return replace(
        result,
        link=transmission.link,
        rate=transmission.rate,
        exhausted_to=estimator.exhausted_to,
        points=points,
        seconds=clock.elapsed,
        stopped=stopped,
        required=required(points, axis, goal) if goal else None,
    )


def floor_points(channel: Channel, at: float | Iterable[float] | None) -> list[float]:
    """The points, if a floor can be estimated there."""
    if channel.erases:
        raise InputError(
            f"on {channel.title} the floor is proved, not estimated: use bound (error_bounds)"
        )
    return [] if at is None else channel.axis.points(at, floor=True)


def _goal(at: object, fer: float | None, ber: float | None) -> Goal | None:
    if sum(each is not None for each in (at, fer, ber)) != 1:
        raise InputError("give either the points (--at) or one error rate to reach (--fer, --ber)")
    if fer is not None:
        return Goal(real_number(fer, "the frame error rate", *FRAME_ERROR_RATES), of_bits=False)
    if ber is not None:
        return Goal(real_number(ber, "the bit error rate", *BIT_ERROR_RATES), of_bits=True)
    return None


def _write_failures(
    kept: FailingFrames, samplers: Iterable[PointSampler], most: int, seed: int
) -> None:
    """Each frame is sent as a random codeword."""
    for sampler in samplers:
        if examples := [each.frame for each in sampler.estimate.examples()[:most]]:
            transmission = sampler.noise.transmission
            llrs = sampler.noise.of_bits(np.unique(examples, axis=0))
            bits = random_draws(seed, range(len(llrs)), 0, transmission.code.n)[1]
            kept.add(sampler.noise.at, llrs, transmission.codewords(bits))
    kept.write()
