"""Reading the sources file."""

from pathlib import Path

import pytest

from housetick.contracts.errors import InputError
from housetick.publishers.sources import read_sources
from tests.support.markets import write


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
