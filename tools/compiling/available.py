"""Exits with 0 if this machine can build the compiled wheel."""

import os
import shlex
import shutil
import sys
import sysconfig
from pathlib import Path

COMPILER = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc")
HEADERS = Path(sysconfig.get_path("include"))


def available() -> bool:
    return shutil.which(COMPILER[0]) is not None and (HEADERS / "Python.h").is_file()


if __name__ == "__main__":
    sys.exit(not available())
