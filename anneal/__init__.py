"""Make better LDPC codes, and keep every candidate in HDF5."""

from anneal import _shadowing  # noqa: F401
from anneal._annealer.run import Run, RunProgress, run
from anneal._annealer.verdict import FloorCheck
from anneal._archive import Archive, Candidate, History, Trial
from anneal._plots.error_rates import plot_error_rates
from anneal._report import write_report
from anneal._settings.settings import Settings
from anneal._study.session import Study, study

__all__ = [
    "Archive",
    "Candidate",
    "FloorCheck",
    "History",
    "Run",
    "RunProgress",
    "Settings",
    "Study",
    "Trial",
    "plot_error_rates",
    "run",
    "study",
    "write_report",
]
