import pytest

from objectives._exhaustion import deepening, each_bit, forecast


@pytest.fixture
def eager(monkeypatch):
    """Symmetry, threads, deep cuts and workers, even where a search is too small to need them."""
    for name in ("NODES_PER_EDGE_FOR_SYMMETRY", "NODES_FOR_THREADS", "NODES_FOR_EXECUTOR"):
        monkeypatch.setattr(deepening, name, 0)
    monkeypatch.setattr(deepening, "LEAST_REMOTE_SHARES", 3)
    monkeypatch.setattr(each_bit, "NODES_FOR_THREADS", 0)
    monkeypatch.setattr(forecast, "TOP_OVERHEAD", 1.0)
