"""Seeded market makers and takers, so that a lone terminal has prices to trade with."""
