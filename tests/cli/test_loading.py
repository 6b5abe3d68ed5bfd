"""Each door loads only what it needs, so that it opens quickly and a service stays small."""

import subprocess
import sys

from housetick.catalogue import SERVICES

# Python's -X importtime writes a line for each module, which ends with its name.
IMPORT_LINE = "import time:"


def packages_loaded(*arguments):
    ran = subprocess.run([sys.executable, "-X", "importtime", *arguments], capture_output=True, text=True, check=True)
    return packages_in(ran.stderr)


def packages_in(log):
    modules = [line.rpartition("|")[2].strip() for line in log.splitlines() if line.startswith(IMPORT_LINE)]
    return {module.partition(".")[0] for module in modules}


def test_help_loads_nothing_heavy():
    loaded = packages_loaded("-m", "housetick", "--help")
    assert "typer" in loaded
    assert not loaded & {"numpy", "polars", "grpc", "faust", "pydantic"}


def test_the_client_loads_no_calculations():
    loaded = packages_loaded("-c", "import housetick.client")
    assert "grpc" in loaded
    assert not loaded & {"numpy", "polars", "pandas", "typer"}


def test_no_service_loads_typer(system):
    every_service = "+".join(SERVICES)
    system.start(every_service, PYTHONPROFILEIMPORTTIME="1")
    loaded = packages_in((system.folder / f"{every_service}.log").read_text())
    assert "faust" in loaded
    assert "typer" not in loaded
