"""Where seeds come from."""

from collections.abc import Sequence

import numpy as np


def derived_seed(entropy: int | Sequence[int], *key: int, wide: bool = False) -> int:
    """An independent seed of 32 bits, or 64 if `wide`, for one part of a seeded whole."""
    sequence = np.random.SeedSequence(entropy, spawn_key=key)
    return int(sequence.generate_state(1, np.uint64 if wide else np.uint32)[0])
