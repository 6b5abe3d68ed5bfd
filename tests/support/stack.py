"""`housetick up`, and other commands, as processes."""

import os
import subprocess
import sys
from contextlib import contextmanager

COMMAND = [sys.executable, "-m", "housetick"]


@contextmanager
def process(*arguments, env=None):
    with subprocess.Popen(
        [*COMMAND, *map(str, arguments)], stdout=subprocess.PIPE, text=True, env={**os.environ, **(env or {})}
    ) as started:
        try:
            yield started
        finally:
            started.kill()


@contextmanager
def up(folder, base):
    with process("up", "--dir", folder, "--port-base", base) as started:
        assert started.stdout.readline().startswith("ready")
        yield started


def addresses(base):
    return {"HOUSETICK_GATEWAY": f"127.0.0.1:{base}", "HOUSETICK_BROKERS": f"127.0.0.1:{base + 1}"}
