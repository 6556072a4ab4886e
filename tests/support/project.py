"""A user's project folder, where commands run as they would in a shell."""

import os
import shlex
import subprocess
import sys
from importlib.metadata import entry_points
from pathlib import Path

_INSTALLED = any(e.value == "gateway.harness.plugin" for e in entry_points(group="pytest11"))
ENVIRONMENT = os.environ | {
    "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
    "PYTEST_ADDOPTS": "" if _INSTALLED else "-p gateway.harness.plugin",
}


def shell(folder, line):
    return subprocess.run(
        shlex.split(line), cwd=folder, env=ENVIRONMENT, capture_output=True, text=True, timeout=120
    )
