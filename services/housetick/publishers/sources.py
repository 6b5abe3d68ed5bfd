"""The sources file, which says where each feed's publisher looks for figures, and how often."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

from housetick.contracts.choices import Feed, Linking
from housetick.contracts.errors import InputError
from housetick.contracts.records import Closed, from_fields
from housetick.publishers.fetching import MEBIBYTE, SALES_LIMITS, Limits, is_url
from housetick.readers.toml import read_toml

_SHIPPED_FILES = {"uk": Path(__file__).with_name("uk-sources.toml")}
"""The sources files that come with housetick, by the name that a user can give in place of a path."""
_INTERVAL = re.compile(r"(?P<number>\d+(?:\.\d+)?) ?(?P<unit>[smhd])")
_SECONDS_IN = {"s": 1, "m": 60, "h": 3600, "d": 86400}
_USUAL_INTERVAL_FOR_A_URL = "6h"
_USUAL_INTERVAL_FOR_FILES = "1s"


@dataclass(frozen=True, slots=True)
class WatchedSource(Closed):
    """A place that a publisher watches, which is exactly one of `url`, `file` and `folder`.

    A URL may have {month} in it, for a file that is named after its last month.
    """

    feed: Feed
    url: str | None = None
    file: Path | None = None
    folder: Path | None = None
    every: str | None = None
    """How often to look, as a number and a unit, such as 6h."""
    series: str | None = None
    """The name for a file's series, as `housetick publish --series` takes it."""
    link: Linking = Linking.AUTO
    timeout_seconds: float | None = None
    attempts: int = 4
    most_megabytes: float | None = None

    def __post_init__(self) -> None:
        if sum(place is not None for place in (self.url, self.file, self.folder)) != 1:
            raise InputError("give exactly one of url, file and folder")
        if self.url is not None and not is_url(self.url):
            raise InputError("url must start with https:// or http://")
        if self.feed is Feed.GEOGRAPHY:
            raise InputError('geography is published by the house-price publisher: write feed = "hpi"')
        if self.feed is Feed.SALES_INDEX:
            raise InputError('the index service makes that feed itself: for Price Paid files, write feed = "sales"')
        numbers = (self.timeout_seconds, self.attempts, self.most_megabytes, self.interval)
        if not all(number is None or number > 0 for number in numbers):
            raise InputError("every, timeout_seconds, attempts and most_megabytes must be above zero")

    @property
    def interval(self) -> float:
        """The seconds between one look and the next."""
        usual = _USUAL_INTERVAL_FOR_A_URL if self.url else _USUAL_INTERVAL_FOR_FILES
        match = _INTERVAL.fullmatch(self.every or usual)
        if not match:
            raise InputError('write `every` as a number and s, m, h or d, such as "6h"')
        return float(match["number"]) * _SECONDS_IN[match["unit"]]

    @property
    def limits(self) -> Limits:
        usual = SALES_LIMITS if self.is_read_from_disk else Limits()
        return Limits(
            timeout=self.timeout_seconds or usual.timeout,
            attempts=self.attempts,
            most_bytes=int(self.most_megabytes * MEBIBYTE) if self.most_megabytes else usual.most_bytes,
        )

    @property
    def is_read_from_disk(self) -> bool:
        """Whether its files may be too large to hold in memory."""
        return self.feed is Feed.SALES


@dataclass(frozen=True, slots=True)
class _SourcesFile(Closed):
    """The sources file, which has a section [source.NAME] for each."""

    source: dict[str, WatchedSource]


def read_sources(path: Path) -> dict[str, WatchedSource]:
    """Return the sources in a file, by name. Their paths are taken from the file's own folder."""
    if not path.is_file():
        path = _SHIPPED_FILES.get(str(path), path)
    sources = from_fields(_SourcesFile, read_toml(path), path.name).source
    return {name: _with_paths_from(path.parent, source) for name, source in sources.items()}


def _with_paths_from(base: Path, source: WatchedSource) -> WatchedSource:
    if source.file is not None:
        return replace(source, file=base / source.file)
    if source.folder is not None:
        return replace(source, folder=base / source.folder)
    return source
