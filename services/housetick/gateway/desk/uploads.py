"""Files that are dropped on the desk. Each request brings its file whole, and nothing is kept between requests."""

import asyncio
import json
from dataclasses import dataclass
from pathlib import Path

from aiohttp import BodyPartReader, web

from housetick.contracts.errors import InputError, UnavailableError
from housetick.gateway.desk.commands import Workspace, flags_in, run_command, workspace
from housetick.gateway.desk.guard import check_may_write
from housetick.gateway.desk.pages import json_response

_LARGEST_UPLOAD = 2**30
_BYTES_AT_ONCE = 2**20
_LONGEST_NAME_IN_BYTES = 200
_LARGEST_REJECTS_SENT = 20 * 2**20


@dataclass(frozen=True, slots=True, kw_only=True)
class _Flags:
    """The flags that the desk may give a command. None of them names a file or an address."""

    options: tuple[str, ...]
    switches: tuple[str, ...] = ()


_CONVENTIONS = ("date-order", "decimal-mark")
_FLAGS = {
    "check": _Flags(options=(*_CONVENTIONS, "as", "series", "keep")),
    "publish": _Flags(options=(*_CONVENTIONS, "series", "feed", "unit", "link", "reason"), switches=("dry-run",)),
    "load": _Flags(
        options=(
            *_CONVENTIONS,
            "portfolio",
            "keep",
            "expect-loans",
            "expect-balance",
            "cut-off",
            "for-close",
            "reason",
        ),
        switches=("dry-run", "equity-release", "skip-bad-rows"),
    ),
}


async def upload(request: web.Request) -> web.Response:
    """Run `check`, `publish` or `load` on the form's `file`, with its `mapping` if it has one.

    The answer has what the command printed with --json, if it got that far, its messages, and any rejected rows.
    """
    check_may_write(request)
    command = request.match_info["command"]
    flags = flags_in(request, options=_FLAGS[command].options, switches=_FLAGS[command].switches)
    async with workspace() as place:
        file, mapping = await _receive(request, place)
        # Definitions can name other files, which would then be read from the gateway's own disk.
        if file.suffix.lower() == ".toml" or "--as=definitions" in map(str.lower, flags):
            raise InputError(
                f"{file.name}: the desk takes tapes, indices, look-ups and sales. Use `housetick apply` for this."
            )
        if mapping:
            flags.append(f"--mapping={mapping}")
        ran = await run_command(request, [command, *flags, "--json", f"./{file.name}"], place)
        rejects = place.files / f"{file.stem}.rejects.csv"
        can_send_rejects = rejects.exists() and rejects.stat().st_size <= _LARGEST_REJECTS_SENT
        answer = {
            "result": json.loads(ran.output) if ran.output.strip() else None,
            "messages": ran.messages,
            "rejects": {"name": rejects.name, "text": rejects.read_text("utf-8")} if can_send_rejects else None,
        }
    return json_response(answer)


async def _receive(request: web.Request, place: Workspace) -> tuple[Path, Path | None]:
    """Save the form's file and its mapping. The file keeps its name, which goes in the history."""
    if request.content_type != "multipart/form-data" or request.content_length is None:
        raise InputError("Send the file as a form.")
    if request.content_length > _LARGEST_UPLOAD:
        raise InputError("The desk takes files of up to 1 GiB. Compress this one, or use the command line.")
    folders = {"file": place.files, "mapping": place.root / "mapping"}
    saved: dict[str, Path] = {}
    async for part in await request.multipart():
        if not isinstance(part, BodyPartReader) or part.name not in folders or part.name in saved:
            raise InputError("The form can have one file, and one mapping.")
        saved[part.name] = folders[part.name] / _checked_file_name(part.filename or "")
        await _save(part, saved[part.name])
    if "file" not in saved:
        raise InputError("The form has no file.")
    return saved["file"], saved.get("mapping")


def _checked_file_name(name: str) -> str:
    is_plain = name.isprintable() and name == Path(name).name and name not in ("", "..")
    if not is_plain or len(name.encode()) > _LONGEST_NAME_IN_BYTES:
        raise InputError("The file's name is too long, or is not a plain name. Rename the file.")
    return name


async def _save(part: BodyPartReader, path: Path) -> None:
    try:
        path.parent.mkdir(exist_ok=True)
        with path.open("wb") as file:
            while chunk := await part.read_chunk(_BYTES_AT_ONCE):
                await asyncio.to_thread(file.write, chunk)
    except OSError as error:
        raise UnavailableError(f"{path.name}: the gateway could not take it in ({error.strerror or error}).") from None
