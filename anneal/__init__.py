"""Make better LDPC codes, and keep every candidate in HDF5."""

from anneal._archive import Archive as Archive
from anneal._archive import Candidate as Candidate
from anneal._archive import History as History
from anneal._archive import Trial as Trial
from anneal._error_plot import plot_error_rates as plot_error_rates
from anneal._report import write_report as write_report
from anneal._run import Run as Run
from anneal._run import RunProgress as RunProgress
from anneal._run import run as run
from anneal._settings import Settings as Settings
from anneal._study import Study as Study
from anneal._study import study as study
