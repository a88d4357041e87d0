"""The girth and the rank that a run asked for, held against a code."""

from collections.abc import Mapping
from typing import Any

from objectives import Code


def unmet_constraints(code: Code, settings: Mapping[str, Any]) -> tuple[str, ...]:
    """A sentence for each. `settings` are an archive's."""
    unmet, wanted = [], settings.get("girth") or 4
    if settings.get("full_rank") and (rank := code.rank()) < code.m:
        unmet.append(f"full rank was not reached: the best code has rank {rank} of {code.m}")
    if wanted > 4 and (girth := code.girth()) is not None and girth < wanted:
        unmet.append(f"girth {wanted} was not reached: the best code has girth {girth}")
    return tuple(unmet)
