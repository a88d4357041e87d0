"""Judge one LDPC code: its small stopping and trapping sets, error-rate bounds and simulation."""

import lazy_loader

# The stub beside this file has the names. Each is imported when it is first used.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
