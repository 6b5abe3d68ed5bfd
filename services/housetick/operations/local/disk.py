"""Telling when a process has stopped because its disk is full."""

import shutil

from housetick.operations.local.children import Child

_MEBIBYTE = 2**20
_LINES_SEARCHED = 200


def why_stopped(child: Child) -> str:
    """Return the cause in words if it is a full disk, and otherwise the end of the child's log."""
    folder = child.log.parent
    free_bytes = shutil.disk_usage(folder).free
    # A disk that is completely full has no room for the line in the log that would say so.
    if free_bytes < _MEBIBYTE or "No space left on device" in child.last_words(_LINES_SEARCHED):
        return (
            f"The disk that holds {folder} is full ({free_bytes / _MEBIBYTE:,.0f} MiB are free). "
            "Make room there. Nothing that was acknowledged is lost."
        )
    return f"From {child.log}:\n{child.last_words()}"
