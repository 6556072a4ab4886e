"""`python -m gateway` runs the `emporion` command."""

from emporion.cli.main import main

__all__ = ["main"]
