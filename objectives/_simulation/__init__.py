"""Monte Carlo error rates."""

from objectives._simulation.results import SimulatedPoint, Simulation
from objectives._simulation.run import simulate

__all__ = ["SimulatedPoint", "Simulation", "simulate"]
