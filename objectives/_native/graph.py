"""A code's Tanner graph on the C side."""

from typing import Any

from objectives._code import Code
from objectives._native._kernel import lib
from objectives._native.calls import owned, pointer


def new_graph(code: Code) -> Any:
    """Return a fresh `la_graph`, which its holder may edit."""
    starts, checks = code._columns
    handle = lib.la_graph_new(code.n, code.m, pointer(starts), pointer(checks))
    return owned(handle, lib.la_graph_free)
