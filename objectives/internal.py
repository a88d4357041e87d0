"""All that `anneal` may use of `objectives` besides its public names. Any release may change it."""

# ruff: noqa: F401 (pyproject.toml lets mypy take these as exports)
from objectives import _limits as limits
from objectives._arguments import bit_tuple, one_of, real_number, thread_count, whole_number
from objectives._bounds._error_bounds import DEFAULT_SECONDS
from objectives._bounds._kernel import largest_stopping_set
from objectives._channels.axes import Axis
from objectives._channels.base import Channel
from objectives._channels.modulation import CHANNEL_CHOICES
from objectives._channels.table import CHANNELS, channel_of, parameters_of
from objectives._clock import Clock
from objectives._code import checked_code, code_of, fingerprint, graph_of
from objectives._exhaustion.deepening import SearchOptions, exhaust
from objectives._exhaustion.queries import MAX_SETS, DistanceKind, set_list
from objectives._exhaustion.question import Question
from objectives._exhaustion.symmetry import load_libraries
from objectives._family import STOPPING, ClassKind, Kind
from objectives._floor.objective import FailureScoring
from objectives._floor.run import FLOOR_SECONDS, RATES, floor_points
from objectives._formats.grids import shift_pages
from objectives._formats.reading import FORMATS, extension
from objectives._formats.writing import check_writable, write_generator
from objectives._graph import Graph, Integers, rotated
from objectives._input import LOOKALIKES, bit_ranges, blaming, parse_bits, read_text
from objectives._lifted import lifted_form, opened_staircase
from objectives._named.catalogue import CATALOGUE, is_name
from objectives._native import calls
from objectives._native._kernel import ffi, lib
from objectives._objective import scoring_of
from objectives._output import check_output, guarded_outputs, new_file
from objectives._scoring import Scoring
from objectives._seeds import checked_seed, derived_seed
from objectives._simulation.decoder import AnyDecoder, any_decoder, checked_decoder
from objectives._simulation.link import COUNTS
from objectives._simulation.own_decoder import decoder_name
from objectives._simulation.remote import Shared
from objectives._simulation.transmission import Transmission
from objectives._stops import Stopped, pass_on_interrupt
from objectives._tabular import Tabular
from objectives._threshold.reciprocal import KNOWN_GAIN, Approximation
from objectives._user_code import importable_from, run_source
from objectives._values import (
    Distribution,
    Protograph,
    bits,
    degree_pair,
    distribution,
    number,
    parts_of,
    protograph,
    whole,
)
