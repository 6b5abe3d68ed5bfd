"""The files that the desk has a command write: a committee pack, and a whole list of loans."""

import asyncio
from dataclasses import dataclass

from aiohttp import web

from housetick.contracts.errors import InputError
from housetick.contracts.names import checked_name
from housetick.gateway.desk.commands import flags_in, run_command, workspace
from housetick.gateway.desk.guard import check_from_the_desk
from housetick.gateway.desk.pages import NOT_TO_BE_KEPT

_BYTES_AT_ONCE = 2**20


@dataclass(frozen=True, slots=True, kw_only=True)
class _Download:
    command: tuple[str, ...]
    formats: tuple[str, ...]
    options: tuple[str, ...]
    switches: tuple[str, ...] = ()


_DOWNLOADS = {
    "pack": _Download(
        command=("pack",), formats=("xlsx", "html"), options=("version", "from", "basis"), switches=("present",)
    ),
    "loans": _Download(
        command=("get", "loans"),
        formats=("csv",),
        options=("version", "where", "sort", "scenario", "basis"),
        switches=("credit",),
    ),
}


async def download(request: web.Request) -> web.StreamResponse:
    """Write the file for the form's `portfolio`, in its `format`. The command's flags are in the query string."""
    check_from_the_desk(request)
    wanted = _DOWNLOADS[request.match_info["what"]]
    flags = flags_in(request, options=wanted.options, switches=wanted.switches)
    form = await request.post()
    portfolio = checked_name(str(form.get("portfolio", "")), "portfolio")
    if form.get("format") not in wanted.formats:
        raise InputError(f"format: give {' or '.join(wanted.formats)}.")
    async with workspace() as place:
        path = place.files / f"download.{form['format']!s}"
        ran = await run_command(request, [*wanted.command, *flags, f"--out={path.name}", "--", portfolio], place)
        if not (ran.succeeded and path.exists()):
            raise InputError("\n".join(ran.messages) or "There is nothing to download.")
        # A FileResponse would open the file only after this function has returned, and its folder has gone.
        response = web.StreamResponse(headers=NOT_TO_BE_KEPT | {"Content-Type": "application/octet-stream"})
        response.content_length = path.stat().st_size
        await response.prepare(request)
        with path.open("rb") as file:
            while chunk := await asyncio.to_thread(file.read, _BYTES_AT_ONCE):
                await response.write(chunk)
    return response
