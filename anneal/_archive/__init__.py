"""The HDF5 archive of a run or a study. docs/archive.md describes the layout.

h5py is imported on first use, in `hdf5`.
"""

from anneal._archive.candidate import Candidate
from anneal._archive.floor_check import FloorCheck
from anneal._archive.reader import Archive, History, Trial
from anneal._archive.sets_file import write_sets
from anneal._archive.writer import Writer

__all__ = ["Archive", "Candidate", "FloorCheck", "History", "Trial", "Writer", "write_sets"]
