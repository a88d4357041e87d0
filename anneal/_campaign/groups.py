"""Which runs compare, which differ only in their seed, and how those are summarised."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any, NamedTuple, TypeVar

from anneal._campaign.results import RunResult, needed
from objectives import Link

T = TypeVar("T")
Measure = Callable[[RunResult], float | None]


class Spread(NamedTuple):
    """Three of the runs. Of an even number, the median is the worse of the two in the middle."""

    best: RunResult
    median: RunResult
    worst: RunResult


@dataclass(frozen=True)
class SeedGroup:
    """Runs that differ only in their seed. Groups are numbered from 1."""

    number: int
    runs: list[RunResult]

    def spread(self, measure: Measure) -> Spread | None:
        """Of the runs that have the measure. A code that misses its girth or rank comes last."""
        known = [run for run in self.runs if measure(run) is not None]
        known.sort(key=lambda run: (bool(run.unmet), measure(run)))
        return Spread(known[0], known[len(known) // 2], known[-1]) if known else None

    @property
    def seconds_to_best(self) -> float | None:
        """The median."""
        known = sorted(run.seconds_to_best for run in self.runs if run.seconds_to_best is not None)
        return known[len(known) // 2] if known else None


def value(run: RunResult) -> float | None:
    return run.value


def estimate(run: RunResult) -> float | None:
    """The best code's frame error rate, as it was sampled at the end of the run."""
    return run.check.best if run.check and not run.check.target else None


def required(run: RunResult) -> float | None:
    """The point that the best code needs for the run's `fer`, in dB of the channel's axis."""
    if not (found := run.check and needed(run.check)):
        return None
    return Link(run.objective["channel"]).channel.axis.decibels(found[0])


@dataclass(frozen=True)
class SameObjective:
    """The groups that have one objective, with the same channel, point and decoder."""

    groups: list[SeedGroup]

    @property
    def runs(self) -> list[RunResult]:
        return [run for group in self.groups for run in group.runs]

    @property
    def objective(self) -> dict[str, Any]:
        return self.groups[0].runs[0].objective

    @property
    def values_compare(self) -> bool:
        return values_compare(self.runs)

    @property
    def measured(self) -> Measure:
        """What the check at the end of these runs gives."""
        return required if self.objective.keys() & {"fer", "ber"} else estimate

    def ranked(self) -> list[SeedGroup]:
        """By the median of a measure that compares, the best first; or else as they were given."""
        measure = self.measured if all(run.check for run in self.runs) else value
        if measure is value and not self.values_compare:
            return self.groups

        def rank(group: SeedGroup) -> tuple[object, ...]:
            spread = group.spread(measure)
            return (bool(spread.median.unmet), measure(spread.median)) if spread else (2,)

        return sorted(self.groups, key=rank)


def values_compare(runs: Iterable[RunResult]) -> bool:
    """Of runs with one objective. A sum over longer lists of sets is larger for the same code."""
    return len({(run.sizes, run.point) for run in runs if run.improvements}) <= 1


def by_objective(runs: Iterable[RunResult]) -> list[SameObjective]:
    numbers, campaign = count(1), []
    for comparable in partition(runs, lambda run: run.objective):
        seeds = partition(comparable, lambda run: (run.settings, run.start))
        campaign.append(SameObjective([SeedGroup(next(numbers), each) for each in seeds]))
    return campaign


def partition(items: Iterable[T], key: Callable[[T], object]) -> list[list[T]]:
    """Those with equal keys, in the order given. A key may be a dict."""
    keys: list[object] = []
    parts: list[list[T]] = []
    for item in items:
        if (own := key(item)) not in keys:
            keys.append(own)
            parts.append([])
        parts[keys.index(own)].append(item)
    return parts


def differences(runs: Sequence[RunResult]) -> dict[RunResult, dict[str, Any]]:
    """For each run, the settings in which these runs differ. One that it lacks is None."""
    starts = {(run.settings.get("from"), run.start) for run in runs}
    names_suffice = len(dict(starts)) == len(starts)
    settings = [run.settings | ({} if names_suffice else {"from": run.start}) for run in runs]

    def varies(key: str) -> bool:
        having: Iterable[Mapping[str, Any]] = settings
        if key.startswith("study."):  # `command` already tells a study from a run
            having = [each for each in settings if each["command"] == "study"]
        return len(partition(having, lambda each: each.get(key))) > 1

    keys = list(filter(varies, dict.fromkeys(key for each in settings for key in each)))
    pairs = zip(runs, settings, strict=True)
    return {run: {key: each.get(key) for key in keys} for run, each in pairs}
