"""Whether this install has its order path compiled (docs/internals/performance.md)."""

from typing import Final

from gateway.codec import wire

COMPILED: Final = not wire.__file__.endswith(".py")
