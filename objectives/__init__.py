"""Judge one LDPC code: its small stopping and trapping sets, error-rate bounds and simulation."""

from objectives._bounds._error_bounds import ErrorBounds, error_bounds
from objectives._built_in import (
    ClassesObjective,
    FloorObjective,
    StoppingObjective,
    TrappingObjective,
)
from objectives._code import Code
from objectives._errors import InputError, InputWarning
from objectives._exhaustion.each_bit import bit_distances
from objectives._exhaustion.queries import (
    stopping_distance,
    stopping_sets,
    trapping_classes,
    trapping_sets,
    uniform_distance,
)
from objectives._exhaustion.results import (
    BitDistances,
    ClassList,
    Distance,
    SearchProgress,
    SetList,
)
from objectives._exhaustion.symmetry import find_lift
from objectives._family import ClassKind, Family
from objectives._floor.objective import DecoderFloorObjective
from objectives._floor.results import ErrorFloor, FloorPoint, Required
from objectives._floor.run import error_floor
from objectives._objective import Objective
from objectives._simulation.decode import Decoded, decode
from objectives._simulation.decoder import Decoder
from objectives._simulation.link import Link
from objectives._simulation.results import SimulatedPoint, Simulation
from objectives._simulation.run import simulate
from objectives._stops import Stopped
from objectives._suppression import suppressing_weight
from objectives._threshold.run import Threshold, threshold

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
