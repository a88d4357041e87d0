"""How a command's time is shared between annealing and the final check."""

import math
from dataclasses import replace

from anneal._settings.parts import DEFAULT_SECONDS, Limits
from objectives import InputError

CHECK_SHARE, MOST_CHECK_SECONDS = 1 / 3, 240.0
LEAST_CHECK_SECONDS = 20.0  # of a run that has no time limit
CLOSING_SHARE, MOST_CLOSING_SECONDS = 0.05, 1.0  # kept back for the archive and the summary


def with_time(limits: Limits, *, time_is_given: bool) -> Limits:
    """With the time limit in force. One that the user did not give now grows to hold the check."""
    seconds = limits.time_limit or (DEFAULT_SECONDS if limits.moves is None else math.inf)
    if limits.check and limits.check >= seconds:
        if time_is_given:
            raise InputError(
                f"--time is for the whole command, so it must be more than --check {limits.check:g}"
            )
        seconds += limits.check
    return replace(limits, time_limit=None if seconds == math.inf else seconds)


def working_seconds(limits: Limits) -> float:
    seconds = limits.time_limit or math.inf
    return seconds - min(CLOSING_SHARE * seconds, MOST_CLOSING_SECONDS)


def check_seconds(limits: Limits, spent: float = 0) -> float:
    """`spent` is the time that the run has taken, which counts if it has no limit."""
    if limits.check is not None:
        return limits.check
    if limits.time_limit:
        return min(CHECK_SHARE * limits.time_limit, MOST_CHECK_SECONDS)
    return min(max(CHECK_SHARE * spent, LEAST_CHECK_SECONDS), MOST_CHECK_SECONDS)
