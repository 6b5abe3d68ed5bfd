"""A complete file and its monthly updates, and the guard on them."""

import re
from dataclasses import replace

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from housetick.contracts.errors import InputError
from housetick.readers.indices.market_files import market_from
from housetick.sales.rows import are_sound, shard_numbers
from tests.support.sales import (
    LOOKUP,
    PRICES,
    STREET,
    Sale,
    before,
    figures_of,
    market_with,
    offer_in,
    sales_csv,
    sales_offer,
    simulated,
)

SALES = simulated(homes=40, sectors=["NG14 5", "NG1 1", "NG2 1"])
BASE = before("2015-01", SALES)
LATER = [sale for sale in SALES if sale not in BASE]

EDITS = st.sampled_from(
    [
        Sale.deleted,
        lambda sale: sale.changed(price=sale.price + 9000),
        lambda sale: sale.changed(postcode="NG3 1AA"),
        lambda sale: sale.changed(category="B"),
        lambda sale: sale.changed(month="2006-02", kind="T"),
        lambda sale: sale,
    ]
)
UPDATES = st.lists(st.lists(st.tuples(EDITS, st.sampled_from(SALES)), min_size=1, max_size=30), min_size=1, max_size=3)


@settings(max_examples=12)
@given(UPDATES, st.randoms())
def test_a_base_file_and_its_updates_give_exactly_what_the_merged_file_gives(edits_by_update, random):
    updates = [[edit(sale) for edit, sale in edits] for edits in edits_by_update]
    updates = [update for number, update in enumerate(updates) if update not in updates[:number]]
    standing = {sale.number: sale for sale in BASE}
    for sale in (sale for update in updates for sale in update):
        standing[sale.number] = sale
    merged = [replace(sale, status="A") for sale in standing.values() if sale.status != "D"]
    random.shuffle(merged)
    assert figures_of(market_with(BASE, *updates).sales_index) == figures_of(market_with(merged).sales_index)


def applied(*files):
    notes = []
    offers = (sales_offer(sales, f"file-{number}.csv") for number, sales in enumerate(files, start=1))
    market_from([PRICES, LOOKUP, *offers], notes.append)
    return notes


def test_each_file_says_what_it_does():
    unknown = Sale(number=7, price=100_000, month="2012-01")
    update = [*LATER, BASE[0].deleted(), BASE[1].changed(price=123_456), BASE[2].changed(), unknown.deleted()]
    notes = applied(BASE, update)
    assert f"file-2.csv: Sales added: {len(LATER)}. Changed: 1. Deleted: 1." in notes
    assert any("sales that no earlier file has: 1." in note for note in notes)


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ([BASE, [*LATER, BASE[0].deleted()], BASE[:5]], "older vintage.* put back 1 sales"),
        ([BASE, [*LATER, BASE[0].deleted()], [BASE[0].changed(price=99_000)]], "older vintage.* put back 1 sales"),
        ([BASE, [sale.deleted() for sale in BASE[:20]]], "It deletes 20 sales"),
        ([BASE, [replace(sale, price=sale.price * 100) for sale in LATER]], r"prices are \d{2,3}(\.\d)? times"),
        ([BASE, [replace(LATER[0], month="2099-01")]], "2099-01-15, which is still to come"),
    ],
)
def test_a_doubtful_file_is_refused(files, cause):
    with pytest.raises(InputError, match=f"file-{len(files)}.csv looks wrong.*{cause}.*--accept-doubtful"):
        applied(*files)


def test_a_file_with_no_ids_that_repeats_known_sales_is_refused():
    def without_ids(sales, name):
        return offer_in(re.sub(r"\{[0-9-]+\}", "", sales_csv(sales)), name)

    first = without_ids(BASE, "first.csv")
    market_from([PRICES, LOOKUP, first, without_ids(LATER, "later.csv")], [].append)
    with pytest.raises(InputError, match="no ids for 3 sales that are known already"):
        market_from([PRICES, LOOKUP, first, without_ids([*BASE[:3], *LATER], "overlap.csv")], [].append)


def test_another_places_file_that_ends_earlier_and_is_dearer_is_not_doubted():
    elsewhere = [replace(sale, price=sale.price * 10) for sale in simulated(homes=20, sectors=["SW1A 1"], seed=2)]
    assert "file-2.csv: Sales added" in applied(SALES, before("2012-01", elsewhere))[-1]


def test_the_hashes_that_are_stored_never_change():
    """These are XXH3, 64 bits, as `xxhsum -H3` gives them."""
    (row,) = sales_offer([Sale(number=1, price=1000, month="2010-01")]).sales.to_dicts()
    assert row["home"] == 0x7CECF035A59717E7  # NG14 5AA|1|
    assert row["id"] == 0x49852461BA235525  # 00000000-0000-0000-0000-000000000001
    # The CRC-32 of NG14 is 0xc8b39850, and there are 16 shards.
    assert shard_numbers(pl.DataFrame({"postcode": ["NG14 5AA", "NG14", None]})).to_list() == [0, 0, 0]


def test_an_address_is_the_same_with_a_word_processors_punctuation():
    houses = ["KING'S MILL, 2 - 4", "King\N{RIGHT SINGLE QUOTATION MARK}s Mill, 2 \N{EN DASH} 4", "KINGS MILL, 24"]
    sales = [Sale(number=number, price=1000, month="2010-01", house=house) for number, house in enumerate(houses)]
    typed, curled, another = sales_offer(sales).sales["home"]
    assert typed == curled != another


def test_no_address_is_kept_even_from_the_column_of_postcodes():
    offer = sales_offer([*BASE, Sale(number=1, price=1000, month="2010-01", postcode=f"12 {STREET}")])
    assert STREET not in offer.sales.write_csv()
    assert "1 postcodes are not valid" in offer.notes[-1]
    assert are_sound(offer.sales)


@pytest.mark.parametrize(
    "damage",
    [
        pl.lit(f"12 {STREET}").alias("postcode"),
        pl.lit(0, pl.Int64).alias("price"),
        pl.lit(None, pl.Date).alias("day"),
        pl.lit(9, pl.UInt8).alias("property_type"),
        pl.lit(1, pl.UInt64).alias("id"),
        pl.lit(STREET).alias("street"),
    ],
)
def test_uploaded_rows_that_no_file_could_give_are_not_sound(damage):
    assert not are_sound(sales_offer(BASE).sales.with_columns(damage))
