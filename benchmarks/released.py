"""housetick 0.1, taken from git, for the benchmarks that have it as their peer."""

import io
import os
import subprocess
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
