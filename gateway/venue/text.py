"""Venue files and scenarios become text as every other file does."""

from gateway.files.text import read_bytes, read_text

__all__ = ["read_bytes", "read_text"]
