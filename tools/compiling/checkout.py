"""Keeps build/compiled in step with the checkout, for the tests and the benchmark."""

import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
from hashlib import sha256
from pathlib import Path
from typing import Final

COMPILER: Final = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc")
HEADERS: Final = Path(sysconfig.get_path("include"))

_ROOT: Final = Path(__file__).parents[2]
_PACKAGES: Final = ("emporion", "exchange", "gateway", "testkit")
_INPUTS: Final = (*_PACKAGES, "config", "fix_specs", "tools/compiling")


def can_compile() -> bool:
    return shutil.which(COMPILER[0]) is not None and (HEADERS / "Python.h").is_file()


def fingerprint(root: Path) -> str:
    """Of names and contents, since times do not show that a file has gone."""
    digest = sha256(sys.version.encode())
    paths = [path for folder in _INPUTS for path in (root / folder).rglob("*")]
    for path in sorted([*paths, root / "pyproject.toml"]):
        if path.is_file() and path.suffix != ".pyc":
            digest.update(bytes(path.relative_to(root)) + sha256(path.read_bytes()).digest())
    return digest.hexdigest()


def main() -> int:
    build, wanted = _ROOT / "build/compiled", fingerprint(_ROOT)
    stamp = build / "fingerprint"
    if stamp.is_file() and stamp.read_text() == wanted:
        return 0
    shutil.rmtree(build, ignore_errors=True)
    if not can_compile():
        print("There is no C compiler, or no Python.h, so this runs on the source alone.")
        return 0
    print("Compiling, which takes a minute or two.", flush=True)
    install = [sys.executable, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    command = [*install, "--no-deps", "--target", str(build), str(_ROOT)]
    hooked = os.environ | {"HATCH_BUILD_HOOKS_ENABLE": "1"}
    if not (status := subprocess.run(command, env=hooked, check=False).returncode):
        stamp.write_text(wanted)
    return status


if __name__ == "__main__":
    sys.exit(main())
