import os
import shutil
import subprocess

import pytest


def tool(name):
    """A program that some tests need. CI has them all, and so skips nothing."""
    if found := shutil.which(name):
        return found
    assert not os.environ.get("CI"), f"{name} is not installed"
    return pytest.skip(f"needs {name}")


def output_of(name, *arguments, **options):
    ran = subprocess.run([tool(name), *map(str, arguments)], capture_output=True, text=True, timeout=120, **options)
    assert ran.returncode == 0, ran.stdout + ran.stderr
    return ran.stdout
