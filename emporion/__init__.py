"""Emporion: a FIX trading gateway, exchange and clearing house."""
