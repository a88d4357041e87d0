"""The tables of several runs: in words for a terminal or a page, and as data for programs."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from anneal._archive import Archive, Trial
from anneal._archive.candidate import brief
from anneal._campaign.groups import (
    Measure,
    SameObjective,
    SeedGroup,
    differences,
    estimate,
    partition,
    value,
    values_compare,
)
from anneal._campaign.results import Estimate, RunResult
from anneal._plots.course import are_trials_measured
from anneal._plots.scale import value_name, value_text
from anneal._settings.parts import USUAL_LOSS
from anneal._settings.wording import flattened, typed
from objectives import Link

Cells = dict[str, str]

_DIGITS = 12  # so that two settings that differ never look the same
_MOST_CHARACTERS = 48
_USUAL = {"decoder.iterations": 50, "decoder.schedule": "flooding", "terms": 500, "outer": 0}
_USUAL |= {"interleaver": "none", "max_loss": USUAL_LOSS}


def heading(same: SameObjective) -> str:
    rest = {key: x for key, x in same.objective.items() if x != _USUAL.get(key)}
    words = [f"Objective {rest.pop('objective')}"]
    if channel := rest.pop("channel", None):
        aim = next((key for key in ("fer", "ber") if key in rest), None)
        point = f"a {aim.upper()} of {rest.pop(aim):g}" if aim else _point(channel, rest.pop("at"))
        words[0] += f" on {Link(channel).channel.title} at {point}"
    if "decoder.name" in rest:
        words[0] += f" with {rest.pop('decoder.name')}"
    return ", ".join(words + [f"{key.split('.')[-1]} {_cell(x)}" for key, x in rest.items()])


def explanation(same: SameObjective) -> Iterator[str]:
    yield f"Value: {value_name(same.objective)}."
    if len(same.groups) < len(same.runs):
        yield "The runs of a group differ only in their seed."
    if any(run.estimate for run in same.runs):
        if _has_target(same):
            yield "The point that a code needs for that rate is an estimate, as is its gain."
        else:
            yield "FER is the best code's estimated frame error rate."
    if any(run.estimate and run.estimate.check.doubts for run in same.runs):
        yield "? marks an estimate that is in doubt; `anneal show` on that run says why."
    if not values_compare(same.runs):
        yield "These runs ended with different lists or points, so their values do not compare."
        yield "Their estimates do, and so do runs with the same --at, --sizes and --no-widen."
    if any(run.unmet for run in same.runs):
        yield "* marks a code that lacks the girth or the rank that was asked for."
    if any(run.settings["command"] == "study" for run in same.runs):
        yield "A study's seconds are the sum over its trials."


def group_name(group: SeedGroup) -> str:
    """As in "2: temperature 0.3"."""
    words = ", ".join(f"{key} {_cell(x)}" for key, x in group.settings.items() if x is not None)
    return f"{group.number}: {words}" if words else f"group {group.number}"


def group_table(same: SameObjective) -> list[Cells]:
    """A row for each group, or none if no group has several runs."""
    if len(same.groups) == len(same.runs):
        return []
    rows = []
    for group in same.ranked():
        row = _group_cells(group) | {"runs": str(len(group.runs))}
        if values_compare(same.runs):
            row |= _spread_cells(group, value, "value", _value)
        row |= _spread_cells(group, estimate, "need" if _has_target(same) else "FER", _estimate)
        rows.append(row | {"median seconds to best": _seconds(group.seconds_to_best)})
    return rows


def run_table(same: SameObjective) -> list[Cells]:
    rows = []
    for group in same.ranked():
        for run in group.runs:
            row = {"run": "".join(c if c.isprintable() else "?" for c in run.name)}
            row |= _group_cells(group) | {"seed": _cell(run.seed), "value": _value(run)}
            if run.sizes:
                row["listed to sizes"] = ",".join(map(str, run.sizes))
            elif run.improvements and run.objective["objective"] != "ss":
                row["smallest sets"] = run.smallest_sets
            check = run.estimate.check if run.estimate else None
            if check and check.target:
                row["needs"] = _estimate(run)
                if check.gain is not None and (ends := check.gain_interval):
                    row["gain in dB"] = "{:.2f} ({:.2f} to {:.2f})".format(check.gain, *ends)
            elif check:
                row["start's FER"] = f"{check.start:.1e}" if check.start else "-"
                row["FER"] = _estimate(run)
            row["seconds to best"] = _seconds(run.seconds_to_best)
            row["seconds"] = _seconds(run.seconds)
            row["candidates"] = f"{run.facts['candidates']:,}"
            rows.append(row if run.facts["finished"] else row | {"state": "running, or killed"})
    return rows


def trial_row(archive: Archive, trial: Trial) -> Cells:
    """The trials of a study for a decoder's floor compare only by their estimated FER."""
    row = {"trial": str(trial.number), "from": _cell(trial.origin), "state": trial.state}
    row |= {"candidates": f"{trial.candidates:,}", "seconds": f"{trial.seconds:,.1f}"}
    best = None if trial.best is None else archive[trial.best]
    if best and best.objective < math.inf:
        row |= {"best": str(best.index), "lift": str(best.code.lift)}
        if not are_trials_measured(archive):
            row["its sets"] = brief(best)
        elif trial.values:
            row["estimated FER"] = value_text(archive.settings, trial.values[0])
    chosen = (f"{name} {typed(x)}" for name, x in flattened(trial.parameters) if name != "lift")
    return row | {"settings": ", ".join(chosen)}


def as_table(rows: Sequence[Cells]) -> tuple[list[str], list[list[str]]]:
    """The header and the rows. The row with most cells sets the order of the columns."""
    header = list(dict.fromkeys(key for row in sorted(rows, key=len, reverse=True) for key in row))
    return header, [[row.get(key, "-") for key in header] for row in rows]


def run_rows(campaign: Sequence[SameObjective], runs: Sequence[RunResult]) -> list[dict[str, Any]]:
    """A row of plain data for each run, in the order given."""
    numbers = {run: g.number for same in campaign for g in same.groups for run in g.runs}
    scales = partition(runs, lambda run: (run.objective, run.sizes, run.point))
    scale_numbers = {run: number for number, each in enumerate(scales, 1) for run in each}
    rows = []
    for run, settings in differences(runs).items():
        row = {"run": run.name, "group": numbers[run], "scale": scale_numbers[run]}
        row |= {
            k: typed(x, _DIGITS) if isinstance(x, list | dict) else x for k, x in settings.items()
        }
        row |= {"seed": run.seed, "value": run.value, "unmet": "; ".join(run.unmet)}
        row["seconds_to_best"] = run.seconds_to_best and round(run.seconds_to_best, 3)
        row["seconds"] = round(run.seconds, 3)
        rows.append(row | (_estimate_columns(run.estimate) if run.estimate else {}) | run.facts)
    return rows


def _estimate_columns(found: Estimate) -> dict[str, Any]:
    check = found.check
    name = "required" if check.target else "fer"
    row: dict[str, Any] = {} if check.target else {"start_fer": check.start}
    row |= {name: found.middle, f"{name}_low": found.low, f"{name}_high": found.high}
    if check.target:
        row["gain_low"], row["gain_high"] = check.gain_interval or (None, None)
        row |= {"gain": check.gain, "loss": check.loss}
    return row | {"doubts": " ".join(check.doubts)}


def group_rows(same: SameObjective) -> Iterator[dict[str, Any]]:
    """A row of plain data for each group, by number."""
    for group in same.groups:
        values = {which: run.value for which, run in group.spread(value).items()}
        spread = group.spread(estimate).items()
        estimates = {which: run.estimate.middle for which, run in spread if run.estimate}
        yield {
            "group": group.number,
            "runs": [run.name for run in group.runs],
            "value": values if values and values_compare(group.runs) else None,
            "fer": estimates if estimates and not _has_target(same) else None,
            "required": estimates if estimates and _has_target(same) else None,
            "seconds_to_best": group.seconds_to_best,
        }


def _has_target(same: SameObjective) -> bool:
    return "fer" in same.objective or "ber" in same.objective


def _group_cells(group: SeedGroup) -> Cells:
    return {"group": str(group.number)} | {key: _cell(x) for key, x in group.settings.items()}


def _spread_cells(
    group: SeedGroup, measure: Measure, name: str, text: Callable[[RunResult], str]
) -> Cells:
    cells = {f"{which} {name}": text(run) for which, run in group.spread(measure).items()}
    known = sum(measure(run) is not None for run in group.runs)
    if 0 < known < len(group.runs):
        cells[f"median {name}"] += f" (of {known})"
    return cells


def _value(run: RunResult) -> str:
    if run.value is None:
        return "-"
    return value_text(run.objective, run.value) + "*" * bool(run.unmet)


def _estimate(run: RunResult) -> str:
    assert run.estimate
    middle, check = run.estimate.middle, run.estimate.check
    text = _point(run.objective["channel"], middle) if check.target else f"{middle:.1e}"
    return text + "?" * bool(check.doubts) + "*" * bool(run.unmet)


def _point(channel: str, at: float) -> str:
    return Link(channel).channel.axis.point.format(float(f"{at:.4g}"))


def _seconds(seconds: float | None) -> str:
    return "-" if seconds is None else f"{seconds:,.{2 if seconds < 10 else 0}f}"


def _cell(setting: object) -> str:
    text = "-" if setting is None else typed(setting, _DIGITS)
    return text if len(text) <= _MOST_CHARACTERS else f"{text[:20]}…{text[-27:]}"
