"""Which runs compare, which differ only in their seed, and how those are summarised."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any, TypeVar

from anneal._campaign.results import RunResult

T = TypeVar("T")
Measure = Callable[[RunResult], float | None]


def value(run: RunResult) -> float | None:
    return run.value


def estimate(run: RunResult) -> float | None:
    return run.estimate.rank if run.estimate else None


@dataclass(frozen=True)
class SeedGroup:
    """Runs that differ only in their seed. Groups are numbered from 1."""

    number: int
    runs: list[RunResult]
    settings: dict[str, Any]  # those in which the groups of its objective differ

    def spread(self, measure: Measure) -> dict[str, RunResult]:
        """The best, the median and the worst of the runs that have the measure, if any has.

        A code that misses its girth or rank comes last. Of an even number, the median is the worse
        of the two in the middle.
        """
        known = [run for run in self.runs if measure(run) is not None]
        if not known:
            return {}
        known.sort(key=lambda run: (bool(run.unmet), measure(run)))
        return {"best": known[0], "median": known[len(known) // 2], "worst": known[-1]}

    @property
    def seconds_to_best(self) -> float | None:
        """The median."""
        known = sorted(run.seconds_to_best for run in self.runs if run.seconds_to_best is not None)
        return known[len(known) // 2] if known else None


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

    def ranked(self) -> list[SeedGroup]:
        """By the median of a measure that compares, the best first; or else as they were given."""
        measure = estimate if all(run.estimate for run in self.runs) else value
        if measure is value and not values_compare(self.runs):
            return self.groups

        def rank(group: SeedGroup) -> tuple[object, ...]:
            median = group.spread(measure).get("median")
            return (bool(median.unmet), measure(median)) if median else (2,)

        return sorted(self.groups, key=rank)


def values_compare(runs: Iterable[RunResult]) -> bool:
    """Of runs with one objective. A sum over longer lists of sets is larger for the same code."""
    return len({(run.sizes, run.point) for run in runs if run.improvements}) <= 1


def by_objective(runs: Iterable[RunResult]) -> list[SameObjective]:
    numbers, campaign = count(1), []
    for comparable in partition(runs, lambda run: run.objective):
        differing = differences(comparable)
        seeds = partition(comparable, lambda run: (run.settings, run.start))
        groups = [SeedGroup(next(numbers), each, differing[each[0]]) for each in seeds]
        campaign.append(SameObjective(groups))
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
