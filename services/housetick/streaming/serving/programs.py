"""Running a calculation in a process of its own, so that the gateway never holds its code or its memory."""

import asyncio
import pickle
import sys
from collections.abc import Callable, Coroutine
from typing import Any

from housetick.contracts.errors import FailedError, HousetickError

_LONGEST_CAUSE = 500


async def answer_from(module: str, request: object, *, doing: str) -> Any:
    """Run a module that calls `answer_with`, and return its answer. `doing` names the work, to start a sentence."""
    pickled_request = await asyncio.to_thread(pickle.dumps, request)
    pipe = asyncio.subprocess.PIPE
    # -P keeps the current folder off the import path, where a user's file could hide one of Python's own modules.
    process = await asyncio.create_subprocess_exec(
        sys.executable, "-P", "-m", module, stdin=pipe, stdout=pipe, stderr=pipe
    )
    try:
        pickled_answer, errors = await process.communicate(pickled_request)
    finally:
        if process.returncode is None:  # The caller has gone.
            process.kill()
    if process.returncode:
        cause = errors.decode(errors="replace").strip()[-_LONGEST_CAUSE:] or "It may have run out of memory."
        raise FailedError(f"{doing} could not be finished, and nothing was changed. {cause}")
    answer = pickle.loads(pickled_answer)
    if isinstance(answer, HousetickError):
        raise answer
    return answer


def answer_with(work: Callable[[Any], Coroutine[Any, Any, object]]) -> None:
    """Read a request from standard input, and write the answer, or the error that stopped it, to standard output."""
    request = pickle.load(sys.stdin.buffer)
    try:
        answer = asyncio.run(work(request))
    except HousetickError as error:
        answer = error
    pickle.dump(answer, sys.stdout.buffer)
