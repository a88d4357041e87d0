"""The endless sequence of frames that a seed gives at one point of a link."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial

import numpy as np

from objectives._channels.base import Bits, Floats
from objectives._native.calls import Stop
from objectives._simulation.failures import FAILURE, Failures
from objectives._simulation.kernel import random_draws
from objectives._simulation.remote import in_order
from objectives._simulation.transmission import Transmission

# A batch has about so many bits, which stay in the cache, and enough frames to fill a vector.
BATCH_BITS, LEAST_FRAMES = 2**17, 64
CHANNEL_BITS = 2**16  # pass the channel together; larger temporary arrays need fresh memory


def simulated_frames(
    transmission: Transmission,
    at: float,
    seed: int,
    frames: range,
    errors: int,
    threads: int = 1,
    stop: Stop | None = None,
    *,
    codewords: bool = False,
) -> tuple[int, Failures]:
    """Decode up to `errors` failures. Returns where that ended, and the failures up to there.

    With `codewords`, the frames are always those of `transmitted`.
    """
    noise = transmission.channel.in_kernel(at, transmission.rate or 1)
    if noise and transmission.built_in and not (transmission.repeats or codewords):
        how = {"channel": noise[0], "noise": noise[1], "seed": seed, "threads": threads}
        return transmission.in_kernel(frames, errors, stop, **how)

    # The kernel's lanes empty at the end of each batch, so it gets longer ones.
    stop, bits = stop or Stop(), BATCH_BITS * (4 if transmission.built_in else 1)
    size = max(bits // transmission.code.n // LEAST_FRAMES, 1) * LEAST_FRAMES
    end, found, wanted = frames.start, [np.empty(0, FAILURE)], errors

    def decoded(first: int) -> tuple[int, Failures]:
        llrs, words = transmitted(transmission, at, seed, range(first, frames.stop)[:size])
        count, failures = transmission.failures(llrs, seed, words=words, errors=wanted, stop=stop)
        failures["frame"] += first
        return count, failures

    with ThreadPoolExecutor(threads) as pool:
        if transmission.built_in:
            calls = (partial(decoded, first) for first in frames[::size])
            results = in_order(pool, calls, stop, 2 * threads)
        else:  # calls of a user's decoder cannot overlap
            results = (decoded(first) for first in frames[::size])
        with closing(results):
            for count, failures in results:
                found.append(failures[:wanted])
                wanted -= len(found[-1])
                end = end + count if wanted else int(found[-1]["frame"][-1]) + 1
                if not wanted or count < size:
                    break
    return end, np.concatenate(found)


def transmitted(
    transmission: Transmission, at: float, seed: int, frames: range
) -> tuple[Floats, Bits]:
    """The signed LLRs and the codewords of these frames, unless the kernel draws them itself."""
    draws, bits = random_draws(seed, frames, transmission.draw_count, transmission.code.n)
    words = transmission.codewords(bits)
    llrs, step = np.empty(words.shape, np.float32), max(CHANNEL_BITS // words.shape[1], 1)
    for first in range(0, len(words), step):
        part = slice(first, first + step)
        arrived = transmission.on_channel(draws[part], transmission.placed(words[part]), at)
        llrs[part] = transmission.gathered(arrived)
    return llrs, words
