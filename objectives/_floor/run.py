"""Shares the time out among the lists, the waterfall and the points."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import replace

from objectives._arguments import one_of, real_number, thread_count
from objectives._clock import Clock
from objectives._code import Code, checked_code
from objectives._errors import InputError
from objectives._exhaustion.symmetry import load_libraries
from objectives._floor.estimate import culprits, estimated
from objectives._floor.hunt import SetHunt
from objectives._floor.noise import Flips, Gaussian, Noise
from objectives._floor.orbits import Orbits
from objectives._floor.results import ErrorFloor
from objectives._floor.sampling import Sampling
from objectives._floor.survey import Survey
from objectives._floor.suspects import Suspects
from objectives._floor.waterfall import Waterfall
from objectives._seeds import checked_seed
from objectives._simulation.decoder import Decoder, checked_decoder
from objectives._simulation.link import COUNTS, Link
from objectives._simulation.run import point_seed
from objectives._simulation.settings import channel_parameters
from objectives._stops import Stopped

FLOOR_SECONDS = 60.0
LIST_SHARE, HUNT_SHARE, WATERFALL_SHARE, RETRIAL_SHARE = 0.33, 0.2, 0.06, 0.15
GIVEN_SHARE = 0.3
MOST_DECIBELS, LEAST_CROSSOVER = 30, 1e-12


def error_floor(
    code: Code,
    channel: str,
    at: float | Iterable[float],
    *,
    decoder: Decoder | str = "sum-product",
    count: str = "all",
    time_limit: float = FLOOR_SECONDS,
    suspects: Iterable[Iterable[int]] = (),
    seed: int | None = None,
    confidence: float = 0.95,
    threads: int | None = None,
    progress: Callable[[str, float], None] | None = None,
    executor: Executor | None = None,
) -> ErrorFloor:
    """Estimate frame error rates too low to simulate, and the classes of sets that cause them.

    It lists the small trapping sets and codewords, hunts for larger ones, finds those on which
    `decoder` fails soonest, and samples noise that is shifted towards them (Richardson, 2003).
    `channel` is "awgn" or "bsc"; `at`, `decoder` and `count` are those of `simulate`. The estimate
    misses failures that lie near no such set, so where it errs it is mostly too low: see each
    point's `doubts`.

    It takes about `time_limit` seconds, or less once every point is known to 2%. The seed fixes
    the noise, but the clock decides how far the lists and the samples go. Ctrl-C returns what
    there is. `progress(stage, seconds)` is called now and then. `suspects` are sets, with their
    punctured bits, that are tried before any is listed.

    >>> repetition = Code([[1, 1, 0], [0, 1, 1]])
    >>> (point,) = error_floor(repetition, "bsc", 1e-6, seed=1).points
    >>> round(point.fer / 3e-12, 1), point.shares
    (1.0, {(3, 0): 1.0})
    """
    code, stage = checked_code(code), "lists"
    load_libraries()  # before the clock starts, or it would use up a short limit
    whole = Clock(real_number(time_limit, "the time limit", 0, strict=True))

    def part(share: float) -> Clock:
        return Clock(whole.limit(share), progress and (lambda _: progress(stage, whole.elapsed)))

    channel, parameters = floor_points(channel, at)
    link = Link.of(code, channel, checked_decoder(decoder), count)
    confidence = real_number(confidence, "the confidence", 0.01, 1 - 1e-6)
    seed, threads = checked_seed(seed), thread_count(threads)
    noises: list[Noise] = [
        (Gaussian if channel == "awgn" else Flips)(link.noise(value)) for value in parameters
    ]
    orbits = Orbits(link)
    tried = Suspects(link, max(noises, key=lambda noise: noise.level), threads)
    survey = Survey(tried, orbits, executor)
    samplings: list[Sampling] = []
    stopped: Stopped | None = None
    try:
        survey.take_in(suspects, code.n, part(GIVEN_SHARE))
        survey.widen(part(LIST_SHARE))
        stage = "sets beyond the lists"
        SetHunt(tried, orbits, seed).run(part(HUNT_SHARE))
        stage, odd = "waterfall", max(survey.exhausted_to()) + 2
        waterfall = Waterfall(link, odd, seed, threads, part(WATERFALL_SHARE))
        for index, (value, noise) in enumerate(zip(parameters, noises, strict=True)):
            stage, share = f"at {value:g}", 1 / (len(parameters) - index)
            own, retrial = part(share), part(share * RETRIAL_SHARE)
            samplings.append(Sampling(tried.under(noise, retrial), orbits, point_seed(seed, value)))
            samplings[-1].run(own, executor)
    except KeyboardInterrupt:
        stopped = "interrupt"
    edges = survey.edges()
    points = tuple(
        replace(
            estimated(value, done.weights, edges, waterfall.rate(noise.level), confidence),
            culprits=culprits(done, link.names),
        )
        for value, noise, done in zip(parameters, noises, samplings, strict=False)
        if done.weights.samples
    )
    return ErrorFloor(
        channel=channel,
        decoder=link.decoder,
        count=one_of(count, "the count", COUNTS),
        rate=link.rate,
        seed=seed,
        confidence=confidence,
        kind=survey.kind,
        exhausted_to=survey.exhausted_to(),
        points=points,
        seconds=whole.elapsed,
        stopped=stopped or ("time" if len(points) < len(parameters) else None),
    )


def floor_points(channel: str, at: float | Iterable[float]) -> tuple[str, list[float]]:
    """The channel and its parameters, if a floor can be estimated there."""
    if isinstance(channel, str) and channel.lower() == "bec":
        raise InputError("on the BEC the floor is proved, not estimated: use bound (error_bounds)")
    channel = one_of(channel, "the channel", ("awgn", "bsc"))
    values = channel_parameters(channel, at)
    if channel == "awgn":
        return channel, [
            real_number(x, "Eb/N0 in dB", -MOST_DECIBELS, MOST_DECIBELS) for x in values
        ]
    return channel, [
        real_number(x, "a crossover probability", LEAST_CROSSOVER, 0.49) for x in values
    ]
