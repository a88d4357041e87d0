"""Make better LDPC codes, and keep every candidate in HDF5."""
