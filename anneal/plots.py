"""The figures of `anneal report`. Each function draws on matplotlib axes and returns them.

Given no axes, a function makes a new pyplot figure. docs/report.md shows how to combine them.
"""

from anneal._plots.error_rates import plot_error_rates
from anneal._plots.graphs import plot_matrix, plot_set
from anneal._plots.history import plot_acceptance, plot_objective
from anneal._plots.spectra import plot_bit_distances, plot_error_floor, plot_spectrum
from anneal._plots.trials import plot_front, plot_importance, plot_parameter, plot_trials

__all__ = [
    "plot_acceptance",
    "plot_bit_distances",
    "plot_error_floor",
    "plot_error_rates",
    "plot_front",
    "plot_importance",
    "plot_matrix",
    "plot_objective",
    "plot_parameter",
    "plot_set",
    "plot_spectrum",
    "plot_trials",
]
