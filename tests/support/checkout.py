"""A copy of the repository's source, which a test can change and then run."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from tests.support.paths import ROOT


class Checkout:
    def __init__(self, folder):
        self.folder = folder
        self.package = folder / "services/housetick"
        for name in ("services", "proto", "schemas", "scripts"):
            shutil.copytree(ROOT / name, folder / name)
        shutil.copy(ROOT / "pyproject.toml", folder)
        self.env = {"PYTHONPATH": str(folder / "services")}
        """A process with this in its environment imports the copy, and not the installed housetick."""

    def run(self, program, *arguments, env=None):
        """Run a program that is installed beside Python, such as `python` itself."""
        return subprocess.run(
            [Path(sys.executable).with_name(program), *map(str, arguments)],
            cwd=self.folder,
            env=os.environ | self.env | (env or {}),
            capture_output=True,
            text=True,
        )

    def lint_imports(self):
        """Run the check of imports that `make lint` runs."""
        return self.run("lint-imports", "--no-logo", "--no-cache")
