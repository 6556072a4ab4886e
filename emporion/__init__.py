"""Emporion: a FIX trading gateway, exchange and clearing house."""

__version__ = "0.1.0"
