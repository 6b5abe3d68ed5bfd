"""Fetching a file from a server that fails in the usual ways."""

import pytest

from housetick.contracts.errors import InputError, UnavailableError
from housetick.publishers.fetching import Limits, fetch, url_name
from tests.support.website import Website

BODY = b"period,value\n2020-01,1\n"
QUICK = Limits(timeout=1, first_pause=0.001, most_bytes=1000)


@pytest.fixture
def site():
    with Website() as website:
        website.pages["/a.csv"] = BODY
        yield website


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
    site.pages["/a.csv"] = BODY * 100
    site.faults = faults
    with pytest.raises(InputError, match="over the limit"):
        await fetch(site.url + "/a.csv", QUICK)


def test_a_name_holds_no_secret():
    assert url_name("https://ann:secret@example.org/x/a.csv?key=secret") == "example.org/a.csv"
