"""Looking at a source again and again, and handing on each file that is new or has changed."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import nullcontext
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from housetick.contracts.errors import InputError, NotFoundError
from housetick.contracts.periods import Frequency, month_label
from housetick.publishers.fetching import MEBIBYTE, fetch, scratch_file_for, url_name
from housetick.publishers.sources import WatchedSource

_MONTHS_BACK = 6
"""How many months before this one are tried for the {month} in a URL."""
_HIDDEN_PREFIXES = (".", "~$")
"""These start the names of hidden files, and of the lock files that Excel makes."""
_UNFINISHED_SUFFIXES = (".tmp", ".part", ".partial", ".crdownload", ".download", "~")


class Arrival(NamedTuple):
    """A file that is new or has changed."""

    name: str
    content: bytes
    path: Path | None = None
    """Where it is, if its source's files are read from disk. It then has no `content`."""


class _FileStamp(NamedTuple):
    """What tells that a file has changed, without reading it."""

    modified_ns: int
    size: int


class UrlWatcher:
    """Watches a URL, and downloads its file only when the server says that it has changed."""

    def __init__(self, source: WatchedSource) -> None:
        self._source = source
        self._validators: dict[str, dict[str, str]] = {}
        """The validators of the last file that was handed on, under its URL."""

    async def look(self) -> AsyncIterator[Arrival]:
        """Yield the file, if it has changed. Of the addresses that {month} can stand for, the latest is used."""
        urls = self._urls_latest_first()
        for url in urls:
            with scratch_file_for(url) if self._source.is_read_from_disk else nullcontext() as path:
                try:
                    download = await fetch(url, self._source.limits, self._validators.get(url), into=path)
                except NotFoundError:
                    if url == urls[-1]:
                        raise
                    continue
                if download:
                    yield Arrival(name=url_name(url), content=download.content, path=path)
                    # This comes after the yield, so that a file counts as seen only once it has been published.
                    self._validators = {url: download.validators}
                return

    def _urls_latest_first(self) -> list[str]:
        template = self._source.url or ""
        if "{month}" not in template:
            return [template]
        this_month = Frequency.MONTHLY.ordinal(datetime.now(UTC).date())
        months = [month_label(this_month - back) for back in range(1, _MONTHS_BACK + 1)]
        return [template.replace("{month}", month) for month in months]


class FileWatcher:
    """Watches one file, or every file in a folder."""

    def __init__(self, source: WatchedSource) -> None:
        self._source = source
        self._last_look: dict[Path, _FileStamp] = {}
        self._handed_on: dict[Path, _FileStamp] = {}

    async def look(self) -> AsyncIterator[Arrival]:
        """Yield each file that is new or has changed, oldest first.

        A file counts once it is the same at two looks running, and so is not still being written. One that cannot be
        read does not hold up the others: its error is raised at the end.
        """
        previous_look = self._last_look
        this_look = await asyncio.to_thread(self._stamps)
        self._last_look = this_look
        problem = None
        for path in sorted(this_look, key=lambda path: (this_look[path].modified_ns, path)):
            stamp = this_look[path]
            has_settled = stamp == previous_look.get(path) and stamp.size > 0
            if not has_settled or stamp == self._handed_on.get(path):
                continue
            try:
                arrival = await self._arrival_of(path, stamp)
            except InputError as error:
                problem = error
                continue
            if arrival:
                yield arrival
                self._handed_on[path] = stamp
        if problem:
            raise problem

    async def _arrival_of(self, path: Path, stamp: _FileStamp) -> Arrival | None:
        """Return None if the file has changed since the look, and must settle again."""
        most_bytes = self._source.limits.most_bytes
        if stamp.size > most_bytes:
            raise _unreadable(path, f"it is over the limit of {most_bytes / MEBIBYTE:g} MiB")
        try:
            if self._source.is_read_from_disk:
                path.open("rb").close()
                return Arrival(name=path.name, content=b"", path=path) if _stamp_of(path) == stamp else None
            content = await asyncio.to_thread(path.read_bytes)
        except OSError as error:
            raise _unreadable(path, error.strerror) from None
        return Arrival(name=path.name, content=content) if len(content) == stamp.size else None

    def _stamps(self) -> dict[Path, _FileStamp]:
        try:
            return {path: _stamp_of(path) for path in self._paths()}
        except OSError as error:
            raise _unreadable(error.filename, error.strerror) from None

    def _paths(self) -> list[Path]:
        if self._source.file:
            return [self._source.file]
        folder = self._source.folder or Path()
        return [path for path in folder.iterdir() if _is_finished(path)]


def _stamp_of(path: Path) -> _FileStamp:
    status = path.stat()
    return _FileStamp(modified_ns=status.st_mtime_ns, size=status.st_size)


def _is_finished(path: Path) -> bool:
    """Say whether a path is a file to publish, and not one that is hidden or is named as still being written."""
    is_hidden = path.name.startswith(_HIDDEN_PREFIXES)
    is_unfinished = path.name.lower().endswith(_UNFINISHED_SUFFIXES)
    return path.is_file() and not is_hidden and not is_unfinished


def _unreadable(path: Path | str, cause: str | None) -> InputError:
    return InputError(f"{path}: cannot be read ({cause}).")
