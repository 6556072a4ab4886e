"""A user's project folder, where commands run as they would in a shell."""

import os
import shlex
import subprocess
import sys
from pathlib import Path

ENVIRONMENT = os.environ | {
    "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
    "PYTEST_ADDOPTS": "",
}


def shell(folder, line):
    return subprocess.run(
        shlex.split(line), cwd=folder, env=ENVIRONMENT, capture_output=True, text=True, timeout=120
    )
