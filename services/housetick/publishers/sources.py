"""The sources file: where each feed's publisher looks, and how often."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

from housetick.contracts.choices import Feed, Linking
from housetick.contracts.errors import InputError
from housetick.contracts.records import Closed, from_fields
from housetick.publishers.fetching import Limits, is_url
from housetick.readers.toml import read_toml

SHIPPED = {"uk": Path(__file__).with_name("uk-sources.toml")}
_SECONDS = {"s": 1, "m": 60, "h": 3600, "d": 86400}


@dataclass(frozen=True, slots=True)
class Source(Closed):
    """One of `url`, `file` and `folder`. A URL may have {month}, for a file that is named after its last month."""

    feed: Feed
    url: str | None = None
    file: Path | None = None
    folder: Path | None = None
    every: str | None = None
    series: str | None = None
    link: Linking = Linking.AUTO
    timeout_seconds: float = 120
    attempts: int = 4
    most_megabytes: float = 256

    def __post_init__(self) -> None:
        if sum(place is not None for place in (self.url, self.file, self.folder)) != 1:
            raise InputError("give exactly one of url, file and folder")
        if self.url is not None and not is_url(self.url):
            raise InputError("url must start with https:// or http://")
        if self.feed is Feed.GEOGRAPHY:
            raise InputError('geography is published by the house-price publisher: write feed = "hpi"')
        if not min(self.timeout_seconds, self.attempts, self.most_megabytes, self.interval) > 0:
            raise InputError("every, timeout_seconds, attempts and most_megabytes must be above zero")

    @property
    def interval(self) -> float:
        """Seconds."""
        match = re.fullmatch(r"(\d+(?:\.\d+)?) ?([smhd])", self.every or ("6h" if self.url else "1s"))
        if not match:
            raise InputError('write `every` as a number and s, m, h or d, such as "6h"')
        return float(match[1]) * _SECONDS[match[2]]

    @property
    def limits(self) -> Limits:
        return Limits(self.timeout_seconds, self.attempts, most_bytes=int(self.most_megabytes * 2**20))


@dataclass(frozen=True, slots=True)
class _SourcesFile(Closed):
    source: dict[str, Source]


def read_sources(path: Path) -> dict[str, Source]:
    """By name. Paths are relative to the file."""
    path = path if path.is_file() else SHIPPED.get(str(path), path)
    sources = from_fields(_SourcesFile, read_toml(path), path.name).source
    return {
        name: replace(
            each, file=each.file and path.parent / each.file, folder=each.folder and path.parent / each.folder
        )
        for name, each in sources.items()
    }
