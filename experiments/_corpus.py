"""Other authors' matrix files are not part of the project. ANNEAL_CORPUS names their folder."""

import os
from pathlib import Path

from objectives import Code

BUILT_IN = ("golay", "tanner155", "margulis:", "ramanujan:")


def is_available(name: str) -> bool:
    return name.startswith(BUILT_IN) or bool(os.environ.get("ANNEAL_CORPUS"))


def load(name: str) -> Code:
    """A built-in code, or a file of the corpus."""
    if not is_available(name):
        raise SystemExit(f"set ANNEAL_CORPUS to the folder that holds {name}")
    return Code.load(name if name.startswith(BUILT_IN) else Path(os.environ["ANNEAL_CORPUS"], name))
