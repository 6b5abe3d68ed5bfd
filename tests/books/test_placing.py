"""Postcodes that a full look-up does not know (ARAC 2.1). The look-ups are made up, but for the last two."""

from itertools import product
from string import ascii_uppercase

import pandas as pd
import pytest

import housetick as package
from housetick.books import placing
from housetick.contracts.choices import Feed, IndexMethod
from housetick.market.areas import Geography, Lookup, SectorShare
from housetick.market.coverage import Coverage
from housetick.market.postcodes import listed_endings
from housetick.processors.portfolio.readers.definitions import Defined
from housetick.readers.indices.layouts import read_document
from housetick.readers.indices.market_files import MarketRequest
from housetick.readers.tables import open_bytes
from housetick.streaming.journal.ticks import decode_changes, encode_changes
from tests.support import real
from tests.support.markets import DISTRICT, SHETLAND_CSV, UK, market, offer, prices, valued, write
from tests.support.system import housetick

SHETLAND = "S12000027"
PRICES = offer(prices(UK, [100, 110]))
POSTCODES = ("ZE1 0AA", "ze10zz", "ZE1 7AA", "ZE9 1AA", "ZE1 0", "ZE1", "ZE9", "SW19 9ZZ", "")
ROWS = "".join(f"L{number},{postcode},flat,1000,2020-01,1\n" for number, postcode in enumerate(POSTCODES))


def look_up(text):
    return read_document(open_bytes(text.encode(), "look-up.csv"))


def by_sector(*sectors):
    return look_up("sector,district_code\n" + "".join(f"{sector},{SHETLAND}\n" for sector in sectors))


MAINLAND = [f"S{letter}{number} {digit}" for letter, number, digit in product("ABCDEFGHIJ", range(80), range(10))]


def checks_and_notes(*look_ups):
    book = valued(ROWS, market(PRICES, *look_ups))
    notes = [note for note in book.totals.notes if "look-up" in note]
    return dict(zip(POSTCODES, book.loans()["postcode_check"], strict=True)), notes


def test_a_full_list_of_postcodes_finds_unknown_postcodes_and_sectors():
    checks, (sectors, postcodes) = checks_and_notes(by_sector(*MAINLAND), look_up(SHETLAND_CSV))
    assert checks == {
        "ZE1 0AA": "known",
        "ze10zz": "unknown_postcode",
        "ZE1 7AA": "unknown_sector",
        "ZE9 1AA": "unknown_sector",
        "ZE1 0": "sector_known",
        "ZE1": "not_checked",
        "ZE9": "unknown_sector",
        "SW19 9ZZ": "not_checked",
        "": "not_checked",
    }
    assert "does not have the postcode sector of 3 of the loans" in sectors
    assert "does not have the postcode of 1 of the loans" in postcodes


def test_a_local_list_of_postcodes_judges_only_its_own_outcodes():
    checks, _ = checks_and_notes(look_up(SHETLAND_CSV))
    found = [checks[postcode] for postcode in POSTCODES[:4]]
    assert found == ["known", "unknown_postcode", "unknown_sector", "not_checked"]


def test_a_national_look_up_of_sectors_judges_only_sectors():
    checks, (note,) = checks_and_notes(by_sector(*MAINLAND, "ZE1 0"))
    assert [checks[postcode] for postcode in POSTCODES[:3]] == ["sector_known", "sector_known", "unknown_sector"]
    assert "does not have the postcode sector of 3 of the loans" in note


@pytest.mark.parametrize(
    "look_ups",
    [
        [],
        [by_sector("ZE1 0", "ZE1 9", "ZE2 9")],
        [by_sector("ZE1", "ZE2", "ZE3", "ZE4")],
        [look_up("\n".join(SHETLAND_CSV.splitlines()[::10]))],
    ],
    ids=["none", "partial", "by outcode", "a sample of postcodes"],
)
def test_any_other_look_up_gives_no_warning(look_ups):
    checks, notes = checks_and_notes(*look_ups)
    assert set(checks.values()) <= {"sector_known", "not_checked"}
    assert notes == []


def test_a_later_look_up_by_sector_does_not_forget_the_whole_postcodes():
    checks, _ = checks_and_notes(look_up(SHETLAND_CSV), by_sector("ZE1 0", "ZE1 9", "ZE2 9", "ZE3 9"))
    assert (checks["ZE1 0AA"], checks["ze10zz"]) == ("known", "unknown_postcode")


def test_a_postcode_that_is_no_longer_in_use_is_known():
    header, *rows = SHETLAND_CSV.splitlines()
    text = "\n".join([f"{header},doterm", *(f"{row}," for row in rows), f"ZE1 0ZZ,{SHETLAND},199901"])
    assert checks_and_notes(look_up(text))[0]["ze10zz"] == "known"


def test_a_sector_that_runs_over_two_sheets_keeps_the_postcodes_of_both():
    first, second = (look_up(f"postcode,district_code\nZE1 0{end},{SHETLAND}\n").lookup for end in ("AA", "AC"))
    geography = Geography().with_lookup(Lookup(sectors=(*first.sectors, *second.sectors)))
    assert list(listed_endings(geography.endings_in("ZE1 0"))[:4]) == [True, False, True, False]


def test_each_part_on_a_home_is_counted_and_an_area_code_needs_no_postcode():
    header = "loan_id,home_id,postcode,area_code,valuation,valuation_date,balance\n"
    rows = f"A,H,ZE1 0ZZ,,1000,2020-01,1\nB,H,,,,,1\nC,,ZE1 0ZZ,{SHETLAND},1000,2020-01,1\n"
    book = valued(rows, market(PRICES, look_up(SHETLAND_CSV)), header)
    assert list(book.loans()["postcode_check"]) == ["unknown_postcode", "unknown_postcode", "not_checked"]
    assert "the postcode of 2 of the loans" in book.totals.notes[-1]
    assert 'The look-up does not have "ZE1 0ZZ"' in " ".join(book.explain("B").working.steps)


def test_the_postcodes_are_read_once_however_often_the_book_is_valued(monkeypatch):
    reads = []
    ending_positions = placing.ending_positions
    monkeypatch.setattr(placing, "ending_positions", lambda text: reads.append(text) or ending_positions(text))
    book = valued(ROWS, market(PRICES, look_up(SHETLAND_CSV)), defined=Defined.read([{"scenario": {"flat": {}}}]))
    assert book.risk.notes == book.totals.notes
    assert len(reads) == 1


def test_aracs_method_says_when_it_cannot_find_a_county():
    known = market(PRICES, look_up(f"sector,district_code\nNG14 5,{DISTRICT}\n"))
    for method, is_said in ((IndexMethod.ARAC, True), (IndexMethod.UKHPI, False)):
        book = valued("A,NG14 5AA,flat,1000,2020-01,1\n", known, defined=Defined().with_settings("book", method=method))
        assert ("No look-up gives the county of 1 of the loans" in " ".join(book.totals.notes)) is is_said


def test_the_largest_letter_of_a_national_look_up_fits_in_a_record():
    """The postcodes that start with S have under 2,000 sectors. Here there are 3,000, each in two districts."""
    endings = look_up(SHETLAND_CSV).lookup.sectors[0].endings
    sectors = [f"S{letter}{number} {digit}" for letter, number, digit in product(ascii_uppercase, range(12), range(10))]
    shares = [SectorShare(sector, area, 150, endings) for sector in sectors[:3000] for area in (DISTRICT, SHETLAND)]
    lookup = Lookup(sectors=tuple(shares))
    ((_, record),) = encode_changes([lookup])
    assert len(record) < 1_000_000
    assert decode_changes(Feed.GEOGRAPHY, [record]) == [lookup]


def test_read_prints_the_sectors_of_a_list_of_postcodes(tmp_path):
    printed = housetick("read", write(tmp_path, "look-up.csv", SHETLAND_CSV)).out
    assert printed.splitlines()[:2] == ["sector,district,postcodes", f"ZE1 0,{SHETLAND},170"]


def test_the_real_look_ups_are_judged_full_where_they_are(data):
    def coverage(name):
        return Coverage(MarketRequest(geography=[data / "uk/geography" / name]).read(print).geography)

    national = coverage("postcode-sector-to-district.csv")
    assert (national.should_have("RG99 9"), national.should_have("BT1 1")) == (True, False)
    assert not national.lists_postcodes_near("RG30 1")
    for name, sector in (("rg", "RG30 1"), ("ec", "EC2Y 8")):
        assert coverage(f"codepoint-open/{name}.csv.gz").lists_postcodes_near(sector)
    # This sample has the first few outcodes of Aberdeen, and one postcode each from some others.
    sample = coverage("onspd-sample.csv.gz")
    assert (sample.should_have("AB51 0"), sample.lists_postcodes_near("M1 1")) == (False, False)


def test_the_real_book_against_code_point(data):
    names = [data / f"uk/geography/codepoint-open/{area}.csv.gz" for area in ("rg", "ng")]
    with pytest.warns(package.HousetickWarning):
        loans = package.value(data / real.BOOK, data / real.INDEX_2023[0], names).loans
    listed = pd.concat(pd.read_csv(name, header=None)[0] for name in names).str.replace(" ", "")
    lacking = loans.postcode.str.match("RG|NG") & ~loans.postcode.str.replace(" ", "").isin(listed)
    assert lacking.any()
    assert list(loans.postcode_check.str.startswith("unknown")) == list(lacking)
