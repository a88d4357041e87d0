"""Other authors' matrix files are not part of the project. ANNEAL_CORPUS names their folder."""

import os
from pathlib import Path

from objectives import Code


def _is_built_in(name: str) -> bool:
    return name in ("golay", "tanner155", "pon", "ccsds-c2") or ":" in name


def is_available(name: str) -> bool:
    return _is_built_in(name) or bool(os.environ.get("ANNEAL_CORPUS"))


def load(name: str) -> Code:
    """A built-in code, or a file of the corpus."""
    if not is_available(name):
        raise SystemExit(f"set ANNEAL_CORPUS to the folder that holds {name}")
    return Code.load(name if _is_built_in(name) else Path(os.environ["ANNEAL_CORPUS"], name))
