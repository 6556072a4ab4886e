"""Finds the `emporion` command that runs the kit's venues."""

import os
import shlex
import shutil
import sysconfig
from typing import Final

from emporion_testkit.errors import Failure

_VARIABLE: Final = "EMPORION_COMMAND"


def find_command() -> list[str]:
    """EMPORION_COMMAND, or else `emporion` on PATH, as if this environment were activated."""
    if given := os.environ.get(_VARIABLE, "").strip():
        try:
            program, *arguments = [given] if shutil.which(given) else shlex.split(given)
        except ValueError as error:
            raise Failure(f"{_VARIABLE}: {given}: {error}") from None
        if not (found := shutil.which(program)):
            raise Failure(f"{_VARIABLE}: {program} is not a program that can be run")
        return [found, *arguments]
    folders = [sysconfig.get_path("scripts"), *os.get_exec_path()]
    folders.append(sysconfig.get_path("scripts", sysconfig.get_preferred_scheme("user")))
    if not (found := shutil.which("emporion", path=os.pathsep.join(folders))):
        raise Failure(
            "there is no `emporion` command on PATH. Install the venue with "
            f"`pipx install /path/to/emporion`, or set {_VARIABLE} to the command"
        )
    return [found]
