"""Where our FIX dictionaries live: inside the package once installed, beside it in a checkout."""

from pathlib import Path
from typing import Final

_PACKAGE: Final = Path(__file__).parents[1]
_INSTALLED: Final = _PACKAGE / "fix_specs"

FIX_SPECS: Final = _INSTALLED if _INSTALLED.is_dir() else _PACKAGE.parent / "fix_specs"
