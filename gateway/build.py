"""Whether this install has its order path compiled (docs/performance.md)."""

from typing import Final

from gateway.fix import wire

COMPILED: Final = not wire.__file__.endswith(".py")
