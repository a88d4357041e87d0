from ._bounds._error_bounds import ErrorBounds, error_bounds
from ._built_in import ClassesObjective, FloorObjective, StoppingObjective, TrappingObjective
from ._code import Code
from ._errors import InputError, InputWarning
from ._exhaustion.each_bit import bit_distances
from ._exhaustion.queries import (
    stopping_distance,
    stopping_sets,
    trapping_classes,
    trapping_sets,
    uniform_distance,
)
from ._exhaustion.results import BitDistances, ClassList, Distance, SearchProgress, SetList
from ._exhaustion.symmetry import find_lift
from ._family import ClassKind, Family
from ._floor.objective import DecoderFloorObjective
from ._floor.results import ErrorFloor, FloorPoint, Required
from ._floor.run import error_floor
from ._objective import Objective
from ._simulation.decode import Decoded, decode
from ._simulation.decoder import Decoder
from ._simulation.link import Link
from ._simulation.results import SimulatedPoint, Simulation
from ._simulation.run import simulate
from ._stops import Stopped
from ._suppression import suppressing_weight
from ._threshold.run import Threshold, threshold

__all__ = [
    "BitDistances",
    "ClassKind",
    "ClassList",
    "ClassesObjective",
    "Code",
    "Decoded",
    "Decoder",
    "DecoderFloorObjective",
    "Distance",
    "ErrorBounds",
    "ErrorFloor",
    "Family",
    "FloorObjective",
    "FloorPoint",
    "InputError",
    "InputWarning",
    "Link",
    "Objective",
    "Required",
    "SearchProgress",
    "SetList",
    "SimulatedPoint",
    "Simulation",
    "Stopped",
    "StoppingObjective",
    "Threshold",
    "TrappingObjective",
    "bit_distances",
    "decode",
    "error_bounds",
    "error_floor",
    "find_lift",
    "simulate",
    "stopping_distance",
    "stopping_sets",
    "suppressing_weight",
    "threshold",
    "trapping_classes",
    "trapping_sets",
    "uniform_distance",
]
