"""All that `anneal` may use of `objectives` besides its public names. Any release may change it."""

import lazy_loader

from objectives import (
    _arguments as validate,  # noqa: F401
    _limits as limits,  # noqa: F401
    _values as readers,  # noqa: F401
)
from objectives._native import calls  # noqa: F401

# The stub beside this file has the names. Each is imported when it is first used.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub("objectives", __file__)
