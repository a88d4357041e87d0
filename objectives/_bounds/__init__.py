"""Rigorous bounds on the error rate of peeling over the binary erasure channel."""

from objectives._bounds._error_bounds import ErrorBounds, error_bounds

__all__ = ["ErrorBounds", "error_bounds"]
