"""Keeping a second housetick out of a folder that one is using."""

import fcntl
import time
from pathlib import Path
from typing import IO

from housetick.contracts.errors import InputError

_SECONDS_TO_WAIT = 2
"""The children of a parent that was just killed take a moment to follow it, and hold the lock until they do."""
_SECONDS_BETWEEN_TRIES = 0.05


def lock_folder(folder: Path) -> IO[bytes]:
    """Make a folder if need be, and lock it for as long as the file that is returned stays open.

    Kafka's own lock comes too late: it refuses a second start only after that has damaged the first one's log.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = (folder / "lock").open("wb")
    except OSError as error:
        raise InputError(f"{folder}: cannot keep data there ({error.strerror}). Pass another --dir.") from None
    deadline = time.monotonic() + _SECONDS_TO_WAIT
    while not _try_to_lock(lock):
        if time.monotonic() > deadline:
            lock.close()
            raise InputError(f"{folder} is in use by another housetick. Stop that, or pass another --dir.")
        time.sleep(_SECONDS_BETWEEN_TRIES)
    return lock


def _try_to_lock(file: IO[bytes]) -> bool:
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True
