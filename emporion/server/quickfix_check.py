"""Explains a QuickFIX that is missing, broken, or installed twice.

Several distributions, such as quickfix, quickfix-ssl and quickfix-tls, install the same files.
pip lets one overwrite another, and removing either one then deletes the files of both.
"""

import sys
from importlib import import_module
from importlib.metadata import distributions
from importlib.util import find_spec
from operator import attrgetter
from pathlib import Path
from typing import Final

from emporion.errors import Failure

_NEEDED: Final = ("Application", "Session", "SessionSettings", "DataDictionary", "_quickfix")
_SINCE_1_16: Final = ("UtcTimeStamp.now", "_quickfix.Session_next")
_APART: Final = (
    "Give Emporion an environment of its own, with `pipx install` or `uv tool install`. "
    "Tests then need only the kit, pytest-emporion, which does not use QuickFIX."
)


def check_quickfix() -> str:
    """Raises Failure if QuickFIX cannot be used. Returns a warning, or an empty string."""
    spec = find_spec("quickfix")
    location = Path(spec.origin) if spec and spec.origin else None
    owners = _owners([str(location.parent)] if location else sys.path)
    fault = _import_fault(location)
    if not fault and len(owners) < 2:
        return ""
    removal = f"`pip uninstall {' '.join(owners)}`, and then " if owners else ""
    cure = f"{_APART} Or, to repair this environment, {removal}install Emporion again."
    clash = f"{' and '.join(owners)} are installed together, and overwrite each other's files"
    if not fault:
        return f"{clash}. QuickFIX loads, but it may not be the one that Emporion needs. {cure}"
    if len(owners) > 1:
        fault = f"{clash} ({fault})"
    elif location and not owners:
        cure = f"Rename or remove {location}, which no QuickFIX distribution installed. {_APART}"
    elif owners and not location:
        fault += ". Removing another QuickFIX distribution causes this, as they share files"
    raise Failure(f"QuickFIX cannot be used in {sys.prefix}: {fault}. {cure}")


def _owners(folders: list[str]) -> list[str]:
    """The distributions that list quickfix.py among their files."""
    return sorted(
        {
            each.name
            for each in distributions(path=folders)
            if "\nquickfix.py," in f"\n{each.read_text('RECORD')}"
        }
    )


def _import_fault(location: Path | None) -> str:
    if location is None:
        return "there is no quickfix.py"
    try:
        module = import_module("quickfix")
    except Exception as error:  # a mix of two builds fails in many ways
        return f"importing it raised {type(error).__name__}: {error}"
    if missing := [name for name in _NEEDED if not hasattr(module, name)]:
        return f"{location} is not QuickFIX, as it has no {missing[0]}"
    try:
        attrgetter(*_SINCE_1_16)(module)
    except AttributeError as error:
        return f"{location} is older than QuickFIX 1.16: {error}"
    return ""
