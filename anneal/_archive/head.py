"""What an archive holds besides its columns: all that changes in place as a run goes on."""

from __future__ import annotations

import re
from dataclasses import asdict, dataclass, field
from importlib.metadata import PackageNotFoundError, version
from typing import Any, get_args

import numpy as np

from anneal._archive import hdf5
from anneal._archive.layout import AUXILIARY_STAGE, FORMAT, FORMAT_VERSIONS
from anneal._archive.records import Best, Progress, Sets, Snapshot
from objectives import Family
from objectives.internal import Graph, Kind, code_of, limits

MAX_LISTS = 64


@dataclass
class TrialEntry:
    """One trial's entry in /trials."""

    trial: int
    candidates: int = 0
    seconds: float = 0.0
    best_number: int | None = None  # in the trial's own numbering
    best_key: list[float] | None = None
    current: int = -1  # the last accepted candidate, in the archive's numbering
    auxiliary: bool = False
    stage: int = 0  # of that candidate
    study: dict[str, Any] | None = None  # state, parameters and values of the Optuna trial

    @property
    def best(self) -> Best | None:
        if self.best_number is None or self.best_key is None:
            return None
        return Best(self.best_number, tuple(self.best_key))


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
    chains: dict[int, TrialEntry] = field(default_factory=dict)
    unpunctured: bool = False  # whether the lists are of `Graph.unpunctured`
    chosen: int | None = None  # the result, if its error rates chose it and not its value

    def write(self, root: hdf5.Group) -> None:
        ks = [family.k for family in self.families if family.has_k]
        root.attrs.update(
            format=hdf5.text(FORMAT),
            format_version=FORMAT_VERSIONS[-1],
            version=hdf5.text(self.version),
            run=hdf5.text(self.run),
            ks=np.array(ks, np.int64),
            next_part=self.next_part,
            finished=self.finished,
            unpunctured=self.unpunctured,
        )
        root.attrs["chosen"] = -1 if self.chosen is None else self.chosen
        hdf5.put_json(root, "families", [asdict(family) for family in self.families])
        if "seed" in self.settings:
            seed = self.settings["seed"]
            fits = isinstance(seed, int) and 0 <= seed < 2**63
            root.attrs["seed"] = seed if fits else hdf5.text(str(seed))
        hdf5.put_json(root, "settings", self.settings)
        hdf5.put_json(root, "trials", [vars(self.chains[key]) for key in sorted(self.chains)])

    @classmethod
    def read(cls, root: hdf5.Group) -> Head:
        run, next_part = identity(root)
        families = tuple(Family.k_out(int(k)) for k in root.attrs["ks"])
        if root.attrs["format_version"] > 1:
            families = tuple(Family(**each) for each in hdf5.get_json(root, "families"))
        if not 0 < len(set(families)) == len(families) <= MAX_LISTS or not all(
            map(_is_sound, families)
        ):
            raise ValueError("its values of k, or its families, are not valid")
        chains = [TrialEntry(**entry) for entry in hdf5.get_json(root, "trials")]
        for chain in chains if root.attrs["format_version"] < 3 else ():
            chain.stage = AUXILIARY_STAGE if chain.auxiliary else 0
            chain.best_key = chain.best_key and chain.best_key[:3]  # a fourth entry was no stage
        return cls(
            run,
            families,
            dict(hdf5.get_json(root, "settings")),
            root.attrs["version"].decode(),
            next_part,
            bool(root.attrs["finished"]),
            {int(chain.trial): chain for chain in chains},
            bool(root.attrs.get("unpunctured")),
            int(root.attrs["chosen"]) if root.attrs.get("chosen", -1) >= 0 else None,
        )


def _is_sound(family: Family) -> bool:
    """A family goes to C when a candidate is verified."""
    least, most = family.least_open, family.most_open
    whole = type(least) is int and type(most) is int
    return family.kind in get_args(Kind) and whole and 0 <= least <= most <= limits.MAX_SET_SIZE


def identity(root: hdf5.Group) -> tuple[str, int]:
    """The run that a segment belongs to, and the serial number of the part that follows it."""
    run = root.attrs["run"].decode()
    if not re.fullmatch("[0-9a-f]{1,32}", run):
        raise ValueError("its run identifier is not valid")
    return run, int(root.attrs["next_part"])


def write_resume(root: hdf5.Group, progress: dict[int, Progress]) -> None:
    """The chains that can go on, with every array in the order in which the chain gave it."""
    resume = root.create_group("resume")
    for chain, point in progress.items():
        group, graph = resume.create_group(str(chain)), point.current.graph
        group.attrs.update(candidate=point.current.candidate, m=graph.m, lift=graph.lift)
        hdf5.put(group, "state", np.frombuffer(point.state, np.uint8))
        for name in ("starts", "checks", "punctured", "shortened"):
            hdf5.put(group, name, np.asarray(getattr(graph, name), np.int32))
        for place, sets in enumerate(point.current.lists):
            hdf5.put(group, f"sizes{place}", sets.sizes)
            hdf5.put(group, f"members{place}", sets.members)
            if len(sets.chances):
                hdf5.put(group, f"chances{place}", sets.chances)


def read_resume(root: hdf5.Group, head: Head) -> dict[int, Progress]:
    progress = {}
    for name in hdf5.member(root, "resume"):
        group, chain = hdf5.member(root, f"resume/{name}"), head.chains[int(name)]
        graph = Graph(
            int(group.attrs["m"]),
            hdf5.get(group, "starts"),
            hdf5.get(group, "checks"),
            int(group.attrs["lift"]),
            tuple(hdf5.get(group, "punctured").tolist()),
            tuple(hdf5.get(group, "shortened").tolist()),
        ).with_facts(head.settings)
        lists = tuple(
            Sets(*(hdf5.get(group, name) for name in _arrays_of_list(group, place)))
            for place in range(len(head.families))
        )
        _check(graph, lists)
        current = Snapshot(int(group.attrs["candidate"]), graph, lists)
        state = hdf5.get(group, "state").tobytes()
        progress[chain.trial] = Progress(
            chain.candidates, current, chain.best, state, chain.seconds
        )
    return progress


def _arrays_of_list(group: hdf5.Group, place: int) -> list[str]:
    names = [f"{array}{place}" for array in ("sizes", "members", "chances")]
    return names if names[-1] in group else names[:-1]


def _check(graph: Graph, lists: tuple[Sets, ...]) -> None:
    """These arrays go to C."""
    starts = graph.starts
    sound = starts[0] == 0 and starts[-1] == len(graph.checks) and (graph.degrees >= 0).all()
    sound &= ((graph.checks >= 0) & (graph.checks < graph.m)).all()
    for sets in lists:
        sound &= sets.sizes.sum() == len(sets.members) and (sets.sizes >= 0).all()
        sound &= len(sets.chances) in (0, len(sets.sizes))
        sound &= ((sets.members >= 0) & (sets.members < graph.n)).all()
    if not sound:
        raise ValueError("the state to resume from is not valid")
    code_of(graph)
