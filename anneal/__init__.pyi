from ._annealer.run import Run, run
from ._annealer.session import RunProgress
from ._archive import Archive, Candidate, FloorCheck, History, Trial
from ._report import write_report
from ._settings.settings import Settings
from ._study.study import Study, study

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
