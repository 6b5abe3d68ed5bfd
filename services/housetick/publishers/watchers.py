"""Looking at a source again and again, and handing on each file that is new or has changed."""

import asyncio
from collections.abc import AsyncIterator
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from housetick.contracts.errors import InputError, NotFoundError
from housetick.contracts.periods import Frequency, month_label
from housetick.publishers.fetching import fetch, url_name
from housetick.publishers.sources import Source

_MONTHS_BACK = 6
_UNFINISHED = (".tmp", ".part", ".partial", ".crdownload", ".download", "~")


class Arrival(NamedTuple):
    name: str
    content: bytes


class UrlWatcher:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._validators: dict[str, dict[str, str]] = {}

    async def look(self) -> AsyncIterator[Arrival]:
        """Of the addresses that {month} can stand for, the latest that exists."""
        template, month = self._source.url or "", Frequency.MONTHLY.ordinal(datetime.now(UTC).date())
        urls = dict.fromkeys(
            template.replace("{month}", month_label(month - back)) for back in range(1, _MONTHS_BACK + 1)
        )
        for tried, url in enumerate(urls, start=1):
            try:
                download = await fetch(url, self._source.limits, self._validators.get(url))
            except NotFoundError:
                if tried == len(urls):
                    raise
                continue
            if download:
                yield Arrival(url_name(url), download.content)
                self._validators = {url: download.validators}
            return


class FileWatcher:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._last_look: dict[Path, tuple[int, int]] = {}
        self._handled: dict[Path, tuple[int, int]] = {}

    async def look(self) -> AsyncIterator[Arrival]:
        """Oldest first. A file counts once it is the same at two looks running, so is not still being written."""
        before, self._last_look = self._last_look, await asyncio.to_thread(self._list)
        problem = None
        for path, state in sorted(self._last_look.items(), key=lambda item: (item[1][0], item[0])):
            if before.get(path) != state or self._handled.get(path) == state or not state[1]:
                continue
            try:
                if state[1] > self._source.limits.most_bytes:
                    raise OSError(0, f"it is over the limit of {self._source.most_megabytes:g} MiB")
                content = await asyncio.to_thread(path.read_bytes)
            except OSError as error:
                problem = InputError(f"{path}: cannot be read ({error.strerror}).")
                continue
            if len(content) == state[1]:
                yield Arrival(path.name, content)
                self._handled[path] = state
        if problem:
            raise problem

    def _list(self) -> dict[Path, tuple[int, int]]:
        """Each file's time of change and size."""
        file, folder = self._source.file, self._source.folder
        try:
            paths = [file] if file else [path for path in Path(folder or "").iterdir() if _is_finished(path)]
            found = {path: path.stat() for path in paths}
        except OSError as error:
            raise InputError(f"{error.filename}: cannot be read ({error.strerror}).") from None
        return {path: (stat.st_mtime_ns, stat.st_size) for path, stat in found.items()}


def _is_finished(path: Path) -> bool:
    return path.is_file() and not path.name.startswith((".", "~$")) and not path.name.lower().endswith(_UNFINISHED)
