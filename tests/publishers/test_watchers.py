"""Watching a URL or a folder for files that are new or have changed."""

from datetime import UTC, datetime

import pytest

from housetick.contracts.choices import Feed
from housetick.contracts.periods import Frequency, month_label
from housetick.publishers.sources import WatchedSource
from housetick.publishers.watchers import FileWatcher, UrlWatcher
from tests.support.markets import write
from tests.support.website import Website

BODY = b"period,value\n2020-01,1\n"


@pytest.fixture
def site():
    with Website() as website:
        website.pages["/a.csv"] = BODY
        yield website


async def look(watcher):
    """Return the file name and content of each arrival at one look."""
    return [(arrival.name.rpartition("/")[2], arrival.content) async for arrival in watcher.look()]


async def test_an_unchanged_file_is_not_downloaded_again(site):
    watcher = UrlWatcher(WatchedSource(feed=Feed.HPI, url=site.url + "/a.csv"))
    assert await look(watcher) == [("a.csv", BODY)]
    assert await look(watcher) == []
    assert site.answers == [200, 304]
    site.pages["/a.csv"] = b"new"
    assert await look(watcher) == [("a.csv", b"new")]


async def test_a_file_named_after_its_month_is_found(site):
    month = Frequency.MONTHLY.ordinal(datetime.now(UTC).date())
    site.pages = {f"/hpi-{month_label(month - back)}.csv": bytes([back]) for back in (3, 4)}
    watcher = UrlWatcher(WatchedSource(feed=Feed.HPI, url=site.url + "/hpi-{month}.csv"))
    assert [body for _, body in await look(watcher)] == [b"\3"]


async def test_a_file_in_a_folder_is_taken_once_and_only_when_it_has_stopped_growing(tmp_path):
    watcher = FileWatcher(WatchedSource(feed=Feed.HPI, folder=tmp_path))
    for ignored in ("b.csv.part", ".hidden", "~$open.xlsx"):
        write(tmp_path, ignored, BODY)
    write(tmp_path, "a.csv", BODY[:5])
    assert await look(watcher) == []
    write(tmp_path, "a.csv", BODY)
    assert [await look(watcher) for _ in range(3)] == [[], [("a.csv", BODY)], []]
