"""Measuring a venue's order rate and latency."""
