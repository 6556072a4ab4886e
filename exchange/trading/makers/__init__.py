"""Quotes, and market makers' duties."""
