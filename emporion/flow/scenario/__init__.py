"""Scenarios: plain-text scripts of who sends what, and what must come back."""
