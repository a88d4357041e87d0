"""Runs the points of a simulation, each to the first of its limits."""

import os
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from contextlib import closing
from functools import partial

import numpy as np

from objectives._arguments import check_hooks, checked_seed, real_number, thread_count, whole_number
from objectives._channels.base import Channel
from objectives._clock import Clock
from objectives._code import Code, checked_code
from objectives._errors import InputError
from objectives._native.calls import Stop, supervised
from objectives._seeds import derived_seed
from objectives._simulation.decoder import AnyDecoder
from objectives._simulation.failures import Failures
from objectives._simulation.frames import simulated_frames, transmitted
from objectives._simulation.link import Link, link_of
from objectives._simulation.remote import in_order
from objectives._simulation.results import SimulatedPoint, Simulation
from objectives._simulation.tally import Tally
from objectives._simulation.transmission import Transmission
from objectives._simulation.vectors import FailingFrames
from objectives._stops import Stopped

MAX_FRAMES = 2**62
ROUND_SECONDS = 0.25
ROUND_ERRORS = 2**14
SHARE_SECONDS = 1.0

# simulated_frames, with its transmission, point and seed.
Source = Callable[..., tuple[int, Failures]]


def simulate(
    code: Code,
    channel: Link | Channel | str,
    at: float | Iterable[float],
    *,
    errors: int | None = 100,
    frames: int | None = None,
    time_limit: float | None = None,
    decoder: AnyDecoder | str | None = None,
    count: str | None = None,
    outer: int | None = None,
    bit: int | None = None,
    modulation: str | None = None,
    demapper: str | None = None,
    interleaver: str | None = None,
    reads: Iterable[float] | None = None,
    failures: str | os.PathLike[str] | None = None,
    force: bool = False,
    seed: int | None = None,
    confidence: float = 0.95,
    threads: int | None = None,
    progress: Callable[[float, int, int], None] | None = None,
    executor: Executor | None = None,
) -> Simulation:
    """Estimate the frame and bit error rates of iterative decoding by Monte Carlo.

    `channel` is a Link, or the name of a channel. The keywords that a Link has too, such as
    `decoder` and `count`, take the place of its own. `at` is one or more erasure probabilities
    ("bec"), crossover probabilities ("bsc") or values of Eb/N0 in dB at the code's true rate
    ("awgn", "rayleigh"). With `bit` only that one is judged, and both rates are its error rate.

    A point ends at its `errors`-th failure (None: never), after `frames`, or with its share of
    `time_limit` seconds. With neither of the last two, `frames` is set by the code's size.
    Ctrl-C returns what there is. `progress(at, frames, errors)` is called now and then.
    `failures` names an HDF5 file for the failing frames, which only `force` replaces.

    A seed (default: a fresh one) gives the same frames on any number of threads and any CPU,
    and on an `executor`, which takes the work of all but short points.

    >>> repetition = Code([[1, 1, 0], [0, 1, 1]])
    >>> (point,) = simulate(repetition, "bec", 0.5, seed=1).points
    >>> point.fer_interval[0] < 0.5**3 < point.fer_interval[1]
    True
    >>> point.sets
    {(0, 1, 2): 100}
    """
    code, clock = checked_code(code), Clock(time_limit)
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
    check_hooks(executor, progress)
    parameters = link.channel.axis.points(at)
    confidence = real_number(confidence, "the confidence", 0.01, 1 - 1e-6)
    seed = checked_seed(seed)
    errors = MAX_FRAMES if errors is None else whole_number(errors, "errors", 1)
    if frames is None:
        frames = MAX_FRAMES if time_limit else _default_frames(code, link.channel)
    frames = whole_number(frames, "frames", 1, MAX_FRAMES)
    transmission, threads = Transmission.of(code, link, bit, seed), thread_count(threads)
    if failures is not None and link.peels:
        raise InputError(
            "peeling decides no bits, so it has no test vectors; `sets` has its failures"
        )
    kept = None if failures is None else FailingFrames(failures, force, transmission)

    points: list[SimulatedPoint] = []
    for index, value in enumerate(parameters):
        own = Clock(clock.limit(1 / (len(parameters) - index)))
        own_seed = point_seed(seed, value)
        source = partial(simulated_frames, transmission, value, own_seed, codewords=bool(kept))
        tally = Tally(transmission)
        _, cut = supervised(
            partial(_decode_in_rounds, source, tally, frames, errors, threads, executor),
            own.deadline,
            progress and partial(_report, progress, value, tally),
        )
        ending: Stopped = "errors" if tally.errors == errors else "frames"
        if cut == "interrupt" or (cut and tally.errors < errors and tally.frames < frames):
            ending = cut
        points.append(tally.point(value, own.elapsed, ending, confidence))
        if kept and (numbers := tally.first_failures[: kept.room(len(parameters))]):
            again = (transmitted(transmission, value, own_seed, range(i, i + 1)) for i in numbers)
            kept.add(value, *map(np.concatenate, zip(*again, strict=True)))
        if cut == "interrupt":
            break
    if kept:
        kept.write()
    return Simulation(
        link=transmission.link,
        rate=transmission.rate,
        bit=None if bit is None else int(bit),
        seed=seed,
        confidence=confidence,
        points=tuple(points),
    )


def _default_frames(code: Code, channel: Channel) -> int:
    """A round number of frames that is about the same work for any code: tens of seconds.

    It is a count and not a time, so that a run with a seed repeats.
    """
    work = 4 * 10**11 if channel.erases else 10**10
    frames = work // (code.edges + code.n + code.m + 100)
    return round(frames, 1 - len(str(frames)))


def point_seed(seed: int, at: float) -> int:
    """Points are independent of each other, and of their places in the list."""
    return derived_seed(seed, int(np.float64(at).view(np.uint64)), wide=True)


def _report(progress: Callable[[float, int, int], None], at: float, tally: Tally) -> None:
    progress(at, tally.frames, tally.errors)


def _decode_in_rounds(
    source: Source,
    tally: Tally,
    frames: int,
    errors: int,
    threads: int,
    executor: Executor | None,
    stop: Stop,
) -> None:
    """Rounds bound the memory and keep the tally fresh. Where they end changes no result."""
    length = 256
    while tally.frames < frames and tally.errors < errors:
        start, run = time.monotonic(), range(tally.frames, min(tally.frames + length, frames))
        room = min(errors - tally.errors, ROUND_ERRORS)
        end, failures = source(run, room, threads, stop)
        tally.add(end, failures)
        seconds = time.monotonic() - start
        if end < run.stop and len(failures) < room:
            return
        if end == run.stop and seconds < ROUND_SECONDS:
            length *= 4
        elif executor:
            share = SHARE_SECONDS * (end - run.start) / (seconds * threads)
            if len(failures):  # keep a share's failures well within a round's
                share = min(share, (end - run.start) * ROUND_ERRORS / (2 * len(failures)))
            _decode_on(executor, source, tally, range(end, frames, int(share) + 1), errors, stop)


def _decode_on(
    executor: Executor, source: Source, tally: Tally, starts: range, errors: int, stop: Stop
) -> None:
    """Returns at the first share that ends early, since the next would leave a gap."""

    def shares() -> Iterator[Callable[[], tuple[int, Failures]]]:
        for first in starts if tally.errors < errors else ():
            run = range(first, min(first + starts.step, starts.stop))
            yield partial(source, run, min(errors - tally.errors, ROUND_ERRORS))

    with closing(in_order(executor, shares(), stop)) as results:
        for end, failures in results:
            whole, wanted = end == tally.frames + starts.step, errors - tally.errors
            if len(failures) >= wanted:
                end, failures = int(failures["frame"][wanted - 1]) + 1, failures[:wanted]
            tally.add(end, failures)
            if not whole or tally.errors == errors:
                return
