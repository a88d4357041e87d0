"""Make better LDPC codes, and keep every candidate in HDF5."""

from anneal import _shadowing  # noqa: F401
from anneal._annealer.run import Run, run
from anneal._annealer.session import RunProgress
from anneal._archive import Archive, Candidate, FloorCheck, History, Trial
from anneal._report import write_report
from anneal._settings.settings import Settings
from anneal._study.study import Study, study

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
    "run",
    "study",
    "write_report",
]
