# ruff: noqa: F401 (pyproject.toml lets mypy take these as exports)
from . import _arguments as validate
from . import _limits as limits
from . import _values as readers
from ._bounds._kernel import largest_stopping_set
from ._clock import Clock
from ._code import code_of, fingerprint, graph_of
from ._exhaustion.deepening import SearchOptions, exhaust
from ._exhaustion.queries import set_list
from ._exhaustion.question import Question
from ._exhaustion.symmetry import load_libraries
from ._floor.objective import FailureScoring
from ._formats.grids import shift_pages
from ._formats.reading import FORMATS
from ._formats.writing import check_writable, write_generator
from ._graph import Graph, rotated
from ._input import LOOKALIKES, blaming, read_text
from ._lifted import lifted_form, opened_staircase
from ._named.catalogue import CATALOGUE
from ._native import calls
from ._objective import scoring_of
from ._output import check_output, guarded_outputs, new_file
from ._scoring import Scoring
from ._seeds import derived_seed
from ._simulation.decoder import AnyDecoder
from ._simulation.remote import Shared
from ._stops import pass_on_interrupt
from ._tabular import Tabular
from ._threshold.reciprocal import Approximation
from ._user_code import load_module
