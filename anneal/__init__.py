"""Make better LDPC codes, and keep every candidate in HDF5."""

import lazy_loader

from anneal import _shadowing  # noqa: F401

# The stub beside this file has the names. Each is imported when it is first used.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
