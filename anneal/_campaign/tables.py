"""The tables of several runs: in words for a terminal or a page, and as data for programs."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from anneal._campaign.groups import (
    Measure,
    SameObjective,
    SeedGroup,
    Spread,
    differences,
    estimate,
    partition,
    required,
    value,
    values_compare,
)
from anneal._campaign.results import RunResult, needed
from anneal._plots.scale import value_name, value_text
from anneal._settings.parts import USUAL_LOSS
from anneal._settings.wording import typed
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
    if any(run.check for run in same.runs):
        if same.measured is required:
            yield "The point that a code needs for that rate is an estimate, as is its gain."
        else:
            yield "FER is the best code's estimated frame error rate."
    if any(run.check and run.check.doubts for run in same.runs):
        yield "? marks an estimate that is in doubt; `anneal show` on that run says why."
    if not same.values_compare:
        yield "These runs ended with different lists or points, so their values do not compare."
        yield "Their estimates do, and so do runs with the same --at, --sizes and --no-widen."
    if any(run.unmet for run in same.runs):
        yield "* marks a code that lacks the girth or the rank that was asked for."
    if any(run.settings["command"] == "study" for run in same.runs):
        yield "A study's seconds are the sum over its trials."


def group_names(same: SameObjective) -> dict[int, str]:
    """By number, as in "2: temperature 0.3"."""
    names, differing = {}, differences(same.runs)
    for group in same.groups:
        own = differing[group.runs[0]].items()
        words = ", ".join(f"{key} {_cell(x)}" for key, x in own if x is not None)
        names[group.number] = f"{group.number}: {words}" if words else f"group {group.number}"
    return names


def group_table(same: SameObjective) -> list[Cells]:
    """A row for each group, or none if no group has several runs."""
    if len(same.groups) == len(same.runs):
        return []
    rows, differing = [], differences(same.runs)
    for group in same.ranked():
        row = _group_cells(group, differing) | {"runs": str(len(group.runs))}
        if same.values_compare:
            row |= _spread_cells(group, value, "value", _value)
        row |= _spread_cells(group, estimate, "FER", _estimate)
        row |= _spread_cells(group, required, "need", _estimate)
        rows.append(row | {"median seconds to best": _seconds(group.seconds_to_best)})
    return rows


def run_table(same: SameObjective) -> list[Cells]:
    rows, differing = [], differences(same.runs)
    for group in same.ranked():
        for run in group.runs:
            row = {"run": "".join(c if c.isprintable() else "?" for c in run.name)}
            row |= _group_cells(group, differing) | {"seed": _cell(run.seed), "value": _value(run)}
            if run.sizes:
                row["listed to sizes"] = ",".join(map(str, run.sizes))
            elif run.improvements and run.objective["objective"] != "ss":
                row["smallest sets"] = run.smallest_sets
            if run.check and run.check.target:
                row["needs"] = _estimate(run)
                if run.check.gain is not None and (ends := run.check.gain_interval):
                    row["gain in dB"] = "{:.2f} ({:.2f} to {:.2f})".format(run.check.gain, *ends)
            elif run.check:
                row["start's FER"] = f"{run.check.start:.1e}" if run.check.start else "-"
                row["FER"] = _estimate(run)
            row["seconds to best"] = _seconds(run.seconds_to_best)
            row["seconds"] = _seconds(run.seconds)
            row["candidates"] = f"{run.facts['candidates']:,}"
            rows.append(row if run.facts["finished"] else row | {"state": "running, or killed"})
    return rows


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
        if (check := run.check) and (found := needed(check)):
            row |= dict(zip(("required", "required_low", "required_high"), found, strict=True))
            row["gain_low"], row["gain_high"] = check.gain_interval or (None, None)
            row |= {"gain": check.gain, "loss": check.loss}
        elif check:
            row |= {"start_fer": check.start, "fer": check.best}
            row["fer_low"], row["fer_high"] = check.best_interval
        if check:
            row["doubts"] = " ".join(check.doubts)
        rows.append(row | run.facts)
    return rows


def group_rows(campaign: Sequence[SameObjective]) -> list[dict[str, Any]]:
    """A row of plain data for each group, by number."""
    rows = []
    for group in (group for same in campaign for group in same.groups):
        row: dict[str, Any] = {"group": group.number, "runs": [run.name for run in group.runs]}
        values = group.spread(value) if values_compare(group.runs) else None
        for key, measure, runs in (
            ("value", value, values),
            ("fer", estimate, group.spread(estimate)),
            ("required", _required_point, group.spread(required)),
        ):
            row[key] = runs and dict(zip(Spread._fields, map(measure, runs), strict=True))
        rows.append(row | {"seconds_to_best": group.seconds_to_best})
    return rows


def _group_cells(group: SeedGroup, differing: Mapping[RunResult, Mapping[str, Any]]) -> Cells:
    settings = differing[group.runs[0]]
    return {"group": str(group.number)} | {key: _cell(x) for key, x in settings.items()}


def _spread_cells(
    group: SeedGroup, measure: Measure, name: str, text: Callable[[RunResult], str]
) -> Cells:
    if not (spread := group.spread(measure)):
        return {}
    cells = {f"{which} {name}": text(run) for which, run in spread._asdict().items()}
    if (known := sum(measure(run) is not None for run in group.runs)) < len(group.runs):
        cells[f"median {name}"] += f" (of {known})"
    return cells


def _value(run: RunResult) -> str:
    if run.value is None:
        return "-"
    return value_text(run.objective, run.value) + "*" * bool(run.unmet)


def _estimate(run: RunResult) -> str:
    assert run.check
    at = _required_point(run)
    text = f"{run.check.best:.1e}" if at is None else _point(run.objective["channel"], at)
    return text + "?" * bool(run.check.doubts) + "*" * bool(run.unmet)


def _required_point(run: RunResult) -> float | None:
    return found[0] if run.check and (found := needed(run.check)) else None


def _point(channel: str, at: float) -> str:
    return Link(channel).channel.axis.point.format(float(f"{at:.4g}"))


def _seconds(seconds: float | None) -> str:
    return "-" if seconds is None else f"{seconds:,.{2 if seconds < 10 else 0}f}"


def _cell(setting: object) -> str:
    text = "-" if setting is None else typed(setting, _DIGITS)
    return text if len(text) <= _MOST_CHARACTERS else f"{text[:20]}…{text[-27:]}"
