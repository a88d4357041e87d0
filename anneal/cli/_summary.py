"""How `run`, `study` and `show` describe an archive."""

from anneal._archive import Archive, Candidate
from anneal.cli._printing import print_facts, print_json


def print_summary(archive: Archive, as_json: bool, **extra: object) -> None:
    """Print the number of candidates and the best of them, and then the `extra` facts."""
    if as_json:
        print_json(archive.summary() | extra)
        return
    facts: dict[str, object] = {"candidates": f"{len(archive):,}"}
    if archive.trials:
        facts["trials"] = len(archive.trials)
    if not archive.finished:
        facts["state"] = "still running, or killed (--resume goes on)"
    for name, candidate in (("start", archive.start), ("best", archive.best)):
        if candidate:
            lists = "; ".join(describe_list(candidate, k) for k in archive.ks)
            facts[name] = f"candidate {candidate.index}: {lists}"
    print_facts(facts | extra)


def describe_list(candidate: Candidate, k: int) -> str:
    kind = f"{k}-out" if k else "stopping"
    if candidate.exhausted_to(k) < 0:
        return f"{kind} sets not searched"
    if candidate.distance(k) is None:
        return f"no {kind} set up to size {candidate.exhausted_to(k)}"
    return f"{kind} distance {candidate.distance(k)}, multiplicity {candidate.multiplicity(k):,}"
