"""The daily settlement price (D24, D26)."""

from exchange.setup.ticks import TickGrid
from exchange.units import Price


def nearest_tick(total: int, weight: int, ticks: TickGrid) -> Price:
    """D24: the mean `total / weight`. A tie goes to the higher price, even below zero."""
    tick = ticks.at(total // weight)
    return (2 * total + weight * tick) // (2 * weight * tick) * tick
