"""housetick 0.1, taken from git, for the benchmarks that have it as their peer."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
RELEASED_COMMIT = "5c03b60"


@contextmanager
def checkout(commit):
    """Yield a temporary folder that holds the files of a commit, with nothing compiled yet."""
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True).stdout
    with tempfile.TemporaryDirectory(prefix="housetick-") as folder, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder)
        yield Path(folder)


def environment_for(folder, **variables):
    """Return the environment in which Python imports housetick from a checkout. The libraries are today's."""
    return {**os.environ, "PYTHONPATH": str(folder / "services"), **variables}


@contextmanager
def up(code, folder, port_base, **variables):
    """Run `housetick up` from a checkout, on a manual clock, and yield its process once it is ready."""
    command = [sys.executable, "-m", "housetick", "up", "--dir", folder, "--port-base", str(port_base)]
    environment = environment_for(code, **variables)
    with subprocess.Popen(
        [*command, "--clock", "manual"], env=environment, stdout=subprocess.PIPE, text=True
    ) as process:
        try:
            assert process.stdout.readline().startswith("ready")
            yield process
        finally:
            process.terminate()


def fill(code_of_0_1, brokers, loans, **variables):
    """Give a system the synthetic market, and a book called "book". Every version reads what 0.1 writes."""
    command = [sys.executable, Path(__file__).with_name("filling_by_0_1.py"), str(loans)]
    subprocess.run(command, env=environment_for(code_of_0_1, HOUSETICK_BROKERS=brokers, **variables), check=True)
