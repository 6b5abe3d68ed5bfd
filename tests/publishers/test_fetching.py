from datetime import UTC, datetime
from pathlib import Path

import pytest

from housetick.contracts.choices import Feed
from housetick.contracts.errors import InputError, UnavailableError
from housetick.contracts.periods import Frequency, month_label
from housetick.publishers.fetching import Limits, fetch, url_name
from housetick.publishers.sources import Source, read_sources
from housetick.publishers.watchers import FileWatcher, UrlWatcher
from tests.support.markets import write
from tests.support.website import Website

BODY = b"period,value\n2020-01,1\n"
QUICK = Limits(timeout=1, first_pause=0.001, most_bytes=1000)


@pytest.fixture
def site():
    with Website() as made:
        made.pages["/a.csv"] = BODY
        yield made


async def look(watcher):
    return [(arrival.name.rpartition("/")[2], arrival.content) async for arrival in watcher.look()]


async def test_errors_a_cut_off_body_and_a_hang_are_retried(site):
    site.faults = [503, "cut", "hang"]
    assert (await fetch(site.url + "/a.csv", QUICK)).content == BODY


async def test_it_gives_up_with_the_cause(site):
    site.faults = [500, 500, 500, 429]
    with pytest.raises(UnavailableError, match=r"in 4 attempts \(HTTP 429\)"):
        await fetch(site.url + "/a.csv", QUICK)


async def test_a_missing_file_is_not_retried(site):
    with pytest.raises(InputError, match="HTTP 404"):
        await fetch(site.url + "/b.csv", QUICK)
    assert site.answers == [404]


async def test_a_refusal_is_called_one_and_the_user_agent_can_be_set(site, monkeypatch):
    site.faults = [403]
    with pytest.raises(InputError, match=r"refused the request \(HTTP 403\).*HOUSETICK_USER_AGENT") as refusal:
        await fetch(site.url + "/a.csv", QUICK)
    assert "Check the address" not in str(refusal.value)
    monkeypatch.setenv("HOUSETICK_USER_AGENT", "risk desk (risk@example.org)")
    await fetch(site.url + "/a.csv", QUICK)
    assert site.user_agents == ["housetick", "risk desk (risk@example.org)"]


@pytest.mark.parametrize("faults", [[], ["endless"]], ids=["declared", "undeclared"])
async def test_a_file_over_the_limit_is_refused(site, faults):
    site.pages["/a.csv"], site.faults = BODY * 100, faults
    with pytest.raises(InputError, match="over the limit"):
        await fetch(site.url + "/a.csv", QUICK)


def test_a_name_holds_no_secret():
    assert url_name("https://ann:secret@example.org/x/a.csv?key=secret") == "example.org/a.csv"


async def test_an_unchanged_file_is_not_downloaded_again(site):
    watcher = UrlWatcher(Source(Feed.HPI, site.url + "/a.csv"))
    assert (await look(watcher), await look(watcher), site.answers) == ([("a.csv", BODY)], [], [200, 304])
    site.pages["/a.csv"] = b"new"
    assert await look(watcher) == [("a.csv", b"new")]


async def test_a_file_named_after_its_month_is_found(site):
    month = Frequency.MONTHLY.ordinal(datetime.now(UTC).date())
    site.pages = {f"/hpi-{month_label(month - back)}.csv": bytes([back]) for back in (3, 4)}
    assert [body for _, body in await look(UrlWatcher(Source(Feed.HPI, site.url + "/hpi-{month}.csv")))] == [b"\3"]


async def test_a_file_in_a_folder_is_taken_once_and_only_when_it_has_stopped_growing(tmp_path):
    watcher = FileWatcher(Source(Feed.HPI, folder=tmp_path))
    for ignored in ("b.csv.part", ".hidden", "~$open.xlsx"):
        write(tmp_path, ignored, BODY)
    write(tmp_path, "a.csv", BODY[:5])
    assert await look(watcher) == []
    write(tmp_path, "a.csv", BODY)
    assert [await look(watcher) for _ in range(3)] == [[], [("a.csv", BODY)], []]


def test_the_shipped_sources_are_sound():
    sources = read_sources(Path("uk"))
    assert {source.feed for source in sources.values()} == {"hpi", "build-cost", "rates"}
    assert all(source.url.startswith("https://") and source.interval >= 3600 for source in sources.values())


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ('feed = "hpi"', "source.a: give exactly one of"),
        ('feed = "hpi"\nurl = "ftp://x"', "must start with https"),
        ('feed = "hpi"\nfolder = "x"\nevery = "soon"', "write `every` as"),
        ('feed = "hpi"\nfoldr = "x"', 'Did you mean "folder"'),
    ],
)
def test_a_bad_source_is_named(tmp_path, keys, cause):
    with pytest.raises(InputError, match=cause):
        read_sources(write(tmp_path, "s.toml", f"[source.a]\n{keys}\n"))
