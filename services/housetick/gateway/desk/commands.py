"""Running a `housetick` command for whoever is at the desk.

The desk reads and writes files by running the same commands that a user would. So the results cannot differ, and a
large or damaged file is never opened in the gateway's own process. The command reaches the gateway through a socket in
a private folder, with the caller's own token, and each of its calls is checked as any other client's is.
"""

import asyncio
import os
import sys
from collections.abc import AsyncIterator, Collection, Sequence
from contextlib import asynccontextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from aiohttp import web

from housetick.contracts.errors import InputError
from housetick.gateway.desk.backend import backend
from housetick.gateway.desk.guard import AUTHOR_WITHOUT_TOKENS
from housetick.streaming.runtime.http import GATE, authorization

_TURNS = asyncio.Semaphore(2)
"""Each command may need as much memory as reading a whole tape does, so only this many run at once."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Ran:
    """What a command printed, and how it ended."""

    succeeded: bool
    output: str
    messages: list[str]
    """The lines of its notes and its errors."""


@dataclass(frozen=True, slots=True)
class Workspace:
    """A private folder for one request."""

    root: Path

    @property
    def files(self) -> Path:
        """The folder that the command runs in. It holds only the user's file, and what the command writes."""
        return self.root / "files"


@asynccontextmanager
async def workspace() -> AsyncIterator[Workspace]:
    with TemporaryDirectory(prefix="housetick-desk-") as folder:
        made = Workspace(Path(folder))
        made.files.mkdir()
        yield made


def flags_in(request: web.Request, *, options: Collection[str], switches: Collection[str] = ()) -> list[str]:
    """Turn a query string into flags. Each value is joined to its flag, so that it can never be taken for another."""
    flags = []
    for name, value in request.query.items():
        if name in switches and value == "true":
            flags.append(f"--{name}")
        elif name in options and "\0" not in value:
            flags.append(f"--{name}={value}")
        else:
            raise InputError(f'"{name}" cannot be given here, or not with that value.')
    return flags


async def run_command(request: web.Request, arguments: Sequence[str], place: Workspace) -> Ran:
    """Run a command to its end. If the caller goes away first, it is killed."""
    socket = f"unix:{place.root / 'gateway'}"
    pipe = asyncio.subprocess.PIPE
    async with _TURNS, _gateway_at(socket):
        # -P keeps the folder off the import path, where a user's file could hide one of Python's own modules.
        command = [sys.executable, "-P", "-m", "housetick", *arguments]
        process = await asyncio.create_subprocess_exec(
            *command,
            cwd=place.files,
            env=_environment(request, gateway=socket),
            stdin=asyncio.subprocess.DEVNULL,
            stdout=pipe,
            stderr=pipe,
        )
        try:
            output, errors = await process.communicate()
        finally:
            if process.returncode is None:
                process.kill()
                await process.wait()
    messages = errors.decode(errors="replace").splitlines()
    if process.returncode and not messages:
        messages = ["The command stopped without saying why. It may have run out of memory."]
    return Ran(succeeded=process.returncode == 0, output=output.decode(errors="replace"), messages=messages)


@asynccontextmanager
async def _gateway_at(socket: str) -> AsyncIterator[None]:
    """The usual port may need a certificate authority that only the gateway's clients have. A socket needs no TLS."""
    server = backend().new_server()
    server.add_insecure_port(socket)
    await server.start()
    try:
        yield
    finally:
        await server.stop(grace=None)


def _environment(request: web.Request, *, gateway: str) -> dict[str, str]:
    """Leave out the gateway's own settings, which hold Kafka's address and credentials."""
    environment = {name: value for name, value in os.environ.items() if not name.upper().startswith("HOUSETICK_")}
    environment["HOUSETICK_GATEWAY"] = gateway
    environment["HOUSETICK_CACHE"] = str(backend().logs.journal.bus.settings.cache)
    environment["PYTHONUTF8"] = "1"
    if request.app[GATE].is_open:
        environment["LOGNAME"] = AUTHOR_WITHOUT_TOKENS
    else:
        _bearer, _, token = (authorization(request) or "").partition(" ")
        environment["HOUSETICK_TOKEN"] = token
    return environment
