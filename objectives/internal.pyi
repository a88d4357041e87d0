from . import _arguments, _limits, _values
from ._bounds._kernel import largest_stopping_set as largest_stopping_set
from ._clock import Clock as Clock
from ._code import code_of as code_of, fingerprint as fingerprint, graph_of as graph_of
from ._exhaustion.deepening import SearchOptions as SearchOptions, exhaust as exhaust
from ._exhaustion.queries import set_list as set_list
from ._exhaustion.question import Question as Question
from ._exhaustion.symmetry import load_libraries as load_libraries
from ._floor.objective import FailureScoring as FailureScoring
from ._formats.grids import shift_pages as shift_pages
from ._formats.reading import FORMATS as FORMATS
from ._formats.writing import check_writable as check_writable, write_generator as write_generator
from ._graph import Graph as Graph, rotated as rotated
from ._input import LOOKALIKES as LOOKALIKES, blaming as blaming, read_text as read_text
from ._lifted import lifted_form as lifted_form, opened_staircase as opened_staircase
from ._named.catalogue import CATALOGUE as CATALOGUE
from ._native import calls as calls
from ._objective import scoring_of as scoring_of
from ._output import (
    check_output as check_output,
    guarded_outputs as guarded_outputs,
    new_file as new_file,
)
from ._scoring import Scoring as Scoring
from ._seeds import derived_seed as derived_seed
from ._simulation.decoder import AnyDecoder as AnyDecoder
from ._simulation.remote import Shared as Shared
from ._stops import pass_on_interrupt as pass_on_interrupt
from ._tabular import Tabular as Tabular
from ._threshold.reciprocal import Approximation as Approximation
from ._user_code import load_module as load_module

validate = _arguments
limits = _limits
readers = _values
