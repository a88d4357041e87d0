"""Make better LDPC codes, and keep every candidate in HDF5."""

from anneal._archive import Archive as Archive
from anneal._archive import Candidate as Candidate
from anneal._archive import History as History
from anneal._archive import Trial as Trial
