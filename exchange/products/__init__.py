"""The terms of each kind of instrument."""
