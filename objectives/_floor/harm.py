"""The scale on which the annealer's kernel marks sets for a decoder: `la_harm`."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri_exp

from objectives._family import Family
from objectives._floor.noise import MOST_FLIPS, MOST_IMPULSE, Flips, Gaussian, Noise, Reals, cost
from objectives._graph import PUNCTURED, SHORTENED, Graph
from objectives._limits import MAX_SET_SIZE
from objectives._native._kernel import ffi, lib
from objectives._native.calls import Stop, checked, family_fields, new_graph, pointer
from objectives._native.matrix import girth
from objectives._simulation.decoder import Decoder
from objectives._simulation.kernel import decoder_fields

# Of what the other bits send. With more, sets with odd checks count too little beside codewords.
BACKGROUND = 0.6
FINEST_STEP = 0.15  # nats between the chances of the lowest marks
LIKELIEST = math.log(0.4)
KNOWN_LLR = 1e4
# For each member of a search's node and each edge near it; for each edge in an iteration.
MEMBER_SECONDS, EDGE_SECONDS = 5e-9, 2e-9
ORBIT_SECONDS = 5e-6  # for keeping one
ORBIT_ITERATIONS = 150  # for marking one that does harm
CODEWORD_FACTOR = 3  # their bound is dearer


class Appraisal(NamedTuple):
    """Of the sets of one class. The seconds are nominal: they come from counts, and so repeat."""

    searching: float
    decoding: float
    orbits: int
    harm: float


class Harm:
    """`level` is the channel's σ or crossover probability, and the first `counted` bits count.
    A set whose chance is below e^`least` does no harm."""

    def __init__(
        self, graph: Graph, decoder: Decoder, channel: str, level: float, counted: int, least: float
    ) -> None:
        noise: Noise = (Gaussian if channel == "awgn" else Flips)(level)
        logs = _log_chances(least)
        impulses = [_impulses(noise, max(sent, 1), logs) for sent in range(MAX_SET_SIZE + 1)]
        # An orbit is marked by one of its sets, so a block takes the role of most of its bits.
        roles = np.sort(graph.roles.reshape(-1, graph.lift))[:, graph.lift // 2].repeat(graph.lift)
        background = np.where(roles == SHORTENED, KNOWN_LLR, BACKGROUND * noise.strength)
        self._arrays = punctured, counts, background, llrs = (
            pointer(roles == PUNCTURED),
            pointer(np.arange(graph.n) < counted),
            pointer(background.astype(np.float32)),
            pointer(((1 - np.array(impulses)) * noise.strength).astype(np.float32)),
        )
        fields = decoder_fields(decoder, channel, level)
        fields |= {"punctured": punctured, "counted": counts if counted < graph.n else ffi.NULL}
        self.handle = ffi.new("la_harm *", (fields, background, llrs, [0, *np.exp(logs[1:])]))


class Appraiser:
    def __init__(self, graph: Graph) -> None:
        self._graph, self._handle = graph.unpunctured(), new_graph(graph)
        self._girth = (girth(graph.matrix, graph.lift) or 0) // 2
        parities = np.unique(graph.degrees % 2).tolist()
        self._parity = parities if len(parities) == 1 else []
        edges = len(graph.checks)
        self._member, self._iteration = (
            MEMBER_SECONDS * max(edges**2 / (graph.n * graph.m), 1),
            EDGE_SECONDS * max(edges, 1),
        )

    def __call__(
        self, family: Family, size: int, harm: Harm, seconds: float, spared: int, stop: Stop
    ) -> Appraisal | None:
        """None if it would take well over so many nominal seconds, or was stopped. The
        decoding of `spared` orbits is on top."""
        # The odd checks and the members' degrees have sums of one parity.
        if any((size * parity + family.most_open) % 2 for parity in self._parity):
            return Appraisal(0, 0, 0, 0)
        orbits = int(min(seconds / ORBIT_SECONDS, lib.LA_MAX_LISTED // 4))
        member = self._member * (1 if family.connected else CODEWORD_FACTOR)
        found = ffi.new(
            "la_appraisal *",
            {
                "work": int(min(seconds / member, 2**62)),
                "orbits": orbits,
                "iterations": int(
                    min(seconds / self._iteration + spared * ORBIT_ITERATIONS, 2**62)
                ),
            },
        )
        graph = self._graph
        asked = pointer(graph.roles), graph.lift, self._girth, family_fields(family), size
        if checked(lib.la_appraise(self._handle, *asked, harm.handle, found, stop.handle)):
            return None
        work = (
            found.work * member,
            found.iterations * self._iteration + found.orbits * ORBIT_SECONDS,
        )
        return Appraisal(*work, found.orbits, found.harm)


def _log_chances(least: float) -> Reals:
    """For each mark. The steps grow evenly, from the finest, so that the last is LIKELIEST."""
    from scipy.optimize import brentq

    steps, span = np.arange(lib.LA_MARKS - 2), LIKELIEST - min(least, LIKELIEST - 1)
    first = min(FINEST_STEP, span / (len(steps) + 1))
    growth = brentq(lambda g: first * (g**steps).sum() - span, 1, 2)
    return np.cumsum([LIKELIEST - span, 0, *(first * growth**steps)])


def _impulses(noise: Noise, bits: int, logs: Reals) -> Reals:
    """Those that plain noise gives so many bits with these chances."""
    if isinstance(noise, Gaussian):
        return np.minimum(-ndtri_exp(logs) * noise.level / math.sqrt(bits), MOST_IMPULSE)
    tried = np.linspace(2 * noise.level, 2 * MOST_FLIPS, 256)
    return np.interp(-logs, bits * cost(noise, tried), tried)
