"""Telling when a process has stopped because its disk is full."""

import shutil

from housetick.operations.local.children import Child

_LEAST_ROOM = 2**20
_LINES_SEARCHED = 200


def why_stopped(child: Child) -> str:
    """Give the cause in words if it is a full disk, and otherwise the end of the child's log."""
    folder = child.log.parent
    free = shutil.disk_usage(folder).free
    # On a disk that is quite full, the log cannot say so.
    if free < _LEAST_ROOM or "No space left on device" in child.last_words(_LINES_SEARCHED):
        return (
            f"The disk that holds {folder} is full ({free / 2**20:,.0f} MiB are free). "
            "Make room there. Nothing that was acknowledged is lost."
        )
    return f"From {child.log}:\n{child.last_words()}"
