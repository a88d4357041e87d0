"""`--check`: a second search of the same question."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import click

from anneal._verification.recheck import PATIENT_STEPS, Claim, Recheck, recheck
from anneal.cli._printing import exit_status
from anneal.cli._search import watched
from objectives import ClassList, Code, Family, SetList
from objectives.internal import Question


def check_again(code: Code, found: SetList | ClassList, asked: Mapping[str, Any]) -> Recheck:
    """Past the plain search's reach, the fast one searches again without any symmetry."""
    told = found.question or {}
    family = Family(told["kind"], told["least_open"], told["most_open"])
    claimed: Claim
    if isinstance(found, ClassList):
        listed = {(b, members) for (_, b), sets in (found.sets or {}).items() for members in sets}
        claimed = found.counts if found.sets is None else listed
    elif found.sets is None:
        claimed = {(size, family.least_open): count for size, count in found.counts.items()}
    else:
        claimed = {(family.least_open, members) for members in found.sets}
    if found.stopped == "interrupt":
        return Recheck(-1, -1, (), "interrupt")
    question = Question(code, family, told["min_size"], tuple(sorted(set(asked.get("bits", ())))))
    with watched() as progress:
        options: Any = {name: asked[name] for name in ("time_limit", "threads", "executor")}
        options |= {"symmetry": False, "progress": progress}
        return recheck(question, found.exhausted_to, claimed, PATIENT_STEPS, options)


def list_facts(found: SetList | ClassList, check: Recheck | None) -> dict[str, object]:
    """The keys that the JSON of `sets` and `classes` share."""
    facts = {key: getattr(found, key) for key in ("exhausted_to", "seconds", "stopped", "question")}
    if check:
        verdict = {"ok": not check.faults, "partial": bool(check.stopped), "search": check.search}
        facts["check"] = verdict | asdict(check)
    return facts


def print_check(check: Recheck | None) -> None:
    if check is None:
        return
    for fault in check.faults:
        click.echo(fault)
    reached = [f"the plain search to size {check.plain_to}"] * (check.plain_to >= 0)
    reached += [f"the fast one without symmetry to size {check.checked_to}"] * (
        check.search == "fast"
    )
    verdict = "FAILED" if check.faults else "partial" if check.stopped else "ok"
    click.echo(f"check {verdict}: {', and '.join(reached) or 'no size was searched again'}")


def check_status(check: Recheck | None) -> int:
    return 0 if check is None else exit_status(check.stopped) or int(bool(check.faults))
