"""Judge one LDPC code: its small stopping and trapping sets, error-rate bounds and simulation."""

from objectives._bounds import *  # noqa: F403
from objectives._code import Code as Code
from objectives._errors import InputError as InputError
from objectives._errors import InputWarning as InputWarning
from objectives._exhaustion.each_bit import bit_distances as bit_distances
from objectives._exhaustion.queries import stopping_distance as stopping_distance
from objectives._exhaustion.queries import stopping_sets as stopping_sets
from objectives._exhaustion.queries import trapping_classes as trapping_classes
from objectives._exhaustion.queries import trapping_sets as trapping_sets
from objectives._exhaustion.queries import uniform_distance as uniform_distance
from objectives._exhaustion.results import BitDistances as BitDistances
from objectives._exhaustion.results import ClassList as ClassList
from objectives._exhaustion.results import Distance as Distance
from objectives._exhaustion.results import SearchProgress as SearchProgress
from objectives._exhaustion.results import SetList as SetList
from objectives._exhaustion.symmetry import find_lift as find_lift
from objectives._objective import FloorObjective as FloorObjective
from objectives._objective import Objective as Objective
from objectives._objective import StoppingObjective as StoppingObjective
from objectives._objective import TrappingObjective as TrappingObjective
from objectives._simulation import *  # noqa: F403
from objectives._suppression import suppressing_weight as suppressing_weight
