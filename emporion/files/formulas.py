"""Adds and removes the apostrophe that stops a spreadsheet from running a CSV cell."""

import re
from typing import Final

# A spreadsheet set to semicolons starts a new cell at each one, whatever the quotes say.
_CELL: Final = r"(?:^|(?<=;))"
# With the full-width and small forms. Apostrophes are skipped so that a user's own come back.
_FORMULA: Final = r"""(?=['"\s]*[-=+@\uff0d\uff1d\uff0b\uff20\ufe63\ufe66\ufe62\ufe6b\u2212])"""
_BARE: Final = re.compile(_CELL + _FORMULA)
_GUARDED: Final = re.compile(f"{_CELL}'{_FORMULA}")


def guarded(text: str) -> str:
    return _BARE.sub("'", text)


def unguarded(cell: str) -> str:
    return _GUARDED.sub("", cell) if "'" in cell else cell
