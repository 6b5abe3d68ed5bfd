"""Nothing in a file of sales or lettings, a register or a scheme is passed over in silence."""

import warnings

import pandas as pd
import pytest
from pytest import approx

from housetick import ownership
from tests.support.markets import INDEX_CSV, write
from tests.support.system import housetick

# With no rent, 3.5 x (43,000 - 3,000) buys 140,000 of a home of 200,000.
SHARE_WITHOUT_RENT_PCT = 70
# With rent of 2% on the rest, the share is 3.5 x (40,000 - 4,000) / (1 - 3.5 x 0.02).
SHARE_WITH_RENT_PCT = 100 * (126_000 / 0.93) / 200_000
SALE = {"price": 200_000, "share_pct": 50, "income": 43_000, "joint": "no"}
LETTING = {"region": "London", "income": 30_000, "age": 30, "people": 2}
COHORT = {"area": "London", "quarter": "2020-Q1"}
SCHEME = {
    "value": 200_000,
    "value_date": "2020-01",
    "cost": 180_000,
    "share_pct": 50,
    "rent_rate_pct": 2,
    "mortgage_rate_pct": 5,
    "borrowing_rate_pct": 5,
    "price_series": "ukhpi/E12000007/all",
}


def with_notes(function, *arguments, **keywords):
    with warnings.catch_warnings(record=True, action="always") as caught:
        returned = function(*arguments, **keywords)
    return returned, "\n".join(str(warning.message) for warning in caught)


def largest_shares(*sales):
    (_, audited), notes = with_notes(ownership.audit, pd.DataFrame(sales), rent_rate_pct=2)
    return list(audited.largest_share_pct), notes


@pytest.fixture
def index(tmp_path):
    return write(tmp_path, "index.csv", INDEX_CSV)


@pytest.mark.parametrize(
    ("product", "share_pct"),
    [
        ("Homebuy", SHARE_WITHOUT_RENT_PCT),
        ("Open Market HomeBuy", SHARE_WITHOUT_RENT_PCT),
        ("Help to Buy: Equity Loan", SHARE_WITHOUT_RENT_PCT),
        ("shared_equity", SHARE_WITHOUT_RENT_PCT),
        ("Shared Ownership", SHARE_WITH_RENT_PCT),
        ("New Build HomeBuy", SHARE_WITH_RENT_PCT),
        ("Social HomeBuy", SHARE_WITH_RENT_PCT),
    ],
)
def test_only_a_product_with_rent_is_charged_it(product, share_pct):
    shares, notes = largest_shares(SALE | {"product": product})
    assert shares == approx([share_pct])
    assert "product" not in notes


@pytest.mark.parametrize("heading", ["Product", "Sale type", "Scheme", "Tenure"])
def test_the_command_tells_products_apart(tmp_path, heading):
    text = f"price,share_pct,income,{heading}\n200000,50,43000,Homebuy\n200000,50,43000,Shared ownership\n"
    audit = housetick("ownership", "audit", write(tmp_path, "sales.csv", text), "--rent-rate", 2, "--json").json
    assert audit["grant_saved"] == approx(40_000 + 126_000 / 0.93 - 100_000, abs=0.01)


@pytest.mark.parametrize(
    ("cells", "share_pct", "note"),
    [
        ({"product": "Rent to Buy"}, SHARE_WITH_RENT_PCT, 'a product that is not known, such as "Rent to Buy"'),
        ({"product": None}, SHARE_WITH_RENT_PCT, "a product that is not known, such as the empty cell"),
        ({"product": "Homebuy", "rent_rate_pct": 2}, SHARE_WITH_RENT_PCT, "an equity loan with a rent rate"),
        ({"scheme": "Riverside", "deposit": 9000}, SHARE_WITH_RENT_PCT, 'not used: "scheme", "deposit"'),
        ({"savings": None}, SHARE_WITH_RENT_PCT, "That is taken as no savings"),
        ({"income": 40_000, "second_income": 3000}, SHARE_WITH_RENT_PCT, "a second income and no joint application"),
        ({"debt [monthly]": 250}, SHARE_WITH_RENT_PCT, "read as monthly, and multiplied by 12"),
        ({"income": 827}, 0, "their median is only 827"),
    ],
    ids=range(8),
)
def test_what_could_change_an_audit_is_named(cells, share_pct, note):
    shares, notes = largest_shares(SALE | cells)
    assert shares == approx([share_pct])
    assert note in notes


def test_a_repeated_sale_is_named():
    assert 'a repeated id, such as "A"' in largest_shares(SALE | {"id": "A"}, SALE | {"id": "A"})[1]


def test_another_sheet_of_figures_is_named(tmp_path):
    with pd.ExcelWriter(tmp_path / "sales.xlsx") as book:
        pd.DataFrame([SALE]).to_excel(book, sheet_name="North", index=False)
        pd.DataFrame([{"Sold for": 150_000}]).to_excel(book, sheet_name="South", index=False)
    assert 'not used: "South"' in housetick("ownership", "audit", tmp_path / "sales.xlsx").err


def test_weekly_incomes_are_made_yearly():
    # London's threshold is 24,203 + 3,000, which is 523.13 a week.
    lettings = pd.DataFrame([LETTING | {"income": weekly} for weekly in (523, 524)])
    demand, _ = with_notes(ownership.demand, lettings.rename(columns={"income": "income [weekly]"}))
    assert demand.could_buy == 1


@pytest.mark.parametrize(
    "text",
    [
        "region,income,age,people\nLondon,30000,30,2\nNorth East,,,\nYorkshire and The Humber,n/a,,\nSource: CORE\n",
        "income,age,people,region\n,,,London\n,,,East\n30000,30,2,London\n",
    ],
    ids=["last rows", "first row"],
)
def test_a_letting_that_has_only_a_region_still_counts(tmp_path, text):
    demand, _ = with_notes(ownership.demand, write(tmp_path, "lettings.csv", text))
    assert (demand.lettings, demand.with_income, demand.demand) == (3, 1, 3)


@pytest.mark.parametrize(
    ("cells", "quartiles", "note"),
    [
        ({"weight": 40}, {}, 'these columns are not used: "weight"'),
        ({}, {"Londn": 35_000}, "The quartile given for Londn has no effect"),
        ({}, {"North West": 20_000}, "The income threshold for London, 27,203, is the paper's"),
    ],
)
def test_what_could_change_demand_is_named(cells, quartiles, note):
    assert note in with_notes(ownership.demand, pd.DataFrame([LETTING | cells]), quartiles=quartiles)[1]


@pytest.mark.parametrize(
    ("cells", "note"),
    [
        ({"retained_value": 1000, "homes": 12}, 'these columns are not used: "homes"'),
        ({"retained_value": 1000, "price": 9000, "share_pct": 50}, '"share_pct": it is not used, because the value'),
        ({"retained_value": 1000, "cost": 9000}, '"cost": it is not used, because there is no price'),
        ({"price": 2000, "share_pct": 50, "cost": None}, "That is taken as no construction surplus"),
    ],
)
def test_what_could_change_a_surplus_is_named(index, cells, note):
    surplus, notes = with_notes(ownership.staircasing, pd.DataFrame([COHORT | cells]), index, staircasing_pct=3)
    assert surplus.initial_value == 1000
    assert note in notes


def test_a_register_with_two_sources_of_cohorts_is_refused(tmp_path):
    write(tmp_path, "shares.csv", "area,quarter,retained_value\nLondon,2020-Q1,1000\n")
    cohorts = '[{ area = "E12000007", quarter = "2020-Q1", retained_value = 5 }]'
    text = f'[register.r]\nfile = "shares.csv"\nstaircasing_pct = 3\ncohorts = {cohorts}\n'
    ran = housetick("check", write(tmp_path, "register.toml", text))
    assert ran.code == 2
    assert "it has both a file and cohorts" in ran.out + ran.err


@pytest.mark.parametrize(("key", "value"), [("property_type", "flat"), ("cost_date", "2019-01"), ("homes", 24)])
def test_a_key_of_a_scheme_with_no_effect_is_named(tmp_path, index, key, value):
    keys = SCHEME | {key: value}
    assert f"{key} has no effect" in with_notes(ownership.scheme, keys, index)[1]
    text = "[scheme.s]\n" + "".join(f"{name} = {given!r}\n" for name, given in keys.items())
    ran = housetick("ownership", "scheme", write(tmp_path, "scheme.toml", text), "--index", index)
    assert f"scheme.toml, scheme.s: {key} has no effect" in ran.err
