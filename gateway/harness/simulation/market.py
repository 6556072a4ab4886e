"""A simulated market for a test's venue."""

from emporion.flow.simulation.market import simulate

__all__ = ["simulate"]
