"""All that `anneal` may use of `objectives` besides its public names. Any release may change it."""

# ruff: noqa: F401 (pyproject.toml lets mypy take these as exports)
from objectives import _arguments as validate
from objectives import _limits as limits
from objectives import _values as readers
from objectives._bounds._kernel import largest_stopping_set
from objectives._clock import Clock
from objectives._code import code_of, fingerprint, graph_of
from objectives._exhaustion.deepening import SearchOptions, exhaust
from objectives._exhaustion.queries import set_list
from objectives._exhaustion.question import Question
from objectives._exhaustion.symmetry import load_libraries
from objectives._floor.objective import FailureScoring
from objectives._formats.grids import shift_pages
from objectives._formats.reading import FORMATS
from objectives._formats.writing import check_writable, write_generator
from objectives._graph import Graph, rotated
from objectives._input import LOOKALIKES, blaming, read_text
from objectives._lifted import lifted_form, opened_staircase
from objectives._named.catalogue import CATALOGUE
from objectives._native import calls
from objectives._objective import scoring_of
from objectives._output import check_output, guarded_outputs, new_file
from objectives._scoring import Scoring
from objectives._seeds import derived_seed
from objectives._simulation.decoder import AnyDecoder
from objectives._simulation.remote import Shared
from objectives._stops import pass_on_interrupt
from objectives._tabular import Tabular
from objectives._threshold.reciprocal import Approximation
from objectives._user_code import load_module
