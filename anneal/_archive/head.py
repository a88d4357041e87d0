"""What an archive holds besides its columns: all that changes in place as a run goes on."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from importlib.metadata import PackageNotFoundError, version
from typing import Any

import numpy as np

from anneal._archive import hdf5
from anneal._archive.layout import FORMAT, FORMAT_VERSION
from anneal._archive.records import Scale
from objectives import Family
from objectives.internal import limits

MAX_LISTS = 64


@dataclass
class TrialEntry:
    """One trial's entry in /trials."""

    trial: int
    candidates: int = 0
    seconds: float = 0.0
    best_number: int | None = None  # in the trial's own numbering
    best_key: list[float] | None = None  # that candidate's `Score.key`
    best_stage: int = 0
    current: int = -1  # the last accepted candidate, in the archive's numbering
    study: dict[str, Any] | None = None  # state, parameters and values of the Optuna trial


def product_version() -> str:
    try:
        return version("ldpc-anneal")
    except PackageNotFoundError:
        return "unknown"


@dataclass
class Head:
    run: str  # random, so that the parts of two runs under one name never mix
    families: tuple[Family, ...]
    settings: dict[str, Any]
    version: str = field(default_factory=product_version)
    next_part: int = 0
    finished: bool = False
    trials: dict[int, TrialEntry] = field(default_factory=dict)
    stages: dict[int, Scale] = field(default_factory=dict)
    unpunctured: bool = False  # whether the lists are of `Graph.unpunctured`
    leader: int | None = None  # the trial of the last candidate that is marked as the best
    chosen: int | None = None  # the result, if its error rates chose it and not its value

    def __post_init__(self) -> None:
        distinct = 0 < len(set(self.families)) == len(self.families) <= MAX_LISTS
        if not distinct or not all(map(_is_sound, self.families)):
            raise ValueError("its values of k, or its families, are not valid")

    def write(self, root: hdf5.Group) -> None:
        """Lists, points and gains each belong to a scenario, of which a run has one."""
        ks = [family.k for family in self.families if family.has_k]
        root.attrs.update(
            format=hdf5.text(FORMAT),
            format_version=FORMAT_VERSION,
            version=hdf5.text(self.version),
            run=hdf5.text(self.run),
            ks=np.array(ks, np.int64),
            next_part=self.next_part,
            finished=self.finished,
            unpunctured=self.unpunctured,
            leader=-1 if self.leader is None else self.leader,
            chosen=-1 if self.chosen is None else self.chosen,
        )
        if "seed" in self.settings:
            seed = self.settings["seed"]
            fits = isinstance(seed, int) and 0 <= seed < 2**63
            root.attrs["seed"] = seed if fits else hdf5.text(str(seed))
        families = [asdict(family) | {"scenario": 0} for family in self.families]
        stages = [
            {"stage": number, "sizes": x.sizes, "at": [x.at], "waterfall_at": [x.waterfall_at]}
            for number, x in self.stages.items()
        ]
        hdf5.put_json(root, "settings", self.settings)
        hdf5.put_json(root, "families", families)
        hdf5.put_json(root, "stages", stages)
        hdf5.put_json(root, "trials", [vars(self.trials[key]) for key in sorted(self.trials)])
        if check := self.settings.get("floor_check"):
            _write_check(root.create_group("check"), check)

    @classmethod
    def read(cls, root: hdf5.Group, **upgraded: Any) -> Head:
        """For an older format, the JSON members are given as they would be today."""
        run, next_part = identity(root)
        settings, families, stages, trials = (
            upgraded[name] if upgraded else hdf5.get_json(root, name)
            for name in ("settings", "families", "stages", "trials")
        )
        return cls(
            run=run,
            families=tuple(Family(x["kind"], x["least_open"], x["most_open"]) for x in families),
            settings=dict(settings),
            version=root.attrs["version"].decode(),
            next_part=next_part,
            finished=bool(root.attrs["finished"]),
            trials={int(entry["trial"]): TrialEntry(**entry) for entry in trials},
            stages={
                int(x["stage"]): Scale(tuple(x["sizes"]), x["at"][0], x["waterfall_at"][0])
                for x in stages
            },
            unpunctured=bool(root.attrs.get("unpunctured")),
            leader=_index_in(root, "leader"),
            chosen=_index_in(root, "chosen"),
        )


def _index_in(root: hdf5.Group, attribute: str) -> int | None:
    index = int(root.attrs.get(attribute, -1))
    return index if index >= 0 else None


def _write_check(group: hdf5.Group, check: Mapping[str, Any]) -> None:
    """The figures of the final check, each with a row for the one scenario. NaN is not known."""
    figures = {name: check.get(name) for name in ("gain", "loss", "at")}
    figures["gain_interval"] = check.get("gain_interval") or (None, None)
    for code in ("start", "best"):
        point, *interval = (check.get("required") or {}).get(code, (None, None, None))
        figures[f"{code}_required"], figures[f"{code}_required_interval"] = point, interval
        figures[f"{code}_fer"] = check[code]
        figures[f"{code}_fer_interval"] = check[f"{code}_interval"]
    for name, value in figures.items():
        hdf5.put(group, name, np.array([value], float))


def _is_sound(family: Family) -> bool:
    """A family goes to C when a candidate is verified."""
    least, most = family.least_open, family.most_open
    whole = type(least) is int and type(most) is int
    return family.kind in Family.KINDS and whole and 0 <= least <= most <= limits.MAX_SET_SIZE


def identity(root: hdf5.Group) -> tuple[str, int]:
    """The run that a segment belongs to, and the serial number of the part that follows it."""
    run = root.attrs["run"].decode()
    if not re.fullmatch("[0-9a-f]{1,32}", run):
        raise ValueError("its run identifier is not valid")
    return run, int(root.attrs["next_part"])
