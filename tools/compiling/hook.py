"""Hatch's hook for a compiled wheel. `HATCH_BUILD_HOOKS_ENABLE=1` turns it on."""

import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class CompileHook(BuildHookInterface):  # type: ignore[misc]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        """It compiles a copy: in a checkout, an extension would go on hiding its edited source."""
        if version == "editable":
            raise SystemExit("an editable install cannot be compiled; leave out --editable")
        self._scratch = TemporaryDirectory()
        root, copy = Path(self.root), Path(self._scratch.name)
        for package in ("emporion", "exchange", "gateway", "testkit/emporion_testkit"):
            shutil.copytree(root / package, copy / Path(package).name)
        built = copy / "built"
        command = [sys.executable, str(root / "tools/compiling/extensions.py"), str(built)]
        if subprocess.run(command, cwd=copy, check=False).returncode:
            raise SystemExit(
                "compiling failed. It needs a C compiler and Python's header files. To install "
                "without them, unset HATCH_BUILD_HOOKS_ENABLE"
            )
        files = {str(path): str(path.relative_to(built)) for path in built.rglob("*.so")}
        build_data["force_include"] |= files
        build_data |= {"infer_tag": True, "pure_python": False}

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()
