"""`housetick --help`, beside a Python that only imports Typer. They take turns, and the median is given."""

import subprocess
import sys
import time
from pathlib import Path

import numpy as np

COMMANDS = ([Path(sys.executable).with_name("housetick"), "--help"], [sys.executable, "-c", "import typer"])


def milliseconds(command):
    start = time.perf_counter()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return (time.perf_counter() - start) * 1000


if __name__ == "__main__":
    ours, bare = np.median([list(map(milliseconds, COMMANDS)) for _ in range(31)], axis=0)
    print(f"housetick --help takes {ours:.0f} ms: {ours / bare:.2f} x the {bare:.0f} of importing Typer")
