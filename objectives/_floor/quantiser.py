"""The share of a fixed-point decoder's failures that floating point corrects."""

from dataclasses import replace

import numpy as np

from objectives._floor import constants
from objectives._floor.noise import Noise
from objectives._floor.weights import Example
from objectives._native.calls import Stop
from objectives._simulation.transmission import Transmission


def examples_for_quantiser(transmission: Transmission) -> int:
    """So many failures are decoded again at each point: none in floating point."""
    if not (transmission.built_in and transmission.built_in.bits):
        return 0
    return int(np.clip(4 * constants.BATCH_BITS // transmission.code.n, 32, 200))


def quantiser_share(noise: Noise, examples: list[Example], stop: Stop) -> float | None:
    transmission = noise.transmission
    examples = examples[: examples_for_quantiser(transmission)]
    if not (examples and transmission.built_in):
        return None
    exact = replace(transmission.built_in, bits=None, step=None, posterior_bits=None)
    floating = replace(transmission, link=replace(transmission.link, decoder=exact))
    keys, masses, _, frames = map(np.array, zip(*examples, strict=True))
    count, failures = floating.failures(noise.of_bits(frames), 0, stop=stop)
    if not count:
        return None
    # Each stands for its mass over the chance that its key would have been so large.
    masses = masses[:count] / -np.expm1(-masses[:count] / keys[count - 1])
    return max(1 - float(masses[failures["frame"]].sum() / masses.sum()), 0.0)
